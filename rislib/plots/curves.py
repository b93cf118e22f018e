"""Auto-correlations and distributions."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from rislib.plots.canvas import style


def draw_pair(axes: Axes, x: np.ndarray, h: np.ndarray, v: np.ndarray, total: np.ndarray) -> None:
    """One curve for each polarization, and their total on top."""
    for name, values in (("H", h), ("V", v), ("Total", total)):
        axes.plot(x, values, **style(name))
    axes.legend()


def draw_cdfs(axes: Axes, se_by_scheme: Mapping[str, np.ndarray]) -> None:
    for scheme, se in se_by_scheme.items():
        axes.plot(np.sort(se), np.arange(1, se.size + 1) / se.size, **style(scheme))
    axes.set(xlabel="Spectral efficiency (bit/s/Hz)", ylabel="CDF", ylim=(0, 1))
    axes.set_xlim(left=0)
    axes.legend(handlelength=3.5)
