"""The order in which a file counts the elements, as seen from the front."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rislib.checks import InputError, Option, shown
from rislib.geometry import Surface

_ACROSS, _UPRIGHT = ("right", "left"), ("up", "down")


def names_in(option: str, value: str | Sequence[str]) -> tuple[str, ...]:
    """``"a,b"`` or ``("a", "b")``, in any letter case."""
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(
            Option(option), f" must be names with commas between them, not {shown(value)}"
        )
    return tuple(name.strip().lower() for name in names)


@dataclass(frozen=True)
class ElementOrder:
    """Where the next element lies, and where the next line of elements does.

    ``axes`` says whether the file lists them on one axis, or as rows and columns.
    """

    first: str = "right"
    then: str = "up"
    axes: tuple[str, ...] = ("element",)

    def __post_init__(self) -> None:
        object.__setattr__(self, "axes", tuple(self.axes))

    @classmethod
    def parse(cls, text: str | Sequence[str], axes: Sequence[str] = ("element",)) -> "ElementOrder":
        names = names_in("element_order", text)
        if len(names) != 2 or not all(set(names) & set(way) for way in (_ACROSS, _UPRIGHT)):
            raise InputError(
                Option("element_order"),
                " takes right or left, and up or down, the faster one first, "
                f"such as down,right; not {shown(text)}",
            )
        return cls(names[0], names[1], tuple(axes))

    def __str__(self) -> str:
        return f"{self.first},{self.then}"

    def flipped(self, grids: np.ndarray) -> np.ndarray:
        """Between the file's rows and columns, on the last axes, and rislib's. Its own inverse."""
        ways = (self.first, self.then)
        return grids[..., :: -1 if "down" in ways else 1, :: -1 if "left" in ways else 1]

    def grids(self, surface: Surface, vectors: np.ndarray) -> np.ndarray:
        """The file's last axis of elements, folded into its own rows and columns."""
        columns, rows = surface.shape
        if self.first in _ACROSS:
            return vectors.reshape(*vectors.shape[:-1], rows, columns)
        return vectors.reshape(*vectors.shape[:-1], columns, rows).swapaxes(-1, -2)

    def as_in_file(self, surface: Surface, vector: np.ndarray) -> np.ndarray:
        """A vector in rislib's order, laid out on the file's axes: element, or row and column."""
        grid = self.flipped(surface.to_matrices(vector).T)
        if len(self.axes) == 2:
            return grid if self.axes[0] == "row" else grid.T
        return (grid if self.first in _ACROSS else grid.T).ravel()
