"""Key numbers, shown to the reader and kept in the executed notebook for programs."""

import json
from collections.abc import Mapping
from typing import Any

from rislib.checks import InputError
from rislib.companion import notes
from rislib.companion.showing import HIDDEN, show_bundle

_KEY = "rislib_record"
Value = bool | int | float | str


def _display(values: Mapping[str, Any], relation: str, digits: int, hidden: bool = False) -> None:
    plain = {}
    for name, value in values.items():
        plain[name] = value.item() if getattr(value, "size", 0) == 1 else value
        if not isinstance(plain[name], Value):
            raise InputError(f"record takes single numbers or text; {name} is neither")
    notes.leave("results", plain)
    width = max(map(len, plain), default=0)
    lines = []
    for name, value in plain.items():
        if isinstance(value, float):  # rounding noise would differ between machines
            value = "0" if abs(value) < 1e-9 else f"{value:.{digits}g}"
        lines.append(f"{name:<{width}} {relation} {value}")
    # As a string, because a notebook's own JSON has no infinity.
    bundle = {"text/plain": "\n".join(lines)} | (HIDDEN if hidden else {})
    show_bundle(bundle, {_KEY: json.dumps(plain)})


def record(**values: Any) -> None:
    """Show named results in a notebook, and keep them for the table of ``rislib sweep``.

    Args:
        values: single numbers or texts. A name's ending, such as ``_db``, gives its unit.

    Example:
        >>> import rislib
        >>> rislib.record(worst_db=-1.25)
        worst_db = -1.25
    """
    _display(values, "=", 5)


def record_estimate(**values: Any) -> None:
    """``record`` for results that can differ between machines, which nbval knows by the ≈."""
    _display(values, "≈", 3)


def keep(**values: Any) -> None:
    """``record``, out of the reader's sight. nbval still compares the values."""
    _display(values, "=", 5, hidden=True)


def keep_estimate(**values: Any) -> None:
    """``record_estimate``, out of the reader's sight."""
    _display(values, "≈", 3, hidden=True)


def expect(**conditions: Any) -> None:
    """Bounds that hold at a notebook's defaults. Only nbval sees them, and fails if one turns."""
    lines = (f"expected {name}: {bool(holds)}" for name, holds in conditions.items())
    show_bundle({"text/plain": "\n".join(lines)} | HIDDEN)


def recorded_values(notebook: Mapping[str, Any]) -> dict[str, Value]:
    """All that an executed notebook recorded. A later value replaces an earlier one."""
    values: dict[str, Value] = {}
    for cell in notebook["cells"]:
        for output in cell.get("outputs", ()):
            values |= json.loads(output.get("metadata", {}).get(_KEY, "{}"))
    return values
