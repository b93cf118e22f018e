"""The result of every design method."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rislib.checks import MAX_BITS, InputError, require_choice, require_int
from rislib.model.channels import checked_values
from rislib.model.framing import CONVENTIONS, Band, Channel, band_vectors
from rislib.model.geometry import Surface


@dataclass(frozen=True, eq=False)
class Design:
    """Phases for one surface on one channel.

    Attributes:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N), with the subcarriers in front if there is a
            band. A ``Channel`` may be given, and then sets ``convention`` and ``band``.
        phases: ω_p,n in radians, in [0, 2π), of shape (polarizations, N); H first, y fastest.
        method: the name of the method that chose them.
        bits: the phase resolution, or None if the phases are continuous.
        settings: what the method was asked for.
        report: what it found, such as ``epsilon_met`` or ``worst_db``.
        history: the utility of an iterative method, at the start and after each pass.
        convention: that of ``channel``, ``phases`` and ``alphabet``.
        band: the subcarriers, if there are several.
        alphabet: a board's states, as complex reflection coefficients.
        indices: each element's place in ``alphabet``.
    """

    surface: Surface
    channel: np.ndarray = field(repr=False)
    phases: np.ndarray = field(repr=False)
    method: str = "custom"
    bits: int | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    report: dict[str, Any] = field(default_factory=dict)
    history: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    convention: str = "paper"
    band: Band | None = None
    alphabet: np.ndarray | None = field(default=None, repr=False)
    indices: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        values: Any = self.channel
        if isinstance(values, Channel):
            object.__setattr__(self, "convention", values.convention or self.convention)
            object.__setattr__(self, "band", values.band)
            object.__setattr__(self, "settings", self.settings | values.origin)
            values = values.values
        require_choice("convention", self.convention, CONVENTIONS)
        channel = band_vectors(self.surface, values, self.band)
        phases = np.asarray(self.phases)
        if phases.dtype.kind not in "fiu" or not np.isfinite(phases).all():
            raise InputError("phases must be finite real numbers, in radians")
        if phases.shape != channel.shape[-2:]:
            raise InputError(f"phases must have shape {channel.shape[-2:]}, not {phases.shape}")
        # Twice, because a tiny negative phase first wraps to exactly 2π.
        phases = phases.astype(float) % (2 * np.pi) % (2 * np.pi)
        if self.bits is not None:
            object.__setattr__(self, "bits", require_int("bits", self.bits, 1, MAX_BITS))
            step = 2 * np.pi / 2**self.bits
            states = np.round(phases / step)
            if np.abs(phases - states * step).max() > 1e-6:
                raise InputError(f"with bits = {self.bits}, phases must be multiples of {step:g}")
            phases = states % 2**self.bits * step
        object.__setattr__(self, "channel", channel)
        object.__setattr__(self, "phases", phases)
        if self.alphabet is not None or self.indices is not None:
            self._check_states()

    def _check_states(self) -> None:
        if self.alphabet is None or self.indices is None or self.bits is not None:
            raise InputError("alphabet and indices go together, and in place of bits")
        alphabet = checked_values("the alphabet", self.alphabet).ravel()
        indices = checked_states(self.indices, alphabet.size)
        if indices.shape != self.phases.shape or not np.allclose(
            np.exp(1j * self.phases), np.exp(1j * np.angle(alphabet[indices])), 0, 1e-6
        ):
            raise InputError("the phases are not those of the elements' states")
        object.__setattr__(self, "alphabet", alphabet)
        object.__setattr__(self, "indices", indices)

    @property
    def reflections(self) -> np.ndarray:
        """φ_p, each element's reflection coefficient, with a board's loss."""
        if self.alphabet is None:
            return np.exp(1j * self.phases)
        return self.alphabet[self.indices]

    @property
    def weights(self) -> np.ndarray:
        """h_p ⊙ φ_p of (44), which is what each element radiates."""
        return self.channel * self.reflections

    def in_paper_convention(self, values: np.ndarray) -> np.ndarray:
        """This design's channel, reflections or weights, as the paper's formulas need them."""
        return values if self.convention == "paper" else values.conj()

    @property
    def flat_level(self) -> float:
        """``Σ|h|²``, the array factor of a perfect complementary pair; over a band, its mean."""
        return float(np.sum(np.abs(self.channel) ** 2)) / (self.channel.size // self.phases.size)

    @property
    def states(self) -> np.ndarray | None:
        """Each element's state on a board, or s with the phase 2π s / 2^bits, or else None."""
        if self.bits is None:
            return self.indices
        return np.round(self.phases * 2**self.bits / (2 * np.pi)).astype(np.int64)

    def subcarrier(self, index: int) -> "Design":
        """The design as one subcarrier, counted from 0, sees it: with its channel and spacing."""
        if self.band is None:
            raise InputError("this design has no band")
        index = require_int("the subcarrier", index, 0, self.band.subcarriers - 1)
        surface = self.surface.scaled(self.band.scales[index])
        return replace(self, surface=surface, channel=self.channel[index], band=None, report={})


def checked_states(states: Any, count: int) -> np.ndarray:
    """Whole numbers from 0 to ``count`` - 1."""
    array = np.asarray(states)
    if array.dtype.kind not in "fiub":
        raise InputError("states must be whole numbers")
    if (wrong := array[~np.isin(array, np.arange(count))]).size:
        raise InputError(f"states are counted from 0 to {count - 1}, so {wrong[0]:g} is none")
    return array.astype(np.int64)
