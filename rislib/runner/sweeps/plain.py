"""A folder of notebooks that plain papermill executed, read as a sweep."""

import contextlib
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import declared_parameters
from rislib.companion.records import recorded_curves, recorded_values
from rislib.files.writing import from_json
from rislib.runner.jobs import Outcome


def _parameters(notebook: dict[str, Any], code: list[dict[str, Any]]) -> dict[str, Any]:
    """As the notebook used them: rislib's check converts what papermill passes as text."""
    given = dict(notebook["metadata"]["papermill"].get("parameters", {}))
    if any("check_parameters(" in "".join(cell["source"]) for cell in code):
        tagged = (cell for cell in code if "parameters" in cell["metadata"].get("tags", ()))
        declared = declared_parameters("".join(next(tagged, {"source": ""})["source"]))
        for name in given.keys() & declared.keys():
            with contextlib.suppress(InputError):  # the notebook then failed, and says why
                given[name] = declared[name].convert(name, given[name])
    return given


def _cause(code: list[dict[str, Any]]) -> str:
    for cell in code:
        if {"raises-exception", "skip-execution"} & {*cell["metadata"].get("tags", ())}:
            continue
        where = f"cell In [{cell['execution_count']}]"
        for error in (output for output in cell["outputs"] if output["output_type"] == "error"):
            if error["ename"] != "SystemExit" or cell is not code[-1]:
                return " ".join(f"{where}: {error['ename']}: {error['evalue']}".split())[:500]
        status = cell["metadata"].get("papermill", {}).get("status")
        if status != "completed" or cell["execution_count"] is None:
            return "the notebook was cut off before its end"
    return ""


def _point(path: Path) -> tuple[dict[str, Any], Outcome] | None:
    """None for a notebook that papermill did not run, such as the template."""
    try:
        notebook = from_json(path.read_bytes())
        if "papermill" not in notebook["metadata"]:
            return None
        code = [c for c in notebook["cells"] if c["cell_type"] == "code" and "".join(c["source"])]
        parameters = _parameters(notebook, code)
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
