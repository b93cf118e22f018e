"""Boards, from TOML files."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any

from rislib.checks import InputError, shown, unknown_name
from rislib.files.reading import read_text, reading
from rislib.files.writing import PathLike
from rislib.model.board import Board

_SHIPPED = Path(__file__).parents[1] / "hardware" / "shipped"
_STATE_KEYS = ("gain_db", "phase_deg")
# What a file may say for its reader alone: a name, or the value that switches a state on.
_LABEL = re.compile(
    r"name|label|description|note|comment|(bias|control|voltage|current|code|bit)s?(_\w+)?"
)


def _values(table: Any, keys: tuple[str, ...], what: str) -> list[Any]:
    if not isinstance(table, dict):
        raise InputError(f"{what} must be a table with {' and '.join(keys)}, not {shown(table)}")
    for key in table:
        if key not in keys and not _LABEL.fullmatch(key):
            raise unknown_name(f"key of {what}", key, keys)
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{what} lacks {', '.join(missing)}")
    return [table[key] for key in keys]


def load_board(name: PathLike) -> Board:
    """A ``Board`` from its TOML file, with its pitch in mm and its states in dB and degrees.

    Args:
        name: the file, or a board that rislib ships: opensourceris or openris.

    Example:
        >>> import rislib
        >>> rislib.load_board("opensourceris").states
        ((-5.2, 0.0), (-4.8, 180.0))
    """
    shipped = {path.stem: path for path in _SHIPPED.glob("*.toml")}
    path = Path(name)
    if not path.is_file() and str(name).lower() in shipped:
        path = shipped[str(name).lower()]
    elif not path.exists() and not path.suffix and len(path.parts) == 1:
        raise unknown_name("board", str(name), shipped)
    with reading(path) as file:
        try:
            table = tomllib.loads(read_text(file))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"it is not valid TOML: {error}") from None
        keys = tuple(field.name for field in fields(Board))
        values = dict(zip(keys, _values(table, keys, "the board"), strict=True))
        if not isinstance(values["states"], list):
            raise InputError("states must be a list such as [{gain_db = 0, phase_deg = 0}, ...]")
        values["states"] = [
            _values(state, _STATE_KEYS, f"state {k}") for k, state in enumerate(values["states"])
        ]
        return Board(**values)
