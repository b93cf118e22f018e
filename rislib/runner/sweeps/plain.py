"""A folder of notebooks that plain papermill executed, read as a sweep."""

import contextlib
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import Parameter, declared_parameters
from rislib.companion.records import PARAMETERS_KEY, recorded_curves, recorded_values
from rislib.files.writing import from_json
from rislib.runner.causes import fault_in
from rislib.runner.jobs import Outcome
from rislib.runner.notebooks import code_cells, source_of, tags_of


def _declared(code: list[dict[str, Any]], tag: str) -> dict[str, Parameter]:
    return declared_parameters("\n".join(source_of(cell) for cell in code if tag in tags_of(cell)))


def _parameters(code: list[dict[str, Any]]) -> dict[str, Any]:
    """As they were stored with the recorded values. A notebook that has none has only its cells.

    A value that only running its cell would tell is given as its source.
    """
    declared = _declared(code, "parameters")
    entries = declared | _declared(code, "injected-parameters")
    for name, source in recorded_values({"cells": code}, PARAMETERS_KEY).items():
        entries |= declared_parameters(f"{name} = {source}") if name in entries and source else {}
    values = {
        name: each.source if each.is_computed else each.default for name, each in entries.items()
    }
    if any("check_parameters(" in source_of(cell) for cell in code):
        for name, entry in declared.items():  # that check converts what papermill passes as text
            with contextlib.suppress(InputError):  # the notebook then failed, and says why
                values[name] = entry.convert(name, values[name])
    return values


def _point(path: Path) -> tuple[dict[str, Any], Outcome] | None:
    """None for a notebook that papermill did not run, such as the template."""
    try:
        notebook = from_json(path.read_bytes())
        if "papermill" not in notebook["metadata"]:
            return None
        parameters = _parameters(code_cells(notebook))
        seconds = notebook["metadata"]["papermill"].get("duration")
        if cause := fault_in(notebook):
            return parameters, Outcome(" ".join(cause.split())[:500], seconds)
        curves = {name: curve for name, curve in recorded_curves(notebook).items() if curve}
        return parameters, Outcome("", seconds, recorded_values(notebook), {}, curves)
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}, Outcome("the file is cut off, or is not a notebook")


def plain_points(folder: Path) -> list[tuple[dict[str, Any], str, Outcome]]:
    """Each notebook's parameters, file and outcome, in the order of the parameters' values."""
    paths = (p for p in sorted(folder.rglob("*.ipynb")) if ".ipynb_checkpoints" not in p.parts)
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
