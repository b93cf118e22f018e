"""From an array as a program saved it, to subcarriers x polarizations x elements x antennas."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rislib.checks import MAX_BS_ANTENNAS, InputError, Option, require_int, unknown_name
from rislib.files.channel_columns import from_polar
from rislib.geometry import Surface
from rislib.hardware.element_order import ElementOrder, names_in
from rislib.model.beamforming import checked_values

AXES = ("draw", "path", "subcarrier", "polarization", "antenna", "row", "column", "element")
SIONNA_AXES = ("polarization", "element", "antenna", "draw", "subcarrier")


def parse_axes(text: str | Sequence[str]) -> tuple[str, ...]:
    axes = names_in("axes", text)
    for name in axes:
        if name not in AXES:
            raise unknown_name("axis", name, AXES)
        if axes.count(name) > 1:
            raise InputError(Option("axes"), f" names {name} twice")
    if sorted(element_axes(axes)) not in (["element"], ["column", "row"]):
        raise InputError(Option("axes"), " needs either element, or both row and column")
    return axes


def element_axes(axes: Sequence[str]) -> list[str]:
    return [name for name in axes if name in ("element", "row", "column")]


def _size(array: np.ndarray) -> str:
    return " x ".join(map(str, array.shape)) or "a scalar"


def from_sionna(surface: Surface, name: str, array: np.ndarray) -> np.ndarray:
    """``paths.cfr`` of a "VH" array, on SIONNA_AXES. Its ports are a V block, then an H block."""
    if array.dtype.kind == "f" and array.ndim == 7 and len(array) == 2:  # as a (re, im) pair
        array = array[0] + 1j * array[1]
    if array.ndim != 6 or array.dtype.kind != "c":
        raise InputError(
            f"{name} is {_size(array)}, of {array.dtype.name}, but paths.cfr is complex with six "
            "axes: receiver, port, transmitter, antenna, time, frequency"
        )
    receivers, ports, transmitters, *rest = array.shape
    if (receivers, transmitters) != (1, 1):
        raise InputError(
            f"{name} has {receivers} receivers and {transmitters} transmitters; keep the surface "
            "and one BS, as in cfr[r:r+1, :, t:t+1]"
        )
    if ports != surface.polarizations * surface.n:
        raise InputError(
            f"the receiver in {name} has {ports} ports, but {surface.ny} x {surface.nz} cells "
            f"have {surface.polarizations * surface.n}; the surface must be the receiver"
        )
    return array.reshape(surface.polarizations, surface.n, *rest)[::-1]


@dataclass(frozen=True)
class Arrangement:
    """All that the user has said about a file's arrays."""

    surface: Surface
    axes: tuple[str, ...] | None
    order: ElementOrder
    draw: int | None
    elements_in: str | None
    real_columns: str | None
    polar_units: tuple[str, ...] | None
    names: Sequence[str]  # of the variables
    decimal_mark: str | None
    is_sionna: bool

    def arranged(self, name: str, array: np.ndarray) -> np.ndarray:
        if array.dtype.kind not in "fciu":
            raise InputError(f"{name} is not an array of numbers")
        axes = self.axes or ("element", "antenna")
        array = self._fitted(name, array, axes) if self.axes else self._matrix(name, array)
        missing = [axis for axis in AXES if axis not in axes]
        array = array.reshape(*array.shape, *[1] * len(missing))
        array = array.transpose([[*axes, *missing].index(axis) for axis in AXES])
        array = self._one_draw(name, array)
        array = self._elements(name, array, "element" in axes).swapaxes(-1, -2)
        array = self._complex(name, array).sum(axis=0)  # the paths add
        require_int(f"the number of BS antennas in {name}", array.shape[-1], 1, MAX_BS_ANTENNAS)
        return checked_values(name, array)

    def _needs(self) -> str:
        surface = self.surface
        each = " in each polarization" if surface.dual else ""
        return f"a {surface.ny} x {surface.nz} surface has {surface.n} elements{each}"

    def _matrix(self, name: str, array: np.ndarray) -> np.ndarray:
        count, size = self.surface.n, _size(array)
        long_axes = [axis for axis, length in enumerate(array.shape) if length > 1]
        if array.ndim != 2 and len(long_axes) < 2 and array.size == count:
            return array.reshape(count, 1)
        if array.ndim > 2 and array.size > np.prod(array.shape[:2]):
            raise InputError(
                f"{name} is {size}, and its third axis could hold draws, paths or subcarriers; "
                "name the axes as in ",
                Option("axes", "element,antenna,draw"),
            )
        array = array.reshape(array.shape[:2])
        axes = {"rows": [0], "columns": [1], None: [0, 1]}[self.elements_in]
        fitting = [axis for axis in axes if array.ndim == 2 and array.shape[axis] == count]
        if not fitting:
            hint: list[object] = []
            if array.size == count and len(long_axes) == 2:
                hint = [
                    "; if it is a grid, say how it lies with ",
                    Option("axes", "row,column"),
                    " or column,row",
                ]
            elif self.surface.ny * self.surface.nz in array.shape:
                hint = [
                    "; for a value in every cell, use ",
                    Option("layout", "colocated"),
                    " or ",
                    Option("layout", "single"),
                ]
            raise InputError(
                f"{name} is {size}, but {self._needs()}, so it needs {count} "
                f"{self.elements_in or 'rows'}",
                *hint,
            )
        if len(fitting) == 2 and count > 1:
            raise InputError(
                f"{name} is square, so the elements could be its rows or its columns; "
                "settle it with ",
                Option("elements_in", "rows"),
                " or ",
                Option("elements_in", "columns"),
            )
        return array.T if fitting[0] else array

    def _fitted(self, name: str, array: np.ndarray, axes: Sequence[str]) -> np.ndarray:
        """MATLAB drops last axes of length 1, and gives a vector a second one."""
        shape = [*array.shape, *[1] * (len(axes) - array.ndim)]
        while len(shape) > len(axes) and 1 in shape:
            del shape[-1 - shape[::-1].index(1)]
        if len(shape) != len(axes):
            raise InputError(
                f"{name} is {_size(array)}, but ", Option("axes"), f" names only {len(axes)} axes"
            )
        if array.size == 0:
            raise InputError(f"{name} is empty")
        return array.reshape(shape)

    def _one_draw(self, name: str, array: np.ndarray) -> np.ndarray:
        if self.draw is None and len(array) > 1:
            raise InputError(
                f"{name} holds {len(array)} draws; choose one with ",
                Option("draw"),
                ", counted from 0",
            )
        if (self.draw or 0) >= len(array):
            raise InputError(f"{name} has no draw {self.draw}, only 0 to {len(array) - 1}")
        return array[self.draw or 0]

    def _elements(self, name: str, array: np.ndarray, is_flat: bool) -> np.ndarray:
        """The last axes, row, column and element, as one axis in rislib's order."""
        *leading, rows, columns, count = array.shape
        if is_flat and count != self.surface.n:
            raise InputError(f"the element axis of {name} has {count} entries, but {self._needs()}")
        if not is_flat and (columns, rows) != self.surface.shape:
            wanted = "{1} rows of {0}".format(*self.surface.shape)
            raise InputError(f"{name} has {rows} rows of {columns}, but {self._needs()}: {wanted}")
        grids = self.order.grids(self.surface, array[..., 0, 0, :]) if is_flat else array[..., 0]
        return self.order.flipped(grids).reshape(*leading, self.surface.n)

    def _complex(self, name: str, array: np.ndarray) -> np.ndarray:
        """The last axis, as BS antennas with complex values."""
        if self.real_columns == "real":
            return array
        if np.iscomplexobj(array):
            _refuse_plain_columns(name, array.reshape(-1, array.shape[-1]))
            return array
        half, odd = divmod(array.shape[-1], 2)
        if self.real_columns is None and not self.polar_units and not half:
            return array
        if self.real_columns is None:
            raise InputError(
                f"the columns of plain numbers in {name} could be real and imaginary parts; settle "
                "it with ",
                Option("real_columns", "pairs"),
                " (Re, Im, Re, Im), halves (Re, Re, Im, Im) or real",
            )
        if odd:
            raise InputError(f"{name} has an odd number of columns, so they do not pair up")
        pairs = self.real_columns == "pairs"
        first, second = (array[..., ::2], array[..., 1::2]) if pairs else np.split(array, 2, -1)
        if self.polar_units:
            return from_polar(first, second, *self.polar_units)
        return first + 1j * second


def _refuse_plain_columns(name: str, matrix: np.ndarray) -> None:
    is_real = ~matrix.imag.any(axis=0)
    suspects = np.flatnonzero(is_real & (matrix != matrix[0]).any(axis=0))
    if suspects.size and not is_real.all():
        raise InputError(
            f"column {suspects[0] + 1} of {name} is real beside complex ones, like an index or a "
            "position; remove it, or pass ",
            Option("real_columns", "real"),
            " if it is a BS antenna",
        )
