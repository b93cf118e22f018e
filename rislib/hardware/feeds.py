"""What a surface receives from one antenna, near or far."""

from typing import Any

import numpy as np

from rislib.checks import MAX_VALUES, InputError, require_int, require_number
from rislib.hardware.boards import Board, wavelength_mm
from rislib.model.framing import Band, Channel
from rislib.model.geometry import Surface, direction_cosines

_LEAST_HORN_DBI = 3.02  # an even half-space has 3.01


def feed_place(feed: dict[str, Any]) -> np.ndarray:
    """(x, y, z) in wavelengths from the surface's centre; for a plane wave, its direction."""
    u, v = direction_cosines(feed["azimuth_deg"], feed["elevation_deg"])
    direction = np.array([np.sqrt(max(0, 1 - u**2 - v**2)), u, v])
    if feed["distance_m"] is None:
        return direction
    return direction * 1e3 * feed["distance_m"] / wavelength_mm(feed["frequency_ghz"])


def feed_values(
    surface: Surface, feed: dict[str, Any], place: np.ndarray, band: Band | None
) -> np.ndarray:
    """The wave from ``place`` at each element, over the wave at the centre, as exp(-jkr)."""
    positions = surface.positions - surface.positions.mean(axis=(0, 1))
    along = positions @ place[1:]
    if feed["distance_m"] is None:
        amplitudes, excess = np.ones(along.shape), -along
    else:
        distance = np.linalg.norm(place)
        squares = (positions**2).sum(axis=-1) - 2 * along
        ranges = np.sqrt(np.maximum(distance**2 + squares, 1e-12))
        amplitudes, excess = distance / ranges, squares / (ranges + distance)
        if feed["gain_dbi"] is not None:
            cosines = np.maximum((distance - along / distance) / ranges, 0)  # off the horn's axis
            amplitudes *= np.sqrt(cosines ** (10 ** (feed["gain_dbi"] / 10) / 2 - 1))
    return amplitudes * np.exp(-2j * np.pi * np.multiply.outer(band.scales if band else 1, excess))


def feed_channel(
    surface: Surface | Board,
    azimuth_deg: float = 0.0,
    elevation_deg: float = 0.0,
    *,
    distance_m: float | None = None,
    gain_dbi: float | None = None,
    frequency_ghz: float | None = None,
    band: Band | None = None,
) -> Channel:
    """The channel from one feed, in the engineering convention, with size 1 at the centre.

    Args:
        azimuth_deg: the feed's direction; positive is to the right, seen from the front.
        elevation_deg: positive is up.
        distance_m: from the surface's centre. None gives a plane wave.
        gain_dbi: makes the feed a horn that is aimed at the centre, with the power pattern
            cos^q and the gain 2(q + 1). None is isotropic.
        frequency_ghz: needed with a distance, unless a board or a band gives it.
        band: several subcarriers, each with its own wavelength.
    """
    stated = {frequency_ghz, getattr(surface, "frequency_ghz", None), band and band.frequency_ghz}
    frequencies = [value for value in stated if value is not None]
    if len(frequencies) > 1:
        raise InputError("the frequencies of board, band and feed must be the same")
    if distance_m is None and gain_dbi is not None:
        raise InputError("a horn needs a distance (--feed-m); far away, its gain changes nothing")
    if distance_m is not None and not frequencies:
        raise InputError("a feed at a distance needs the frequency (--frequency-ghz), or a board")
    feed: dict[str, Any] = {
        "azimuth_deg": require_number("the feed's azimuth", azimuth_deg, -90, 90),
        "elevation_deg": require_number("the feed's elevation", elevation_deg, -90, 90),
        "distance_m": None,
        "gain_dbi": None,
        "frequency_ghz": frequencies[0] if frequencies else None,
    }
    if distance_m is not None:
        nearest = 1e-3 * wavelength_mm(feed["frequency_ghz"])  # a wavelength
        feed["distance_m"] = require_number("the feed's distance", distance_m, nearest, 1e7)
    if gain_dbi is not None:
        feed["gain_dbi"] = require_number("a horn's gain in dBi", gain_dbi, _LEAST_HORN_DBI, 40)
    cells = surface.surface if isinstance(surface, Board) else surface
    count = (band.subcarriers if band else 1) * cells.polarizations * cells.n
    require_int("the number of channel values", count, 1, MAX_VALUES)
    values = feed_values(cells, feed, feed_place(feed), band)
    return Channel(values, "engineering", band, {"feed": feed})
