"""One antenna that lights the surface, from near or far."""

from dataclasses import dataclass

import numpy as np

from rislib.checks import InputError, Option, require_number
from rislib.geometry import Surface, direction_cosines
from rislib.hardware.bands import Band, wavelength_mm

_LEAST_HORN_DBI = 3.02  # an even half-space has 3.01


@dataclass(frozen=True)
class Feed:
    """Where a channel comes from. ``feed_channel`` explains the fields."""

    azimuth_deg: float
    elevation_deg: float
    distance_m: float | None = None
    gain_dbi: float | None = None
    frequency_ghz: float | None = None

    def __post_init__(self) -> None:
        if self.distance_m is None and self.gain_dbi is not None:
            raise InputError(
                "a horn needs a distance, ",
                Option("distance_m"),
                "; far away, its gain changes nothing",
            )
        if self.distance_m is not None and self.frequency_ghz is None:
            raise InputError(
                "a feed at a distance needs the frequency, ",
                Option("frequency_ghz"),
                ", or a board",
            )
        limits = {
            "azimuth_deg": ("the feed's azimuth", -90.0, 90.0),
            "elevation_deg": ("the feed's elevation", -90.0, 90.0),
        }
        if self.distance_m is not None:
            limits["distance_m"] = ("the feed's distance", self.wavelength_m, 1e7)
        if self.gain_dbi is not None:
            limits["gain_dbi"] = ("a horn's gain in dBi", _LEAST_HORN_DBI, 40)
        for name, (words, low, high) in limits.items():
            object.__setattr__(self, name, require_number(words, getattr(self, name), low, high))

    @property
    def wavelength_m(self) -> float:
        return 1e-3 * wavelength_mm(self.frequency_ghz or 0)

    def waves(
        self, surface: Surface, band: Band | None, moved_m: np.ndarray | float = 0
    ) -> np.ndarray:
        """The wave at each element over that at the centre, in the engineering convention.

        ``moved_m`` moves a near feed along x, y and z.
        """
        u, v = direction_cosines(self.azimuth_deg, self.elevation_deg)
        place = np.array([np.sqrt(max(0, 1 - u**2 - v**2)), u, v])
        positions = surface.centred_positions
        if self.distance_m is None:
            amplitudes, excess = np.ones(positions.shape[:-1]), -(positions @ place[1:])
        else:
            wavelength = wavelength_mm(self.frequency_ghz or 0)
            place = place * 1e3 * self.distance_m / wavelength + moved_m * 1e3 / wavelength
            along, distance = positions @ place[1:], np.linalg.norm(place)
            squares = (positions**2).sum(axis=-1) - 2 * along
            ranges = np.sqrt(np.maximum(distance**2 + squares, 1e-12))
            amplitudes, excess = distance / ranges, squares / (ranges + distance)
            if self.gain_dbi is not None:
                cosines = np.maximum((distance - along / distance) / ranges, 0)  # off its axis
                amplitudes *= np.sqrt(cosines ** (10 ** (self.gain_dbi / 10) / 2 - 1))
        return amplitudes * np.exp(
            -2j * np.pi * np.multiply.outer(band.scales if band else 1, excess)
        )

    def explains(self, waves: np.ndarray, surface: Surface, band: Band | None) -> bool:
        """Whether a channel, in the engineering convention, is this feed's but for one factor."""
        own = self.waves(surface, band)
        overlap = abs(np.vdot(own, waves))
        return bool(overlap > (1 - 1e-11) * np.linalg.norm(own) * np.linalg.norm(waves))
