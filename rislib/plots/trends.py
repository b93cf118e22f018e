"""Results against a parameter, as lines in bands. Sweeps and comparisons share this."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rislib.checks import is_number
from rislib.plots.canvas import plain_text
from rislib.plots.plotted import Plotted, shows

_MOST_TICKS, _LONGEST_LABEL = 12, 40
# A line's look, and its samples at each value of the parameter, by that value's repr.
Line = tuple[dict[str, Any], Mapping[str, Sequence[float]]]


def value_labels(values: Iterable[Any]) -> dict[str, str]:
    """A short label for each distinct value, by its repr. No two are alike."""
    texts = {
        repr(v): f"{v:.12g}".replace("inf", "∞") if isinstance(v, float) else str(v) for v in values
    }
    half = _LONGEST_LABEL // 2
    short = {
        key: text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"
        for key, text in texts.items()
    }
    short = {key: plain_text(text) for key, text in short.items()}
    uses = Counter(short.values())
    return {
        key: f"{text} (value {k})" if uses[text] > 1 else text
        for k, (key, text) in enumerate(short.items(), 1)
    }


def in_full(value: Any) -> Any:
    """A parameter's value for a table or a column's name: 10 for 10.0, and text for a list."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value if is_number(value) else str(value)


def draw_middle(
    axes: Axes,
    x: ArrayLike,
    values: list[Any],
    ends: ArrayLike,
    look: dict[str, Any],
    has_band: bool,
) -> None:
    """The line of a band, at the places ``x``, which stand for ``values``.

    ``ends`` has the band's low end, its middle and its high end. A ``gid`` in the look names the
    line in a table, where its label needs the legend's title.
    """
    low, middle, high = np.asarray(ends).tolist()
    (line,) = axes.plot(x, middle, **look)
    columns = {"x": values, "y": middle} | ({"y_low": low, "y_high": high} if has_band else {})
    shows(line, Plotted(look.get("gid") or look["label"], columns))


def shade(axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Any) -> None:
    shows(axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0), None)


def draw_trends(
    axes: Axes,
    values: Iterable[Any],
    lines: Iterable[Line],
    band: Callable[[Sequence[float]], ArrayLike],
    log: str = "",
) -> None:
    """``band`` turns samples into a low end, a middle and a high end.

    Values that are not all finite numbers are evenly spaced, in their order. ``log`` names the
    logarithmic axes; x is one anyway if its values span a factor of over 30.
    """
    by_key = {repr(value): value for value in values}
    is_numeric = all(is_number(value) and math.isfinite(value) for value in by_key.values())
    places = by_key if is_numeric else {key: k for k, key in enumerate(by_key)}
    keys = sorted(places, key=places.__getitem__)
    x, drawn = np.array([places[key] for key in keys], float), []
    in_order = [in_full(by_key[key]) for key in keys]
    for look, by_value in lines:
        samples = [by_value.get(key, ()) for key in keys]
        low, middle, high = np.transpose([band(s) if len(s) else [np.nan] * 3 for s in samples])
        draw_middle(axes, x, in_order, [low, middle, high], look, max(map(len, samples)) > 1)
        corners = np.c_[np.r_[x, x], np.r_[low, high]]
        axes.update_datalim(corners[np.isfinite(corners[:, 1])])
        drawn.append((low, high, samples, look["color"]))
    axes.update_datalim([(place, 0) for place in x], updatey=False)
    if is_numeric and ("x" in log or 0 < 30 * x[0] < x[-1]):
        axes.set_xscale("log")
    if "y" in log:
        axes.set_yscale("log", nonpositive="mask")
    axes.autoscale_view()
    limits = axes.set_ylim(axes.get_ylim())
    for low, high, samples, colour in drawn:
        shade(axes, x, np.clip(low, *limits), np.clip(high, *limits), colour)
        for infinity, limit, marker in zip((-math.inf, math.inf), limits, "v^", strict=True):
            if at := [place for place, s in zip(x, samples, strict=True) if infinity in s]:
                marks = axes.scatter(
                    at, [limit] * len(at), color=colour, marker=marker, clip_on=False, zorder=3
                )
                shows(marks, None)
    if len(places) <= _MOST_TICKS or not is_numeric:
        step, labels = (
            math.ceil(len(places) / _MOST_TICKS),
            list(value_labels(by_key.values()).values()),
        )
        labels = [re.sub(r"^-(?=[\d∞])", "−", label) for label in labels]
        slant: Any = {"rotation": 30, "ha": "right"} if sum(map(len, labels[::step])) > 45 else {}
        axes.set_xticks(list(places.values())[::step], labels[::step], **slant)
        axes.xaxis.set_ticks([], minor=True)
