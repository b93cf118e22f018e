"""The summary of a sweep. It leaves no point out without saying so."""

import itertools
import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.checks import is_number
from rislib.experiment.intervals import FEWEST_SEEDS, median_interval, spread_of
from rislib.plots import canvas
from rislib.plots.looks import spare_looks
from rislib.plots.styles import is_for_print, takes_style
from rislib.plots.trends import draw_trends, value_labels
from rislib.units import QUANTITIES, setting_in_words, unit_of, words_for

_MOST_NAMED = 35
_BANDS = {
    "spread": (spread_of, "10th to 90th percentile"),
    "confidence": (median_interval, f"95 % confidence interval (from {FEWEST_SEEDS} seeds on)"),
}
Rows = Sequence[Mapping[str, Any]]


def _words(name: str) -> str:
    return canvas.plain_text(words_for(name))


def _axis_label(*names: str) -> str:
    """Several results are named by the words that they all end in, or else by their unit."""
    unit, backwards = unit_of(names[0]), [_words(name).split()[::-1] for name in names]
    alike = itertools.takewhile(lambda words: len(set(words)) == 1, zip(*backwards, strict=False))
    shared = " ".join([words[0] for words in alike][::-1])
    words = shared or QUANTITIES.get(unit) or textwrap.shorten(", ".join(map(_words, names)), 50)
    return words[:1].upper() + words[1:] + f" ({unit})" * bool(unit)


def _grouped(rows: Rows, names: Sequence[str]) -> dict[str, list[Mapping[str, Any]]]:
    labels = {name: value_labels(row[name] for row in rows) for name in names}
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(
            ", ".join(
                setting_in_words(canvas.plain_text(n), labels[n][repr(row[n])]) for n in names
            ),
            [],
        ).append(row)
    return groups


def _fault(row: Mapping[str, Any], result: str) -> str:
    value = row[result]
    if row.get("status", "ok") != "ok":
        return row["status"]
    if not isinstance(value, int | float | tuple):
        return "not recorded"
    return "NaN" if value != value else ""


def _draw_results(
    axes: Axes, rows: Rows, varying: list[str], results: list[str], log: str, interval: str
) -> list[str]:
    band, words_of_band = _BANDS[interval]
    x_name, *others = [name for name in varying if name != "seed"] or ["seed"]
    remarks, places = [], [row[x_name] for row in rows]
    if "x" in log and not all(map(is_number, places)):
        remarks.append("These values are no numbers, so the axis is not logarithmic")
    elif "x" in log:
        shown = [row for row in rows if 0 < row[x_name] < math.inf]
        if hidden := ", ".join(value_labels(x for x in places if not 0 < x < math.inf).values()):
            remarks.append(f"Left out of the logarithmic axis: {_words(x_name)} = {hidden}")
        if not (rows := shown):
            return remarks
    lines, looks = [], zip(spare_looks(), itertools.cycle("os^D"))
    for result, (words, group) in itertools.product(results, _grouped(rows, others).items()):
        samples: dict[str, list[float]] = {repr(row[x_name]): [] for row in rows}
        for row in group:
            samples[repr(row[x_name])] += [] if _fault(row, result) else [row[result]]
        look, marker = next(looks)
        label = ", ".join(filter(None, [_words(result) * (len(results) > 1), words]))
        lines.append((look | {"marker": marker, "label": f" {label}" if label else None}, samples))
    draw_trends(axes, (row[x_name] for row in rows), lines, band, log)
    counts = {len(found) for _, samples in lines for found in samples.values()}
    axes.set(xlabel=_axis_label(x_name), ylabel=_axis_label(*results))
    if "seed" in varying and x_name != "seed":
        seeds = " to ".join(map(str, sorted({min(counts), max(counts)})))
        remarks.append(f"Median and {words_of_band} over {seeds} seeds")
    if infinite := sum(row[name] in (math.inf, -math.inf) for row in rows for name in results):
        remarks.append(f"{infinite} infinite, at a triangle on the edge")
    return remarks


def _draw_curves(axes: Axes, rows: Rows, varying: list[str], name: str, log: str) -> list[str]:
    """Seeds share a look."""
    others = [each for each in varying if each != "seed"] or ["seed"]
    for (words, group), look in zip(_grouped(rows, others).items(), spare_looks(), strict=False):
        curves = [row[name] for row in group if isinstance(row[name], tuple)]
        for k, (x, y, xlabel, ylabel) in enumerate(curves):
            axes.plot(
                x, y, **look, alpha=1 if len(curves) == 1 else 0.6, label=None if k else f" {words}"
            )
            axes.set(xlabel=canvas.plain_text(xlabel), ylabel=canvas.plain_text(ylabel))
    for axis in log:
        getattr(axes, f"set_{axis}scale")("log", nonpositive="mask")
    gaps = sum(int(np.sum(~np.isfinite(line.get_xydata()).all(axis=1))) for line in axes.lines)
    remarks = ["A curve for each seed"] * ("seed" in varying and others != ["seed"])
    return remarks + [f"{gaps} values are NaN or infinite, and leave gaps"] * bool(gaps)


@takes_style
def plot_sweep(
    rows: Rows,
    swept: Sequence[str],
    results: Sequence[str],
    log: str = "",
    interval: str = "spread",
) -> Figure:
    """A panel for each curve, and one for the results of each unit.

    Results are drawn against the first swept parameter, with a line for each value of the others.
    Seeds make a band around the median. In print, what the title would say becomes a warning.
    """
    varying = [name for name in swept if len({repr(row[name]) for row in rows}) > 1] or [swept[0]]
    groups: dict[tuple[bool, str], list[str]] = {}
    for name in results:
        is_curve = any(isinstance(row[name], tuple) for row in rows)
        groups.setdefault((is_curve, name if is_curve else unit_of(name)), []).append(name)
    figure = canvas.new_figure(6.8, 4.2)
    height = figure.get_figheight()
    for number, ((is_curve, _), names) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(len(groups), 1, number)
        axes.grid(alpha=0.3)
        remarks = (
            _draw_curves(axes, rows, varying, names[0], log)
            if is_curve
            else _draw_results(axes, rows, varying, names, log, interval)
        )
        faults = Counter(filter(None, (_fault(row, name) for row in rows for name in names)))
        points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in axes.lines)])
        is_log = [scale == "log" for scale in (axes.get_xscale(), axes.get_yscale())]
        if hidden := int(np.sum((points[:, is_log] <= 0).any(axis=1))):
            faults["not above zero, on a logarithmic axis"] = hidden
        if faults:
            remarks.append(
                "Left out: " + ", ".join(f"{count} {fault}" for fault, count in faults.items())
            )
        labels = axes.get_legend_handles_labels()[1]
        if len(labels) > _MOST_NAMED:
            remarks.append(f"{len(labels)} lines, too many to name")
        elif labels and len(groups) > 1:
            axes.legend()
        elif labels:
            canvas.legend_below(figure)
        if not is_for_print():
            title = "\n".join(textwrap.fill(remark, 60) for remark in remarks)
            axes.set_title(title, fontsize="medium")
        elif remarks:
            warnings.warn(f"for the summary's caption: {'. '.join(remarks)}", stacklevel=1)
    figure.set_figheight(figure.get_figheight() + height * (len(groups) - 1))
    return figure
