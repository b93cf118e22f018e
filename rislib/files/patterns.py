"""What a user loads into their own system: weights, grids, and OpenSourceRIS's command."""

import re
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError
from rislib.files.element_order import ElementOrder
from rislib.files.reading import read_text, reading
from rislib.files.tables import read_table
from rislib.files.variables import find_name, list_variables, load_variable
from rislib.files.writing import PathLike, csv_text, write_arrays, write_atomically
from rislib.hardware.boards import Board
from rislib.model.configuration import Design
from rislib.model.framing import Channel
from rislib.model.geometry import Surface

PATTERN_VERSION = 1
_FROM_THE_TOP = ElementOrder("right", "down")
_HEX_DIGITS = 64


def _require_hex_board(surface: Surface, states: int | None) -> None:
    if (surface.ny, surface.nz, surface.dual, states) != (16, 16, False, 2):
        raise InputError(
            ".hex is OpenSourceRIS's command, for a board of 16 x 16 cells with one polarization "
            "and two states"
        )


def export_suffix(path: PathLike, surface: Surface, states: int | None) -> str:
    """The form that a name asks for, if it suits a surface with so many states of its own."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".npz", ".mat", ".csv", ".hex"):
        raise InputError(f"{path}: a pattern's name must end in .npz, .mat, .csv or .hex")
    if suffix == ".hex":
        _require_hex_board(surface, states)
    return suffix


def export_pattern(design: Design, path: PathLike) -> None:
    """Write a design for another program or for a board, as .npz, .mat, .csv or .hex.

    ``weights_H`` and ``weights_V`` are the reflection coefficients, in the order and the convention
    of the channel's file. ``grid_H`` and ``grid_V`` are a board's states, or else the phases in
    radians, as rows from the top, seen from the front. CSV has only the grids.
    """
    surface = design.surface
    suffix = export_suffix(path, surface, None if design.alphabet is None else design.alphabet.size)
    cells = design.phases if design.indices is None else design.indices
    grids = [_FROM_THE_TOP.as_in_file(surface, row, ("row", "column")) for row in cells]
    if suffix == ".hex":
        write_atomically(path, f"!0x{np.packbits(grids[0]).tobytes().hex().upper()}\n")
    elif suffix == ".csv":
        write_atomically(path, "\r\n".join(csv_text(grid.tolist()) for grid in grids))
    else:
        order = ElementOrder.parse(design.settings.get("element_order", "right,up"))
        axes = design.settings.get("element_axes", ["element"])
        arrays: dict[str, Any] = {"pattern_version": PATTERN_VERSION}
        for name, reflections, grid in zip("HV", design.reflections, grids, strict=False):
            arrays[f"weights_{name}"] = order.as_in_file(surface, reflections, axes)
            arrays[f"grid_{name}"] = grid
        write_arrays(path, arrays)


def _from_hex(text: str) -> np.ndarray:
    """The command, or the board's reply to ?Pattern."""
    match = re.fullmatch(r"[!#]?0x([0-9a-f]*)", text.strip(), re.IGNORECASE)
    if not match or len(match[1]) != _HEX_DIGITS:
        found = f"; it has {len(match[1])}" if match else ""
        raise InputError(f"a command is one line: !0x and {_HEX_DIGITS} hex digits{found}")
    return np.unpackbits(np.frombuffer(bytes.fromhex(match[1]), np.uint8)).reshape(16, 16)


def _read_grids(path: Path, surface: Surface, states: int | None) -> list[np.ndarray]:
    if (variables := list_variables(path)) is not None:
        if find_name(variables, "pattern_version"):
            version = load_variable(variables, "pattern_version").item()
            if version != PATTERN_VERSION:
                raise InputError(f"it has pattern format {version}; upgrade rislib")
        if not surface.dual and find_name(variables, "grid_V"):
            raise InputError("it has grid_V, but the surface has one polarization")
        return [load_variable(variables, f"grid_{p}") for p in "HV"[: surface.polarizations]]
    text = read_text(path, only_numbers_count=True)
    if path.suffix.lower() == ".hex" or re.match(r"\s*[!#]?0x", text, re.IGNORECASE):
        _require_hex_board(surface, states)
        return [_from_hex(text)]
    if re.findall(r"(?<![a-z])[hv](?![a-z])", text.lower())[:1] == ["v"] and surface.dual:
        raise InputError("its first grid is labelled V, but H must come first")
    values = read_table(path, "point" if states else None).values
    return list(np.array_split(values, surface.polarizations))


def load_pattern(surface: Surface | Board, path: PathLike, channel: ArrayLike | Channel) -> Design:
    """The design that the grids of ``export_pattern`` make on a channel. Weights are not read.

    Without a board the grids are phases, in radians and in the channel's convention.
    """
    cells = surface.surface if isinstance(surface, Board) else surface
    with reading(path) as file:
        grids = _read_grids(
            file, cells, len(surface.states) if isinstance(surface, Board) else None
        )
        columns, rows = cells.shape
        for name, grid in zip("HV", grids, strict=False):
            if np.atleast_2d(grid).shape != (rows, columns):
                size = " x ".join(map(str, grid.shape))
                raise InputError(
                    f"grid_{name} is {size}, but the surface needs {rows} rows of {columns}"
                    + ", for H and then for V" * cells.dual
                )
        values = _FROM_THE_TOP.flipped(np.reshape(grids, (-1, rows, columns))).reshape(-1, cells.n)
        if isinstance(surface, Board):
            return surface.design(cast(Channel, channel), values)
        if values.dtype.kind in "fiu" and np.abs(values).max() > 2 * np.pi + 0.01:
            raise InputError("without a board the grids are phases in radians, at most 2π in size")
        return Design(cells, cast(Any, channel), values)
