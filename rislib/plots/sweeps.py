"""The summary of a sweep. It leaves no point out without saying so."""

import itertools
import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.checks import is_number, require_choice, unknown_name
from rislib.experiment.intervals import FEWEST_SEEDS, median_interval, spread_of
from rislib.plots import canvas
from rislib.plots.looks import sweep_looks
from rislib.plots.styles import is_for_print, takes_style
from rislib.plots.trends import draw_trends, value_labels
from rislib.units import QUANTITIES, unit_of, words_for

_MOST_NAMED = 35
_BANDS = {
    "spread": (spread_of, "10th to 90th percentile"),
    "confidence": (median_interval, f"95 % confidence interval (from {FEWEST_SEEDS} seeds on)"),
}
Rows = Sequence[Mapping[str, Any]]
Line = tuple[str, Rows, dict[str, Any]]  # a result, the rows that it is taken from, and a look


def _words(name: str) -> str:
    return canvas.plain_text(words_for(name))


def _alike(lists: list[list[str]]) -> list[str]:
    columns = zip(*lists, strict=False)
    return [words[0] for words in itertools.takewhile(lambda words: len({*words}) == 1, columns)]


def _shared(names: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """The words that all names start with, each name's own, and those that all end with."""
    words = [_words(name).split() for name in names]
    end = _alike([each[::-1] for each in words])[::-1]
    words = [each[: len(each) - len(end)] for each in words]
    start = _alike(words)
    return start, [" ".join(each[len(start) :]) for each in words], end


def _axis_label(*names: str) -> str:
    """Several results are named by the words that they share, and else by their unit."""
    unit, (start, _, end) = unit_of(names[0]), _shared(names)
    words = " ".join(start + (end or QUANTITIES.get(unit, "").split()))
    words = words or textwrap.shorten(", ".join(map(_words, names)), 50)
    return words[:1].upper() + words[1:] + f" ({unit})" * bool(unit)


def _lines(rows: Rows, settings: Sequence[str], results: Sequence[str]) -> Iterator[Line]:
    """For each result and each value of the settings, whose names the legend's title has."""
    labels = {name: value_labels(row[name] for row in rows) for name in settings}
    groups: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(tuple(labels[name][repr(row[name])] for name in settings), []).append(row)
    lines = list(itertools.product(zip(results, _shared(results)[1], strict=True), groups))
    looks = sweep_looks([_words(result) for (result, _), _ in lines])
    for ((result, own), values), look in zip(lines, looks, strict=True):
        label = ", ".join([own or _words(result)] * (len(results) > 1) + [*values])
        column = " ".join([result, *itertools.chain(*zip(settings, values, strict=True))])
        yield result, groups[values], look | {"label": label and f" {label}", "gid": column}


def _fault(row: Mapping[str, Any], result: str) -> str:
    value = row[result]
    if row.get("status", "ok") != "ok":
        return row["status"]
    if not isinstance(value, int | float | tuple):
        return "not recorded"
    return "NaN" if value != value else ""


def _draw_results(
    axes: Axes, rows: Rows, names: list[str], results: list[str], log: str, interval: str
) -> list[str]:
    band, words_of_band = _BANDS[require_choice("interval", interval, _BANDS)]
    x_name, *others = names
    remarks, places = [], [row[x_name] for row in rows]
    if "x" in log and not all(map(is_number, places)):
        remarks.append("These values are no numbers, so the axis is not logarithmic")
    elif "x" in log:
        shown = [row for row in rows if 0 < row[x_name] < math.inf]
        if hidden := ", ".join(value_labels(x for x in places if not 0 < x < math.inf).values()):
            remarks.append(f"Left out of the logarithmic axis: {_words(x_name)} = {hidden}")
        if not (rows := shown):
            return remarks
    lines = []
    for result, group, look in _lines(rows, others, results):
        samples: dict[str, list[float]] = {repr(row[x_name]): [] for row in rows}
        for row in group:
            samples[repr(row[x_name])] += [] if _fault(row, result) else [row[result]]
        lines.append((look, samples))
    draw_trends(axes, (row[x_name] for row in rows), lines, band, log)
    counts = {len(found) for _, samples in lines for found in samples.values()}
    axes.set(xlabel=_axis_label(x_name), ylabel=_axis_label(*results))
    has_seeds = x_name != "seed" and len({row.get("seed") for row in rows}) > 1
    if has_seeds or max(counts) > 1:
        seeds = " to ".join(map(str, sorted({min(counts), max(counts)})))
        remarks.append(
            f"Median and {words_of_band} over {seeds} {'seeds' if has_seeds else 'runs'}"
        )
    if infinite := sum(row[name] in (math.inf, -math.inf) for row in rows for name in results):
        remarks.append(f"{infinite} infinite, at a triangle on the edge")
    return remarks


def _draw_curves(axes: Axes, rows: Rows, names: list[str], name: str, log: str) -> list[str]:
    """Seeds share a look."""
    most = 0
    for _, group, look in _lines(rows, names, [name]):
        curves = [row[name] for row in group if isinstance(row[name], tuple)]
        look, most = look | {"markevery": 0.15, "mfc": "white"}, max(most, len(curves))
        for x, y, xlabel, ylabel in curves:
            axes.plot(x, y, **look, alpha=0.6 if curves[1:] else 1)
            look["label"] = ""
            axes.set(xlabel=canvas.plain_text(xlabel), ylabel=canvas.plain_text(ylabel))
    for axis in log:
        getattr(axes, f"set_{axis}scale")("log", nonpositive="mask")
    gaps = sum(int(np.sum(~np.isfinite(line.get_xydata()).all(axis=1))) for line in axes.lines)
    remarks = [f"A curve for each {'seed' if 'seed' in rows[0] else 'run'}"] * (most > 1)
    return remarks + [f"{gaps} values are NaN or infinite, and leave gaps"] * bool(gaps)


@takes_style
def plot_sweep(
    rows: Rows,
    swept: Sequence[str],
    results: Sequence[str],
    log: str = "",
    interval: str = "spread",
) -> Figure:
    """A sweep's summary: a panel for each curve, and one for the results of each unit.

    Seeds make a band around the median. In print, what the title would say becomes a warning.

    Args:
        rows: as ``load_sweep`` returns them.
        swept: the parameters. The first is the axis, and each value of the others gets a line.
        results: the recorded results or curves to draw.
        log: the logarithmic axes: ``"x"``, ``"y"`` or ``"xy"``.
        interval: the band: ``"spread"`` or ``"confidence"``, as in a comparison.
        style: ``"ieee"`` makes it fit for print.

    Example:
        >>> import rislib
        >>> rows = [{"ny": 8, "peak_db": 39.1}, {"ny": 16, "peak_db": 45.2}]
        >>> rislib.plots.plot_sweep(rows, ["ny"], ["peak_db"]).axes[0].get_ylabel()
        'Peak (dB)'
    """
    swept, results = ([each] if isinstance(each, str) else each for each in (swept, results))
    for name in {*swept, *results} - {*rows[0]}:
        raise unknown_name("column", name, rows[0])
    varying = [name for name in swept if len({repr(row[name]) for row in rows}) > 1] or [swept[0]]
    varying = [name for name in varying if name != "seed"] or ["seed"]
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
        parts = ["Result"] * (len(names) > 1) + [_axis_label(n) for n in varying[not is_curve :]]
        heading = ", ".join(parts) if parts != ["Result"] else None
        if len(labels) > _MOST_NAMED:
            remarks.append(f"{len(labels)} lines, too many to name")
        elif labels and len(groups) > 1:
            axes.legend(title=heading)
        elif labels:
            canvas.legend_below(figure, title=heading)
        if not is_for_print():
            title = "\n".join(textwrap.fill(remark, 60) for remark in remarks)
            axes.set_title(title, fontsize="medium")
        elif remarks:
            warnings.warn(f"for the summary's caption: {'. '.join(remarks)}", stacklevel=1)
    figure.set_figheight(figure.get_figheight() + height * (len(groups) - 1))
    return figure
