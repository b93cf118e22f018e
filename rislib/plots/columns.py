"""A figure's curves as a table, for pgfplots."""

import itertools
import math
from typing import Any

from matplotlib.figure import Figure

from rislib.files.comparisons import matlab_name
from rislib.files.writing import csv_text


def curves_csv(figure: Figure) -> str | None:
    """The columns LABEL_x and LABEL_y of each line, filled up with nan. None if it has no line.

    A line whose label is too short to stand alone has its full name as its ``gid``.
    """
    panels: list[Any] = [a for a in figure.axes if a.lines and a.axison and not a.images]
    columns: dict[str, list[float]] = {}
    for number, axes in enumerate(panels, 1):
        for line in (line for line in axes.lines if len(line.get_xydata())):
            label = line.get_gid() or line.get_label()
            label = "" if label.startswith("_child") else label
            stem = f"panel{number}_" * (len(panels) > 1) + (label or "curve")
            stem = matlab_name(stem.replace("ε", "epsilon").replace("∞", "inf")).lower()
            names = itertools.chain([stem], (f"{stem}_{k}" for k in itertools.count(2)))
            name = next(name for name in names if f"{name}_x" not in columns)
            x, y = line.get_xydata().T.tolist()
            is_level = line.get_transform() == axes.get_yaxis_transform()
            columns[f"{name}_x"] = list(map(float, axes.get_xlim())) if is_level else x
            columns[f"{name}_y"] = y
    rows = itertools.zip_longest(*columns.values(), fillvalue=math.nan)
    return csv_text([columns, *rows]) if columns else None
