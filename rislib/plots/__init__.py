"""Figures from arrays. They are plain matplotlib figures, and need no display."""

from rislib.plots.canvas import save_figure
from rislib.plots.designs import plot_design

__all__ = ["plot_design", "save_figure"]
