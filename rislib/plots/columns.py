"""A figure's curves as a table, for pgfplots."""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Any

from rislib.files.writing import csv_text
from rislib.plots.plotted import plotted_in

# What a name must not lose, as patterns, and its words.
_SPELT_OUT = {
    r"(?<![A-Za-z0-9])-(?=[\d.∞]|inf)|(?<=\de)-(?=\d)|−": " minus ",
    r"(?<=\d)\.(?=\d)": "p",
    r"(?<![A-Za-z0-9])\.(?=\d)": "0p",
    "∞": "inf",
    "<": " below ",
    ">": " above ",
}


def _in_ascii(character: str) -> str:
    """A Greek letter becomes its name, and any other foreign letter its number."""
    plain = unicodedata.normalize("NFKD", character)[0]
    if plain.isascii() or not plain.isalpha():
        return plain
    name = unicodedata.name(plain, "")
    return f" {name.split()[-1]} " if name.startswith("GREEK") else f" u{ord(plain):x} "


def column_name(label: str) -> str:
    """In letters, digits and underscores, which TeX takes: -1.5 becomes minus_1p5."""
    for pattern, words in _SPELT_OUT.items():
        label = re.sub(pattern, words, label)
    name = "_".join(re.findall(r"[a-z0-9]+", "".join(map(_in_ascii, label)).lower()))
    return f"x{name}" if name[:1].isdigit() else name


def _unused(stem: str, used: Collection[str]) -> str:
    """The word "curve" keeps the number from being read as a part of the label."""
    start = stem if stem.endswith("curve") else f"{stem}_curve"
    names = itertools.chain([stem], (f"{start}_{k}" for k in itertools.count(2)))
    return next(name for name in names if name not in used)


def curves_csv(panels: Sequence[Any]) -> str | None:
    """The columns LABEL_x, LABEL_y and so on, filled up with nan. None if there is no curve."""
    found = [[each for each in plotted_in(axes) if each.columns["x"]] for axes in panels]
    found = [curves for curves in found if curves]
    names: set[str] = set()
    columns: dict[str, list[Any]] = {}
    for number, curves in enumerate(found, 1):
        for label, own in curves:
            panel = f"panel{number} " if len(found) > 1 else ""
            name = _unused(column_name(panel + (label if column_name(label) else "curve")), names)
            names.add(name)
            columns |= {f"{name}_{ending}": values for ending, values in own.items()}
    rows = itertools.zip_longest(*columns.values(), fillvalue=math.nan)
    return csv_text([columns, *rows]) if columns else None
