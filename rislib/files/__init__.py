"""Channels, boards and gain maps in; designs and patterns out."""
