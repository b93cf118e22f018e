"""A notebook's declared parameters, and values converted to their types."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from rislib.checks import InputError, shown, unknown_name

_TYPES = {kind.__name__: kind for kind in (bool, int, float, str, list, dict)} | {"tuple": list}
_WANTED: dict[type | None, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    dict: "a mapping",
    None: "a number, text, list or mapping",
}


@dataclass(frozen=True)
class Parameter:
    kind: type | None  # None accepts any plain value
    default: Any


def _literal(node: ast.expr | None) -> Any:
    source = ast.unparse(node) if node else "None"
    if source == "float('inf')":
        return float("inf")
    try:
        return ast.literal_eval(source)
    except (ValueError, SyntaxError):
        return None


def declared_parameters(source: str) -> dict[str, Parameter]:
    """The names that a cell assigns. A type comes from the annotation, or else the default."""
    try:
        statements = ast.parse(re.sub(r"^[%!].*$", "", source, flags=re.MULTILINE)).body
    except SyntaxError as error:
        raise InputError(f"the parameters cell is not valid Python: {error.msg}") from None
    declared = {}
    for statement in statements:
        if isinstance(statement, ast.AnnAssign):
            targets: list[ast.expr] = [statement.target]
            type_name = re.sub(r"\[.*\]$", "", ast.unparse(statement.annotation)).lower()
        elif isinstance(statement, ast.Assign):
            targets, type_name = statement.targets, type(_literal(statement.value)).__name__
        else:
            continue
        for target in targets:
            if isinstance(target, ast.Name):
                declared[target.id] = Parameter(_TYPES.get(type_name), _literal(statement.value))
    return declared


def _from_text(text: str, kind: type | None) -> Any:
    if kind in (bool, None) and text.strip().lower() in ("true", "false"):
        return text.strip().lower() == "true"
    for parse in (int, float, ast.literal_eval):
        try:
            return parse(text.strip())
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            continue
    return text


def _plain(value: Any) -> Any:
    """Only what JSON and papermill both carry unchanged."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _plain(item) for key, item in value.items()}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if hasattr(value, "__fspath__"):
        return str(value)
    raise TypeError


def converted(name: str, value: Any, kind: type | None) -> Any:
    """``value`` as the declared type. Text is parsed as a literal, and never evaluated."""
    try:
        result = _plain(
            _from_text(value, kind) if isinstance(value, str) and kind is not str else value
        )
        is_number = isinstance(result, Real) and not isinstance(result, bool)
        if kind is None or type(result) is kind:
            return result
        if kind is bool and isinstance(result, Integral) and result in (0, 1):
            return bool(result)
        if is_number and (kind in (float, str) or (kind is int and result == int(result))):
            return kind(result)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"parameter {name} must be {_WANTED[kind]}, not {shown(value)}")


def require_declared(name: str, declared: Mapping[str, Parameter]) -> Parameter:
    if name not in declared:
        raise unknown_name("parameter", name, declared)
    return declared[name]
