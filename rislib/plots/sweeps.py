"""The summary of a sweep. It leaves no point out without saying so."""

import itertools
import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.checks import is_number, require_choice, unknown_name
from rislib.experiment.intervals import FEWEST_SEEDS, median_interval, spread_of
from rislib.plots import canvas
from rislib.plots.looks import sweep_looks
from rislib.plots.plotted import Plotted, shows
from rislib.plots.pooling import are_cdfs, have_one_x, pooled_cdf
from rislib.plots.styles import is_for_print, takes_style
from rislib.plots.trends import draw_middle, draw_trends, in_full, shade, value_labels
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
    words = words[:1].upper() + words[1:]
    return f"{words} ({unit})" if unit else words


def _lines(rows: Rows, settings: Sequence[str], results: Sequence[str]) -> Iterator[Line]:
    """For each result and each value of the settings, whose names the legend's title has."""
    labels = {name: value_labels(row[name] for row in rows) for name in settings}
    groups: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(tuple(labels[name][repr(row[name])] for name in settings), []).append(row)
    lines = list(itertools.product(zip(results, _shared(results)[1], strict=True), groups))
    looks = sweep_looks([_words(result) for (result, _), _ in lines])
    for ((result, own), values), look in zip(lines, looks, strict=True):
        group = groups[values]
        label = ", ".join([own or _words(result), *values] if len(results) > 1 else values)
        column = " ".join([result, *(f"{name} {in_full(group[0][name])}" for name in settings)])
        yield result, group, look | {"label": label and f" {label}", "gid": column}


def _fault(row: Mapping[str, Any], result: str) -> str:
    value = row[result]
    if row.get("status", "ok") != "ok":
        return row["status"]
    if not isinstance(value, int | float | tuple):
        return "not recorded"
    return "NaN" if value != value else ""


def _has_seeds(rows: Rows) -> bool:
    return len({row.get("seed") for row in rows}) > 1


def _counted(counts: Collection[int], are_seeds: bool) -> str:
    span = " to ".join(map(str, sorted({min(counts), max(counts)})))
    return f"{span} {'seeds' if are_seeds else 'runs'}"


def _draw_results(
    axes: Axes, rows: Rows, names: list[str], results: list[str], log: str, interval: str
) -> list[str]:
    band, words_of_band = _BANDS[interval]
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
    has_seeds = x_name != "seed" and _has_seeds(rows)
    if has_seeds or max(counts) > 1:
        remarks.append(f"Median and {words_of_band} over {_counted(counts, has_seeds)}")
    if infinite := sum(row[name] in (math.inf, -math.inf) for row in rows for name in results):
        remarks.append(f"{infinite} infinite, at a triangle on the edge")
    return remarks


def _draw_apart(axes: Axes, rows: Rows, name: str, look: dict[str, Any]) -> None:
    """Seeds share a look, and one entry in the legend."""
    for number, row in enumerate(rows, 1):
        x, y, *_ = row[name]
        (line,) = axes.plot(x, y, **look)
        line.set_label(look["label"] if number == 1 else "")
        column = look["gid"]
        if len(rows) > 1:
            line.set_alpha(0.6)
            column += f" seed {row['seed']}" if _has_seeds(rows) else f" run {number}"
        shows(line, Plotted(column, {"x": list(x), "y": list(y)}))


def _draw_over_seeds(axes: Axes, rows: Rows, name: str, look: dict[str, Any], interval: str) -> str:
    """The curves of rows that differ only in their seed. Returns how, with a slot for the count."""
    curves, (band, words_of_band) = [row[name] for row in rows], _BANDS[interval]
    if len(curves) > 1 and are_cdfs(name, curves):
        x, y = pooled_cdf(curves)
        draw_middle(axes, x, x.tolist(), [y, y, y], look, has_band=False)
        return "One CDF over the users of {}"
    if len(curves) > 1 and have_one_x(curves):
        x = curves[0][0]
        ends = np.transpose([band(values) for values in np.transpose([c[1] for c in curves])])
        draw_middle(axes, x, list(x), ends, look, has_band=True)
        shade(axes, x, ends[0], ends[2], look["color"])
        return f"Median and {words_of_band} over {{}}"
    _draw_apart(axes, rows, name, look)
    return "A curve for each of {}, since their x values differ" if len(curves) > 1 else ""


def _draw_curves(
    axes: Axes, rows: Rows, names: list[str], name: str, log: str, interval: str
) -> list[str]:
    counts: dict[str, set[int]] = {}  # of the curves behind a line, by how they were drawn
    for _, group, look in _lines(rows, names, [name]):
        if group := [row for row in group if isinstance(row[name], tuple)]:
            look |= {"markevery": 0.15, "mfc": "white"}
            how = _draw_over_seeds(axes, group, name, look, interval)
            counts.setdefault(how, set()).add(len(group))
            xlabel, ylabel = map(canvas.plain_text, group[0][name][2:])
            axes.set(xlabel=xlabel, ylabel=ylabel)
    for axis in log:
        getattr(axes, f"set_{axis}scale")("log", nonpositive="mask")
    single = counts.pop("", set())
    remarks = [how.format(_counted(own | single, _has_seeds(rows))) for how, own in counts.items()]
    if gaps := sum(np.sum(~np.isfinite(line.get_xydata()).all(axis=1)) for line in axes.lines):
        remarks.append(f"{gaps} values are NaN or infinite, and leave gaps")
    return remarks


@takes_style
def plot_sweep(
    rows: Rows,
    swept: Sequence[str],
    results: Sequence[str],
    log: str = "",
    interval: str = "spread",
) -> Figure:
    """A sweep's summary: a panel for each curve, and one for the results of each unit.

    Seeds make a band around the median, or one CDF over all their users. In print, what the title
    would say becomes a warning.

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
    varying = [name for name in varying if name != "seed"]
    require_choice("interval", interval, _BANDS)
    groups: dict[tuple[bool, str], list[str]] = {}
    for name in results:
        is_curve = any(isinstance(row[name], tuple) for row in rows)
        groups.setdefault((is_curve, name if is_curve else unit_of(name)), []).append(name)
    figure = canvas.new_figure(6.8, 4.2)
    height = figure.get_figheight()
    for number, ((is_curve, _), names) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(len(groups), 1, number)
        axes.grid(alpha=0.3)
        if is_curve:
            remarks = _draw_curves(axes, rows, varying, names[0], log, interval)
        else:
            remarks = _draw_results(axes, rows, varying or ["seed"], names, log, interval)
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
        parts = [_axis_label(name) for name in (varying if is_curve else varying[1:])]
        heading = ", ".join(["Result", *parts] if len(names) > 1 else parts) if parts else None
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
