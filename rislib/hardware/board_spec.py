"""A real board: its cells, and the states that each can take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rislib.checks import (
    MAX_SIDE,
    MAX_SPACING,
    MIN_SPACING,
    InputError,
    require_int,
    require_number,
    shown,
)
from rislib.geometry import Surface
from rislib.hardware.bands import wavelength_mm

MAX_STATES = 4096


def _pair(name: str, value: Any, meaning: str) -> tuple[Any, Any]:
    if not isinstance(value, Sequence | np.ndarray) or isinstance(value, str) or len(value) != 2:
        raise InputError(f"{name} must be two numbers, {meaning}, not {shown(value)}")
    return value[0], value[1]


@dataclass(frozen=True)
class BoardSpec:
    """A board's cells and states. ``rislib.Board`` documents the fields, and makes designs."""

    columns: int
    rows: int
    pitch_mm: tuple[float, float]
    frequency_ghz: float
    layout: str
    states: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        for name in ("columns", "rows"):
            object.__setattr__(self, name, require_int(name, getattr(self, name), 1, MAX_SIDE))
        pitch = _pair("pitch_mm", self.pitch_mm, "across and up")
        object.__setattr__(
            self, "pitch_mm", tuple(require_number("pitch_mm", mm, 1e-3, 1e6) for mm in pitch)
        )
        require_int("the number of states", len(self.states), 2, MAX_STATES)
        states = tuple(
            (
                require_number("gain_db", gain, -200, 60),
                require_number("phase_deg", phase, -720, 720),
            )
            for gain, phase in (_pair("a state", s, "gain_db and phase_deg") for s in self.states)
        )
        object.__setattr__(self, "states", states)
        if np.allclose(self.alphabet, self.alphabet[0], 1e-9, 0):
            raise InputError("all states reflect alike, so there is nothing to choose")
        spacings = np.divide(self.pitch_mm, wavelength_mm(self.frequency_ghz))
        if not MIN_SPACING <= spacings.min() <= spacings.max() <= MAX_SPACING:
            raise InputError(
                f"frequency_ghz = {self.frequency_ghz:g} and pitch_mm put the cells "
                f"{spacings[0]:.3g} by {spacings[1]:.3g} wavelengths apart, and the limits are "
                f"{MIN_SPACING:g} and {MAX_SPACING:g}; are they in GHz and mm?"
            )
        _ = self.surface  # refuses a size or a layout that cannot be

    @property
    def surface(self) -> Surface:
        """The cells, with their spacing in wavelengths."""
        across, up = np.divide(self.pitch_mm, wavelength_mm(self.frequency_ghz)).tolist()
        return Surface.laid_out(self.layout, self.columns, self.rows, across, up)

    @property
    def alphabet(self) -> np.ndarray:
        """Each state's complex reflection coefficient."""
        gain_db, phase_deg = np.transpose(self.states)
        return 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))


def cells_of(surface: Surface | BoardSpec) -> Surface:
    return surface.surface if isinstance(surface, BoardSpec) else surface


def checked_states(states: Any, count: int) -> np.ndarray:
    """Whole numbers from 0 to ``count`` - 1."""
    array = np.asarray(states)
    if array.dtype.kind not in "fiub":
        raise InputError("states must be whole numbers")
    if (wrong := array[~np.isin(array, np.arange(count))]).size:
        raise InputError(f"states are counted from 0 to {count - 1}, so {wrong[0]:g} is none")
    return array.astype(np.int64)
