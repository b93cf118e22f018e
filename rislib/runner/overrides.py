"""Cells that set a parameter again, so that the notebook runs with another value than its row's.

A cell that derives the new value from the old one, as ``angle = np.radians(angle)`` does, still
runs with the parameter. So does one that fills in a None.
"""

import ast
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import declared_parameters, names_in, statements_of


def override_in_words(name: str) -> str:
    return (
        f"it sets the parameter {name} again, which undoes the value that it was given; set it "
        "only in the parameters cell, or use another name"
    )


def _derives(source: str, name: str) -> bool:
    with suppress(InputError):
        for node in (node for top in statements_of(source) for node in ast.walk(top)):
            is_assignment = isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign)
            if not (is_assignment and name in names_in(node, ast.Store)):
                continue
            if isinstance(node, ast.AugAssign) or name in names_in(node, ast.Load):
                return True
    return False


def _is_equal(first: Any, second: Any) -> bool:
    try:
        return first is second or bool(first == second) or repr(first) == repr(second)
    except Exception:  # an array, or any other object of the user's
        return False


def overridden(source: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """The parameters that a cell has replaced, from their values before it and after it."""
    return [
        name
        for name, value in before.items()
        if value is not None
        and not _is_equal(value, after.get(name, value))
        and not _derives(source, name)
    ]


def seen_to_override(source: str, values: Mapping[str, Any]) -> list[str]:
    """The same from a cell's text alone, which shows only the assignments that always run."""
    with suppress(InputError):  # a cell magic, whose text need not be Python
        after = {name: entry.value for name, entry in declared_parameters(source).items()}
        return overridden(source, values, after)
    return []
