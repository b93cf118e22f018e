"""A measured or simulated BS-RIS channel, from a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rislib.checks import MAX_BS_ANTENNAS, InputError, require_choice, require_int
from rislib.files.channel_columns import channel_columns
from rislib.files.reading import reading
from rislib.files.tables import DECIMAL_MARKS, read_table
from rislib.files.variables import UNNAMED, Variables, find_name, list_variables, load_variable
from rislib.files.writing import PathLike
from rislib.model.channels import checked_values
from rislib.model.geometry import Surface

_NAMES = ("H_H", "H_V")
_NAME_REMEDY = "; name the two with --variables"
_ONE_POLARIZATION = "it holds one polarization; give two files, H and then V"


@dataclass(frozen=True)
class _Layout:
    surface: Surface
    elements_in: str | None
    real_columns: str | None

    def matrix(self, name: str, array: np.ndarray, from_text: bool) -> np.ndarray:
        """One polarization's N x M matrix."""
        if array.dtype.kind not in "fciu":
            raise InputError(f"{name} is not an array of numbers")
        matrix = self._oriented(name, np.squeeze(array) if array.ndim > 2 else array)
        if not np.iscomplexobj(matrix):
            matrix = self._joined(name, matrix, from_text)
        require_int(f"the number of BS antennas in {name}", matrix.shape[1], 1, MAX_BS_ANTENNAS)
        return checked_values(name, matrix)

    def _oriented(self, name: str, array: np.ndarray) -> np.ndarray:
        surface, count = self.surface, self.surface.n
        if array.ndim < 2 and array.size == count:
            return array.reshape(count, 1)
        axes = {"rows": [0], "columns": [1], None: [0, 1]}[self.elements_in]
        fitting = [axis for axis in axes if array.ndim == 2 and array.shape[axis] == count]
        if not fitting:
            size = " x ".join(map(str, array.shape)) or "a scalar"
            raise InputError(
                f"{name} is {size}, but a {surface.ny} x {surface.nz} surface has {count} "
                f"elements in each polarization, so it needs {count} {self.elements_in or 'rows'}"
            )
        if len(fitting) == 2 and count > 1:
            raise InputError(
                f"{name} is square, so the elements could be its rows or its columns; "
                "settle it with --elements-in rows or --elements-in columns"
            )
        return array.T if fitting[0] else array

    def _joined(self, name: str, matrix: np.ndarray, from_text: bool) -> np.ndarray:
        half, odd = divmod(matrix.shape[1], 2)
        if self.real_columns in ("pairs", "halves") and odd:
            raise InputError(f"{name} has an odd number of columns, so they do not pair up")
        if self.real_columns == "pairs":
            return matrix[:, ::2] + 1j * matrix[:, 1::2]
        if self.real_columns == "halves":
            return matrix[:, :half] + 1j * matrix[:, half:]
        if self.real_columns is None and from_text and half:
            raise InputError(
                "its columns of plain numbers could be real and imaginary parts; settle it with "
                "--real-columns pairs (Re, Im, Re, Im), halves (Re, Re, Im, Im) or real"
            )
        return matrix


def _from_variables(
    variables: Variables, names: Sequence[str], wanted: Sequence[int]
) -> dict[str, np.ndarray]:
    if len(variables) == 1 and len(wanted) == 1:
        ((name, load),) = variables.items()
        if find_name(variables, names[wanted[0]]) or not find_name(variables, names[1 - wanted[0]]):
            return {names[wanted[0]] if name == UNNAMED else name: load()}
    if UNNAMED in variables:
        stack = variables[UNNAMED]()
        if stack.ndim != 3 or len(stack) != 2:
            raise InputError(f"{_ONE_POLARIZATION}, or one array of shape (2, N, M)")
        return dict(zip(_NAMES, stack, strict=True))
    return {names[k]: load_variable(variables, names[k], _NAME_REMEDY) for k in wanted}


def _from_text(
    path: Path, wanted: Sequence[int], decimal_mark: str | None
) -> dict[str, np.ndarray]:
    arrays = channel_columns(read_table(path, decimal_mark))
    if len(arrays) < len(wanted):
        raise InputError(f"{_ONE_POLARIZATION}, or label its columns H_H and H_V")
    return {_NAMES[k]: arrays[min(k, len(arrays) - 1)] for k in wanted}


def load_channel(
    surface: Surface,
    path: PathLike,
    path_v: PathLike | None = None,
    *,
    variables: Sequence[str] = _NAMES,
    elements_in: str | None = None,
    real_columns: str | None = None,
    decimal_mark: str | None = None,
) -> np.ndarray:
    """Read H_H and H_V from .npz, .npy, .mat or CSV, as an array of shape (2, N, M).

    The keyword arguments settle what a file leaves open; the error for such a file names the one
    to use, as the flag of ``rislib design``.

    Args:
        path: a file with both polarizations, or with H alone if ``path_v`` has V.
        variables: the names of the H and V variables, in any letter case.
        elements_in: ``"rows"`` or ``"columns"``, for a square matrix.
        real_columns: for plain numbers with no header: ``"pairs"`` (Re, Im, Re, Im),
            ``"halves"`` (Re, Re, Im, Im) or ``"real"``.
        decimal_mark: ``"point"`` or ``"comma"``.
    """
    if not surface.dual:
        raise InputError("a channel file is for a dual-polarized surface")
    for option, value, choices in (
        ("elements_in", elements_in, ("rows", "columns")),
        ("real_columns", real_columns, ("pairs", "halves", "real")),
        ("decimal_mark", decimal_mark, tuple(DECIMAL_MARKS)),
    ):
        if value is not None:
            require_choice(option, value, choices)
    if isinstance(variables, str) or len(variables) != 2:
        raise InputError("variables must be two names, for H and for V")
    layout = _Layout(surface, elements_in, real_columns)
    sources = [(path, [0, 1])] if path_v is None else [(path, [0]), (path_v, [1])]
    matrices = []
    for source, wanted in sources:
        with reading(source) as file:
            listed = list_variables(file)
            if listed is None:
                arrays = _from_text(file, wanted, decimal_mark)
            else:
                arrays = _from_variables(listed, variables, wanted)
            matrices += [
                layout.matrix(name, array, listed is None) for name, array in arrays.items()
            ]
    if matrices[0].shape != matrices[-1].shape:
        raise InputError(
            f"H has {matrices[0].shape[1]} BS antennas and V has {matrices[-1].shape[1]}; "
            "they must have the same number"
        )
    return np.array([matrices[0], matrices[-1]])
