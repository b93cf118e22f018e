"""Whether a run's numbers match those of the reference run."""

import math
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rislib.companion.reference import reference_run

_TOLERANCES = tomllib.loads(Path(__file__).with_name("tolerances.toml").read_text("utf-8"))


def tolerance_of(notebook: str, name: str) -> float:
    rules = _TOLERANCES.get(notebook, {}) | _TOLERANCES["all"]
    return next(tolerance for pattern, tolerance in rules.items() if re.fullmatch(pattern, name))


def _difference(notebook: str, name: str, value: Any) -> str:
    """In words, or nothing if the value matches."""
    expected, tolerance = reference_run()[notebook]["results"][name], tolerance_of(notebook, name)
    if not isinstance(value, int | float):
        return f"{name} was not recorded"
    if abs(value - expected) <= tolerance or (math.isnan(value) and math.isnan(expected)):
        return ""
    return (
        f"{name} is {value:.9g}, and {expected:.9g} in the reference run; "
        f"the tolerance is {tolerance:g}"
    )


def differences(
    notebook: str, results: Mapping[str, Any], figure: int | None = None
) -> dict[str, list[str]]:
    """For each figure of the paper in a notebook, and for its other results. Or for one figure."""
    reference = reference_run()[notebook]
    parts = {f"Fig. {number}": names for number, names in reference["figures"].items()}
    in_a_figure = {name for names in parts.values() for name in names}
    parts[f"Notebook {notebook[:2]}"] = [n for n in reference["results"] if n not in in_a_figure]
    return {
        part: [
            words
            for name in names
            if name in reference["results"]
            if (words := _difference(notebook, name, results.get(name)))
        ]
        for part, names in parts.items()
        if figure is None or part == f"Fig. {figure}"
    }


def summary(found: Mapping[str, list[str]]) -> list[str]:
    """A line for the figures, one for the other results, and one for each number that differs."""
    lines = []
    for start, words in (
        ("Fig.", "{} of {} figures match the reference run"),
        ("Notebook", "The other results of {} of {} notebooks match the reference run"),
    ):
        if parts := [part for part in found if part.startswith(start)]:
            lines.append(words.format(sum(not found[part] for part in parts), len(parts)) + ".")
    ordered = sorted(found, key=lambda part: (part[0], int(part.split()[1])))
    return lines + [f"{part} differs: {words}." for part in ordered for words in found[part]]
