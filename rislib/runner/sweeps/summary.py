"""The plot of a sweep's results, and its table."""

import itertools
import math
import warnings
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rislib.checks import unknown_name
from rislib.companion.records import Curve
from rislib.files.writing import write_together
from rislib.runner.sweeps.folder import Row

SUMMARIES = ("summary.png", "summary.pdf", "summary_curves.csv")


def _drawable(rows: list[Row]) -> list[str]:
    columns = list(rows[0])
    recorded = columns[columns.index("seconds") + 1 :]
    return [
        name for name in recorded if any(isinstance(row[name], int | float | Curve) for row in rows)
    ]


def require_recorded(wanted: Sequence[str], names: Collection[str]) -> None:
    for name in wanted:
        if name not in names and name.removeprefix("result_") not in names:
            raise unknown_name("result to plot", name, names)


def _has_no_effect(rows: list[Row], name: str, swept: list[str], result: str) -> bool:
    """Whether the rows that differ only in this parameter agree, apart from rounding errors."""
    groups: dict[str, list[Any]] = {}
    for row in rows:
        if isinstance(value := row[result], int | float | Curve):
            others = repr([row[other] for other in swept if other != name])
            groups.setdefault(others, []).append(
                value.x + value.y if isinstance(value, Curve) else [value]
            )
    pairs = [pair for group in groups.values() for pair in itertools.pairwise(group)]
    return bool(pairs) and all(
        len(first) == len(second) and all(map(partial(math.isclose, rel_tol=1e-12), first, second))
        for first, second in pairs
    )


def write_summary(
    folder: Path, rows: list[Row], swept: list[str], wanted: Sequence[str], **look: Any
) -> None:
    # matplotlib is slow to import, so only now.
    from rislib.plots.canvas import figure_files, print_csv
    from rislib.plots.sweeps import plot_sweep

    if not (results := _drawable(rows)):
        return
    # A result that has a parameter's name has a prefix.
    wanted = [
        f"result_{name}" if f"result_{name}" in results and name not in results else name
        for name in wanted
    ]
    require_recorded(wanted, results)
    varying = [name for name in results if len({repr(row[name]) for row in rows} - {"None"}) > 1]
    drawn = wanted or (varying or results)[:1]
    for result, name in itertools.product(drawn, swept):
        if _has_no_effect(rows, name, swept, result):
            warnings.warn(f"{result} is the same at every value of {name}", stacklevel=3)
    figure = plot_sweep(rows, swept, drawn, **look)
    contents: list[Any] = [*figure_files(figure)[1:], print_csv(figure)]
    write_together(folder, dict(zip(SUMMARIES, contents, strict=True)))
