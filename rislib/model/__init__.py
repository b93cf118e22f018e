"""``Channel``, ``Design`` and ``Region``, and what measures a design."""
