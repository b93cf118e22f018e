"""The paper's ways to choose phases. Each takes a surface and a channel and returns a ``Design``."""
