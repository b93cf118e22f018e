"""The paper's ways to choose phases, each from a surface and a channel to a ``Design``."""
