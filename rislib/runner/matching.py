"""Whether a notebook's numbers and figures match a reference, for nbval and for ``rislib run``."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.reference import reference_run

EXACT = 2e-6  # a sample is stored with six decimals
_TOLERANCES = tomllib.loads(Path(__file__).with_name("tolerances.toml").read_text("utf-8"))
Samples = Mapping[str, Mapping[str, Sequence[float | str]]]  # by figure, then by curve


def tolerance_of(notebook: str, name: str) -> float:
    rules = _TOLERANCES.get(notebook[:2], {}).items()
    return next((tolerance for pattern, tolerance in rules if re.fullmatch(pattern, name)), EXACT)


def _difference(notebook: str, name: str, found: Sequence[Any], ours: Sequence[Any]) -> str:
    """In words, or nothing if all values match."""
    if len(found) != len(ours) or None in found:
        return f"{name} is missing, or has another size"
    tolerance = tolerance_of(notebook, name)
    for value, expected in zip(found, ours, strict=True):
        if isinstance(value, str) or isinstance(expected, str):
            if value != expected:
                return f"{name} has “{value}”, and “{expected}” in the reference"
        elif not math.isclose(value, expected, abs_tol=tolerance) and not (
            math.isnan(value) and math.isnan(expected)
        ):
            return (
                f"{name} has {value:.9g}, and {expected:.9g} in the reference; "
                f"the tolerance is {tolerance:g}"
            )
    return ""


def compared(
    notebook: str, results: Mapping[str, Any], samples: Samples, reference: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """The part that each result and each curve of the reference belongs to, with its difference."""
    other = f"Notebook {notebook[:2]}".strip()
    for name, expected in reference["results"].items():
        parts = [f"Fig. {k}" for k, names in reference["figures"].items() if name in names]
        for part in parts or [other]:
            yield part, _difference(notebook, name, [results.get(name)], [expected])
    for figure, ours in reference["samples"].items():
        found, number = samples.get(figure, {}), re.match(r"fig(\d\d)_", figure)
        part = f"Fig. {int(number[1])}" if number else other
        for curve, values in ours.items():
            yield (
                part,
                _difference(notebook, f"{figure}, {curve}", found.get(curve, [None]), values),
            )
        for curve in sorted(found.keys() - ours.keys()):
            yield part, f"{figure}, {curve} is not in the reference"


def differences(
    notebook: str, results: Mapping[str, Any], samples: Samples, figures: Sequence[int] = ()
) -> dict[str, list[str]]:
    """From the reference run: for each figure of the paper and the other results, or for some."""
    found: dict[str, list[str]] = {} if figures else {f"Notebook {notebook[:2]}": []}
    for part, words in compared(notebook, results, samples, reference_run()[notebook]):
        if not figures or part in [f"Fig. {number}" for number in figures]:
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
