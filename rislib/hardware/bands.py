"""Frequencies: a wavelength, and a band of subcarriers."""

from dataclasses import dataclass

import numpy as np

from rislib.checks import MAX_SUBCARRIERS, InputError, Option, require_int, require_number

FREQUENCY_RANGE_GHZ = (0.001, 10_000.0)
_LIGHT_MM_GHZ = 299.792458


def wavelength_mm(frequency_ghz: float) -> float:
    return _LIGHT_MM_GHZ / require_number("frequency_ghz", frequency_ghz, *FREQUENCY_RANGE_GHZ)


@dataclass(frozen=True)
class Band:
    """Evenly spaced subcarriers, both ends included. A surface's spacing is that at the centre.

    Args:
        subcarriers: how many.
        frequency_ghz: the centre.
        bandwidth_mhz: from the first subcarrier to the last. With 0 there is no beam squint.

    Example:
        >>> import rislib
        >>> rislib.Band(3, frequency_ghz=3.5, bandwidth_mhz=100).offsets_mhz.tolist()
        [-50.0, 0.0, 50.0]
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
            raise InputError(
                "a bandwidth needs the centre frequency too, ", Option("frequency_ghz")
            )
        require_number("bandwidth_mhz", self.bandwidth_mhz, 0, 1e3 * (self.frequency_ghz or 0))

    @property
    def offsets_mhz(self) -> np.ndarray:
        """Each subcarrier's distance from the centre."""
        half = self.bandwidth_mhz / 2 if self.subcarriers > 1 else 0.0
        return np.linspace(-half, half, self.subcarriers)

    @property
    def scales(self) -> np.ndarray:
        """Each subcarrier's frequency over the centre's, by which all spacings grow."""
        return 1 + self.offsets_mhz / (1e3 * (self.frequency_ghz or 1))
