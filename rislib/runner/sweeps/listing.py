"""What a notebook takes and records, as far as it shows without being run."""

import ast
import re
import sys
import tomllib
from pathlib import Path

from rislib.runner.notebooks import Notebook, code_of
from rislib.units import unit_of

_RECORDERS = {"record", "keep", "record_curve"}
_RECORD_NOTHING = {"rislib", "numpy", "scipy", "matplotlib"}
_MEANINGS = tomllib.loads(Path(__file__).with_name("meanings.toml").read_text("utf-8"))


def recorded_names(notebook: Notebook) -> tuple[list[str], bool]:
    """The names that it is seen to record, and whether those are sure to be all."""
    if notebook.is_ours:
        return notebook.recorded, True
    try:
        nodes = list(ast.walk(ast.parse(code_of(notebook.text))))
    except SyntaxError:  # a magic, which may run anything
        return notebook.recorded, False

    def is_recorder(node: ast.AST) -> bool:
        return getattr(node, "id", getattr(node, "attr", None)) in _RECORDERS

    calls = [node for node in nodes if isinstance(node, ast.Call) and is_recorder(node.func)]
    names = [
        name
        for call in calls
        for name in (
            [getattr(next(iter(call.args), None), "value", None)]
            if "curve" in ast.unparse(call.func)
            else [keyword.arg for keyword in call.keywords]
        )
    ]
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    modules = {
        (getattr(node, "module", None) or alias.name).partition(".")[0]
        for node in imports
        for alias in node.names
    }
    are_all = (
        all(isinstance(name, str) for name in names)
        and len(calls) == sum(map(is_recorder, nodes)) > 0
        and not any(
            alias.asname and alias.name in _RECORDERS for node in imports for alias in node.names
        )
        and modules <= _RECORD_NOTHING | sys.stdlib_module_names
        and not re.search(r"\b(exec|eval|get_ipython|runpy|importlib)\b", code_of(notebook.text))
    )
    seen = [name for name in names if isinstance(name, str)]
    return list(dict.fromkeys(seen if are_all else seen + notebook.recorded)), are_all


def meaning(notebook: str, name: str) -> str:
    """What a result of one of rislib's notebooks is. Most names are a subject and a quantity."""
    own, quantities = _MEANINGS.get(notebook, {}), _MEANINGS["quantities"]
    for start, subject in sorted(own.items(), reverse=True):  # the longest subject first
        if start.endswith("_") and name.startswith(start) and name[len(start) :] in quantities:
            return own.get(name, f"{subject}: {quantities[name[len(start) :]]}")
    return own.get(name, "")


def _columns(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def listing(notebook: Notebook) -> str:
    parameters = [
        [
            name,
            entry.kind.__name__ if entry.kind else "",
            entry.source,
            unit_of(name),
            entry.comment,
        ]
        for name, entry in notebook.parameters.items()
        if name != "output_dir"
    ]
    names, are_all = recorded_names(notebook)
    lines = [
        f"Parameters of {notebook.name}, for --grid and -p:",
        *_columns([["name", "type", "default", "unit", ""], *parameters]),
        "",
        "Recorded names, for --plot:",
        *_columns([[name, unit_of(name), meaning(notebook.name, name)] for name in names]),
    ]
    if not are_all:
        lines.append("  It may record others, which only running it shows.")
    return "\n".join(lines)
