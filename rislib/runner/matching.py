"""Whether a notebook's numbers and figures match a reference, for nbval and for ``rislib run``."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.records import NOT_SAMPLED
from rislib.companion.reference import reference_run
from rislib.units import unit_of

EXACT = 2e-6  # a sample is stored with six decimals
RELATIVE = 1e-4  # for a recorded value, which may be as small as a power in watts
DIFFERS, NOT_CHECKED = "differs", "could not be checked"
_MOST_LINES = 3  # for each figure
_TOLERANCES = tomllib.loads(Path(__file__).with_name("tolerances.toml").read_text("utf-8"))
Samples = Mapping[str, Mapping[str, Sequence[float | str]]]  # by figure, then by curve


def _listed_tolerance(notebook: str, name: str) -> float | None:
    rules = _TOLERANCES.get(notebook[:2], {}).items()
    return next((tolerance for pattern, tolerance in rules if re.fullmatch(pattern, name)), None)


def tolerance_of(notebook: str, name: str) -> float:
    return _listed_tolerance(notebook, name) or EXACT


def _difference(name: str, found: Sequence[Any], ours: Sequence[Any], tolerance: float) -> str:
    """In words, or nothing if all values match."""
    if len(found) != len(ours) or None in found:
        return f"{DIFFERS}: {name} is missing, or has another size"
    for value, expected in zip(found, ours, strict=True):
        if isinstance(value, str) or isinstance(expected, str):
            if value != expected:
                return f"{DIFFERS}: {name} has “{value}”, and “{expected}” in the reference"
        elif not math.isclose(value, expected, abs_tol=tolerance) and not (
            math.isnan(value) and math.isnan(expected)
        ):
            return (
                f"{DIFFERS}: {name} has {value:.9g}, and {expected:.9g} in the reference; "
                f"the tolerance is {tolerance:g}"
            )
    return ""


def value_difference(notebook: str, name: str, value: Any, expected: Any) -> str:
    """Of a recorded value. One in dB is relative already, and a listed one has its tolerance."""
    tolerance = _listed_tolerance(notebook, name)
    if tolerance is None:
        is_linear = isinstance(expected, float | int) and not unit_of(name).startswith("dB")
        tolerance = min(EXACT, RELATIVE * abs(expected)) if is_linear else EXACT
    return _difference(name, [value], [expected], tolerance)


def _figure_differences(
    notebook: str, figure: str, found: Mapping[str, Sequence[Any]], ours: Mapping[str, Any]
) -> Iterator[str]:
    if NOT_SAMPLED in found:
        yield f"{NOT_CHECKED}: {figure} could not be read from matplotlib ({found[NOT_SAMPLED][0]})"
        return
    for curve, values in ours.items():
        name = f"{figure}, {curve}"
        yield _difference(name, found.get(curve, [None]), values, tolerance_of(notebook, name))
    for curve in sorted(found.keys() - ours.keys()):
        yield f"{DIFFERS}: {figure}, {curve} is not in the reference"


def part_of(notebook: str, figure_file: str = "") -> str:
    """A figure of the paper, or else the notebook."""
    number = re.match(r"fig(\d\d)_", figure_file)
    return f"Fig. {int(number[1])}" if number else f"Notebook {notebook[:2]}".strip()


def compared(
    notebook: str, results: Mapping[str, Any], samples: Samples, reference: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """The part that each result and each curve of the reference belongs to, with its finding.

    A finding is empty for a match, and otherwise completes a sentence that the part begins.
    """
    for name, expected in reference["results"].items():
        parts = [f"Fig. {k}" for k, names in reference["figures"].items() if name in names]
        for part in parts or [part_of(notebook)]:
            yield part, value_difference(notebook, name, results.get(name), expected)
    for figure, ours in reference["samples"].items():
        for words in _figure_differences(notebook, figure, samples.get(figure, {}), ours):
            yield part_of(notebook, figure), words


def differences(
    notebook: str, results: Mapping[str, Any], samples: Samples, figures: Sequence[int] = ()
) -> dict[str, list[str]]:
    """From the reference run: for each figure of the paper and the other results, or for some."""
    found: dict[str, list[str]] = {} if figures else {part_of(notebook): []}
    for part, words in compared(notebook, results, samples, reference_run()[notebook]):
        if not figures or part in [f"Fig. {number}" for number in figures]:
            found.setdefault(part, []).extend(filter(None, [words]))
    return found


def any_differs(found: Mapping[str, list[str]]) -> bool:
    return any(words.startswith(DIFFERS) for findings in found.values() for words in findings)


def _a_few(part: str, findings: list[str]) -> list[str]:
    """Of what is drawn, and of what is recorded, since either kind can fill all the lines."""
    drawn = [words for words in findings if ", panel " in words]
    others = [words for words in findings if words not in drawn]
    shown = others[: _MOST_LINES - min(len(drawn), _MOST_LINES - 1)]
    shown += drawn[: _MOST_LINES - len(shown)]
    lines = [f"{part} {words}." for words in shown]
    if more := len(findings) - len(shown):
        lines.append(f"{part} has {more} more of these.")
    return lines


def summary(found: Mapping[str, list[str]]) -> list[str]:
    """A line for the figures, one for the other results, and a few for each that does not match."""
    lines = []
    for start, words in (
        ("Fig.", "{} of {} figures match the reference run"),
        ("Notebook", "The other results of {} of {} notebooks match the reference run"),
    ):
        if parts := [part for part in found if part.startswith(start)]:
            lines.append(words.format(sum(not found[part] for part in parts), len(parts)) + ".")
    for part in sorted(found, key=lambda part: (part[0], int(part.split()[1]))):
        lines += _a_few(part, found[part])
    return lines
