"""Ways to choose phases, each from a surface and a channel to a ``Design``.

A file here that defines ``METHODS`` is all that a method needs; see ``catalog.py``.
"""
