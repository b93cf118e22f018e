"""What an array of channel values does not say about itself: its sign convention and its band."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import MAX_SUBCARRIERS, InputError, require_choice, require_int, require_number
from rislib.model.channels import channel_vectors, checked_values, effective_channel
from rislib.model.geometry import Surface

CONVENTIONS = ("paper", "engineering")
FREQUENCY_RANGE_GHZ = (0.001, 10_000.0)


@dataclass(frozen=True)
class Band:
    """Evenly spaced subcarriers, both ends included. A surface's spacing is that at the centre.

    Args:
        subcarriers: how many.
        frequency_ghz: the centre.
        bandwidth_mhz: from the first subcarrier to the last. With 0 there is no beam squint.
    """

    subcarriers: int
    frequency_ghz: float | None = None
    bandwidth_mhz: float = 0.0

    def __post_init__(self) -> None:
        count = require_int("subcarriers", self.subcarriers, 1, MAX_SUBCARRIERS)
        object.__setattr__(self, "subcarriers", count)
        if self.frequency_ghz is not None:
            require_number("frequency_ghz", self.frequency_ghz, *FREQUENCY_RANGE_GHZ)
        elif self.bandwidth_mhz != 0:
            raise InputError("a bandwidth needs the centre frequency too (--frequency-ghz)")
        require_number("bandwidth_mhz", self.bandwidth_mhz, 0, 1e3 * (self.frequency_ghz or 0))

    @property
    def offsets_mhz(self) -> np.ndarray:
        """Each subcarrier's distance from the centre."""
        half = self.bandwidth_mhz / 2 * (self.subcarriers > 1)
        return np.linspace(-half, half, self.subcarriers)

    @property
    def scales(self) -> np.ndarray:
        """Each subcarrier's frequency over the centre's, by which all spacings grow."""
        return 1 + self.offsets_mhz / (1e3 * (self.frequency_ghz or 1))


@dataclass(frozen=True, eq=False)
class Channel:
    """A channel with its sign convention and its band. Every design method takes one.

    A design for it has its phases in the same convention.

    Args:
        values: of shape (polarizations, N) or (polarizations, N, M), in rislib's order of
            elements. With a band, the subcarriers come on one more axis in front.
        convention: ``"engineering"``, where a longer path lags as exp(-jkr), or ``"paper"``, its
            conjugate. None is the paper's, with a warning where that guess matters.
        band: the subcarriers, if there are several.
        origin: where the values came from. It goes into a design's ``settings``.
    """

    values: np.ndarray = field(repr=False)
    convention: str | None = None
    band: Band | None = None
    origin: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", checked_values("the channel", self.values))
        if self.convention is not None:
            require_choice("convention", self.convention, CONVENTIONS)

    def in_convention(self, convention: str) -> "Channel":
        """The same waves, written in the given convention."""
        require_choice("convention", convention, CONVENTIONS)
        is_same = convention == (self.convention or "paper")
        values = self.values if is_same else self.values.conj()
        return replace(self, values=values, convention=convention)


def band_vectors(surface: Surface, values: ArrayLike, band: Band | None) -> np.ndarray:
    """``channel_vectors``, for each subcarrier if there is a band. Each gets its own BS beam."""
    if band is None:
        return channel_vectors(surface, values)
    array = checked_values("the channel", values)
    expected = (band.subcarriers, surface.polarizations, surface.n)
    if array.shape[:3] != expected or array.ndim > 4:
        raise InputError(
            f"the channel has shape {array.shape}, but this band and surface need {expected}, "
            "with or without a last axis of BS antennas"
        )
    return effective_channel(array) if array.ndim == 4 else array.copy()
