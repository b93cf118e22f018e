"""What a user loads into their own system: coefficients, grids, and OpenSourceRIS's command."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import InputError, Option
from rislib.files.design_records import fields_json, read_fields
from rislib.files.reading import read_text, reading, require_format
from rislib.files.tables import read_table
from rislib.files.variables import UNNAMED, find_name, list_variables, load_variable
from rislib.files.writing import PathLike, csv_text, suffix_of, write_arrays, write_atomically
from rislib.geometry import Surface
from rislib.hardware.board_spec import cells_of
from rislib.hardware.element_order import ElementOrder
from rislib.methods.catalog import board_channel
from rislib.model.board import Board
from rislib.model.channel import ChannelLike, as_channel
from rislib.model.design import Design

PATTERN_VERSION = 2
_MADE_FOR = ("convention", "element_order", "board", "coupling", "structural")
_FROM_THE_TOP = ElementOrder("right", "down", ("row", "column"))
_HEX_DIGITS = 64


def _require_hex_board(surface: Surface, states: int | None) -> None:
    if (surface.ny, surface.nz, surface.dual, states) != (16, 16, False, 2):
        raise InputError(
            ".hex is OpenSourceRIS's command, for a board of 16 x 16 cells with one polarization "
            "and two states"
        )


def export_suffix(path: PathLike, surface: Surface, states: int | None) -> str:
    """The form that a name asks for, if it suits a surface with so many states of its own."""
    suffix = suffix_of(path, "a pattern's", ".npz", ".mat", ".csv", ".hex")
    if suffix == ".hex":
        _require_hex_board(surface, states)
    return suffix


def export_pattern(design: Design, path: PathLike) -> None:
    """Write a design's reflection coefficients φ_p for another program or for a board.

    ``reflection_H`` and ``reflection_V`` are in the order and the convention of the channel's file.
    ``grid_H`` and ``grid_V`` are a board's states, or else the phases in radians, as rows from the
    top, seen from the front. CSV has only the grids.

    Args:
        design: the phases, with their surface and channel.
        path: ends in .npz, .mat, .csv or .hex.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.export_pattern(design, "pattern.csv")
        >>> np.loadtxt("pattern.csv", delimiter=",").shape
        (4, 4)
    """
    surface = design.surface
    suffix = export_suffix(path, surface, None if design.alphabet is None else design.alphabet.size)
    cells = design.phases if design.indices is None else design.indices
    grids = [_FROM_THE_TOP.as_in_file(surface, row) for row in cells]
    if suffix == ".hex":
        write_atomically(path, f"!0x{np.packbits(grids[0]).tobytes().hex().upper()}\n")
    elif suffix == ".csv":
        write_atomically(path, "\r\n".join(csv_text(grid.tolist()) for grid in grids))
    else:
        arrays: dict[str, Any] = {"pattern_version": PATTERN_VERSION}
        arrays["made_for"] = fields_json(design, _MADE_FOR)
        for name, reflections, grid in zip("HV", design.reflections, grids, strict=False):
            ordered = design.element_order.as_in_file(surface, reflections)
            arrays[f"reflection_{name}"] = arrays[f"weights_{name}"] = ordered  # format 1's name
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
        if UNNAMED in variables:
            grids = variables[UNNAMED]()
            return list(grids if grids.ndim == 3 else np.array_split(grids, surface.polarizations))
        if not surface.dual and find_name(variables, "grid_V"):
            raise InputError("it has grid_V, but the surface has one polarization")
        return [load_variable(variables, f"grid_{p}") for p in "HV"[: surface.polarizations]]
    text = read_text(path, only_numbers_count=True)
    if path.suffix.lower() == ".hex" or re.match(r"\s*[!#]?0x", text, re.IGNORECASE):
        _require_hex_board(surface, states)
        return [_from_hex(text)]
    if re.findall(r"(?<![a-z])[hv](?![a-z])", text.lower())[:1] == ["v"] and surface.dual:
        raise InputError("its first grid is labelled V, but H must come first")
    table = read_table(path, "point" if states else None)
    for kind, labels in (("row", table.row_labels), ("column", table.labels)):
        numbers = [int(found[0]) for label in labels or () if (found := re.search(r"\d+$", label))]
        if len(numbers) > 1 and numbers[0] > numbers[1]:
            raise InputError(
                f"its {kind} labels count down, but a grid starts at the top left; remove them if "
                "this one does"
            )
    return list(np.array_split(table.values, surface.polarizations))


def pattern_made_for(surface: Surface | Board, path: PathLike) -> dict[str, Any]:
    """The fields of ``Design`` that a pattern's file holds. Text and format 1 hold none."""
    with reading(path) as file:
        variables = list_variables(file) or {}
        if find_name(variables, "pattern_version"):
            version = load_variable(variables, "pattern_version").item()
            require_format("pattern", version, PATTERN_VERSION)
        if not find_name(variables, "made_for"):
            return {}
        return read_fields(load_variable(variables, "made_for").item(), cells_of(surface))


def _from_phases(
    surface: Surface, phases: np.ndarray, channel: ChannelLike, known: dict[str, Any]
) -> Design:
    is_whole = phases.dtype.kind in "fiub" and phases.any() and np.all(phases == phases.round())
    if known.pop("board", None) or (is_whole and not known):
        raise InputError(
            "its grids are a board's states, not phases in radians; name the ",
            Option("board"),
            " in place of a surface",
        )
    if phases.dtype.kind in "fiu" and np.abs(phases).max() > 2 * np.pi + 0.01:
        raise InputError("without a board the grids are phases in radians, at most 2π in magnitude")
    given = as_channel(channel)
    return Design(surface, given.assuming(known["convention"]) if known else given, phases, **known)


def load_pattern(surface: Surface | Board, path: PathLike, channel: ChannelLike) -> Design:
    """The design that the grids of ``export_pattern`` make on a channel.

    Without a board the grids are phases in radians. They are in the convention that the file names,
    or else in the channel's.

    Args:
        surface: the RIS, or a ``Board``.
        path: a .npz, .mat, .csv or .hex file.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.export_pattern(design, "pattern.npz")
        >>> again = rislib.load_pattern(surface, "pattern.npz", design.channel)
        >>> np.allclose(again.weights, design.weights)
        True
    """
    cells, known = cells_of(surface), pattern_made_for(surface, path)
    with reading(path) as file:
        grids = _read_grids(
            file, cells, len(surface.states) if isinstance(surface, Board) else None
        )
        columns, rows = cells.shape
        if len(grids) != cells.polarizations:
            raise InputError(
                f"it has {len(grids)} grids, but the surface needs {cells.polarizations}"
            )
        for name, grid in zip("HV", grids, strict=False):
            if np.atleast_2d(grid).shape != (rows, columns):
                size = " x ".join(map(str, grid.shape))
                raise InputError(
                    f"grid_{name} is {size}, but the surface needs {rows} rows of {columns}"
                    + (", for H and then for V" if cells.dual else "")
                )
        values = _FROM_THE_TOP.flipped(np.reshape(grids, (-1, rows, columns))).reshape(-1, cells.n)
        if isinstance(surface, Board):
            return surface.design(board_channel(channel), values)
        design = _from_phases(cells, values, channel, known)
    if not known and as_channel(channel).convention is None:
        raise unsigned_pattern()
    return design


def unsigned_pattern() -> InputError:
    return InputError(
        "the pattern's file does not say which sign its phases have, and the wrong one gives "
        "another beam; add ",
        Option("convention", "engineering"),
        " for hardware or a simulator, or ",
        Option("convention", "paper"),
        ". In Python, it is that of the Channel",
    )
