"""Whether a run's numbers and figures match those of the reference run."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.reference import reference_run

_TOLERANCES = tomllib.loads(Path(__file__).with_name("tolerances.toml").read_text("utf-8"))
Samples = Mapping[str, Mapping[str, Sequence[float]]]  # by a figure's file, then by its curve


def tolerance_of(notebook: str, name: str) -> float:
    rules = [*_TOLERANCES.get(notebook, {}).items(), *_TOLERANCES["all"].items()]
    return next(tolerance for pattern, tolerance in rules if re.fullmatch(pattern, name))


def _difference(notebook: str, name: str, found: Sequence[Any], ours: Sequence[float]) -> str:
    """In words, or nothing if all values match."""
    if len(found) != len(ours) or not all(isinstance(value, int | float) for value in found):
        return f"{name} is missing, or has another size"
    tolerance = tolerance_of(notebook, name)
    for value, expected in zip(found, ours, strict=True):
        is_same = value == expected or (math.isnan(value) and math.isnan(expected))
        if not (is_same or abs(value - expected) <= tolerance):
            return (
                f"{name} has {value:.9g}, and {expected:.9g} in the reference run; "
                f"the tolerance is {tolerance:g}"
            )
    return ""


def _all_differences(
    notebook: str, results: Mapping[str, Any], samples: Samples
) -> Iterator[tuple[str, str]]:
    """The part that each result and each curve belongs to, with its difference."""
    reference, other = reference_run()[notebook], f"Notebook {notebook[:2]}"
    for name, expected in reference["results"].items():
        parts = [f"Fig. {k}" for k, names in reference["figures"].items() if name in names]
        for part in parts or [other]:
            yield part, _difference(notebook, name, [results.get(name)], [expected])
    for file, ours in reference["samples"].items():
        part, found = (
            f"Fig. {int(file[3:5])}" if file[:3] == "fig" else other,
            samples.get(file, {}),
        )
        for curve, values in ours.items():
            yield part, _difference(notebook, f"{file}, {curve}", found.get(curve, [None]), values)
        for curve in sorted(found.keys() - ours.keys()):
            yield part, f"{file}, {curve} is not in the reference run"


def differences(
    notebook: str, results: Mapping[str, Any], samples: Samples, figure: int | None = None
) -> dict[str, list[str]]:
    """For each figure of the paper in a notebook, and for its other results. Or for one figure."""
    found: dict[str, list[str]] = {} if figure else {f"Notebook {notebook[:2]}": []}
    for part, words in _all_differences(notebook, results, samples):
        if figure is None or part == f"Fig. {figure}":
            found.setdefault(part, []).extend(filter(None, [words]))
    return found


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
