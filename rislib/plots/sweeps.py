"""The summary of a sweep."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rislib.plots import canvas

_COLOURS = (canvas.BLUE, canvas.RED, canvas.GREEN, canvas.PURPLE, canvas.ORANGE, canvas.SKY)
_MARKERS = "os^Dv"
_MOST_LABELS = 12


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _label(value: Any) -> str:
    """A user's text, short, printable, and not taken for a formula."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return "".join(c if c.isprintable() else " " for c in text[:40]).replace("$", r"\$")


def plot_sweep(
    rows: Sequence[Mapping[str, Any]], swept: Sequence[str], results: Sequence[str]
) -> Figure:
    """Results against the first swept parameter, with a line for each value of the others.

    Seeds make a band, from the 10th to the 90th percentile around the median.
    """
    varying = [name for name in swept if len({repr(row[name]) for row in rows}) > 1] or [swept[0]]
    x_name, *others = [name for name in varying if name != "seed"] or ["seed"]
    values = list({repr(row[x_name]): row[x_name] for row in rows}.values())
    numeric = all(_is_finite(value) and not isinstance(value, bool) for value in values)
    places = {repr(value): value if numeric else k for k, value in enumerate(values)}
    lines: dict[tuple, dict[float, list[float]]] = {}
    for result, row in itertools.product(results, rows):
        if _is_finite(row[result]):
            key = (result, *(f"{name} = {_label(row[name])}" for name in others))
            lines.setdefault(key, {}).setdefault(places[repr(row[x_name])], []).append(row[result])
    figure, axes = canvas.panels(1, 6.8, 4.2)
    for k, (key, samples) in enumerate(lines.items()):
        x = sorted(samples)
        low, median, high = np.transpose(
            [np.percentile(np.array(samples[at], float), [10, 50, 90]) for at in x]
        )
        colour, marker = _COLOURS[k % len(_COLOURS)], _MARKERS[k % len(_MARKERS)]
        parts = key[1:] if len(results) == 1 else (_label(key[0]), *key[1:])
        axes.plot(x, median, color=colour, marker=marker, label=" " + ", ".join(parts))
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    if numeric and min(values) > 0 and max(values) > 30 * min(values):
        axes.set_xscale("log")
    if len(values) <= _MOST_LABELS or not numeric:
        step = math.ceil(len(values) / _MOST_LABELS)
        axes.set_xticks(list(places.values())[::step], [_label(value) for value in values[::step]])
        axes.minorticks_off()
    units = {name.rsplit("_", 1)[-1] for name in results}
    shared = (
        {"db": "dB", "se": "bit/s/Hz", "percent": "%"}.get(units.pop(), "")
        if len(units) == 1
        else ""
    )
    axes.set(xlabel=x_name, ylabel=_label(results[0]) if len(results) == 1 else shared or "value")
    if "seed" in varying and x_name != "seed":
        seeds = len({repr(row["seed"]) for row in rows})
        axes.set_title(f"Median and 10th to 90th percentile over {seeds} seeds", fontsize=11)
    if 1 < len(lines) <= _MOST_LABELS:
        canvas.legend_below(figure)
    return figure
