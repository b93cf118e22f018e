"""Figures of curves."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rislib.plots.canvas import GREEN, ORANGE, PURPLE, RED, has_style, panels, style

_LOOKS: tuple[dict[str, Any], ...] = (
    {"color": "#332288", "linestyle": "-"},
    {"color": ORANGE, "linestyle": "--"},
    {"color": GREEN, "linestyle": "-."},
    {"color": PURPLE, "linestyle": ":", "linewidth": 2},
)


def draw_pair(axes: Axes, x: np.ndarray, h: np.ndarray, v: np.ndarray, total: np.ndarray) -> None:
    """One curve for each polarization, and their total on top."""
    for name, values in (("H", h), ("V", v), ("Total", total)):
        axes.plot(x, values, **style(name))
    axes.legend()


def draw_cdfs(axes: Axes, se_by_scheme: Mapping[str, np.ndarray]) -> None:
    """The distribution of the users' SE, with a curve for each scheme."""
    for scheme, se in se_by_scheme.items():
        axes.plot(np.sort(se), np.arange(1, se.size + 1) / se.size, **style(scheme))
    axes.set(xlabel="Spectral efficiency (bit/s/Hz)", ylabel="CDF", ylim=(0, 1))
    axes.set_xlim(left=0)
    axes.legend(handlelength=3.5)


def plot_curves(
    x: ArrayLike, curves: Mapping[str, ArrayLike], xlabel: str, ylabel: str, **limits: Any
) -> Figure:
    """Labelled curves on one axes. A scheme keeps its own look; ``limits`` go to ``Axes.set``."""
    figure, axes = panels(width=6.8, height=3.6)
    for (label, y), look in zip(curves.items(), itertools.cycle(_LOOKS)):
        axes.plot(x, y, **(style(label) if has_style(label) else {"label": label, **look}))
    axes.set(xlabel=xlabel, ylabel=ylabel, **limits)
    figure.legend(loc="outside lower center", ncols=min(3, len(curves)), handlelength=3)
    return figure


def plot_minimum_se(
    powers_dbm: np.ndarray, by_size: Mapping[str, Mapping[str, np.ndarray]]
) -> Figure:
    """Fig. 11, with a panel for each size, so that one size's curves hide none of the other's."""
    figure, _ = panels(len(by_size), 4.8, 4)
    for axes, (title, curves) in zip(figure.axes, by_size.items(), strict=True):
        for (scheme, se), marker in zip(curves.items(), "os^", strict=False):
            axes.plot(powers_dbm, se, **style(scheme), marker=marker, mfc="white", markersize=5)
        axes.set(xlabel="Transmit power $P_T$ (dBm)", ylabel="Minimum SE (bit/s/Hz)", title=title)
        axes.sharey(figure.axes[0])
        axes.label_outer()
    figure.axes[0].autoscale()
    figure.axes[0].legend(handlelength=3.5)
    return figure


def plot_spreads(
    draws: Mapping[str, ArrayLike],
    name: str,
    marks: Mapping[str, float],
    mark_name: str,
    ylabel: str,
) -> Figure:
    """For each label, every draw as a dot and their median as a bar, beside one marked value."""
    figure, axes = panels(width=7.6, height=3.9)
    places, values = np.arange(len(draws)), np.array(list(draws.values()))
    dots = places[:, None] + np.linspace(-0.12, 0.12, values.shape[1])
    axes.plot(dots.ravel(), values.ravel(), ".", color=RED, label=f"{name}: draws")
    axes.hlines(np.median(values, axis=1), places - 0.25, places + 0.25, RED, label="Their median")
    axes.plot(places, [marks[key] for key in draws], "kD", mfc="none", label=mark_name)
    axes.set_xticks(places, list(draws))
    axes.set_ylabel(ylabel)
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return figure
