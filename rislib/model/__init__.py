"""The paper's model: geometry, channels, patterns, the link budget, regions and ``Design``."""
