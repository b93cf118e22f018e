"""A real board: its cells, and the states that each can take."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import MAX_SIDE, InputError, require_int, require_number, shown
from rislib.model.configuration import Design, checked_states
from rislib.model.framing import FREQUENCY_RANGE_GHZ, Channel
from rislib.model.geometry import Surface

MAX_STATES = 4096
_LIGHT_MM_GHZ = 299.792458


def wavelength_mm(frequency_ghz: float) -> float:
    return _LIGHT_MM_GHZ / require_number("frequency_ghz", frequency_ghz, *FREQUENCY_RANGE_GHZ)


def _pair(name: str, value: Any, meaning: str) -> tuple[Any, Any]:
    if not isinstance(value, Sequence | np.ndarray) or isinstance(value, str) or len(value) != 2:
        raise InputError(f"{name} must be two numbers, {meaning}, not {shown(value)}")
    return value[0], value[1]


@dataclass(frozen=True)
class Board:
    """A surface whose elements have a few states. It always uses the engineering convention.

    ``region_design`` and ``golay_design`` take one in place of a ``Surface``.

    Args:
        columns: cells across.
        rows: cells up.
        pitch_mm: from cell to cell, across and up.
        frequency_ghz: at which the states hold.
        layout: ``"single"``, ``"colocated"`` or ``"interleaved"``.
        states: the gain in dB and the phase in degrees of each state's reflection.
    """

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
                require_number("phase_deg", turn, -720, 720),
            )
            for gain, turn in (_pair("a state", s, "gain_db and phase_deg") for s in self.states)
        )
        object.__setattr__(self, "states", states)
        if np.allclose(self.alphabet, self.alphabet[0], 1e-9, 0):
            raise InputError("all states reflect alike, so there is nothing to choose")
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

    def design(self, channel: Channel, states: ArrayLike, method: str = "custom") -> Design:
        """The design with the given states, of shape (polarizations, N) and counted from 0."""
        indices = checked_states(states, len(self.states))
        return Design(
            self.surface, cast(Any, on_board(channel)), np.angle(self.alphabet[indices]), method,
            settings={"board": _plain(asdict(self))}, alphabet=self.alphabet, indices=indices,
        )  # fmt: skip


def _plain(value: Any) -> Any:
    """Lists for tuples, as a stored design has them."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def on_board(channel: Any) -> Channel:
    """A board's channel, in the engineering convention, which is also its default."""
    if not isinstance(channel, Channel):
        raise InputError(
            "a board needs to know its channel's sign: use feed_channel or read_channel, or "
            "pass Channel(values, convention)"
        )
    if channel.convention is None:
        return replace(channel, convention="engineering")
    return channel.in_convention("engineering")
