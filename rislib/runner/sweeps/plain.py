"""A folder of notebooks that plain papermill executed, read as a sweep."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import Parameter, declared_parameters
from rislib.companion.records import PARAMETERS_KEY, recorded_curves, recorded_values
from rislib.files.reading import without_sidecars
from rislib.files.writing import from_json
from rislib.runner.causes import fault_in
from rislib.runner.jobs import Outcome
from rislib.runner.notebooks import code_cells, source_of, tags_of
from rislib.runner.overrides import override_in_words, seen_to_override

Cells = list[dict[str, Any]]
_SHOWN_WARNING = re.compile(r"(?m)^\S.*:\d+: \w*Warning: (.*)")


def _declared(code: Cells, tag: str) -> dict[str, Parameter]:
    return declared_parameters("\n".join(source_of(cell) for cell in code if tag in tags_of(cell)))


def _values(code: Cells, as_they_ran: Mapping[str, str]) -> dict[str, Any]:
    """The parameters of these cells, unless their source was stored with the recorded values.

    A value that only running its cell would tell is given as its source.
    """
    declared = _declared(code, "parameters")
    entries = declared | _declared(code, "injected-parameters")
    for name, source in as_they_ran.items():
        entries |= declared_parameters(f"{name} = {source}") if name in entries and source else {}
    values = {name: entry.value for name, entry in entries.items()}
    if any("check_parameters(" in source_of(cell) for cell in code):
        for name, entry in declared.items():  # that check converts what papermill passes as text
            with contextlib.suppress(InputError):  # the notebook then failed, and says why
                values[name] = entry.convert(name, values[name])
    return values


def _override(code: Cells) -> str:
    """The first cell after papermill's, or else after the parameters cell, that undoes a value."""
    tags = ("injected-parameters", "parameters")
    last = next((k for tag in tags for k, cell in enumerate(code) if tag in tags_of(cell)), -1)
    values = _values(code, {})
    for cell in code[last + 1 :]:
        for name in seen_to_override(source_of(cell), values) if cell["execution_count"] else ():
            return f"cell In [{cell['execution_count']}]: {override_in_words(name)}"
    return ""


def _warnings(code: Cells) -> list[str]:
    outputs = (output for cell in code for output in cell["outputs"])
    said = "".join("".join(each["text"]) for each in outputs if each.get("name") == "stderr")
    return list(dict.fromkeys(_SHOWN_WARNING.findall(said)))


def _point(path: Path) -> tuple[dict[str, Any], Outcome] | None:
    """None for a notebook that papermill did not run, such as the template."""
    try:
        notebook = from_json(path.read_bytes())
        if "papermill" not in notebook["metadata"]:
            return None
        code = code_cells(notebook)
        parameters = _values(code, recorded_values(notebook, PARAMETERS_KEY))
        seconds = notebook["metadata"]["papermill"].get("duration")
        cause = " ".join((fault_in(notebook) or _override(code)).split())[:500]
        outcome = Outcome(cause, seconds, warnings=_warnings(code))
        if cause:
            return parameters, outcome
        curves = {name: curve for name, curve in recorded_curves(notebook).items() if curve}
        return parameters, replace(outcome, results=recorded_values(notebook), curves=curves)
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}, Outcome("the file is cut off, or is not a notebook")


def plain_points(folder: Path) -> list[tuple[dict[str, Any], str, Outcome]]:
    """Each notebook's parameters, file and outcome, in the order of the parameters' values."""
    found = without_sidecars(sorted(folder.rglob("*.ipynb")))
    paths = (p for p in found if ".ipynb_checkpoints" not in p.parts)
    points = [
        (point[0], path.relative_to(folder).as_posix(), point[1])
        for path in paths
        if (point := _point(path))
    ]
    if not points:
        raise InputError(f"{folder} has no sweep.json, and no notebook that papermill executed")
    names = list(dict.fromkeys(name for parameters, *_ in points for name in parameters))

    def order(value: Any) -> tuple[bool, Any]:
        return (False, value) if isinstance(value, int | float) else (True, repr(value))

    return sorted(points, key=lambda point: [order(point[0].get(name)) for name in names])
