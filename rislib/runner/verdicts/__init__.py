"""Measures the claims over many seeds and assumptions, judges them, and writes the page."""
