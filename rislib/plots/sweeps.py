"""The summary of a sweep. It leaves no point out without saying so."""

import itertools
import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.plots import canvas
from rislib.units import unit_of

_MOST_TICKS, _MOST_NAMED, _LONGEST_LABEL = 12, 35, 40
Rows = Sequence[Mapping[str, Any]]


def _labels(values: Iterable[Any]) -> dict[str, str]:
    """A short label for each distinct value, by its repr. No two are alike."""
    texts = {repr(v): f"{v:.12g}" if isinstance(v, float) else str(v) for v in values}
    half = _LONGEST_LABEL // 2
    short = {
        key: text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"
        for key, text in texts.items()
    }
    short = {key: canvas.plain_text(text) for key, text in short.items()}
    uses = Counter(short.values())
    return {
        key: text + f" (value {k})" * (uses[text] > 1)
        for k, (key, text) in enumerate(short.items(), 1)
    }


def _axis_label(*names: str) -> str:
    unit, name = unit_of(names[0]), canvas.plain_text(names[0]) if len(names) == 1 else "Value"
    return name + f" ({unit})" * bool(unit)


def _grouped(rows: Rows, names: Sequence[str]) -> dict[str, list[Mapping[str, Any]]]:
    labels = {name: _labels(row[name] for row in rows) for name in names}
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(", ".join(f"{n} = {labels[n][repr(row[n])]}" for n in names), []).append(
            row
        )
    return groups


def _fault(row: Mapping[str, Any], result: str) -> str:
    value = row[result]
    if row.get("status", "ok") != "ok":
        return row["status"]
    if not isinstance(value, int | float | tuple):
        return "not recorded"
    return "NaN" if value != value else ""


def _percentiles(values: Sequence[float]) -> np.ndarray:
    """An infinite value counts, though nothing can be interpolated toward it."""
    if not len(values):
        return np.full(3, np.nan)
    array = np.array(values, float)
    below, above = (np.percentile(array, [10, 50, 90], method=side) for side in ("lower", "higher"))
    with np.errstate(invalid="ignore"):
        between = np.percentile(np.nan_to_num(array, posinf=1e300, neginf=-1e300), [10, 50, 90])
    return np.where(np.isinf(below), below, np.where(np.isinf(above), above, between))


def _draw_results(axes: Axes, rows: Rows, varying: list[str], results: list[str]) -> list[str]:
    x_name, *others = [name for name in varying if name != "seed"] or ["seed"]
    values = {repr(row[x_name]): row[x_name] for row in rows}
    is_numeric = all(
        type(value) in (int, float) and math.isfinite(value) for value in values.values()
    )
    places = values if is_numeric else {key: k for k, key in enumerate(values)}
    x = np.array(sorted(set(places.values())))
    lines, counts, looks = [], set(), zip(canvas.spare_looks(), itertools.cycle("os^D"))
    for result, (words, group) in itertools.product(results, _grouped(rows, others).items()):
        samples: dict[Any, list[float]] = {place: [] for place in x.tolist()}
        for row in group:
            samples[places[repr(row[x_name])]] += [] if _fault(row, result) else [row[result]]
        counts |= set(map(len, samples.values()))
        low, median, high = np.transpose([_percentiles(found) for found in samples.values()])
        look, marker = next(looks)
        label = ", ".join(filter(None, [canvas.plain_text(result) * (len(results) > 1), words]))
        axes.plot(x, median, **look, marker=marker, label=f" {label}" if label else None)
        ends = [
            [place for place, found in samples.items() if sign * math.inf in found]
            for sign in (-1, 1)
        ]
        lines.append((low, high, ends, look["color"]))
        axes.update_datalim(
            [
                (place, y)
                for band in (low, high)
                for place, y in zip(x, band, strict=True)
                if np.isfinite(y)
            ]
            or np.empty((0, 2))
        )
    axes.update_datalim([(place, 0) for place in x], updatey=False)
    if is_numeric and x[0] > 0 and x[-1] > 30 * x[0]:
        axes.set_xscale("log")
    axes.autoscale_view()
    limits = axes.set_ylim(axes.get_ylim())
    for low, high, ends, colour in lines:
        axes.fill_between(
            x, np.clip(low, *limits), np.clip(high, *limits), color=colour, alpha=0.2, linewidth=0
        )
        for at, limit, marker in zip(ends, limits, "v^", strict=True):
            if at:
                axes.scatter(
                    at, [limit] * len(at), color=colour, marker=marker, clip_on=False, zorder=3
                )
    if len(values) <= _MOST_TICKS or not is_numeric:
        step, labels = math.ceil(len(values) / _MOST_TICKS), list(_labels(values.values()).values())
        slant: Any = {"rotation": 30, "ha": "right"} if sum(map(len, labels[::step])) > 45 else {}
        axes.set_xticks(list(places.values())[::step], labels[::step], **slant)
        axes.minorticks_off()
    axes.set(xlabel=_axis_label(x_name), ylabel=_axis_label(*results))
    remarks = []
    if "seed" in varying and x_name != "seed":
        seeds = " to ".join(map(str, sorted({min(counts), max(counts)})))
        remarks.append(f"Median and 10th to 90th percentile over {seeds} seeds")
    if infinite := sum(row[name] in (math.inf, -math.inf) for row in rows for name in results):
        remarks.append(f"{infinite} infinite, at a triangle on the edge")
    return remarks


def _draw_curves(axes: Axes, rows: Rows, varying: list[str], name: str) -> list[str]:
    """Seeds share a look."""
    others = [each for each in varying if each != "seed"] or ["seed"]
    for (words, group), look in zip(
        _grouped(rows, others).items(), canvas.spare_looks(), strict=False
    ):
        curves = [row[name] for row in group if isinstance(row[name], tuple)]
        for k, (x, y, xlabel, ylabel) in enumerate(curves):
            axes.plot(
                x, y, **look, alpha=1 if len(curves) == 1 else 0.6, label=None if k else f" {words}"
            )
            axes.set(xlabel=canvas.plain_text(xlabel), ylabel=canvas.plain_text(ylabel))
    gaps = sum(int(np.sum(~np.isfinite(line.get_xydata()).all(axis=1))) for line in axes.lines)
    remarks = ["A curve for each seed"] * ("seed" in varying and others != ["seed"])
    return remarks + [f"{gaps} values are NaN or infinite, and leave gaps"] * bool(gaps)


def plot_sweep(rows: Rows, swept: Sequence[str], results: Sequence[str]) -> Figure:
    """A panel for each curve, and one for the results of each unit.

    Results are drawn against the first swept parameter, with a line for each value of the others.
    Seeds make a band, from the 10th to the 90th percentile around the median.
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
            _draw_curves(axes, rows, varying, names[0])
            if is_curve
            else _draw_results(axes, rows, varying, names)
        )
        faults = Counter(filter(None, (_fault(row, name) for row in rows for name in names)))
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
        axes.set_title(
            "\n".join(textwrap.fill(remark, 60) for remark in remarks), fontsize="medium"
        )
    figure.set_figheight(figure.get_figheight() + height * (len(groups) - 1))
    return figure
