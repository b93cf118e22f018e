"""A folder of notebooks that plain papermill executed, read as a sweep."""

import contextlib
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import Parameter, declared_parameters
from rislib.companion.records import PARAMETERS_KEY, recorded_curves, recorded_values
from rislib.files.writing import from_json
from rislib.runner.jobs import Outcome


def _declared(code: list[dict[str, Any]], tag: str) -> dict[str, Parameter]:
    tagged = (cell for cell in code if tag in cell["metadata"].get("tags", ()))
    return declared_parameters("\n".join("".join(cell["source"]) for cell in tagged))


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
    if any("check_parameters(" in "".join(cell["source"]) for cell in code):
        for name, entry in declared.items():  # that check converts what papermill passes as text
            with contextlib.suppress(InputError):  # the notebook then failed, and says why
                values[name] = entry.convert(name, values[name])
    return values


def _cause(code: list[dict[str, Any]]) -> str:
    last_count = 0
    for cell in code:
        tags, count = cell["metadata"].get("tags", ()), cell["execution_count"]
        if "skip-execution" in tags:
            continue
        errors = (output for output in cell["outputs"] if output["output_type"] == "error")
        for error in () if "raises-exception" in tags else errors:
            if error["ename"] != "SystemExit" or cell is not code[-1]:
                words = f"cell In [{count}]: {error['ename']}: {error['evalue']}"
                return " ".join(words.split())[:500]
        # papermill calls a cell completed if its kernel died. Only the missing reply shows that.
        times = cell["metadata"].get("execution")
        if count is None or (times and "shell.execute_reply" not in times):
            return "the notebook was cut off before its end"
        if count <= last_count:
            return "its cells were not run from top to bottom"
        last_count = count
    return ""


def _point(path: Path) -> tuple[dict[str, Any], Outcome] | None:
    """None for a notebook that papermill did not run, such as the template."""
    try:
        notebook = from_json(path.read_bytes())
        if "papermill" not in notebook["metadata"]:
            return None
        code = [c for c in notebook["cells"] if c["cell_type"] == "code"]
        code = [cell for cell in code if "".join(cell["source"]).strip()]
        parameters = _parameters(code)
        seconds = notebook["metadata"]["papermill"].get("duration")
        if cause := _cause(code):
            return parameters, Outcome(cause, seconds)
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
