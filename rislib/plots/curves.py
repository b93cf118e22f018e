"""Figures of curves."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rislib.plots.canvas import axis_label, legend_below, panels
from rislib.plots.looks import RED, Schemes, looks, style, with_markers
from rislib.plots.shapes import samples, vector
from rislib.plots.styles import is_for_print, takes_style

_MOST_STEPS = 4000  # of a CDF; more would not show
_MOST_INSIDE = 4  # curves in a legend that still finds room inside its axes


def draw_pair(axes: Axes, x: ArrayLike, h: ArrayLike, v: ArrayLike, total: ArrayLike) -> None:
    """One curve for each polarization, and their total on top."""
    x = vector("x", x)
    for name, values in (("H", h), ("V", v), ("Total", total)):
        axes.plot(x, vector(name, values, x.size), **style(name))
    axes.legend()


def draw_cdfs(
    axes: Axes, se_by_scheme: Mapping[str, ArrayLike], schemes: Schemes = None, log: bool = False
) -> None:
    """The distribution of the users' SE, with a curve for each label. A matrix is pooled."""
    for (label, values), look in zip(
        se_by_scheme.items(), looks(se_by_scheme, schemes), strict=True
    ):
        se = samples(label, values)
        counts = (np.geomspace if log else np.linspace)(1, se.size, _MOST_STEPS)
        ranks = np.unique(counts.round().astype(int)) - 1
        axes.plot(se[ranks], (ranks + 1) / se.size, **look)
    axes.set(
        xlabel="Spectral efficiency (bit/s/Hz)", ylabel="CDF", yscale="log" if log else "linear"
    )
    axes.set_ylim(None if log else 0, 1)
    if log:  # a power of ten would have an exponent smaller than 8 pt
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")
    axes.set_xlim(left=0)
    axes.legend(handlelength=3.5)


def _place_legend(figure: Figure, labels: list[str]) -> None:
    if len(labels) > _MOST_INSIDE or max(map(len, labels)) > 16 or is_for_print():
        figure.axes[0].legend().remove()
        legend_below(figure, max(figure.axes, key=lambda axes: len(axes.lines)))
    else:
        figure.axes[0].legend(handlelength=3.5)


@takes_style
def plot_cdfs(
    se_by_scheme: Mapping[str, ArrayLike], schemes: Schemes = None, log: bool = False
) -> Figure:
    """Figs. 9 and 10. A logarithmic axis shows the worst users."""
    figure, axes = panels(width=6.4, height=4)
    draw_cdfs(axes, se_by_scheme, schemes, log)
    _place_legend(figure, list(se_by_scheme))
    return figure


@takes_style
def plot_curves(
    x: ArrayLike, curves: Mapping[str, ArrayLike], xlabel: str, ylabel: str, **limits: Any
) -> Figure:
    """Labelled curves on one axes. A scheme keeps its own look; ``limits`` go to ``Axes.set``."""
    figure, axes = panels(width=6.8, height=3.6)
    x = vector("x", x)
    for (label, y), look in zip(curves.items(), looks(curves), strict=True):
        axes.plot(x, vector(label, y, x.size), **look)
    axes.set(xlabel=axis_label(xlabel), ylabel=axis_label(ylabel), **limits)
    legend_below(figure)
    return figure


@takes_style
def plot_minimum_se(
    powers_dbm: ArrayLike, by_size: Mapping[str, Mapping[str, ArrayLike]], schemes: Schemes = None
) -> Figure:
    """Fig. 11, with a panel for each size, so that one size's curves hide none of the other's."""
    figure, _ = panels(len(by_size), 4.8 if len(by_size) > 1 else 6.4, 4)
    powers = vector("powers_dbm", powers_dbm)
    labels = list(dict.fromkeys(label for curves in by_size.values() for label in curves))
    marked = with_markers(looks(labels, schemes))
    look_of = dict(zip(labels, marked, strict=True))
    for axes, (title, curves) in zip(figure.axes, by_size.items(), strict=True):
        for label, look in look_of.items():  # all of them, so that one legend serves all panels
            points = (
                (powers, vector(label, curves[label], powers.size)) if label in curves else ([], [])
            )
            axes.plot(*points, **look)
        axes.set(xlabel="Transmit power (dBm)", ylabel="Minimum SE (bit/s/Hz)")
        axes.set_title(textwrap.fill(title, 45))
        axes.sharey(figure.axes[0])
        axes.label_outer()
    figure.axes[0].autoscale()
    _place_legend(figure, labels)
    return figure


@takes_style
def plot_spreads(
    draws: Mapping[str, ArrayLike],
    name: str,
    marks: Mapping[str, float],
    mark_name: str,
    ylabel: str,
) -> Figure:
    """For each label, every draw as a dot and their median as a bar, beside one marked value."""
    figure, axes = panels(width=7.8, height=3.9)
    places, values = np.arange(len(draws)), [vector(*item) for item in draws.items()]
    dots = [
        place + np.linspace(-0.12, 0.12, own.size)
        for place, own in zip(places, values, strict=True)
    ]
    axes.plot(
        np.concatenate(dots),
        np.concatenate(values),
        ".",
        color=RED,
        label=f"{name}: each realization",
    )
    axes.hlines(
        list(map(np.median, values)), places - 0.25, places + 0.25, RED, label="Their median"
    )
    axes.plot(places, [marks[key] for key in draws], "kD", mfc="none", label=mark_name)
    axes.set_xticks(places, list(draws))
    axes.set_ylabel(axis_label(ylabel))
    legend_below(figure)
    return figure


@takes_style
def plot_cdfs_and_minima(
    se_by_scheme: Mapping[str, ArrayLike], powers_dbm: ArrayLike, minima: Mapping[str, ArrayLike]
) -> Figure:
    """Figs. 10 and 11 side by side."""
    figure, (left, right) = panels(2, height=4)
    draw_cdfs(left, se_by_scheme)
    left.legend().remove()
    powers = vector("powers_dbm", powers_dbm)
    for label, look in zip(se_by_scheme, looks(se_by_scheme), strict=True):
        right.plot(powers, vector(label, minima[label], powers.size), **look)
    right.set(xlabel="Transmit power (dBm)", ylabel="Minimum SE (bit/s/Hz)")
    legend_below(figure)
    return figure
