"""Channels and gain maps in, designs out."""
