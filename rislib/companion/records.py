"""Key numbers, shown to the reader and kept in the executed notebook for programs."""

import json
from collections.abc import Mapping
from typing import Any

from rislib.checks import InputError

_KEY = "rislib_record"
Value = bool | int | float | str


def _display(values: Mapping[str, Any], relation: str, digits: int) -> None:
    from IPython.display import display  # only a kernel needs it

    plain = {}
    for name, value in values.items():
        plain[name] = value.item() if getattr(value, "size", 0) == 1 else value
        if not isinstance(plain[name], Value):
            raise InputError(f"record takes single numbers or text; {name} is neither")
    width = max(map(len, plain), default=0)
    lines = []
    for name, value in plain.items():
        if isinstance(value, float):  # rounding noise would differ between machines
            value = "0" if abs(value) < 1e-9 else f"{value:.{digits}g}"
        lines.append(f"{name:<{width}} {relation} {value}")
    # As a string, because a notebook's own JSON has no infinity.
    display({"text/plain": "\n".join(lines)}, metadata={_KEY: json.dumps(plain)}, raw=True)


def record(**values: Any) -> None:
    """Show named results in a notebook, and keep them for the table of ``rislib sweep``."""
    _display(values, "=", 5)


def record_estimate(**values: Any) -> None:
    """``record`` for results that can differ between machines, which nbval knows by the ≈."""
    _display(values, "≈", 3)


def recorded_values(notebook: Mapping[str, Any]) -> dict[str, Value]:
    """All that an executed notebook recorded. A later value replaces an earlier one."""
    values: dict[str, Value] = {}
    for cell in notebook["cells"]:
        for output in cell.get("outputs", ()):
            values |= json.loads(output.get("metadata", {}).get(_KEY, "{}"))
    return values
