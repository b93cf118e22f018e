"""The result of every design method."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rislib.checks import MAX_BITS, InputError, require_int
from rislib.model.channels import channel_vectors
from rislib.model.geometry import Surface


@dataclass(frozen=True, eq=False)
class Design:
    """Phases for one surface on one channel.

    Attributes:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N).
        phases: ω_p,n in radians, in [0, 2π), of shape (polarizations, N); H first, y fastest.
        method: the name of the method that chose them.
        bits: the phase resolution, or None if the phases are continuous.
        settings: what the method was asked for.
        report: what it found, such as ``epsilon_met`` or ``worst_db``.
        history: the utility of an iterative method, at the start and after each pass.
    """

    surface: Surface
    channel: np.ndarray = field(repr=False)
    phases: np.ndarray = field(repr=False)
    method: str = "custom"
    bits: int | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    report: dict[str, Any] = field(default_factory=dict)
    history: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)

    def __post_init__(self) -> None:
        channel = channel_vectors(self.surface, self.channel)
        phases = np.asarray(self.phases)
        if phases.dtype.kind not in "fiu" or not np.isfinite(phases).all():
            raise InputError("phases must be finite real numbers, in radians")
        if phases.shape != channel.shape:
            raise InputError(f"phases must have shape {channel.shape}, not {phases.shape}")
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

    @property
    def weights(self) -> np.ndarray:
        """h_p ⊙ φ_p of (44): what each element radiates."""
        return self.channel * np.exp(1j * self.phases)

    @property
    def flat_level(self) -> float:
        """Σ|h|², the array factor of a perfect complementary pair."""
        return float(np.sum(np.abs(self.channel) ** 2))

    @property
    def states(self) -> np.ndarray | None:
        """Each element's integer state s, with phase 2π s / 2^bits; None if continuous."""
        if self.bits is None:
            return None
        return np.round(self.phases * 2**self.bits / (2 * np.pi)).astype(np.int64)
