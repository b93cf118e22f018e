"""The directions that a beam must cover, and the target gain of each."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_int, require_interval
from rislib.geometry import Surface, element_gain_db
from rislib.units import from_db

MAX_MAP_CELLS = 4_000_000
MAX_MAP_RANGE_DB = 100
Interval = tuple[float, float]
ElementPattern = Callable[[np.ndarray, np.ndarray], np.ndarray]  # φ and θ in degrees, to dBi


def _interpolation(nodes: np.ndarray, angles: ArrayLike) -> tuple[np.ndarray, ...]:
    place = np.interp(np.asarray(angles, dtype=float), nodes, np.arange(nodes.size))
    below = place.astype(int)
    return below, np.minimum(below + 1, nodes.size - 1), place - below


@dataclass(frozen=True, eq=False)
class GainMap:
    """The relative target gain in each direction, interpolated linearly in dB.

    Args:
        azimuth_deg: the map's azimuths, in any order.
        elevation_deg: its elevations; one is enough for a ULA.
        gain_db: a row for each elevation and a column for each azimuth. Only differences count.

    Example:
        >>> import rislib
        >>> float(rislib.GainMap([-60, 60], [0], [[0, -6]]).at(0, 0))
        -3.0
    """

    azimuth_deg: np.ndarray
    elevation_deg: np.ndarray
    gain_db: np.ndarray = field(repr=False)

    def __post_init__(self) -> None:
        arrays = {}
        for name in ("azimuth_deg", "elevation_deg", "gain_db"):
            array = np.asarray(getattr(self, name))
            if array.dtype.kind not in "fiuc" or array.size == 0 or np.any(array.imag != 0):
                raise InputError(f"the gain map's {name} must hold real numbers")
            if not np.isfinite(array).all():
                raise InputError(f"the gain map's {name} holds NaN or infinite values")
            arrays[name] = array.real.astype(float)
        gain_db = np.atleast_2d(arrays.pop("gain_db"))
        require_int("the gain map's number of cells", gain_db.size, 1, MAX_MAP_CELLS)
        shape = (arrays["elevation_deg"].size, arrays["azimuth_deg"].size)
        if gain_db.shape != shape:
            raise InputError(
                f"the gain map's gain_db has shape {gain_db.shape}, but needs {shape}: "
                "a row for each elevation and a column for each azimuth"
            )
        if np.ptp(gain_db) > MAX_MAP_RANGE_DB:
            raise InputError(f"the gain map spans more than the limit of {MAX_MAP_RANGE_DB} dB")
        for axis, name in enumerate(("elevation_deg", "azimuth_deg")):
            angles, order = np.unique(arrays[name], return_index=True)
            if angles.size < arrays[name].size or np.abs(angles).max() > 90:
                raise InputError(f"the gain map's {name} must be distinct angles from -90 to 90")
            object.__setattr__(self, name, angles)
            gain_db = gain_db.take(order, axis)
        object.__setattr__(self, "gain_db", gain_db)

    @property
    def sha256(self) -> str:
        parts = (self.azimuth_deg, self.elevation_deg, self.gain_db.ravel())
        return hashlib.sha256(np.concatenate(parts).data).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GainMap) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def at(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> np.ndarray:
        """The target gain in dB, between the map's nodes too."""
        left, right, across = _interpolation(self.azimuth_deg, azimuth_deg)
        low, high, up = _interpolation(self.elevation_deg, elevation_deg)
        lower = self.gain_db[low, left] * (1 - across) + self.gain_db[low, right] * across
        upper = self.gain_db[high, left] * (1 - across) + self.gain_db[high, right] * across
        return lower * (1 - up) + upper * up


@dataclass(frozen=True)
class Region:
    """The directions to cover: by default the half-space, or on a ULA the horizontal plane.

    Args:
        azimuth_deg: lowest and highest azimuth. A gain map's extent is the default, if given.
        elevation_deg: the same for the elevation.
        gain_map: the relative target gain in each direction; equal if None.
        element_gain: judge the radiation pattern, with (56), instead of the array factor.

    Example:
        >>> import rislib
        >>> sector = rislib.Region(azimuth_deg=(10, 50), elevation_deg=(-10, 10))
    """

    azimuth_deg: Interval | None = None
    elevation_deg: Interval | None = None
    gain_map: GainMap | None = None
    element_gain: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "element_gain", bool(self.element_gain))
        for name in ("azimuth_deg", "elevation_deg"):
            interval = getattr(self, name)
            if interval is not None:
                interval = require_interval(name, interval, -90, 90)
            if self.gain_map is not None:
                low, high = map(float, getattr(self.gain_map, name)[[0, -1]])
                interval = interval or (low, high)
                if interval[0] < low or interval[1] > high:
                    raise InputError(
                        f"{name} reaches outside the gain map, which covers {low:g} to {high:g}"
                    )
            object.__setattr__(self, name, interval)


@dataclass(frozen=True)
class Target:
    """A region as one surface sees it: its limits filled in, and its peak target gain 1."""

    surface: Surface
    region: Region

    @property
    def azimuth_deg(self) -> Interval:
        return self.region.azimuth_deg or (-90.0, 90.0)

    @property
    def elevation_deg(self) -> Interval:
        return self.region.elevation_deg or ((-90.0, 90.0) if self.surface.nz > 1 else (0.0, 0.0))

    @property
    def filled(self) -> Region:
        """The region with both of its intervals given."""
        return replace(self.region, azimuth_deg=self.azimuth_deg, elevation_deg=self.elevation_deg)

    def angles(self, azimuths: int, elevations: int) -> tuple[np.ndarray, np.ndarray]:
        """Evenly spaced angles from edge to edge, and the gain map's nodes between them."""
        axes = []
        for name, count in (("azimuth_deg", azimuths), ("elevation_deg", elevations)):
            low, high = getattr(self, name)
            nodes = getattr(self.region.gain_map, name, [])
            axes.append(np.union1d(np.linspace(low, high, count), np.clip(nodes, low, high)))
        return axes[0], axes[1]

    def _gain_db(self, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> Any:
        gain_db: Any = 0.0
        if self.region.gain_map is not None:
            gain_db = self.region.gain_map.at(azimuth_deg, elevation_deg)
        if self.region.element_gain:
            gain_db = gain_db - element_gain_db(azimuth_deg, elevation_deg)
        return gain_db

    @cached_property
    def _peak_db(self) -> float:
        azimuths, elevations = self.angles(2, 2)  # between nodes the gains are convex
        return float(np.max(self._gain_db(azimuths, elevations[:, None])))

    def gain(self, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
        """The target gain of the array factor, linear. It broadcasts against the angles."""
        return from_db(self._gain_db(azimuth_deg, elevation_deg) - self._peak_db)

    def is_symmetric(self) -> bool:
        """Whether a beam that is mirrored through broadside serves the region just as well."""
        if sum(self.azimuth_deg) or sum(self.elevation_deg):
            return False
        azimuths, elevations = self.angles(3, 3)
        here, there = (self.gain(s * azimuths, s * elevations[:, None]) for s in (1, -1))
        return bool(np.allclose(here, there, atol=0))

    def settings(self) -> dict[str, Any]:
        """The region as plain values, for a design's ``settings``."""
        settings: dict[str, Any] = {
            "azimuth_deg": list(self.azimuth_deg),
            "elevation_deg": list(self.elevation_deg),
            "element_gain": self.region.element_gain,
        }
        if self.region.gain_map is not None:
            settings["gain_map_sha256"] = self.region.gain_map.sha256
        return settings


def with_element_pattern(surface: Surface, region: Region, pattern_db: ElementPattern) -> Region:
    """The region that counts an element's gain. Any other than the paper's becomes a gain map."""
    azimuths, elevations = Target(surface, region).angles(181, 181)
    directions = azimuths, elevations[:, None]
    element_db = pattern_db(*directions)
    if np.array_equal(element_db, element_gain_db(*directions)):
        return replace(region, element_gain=True)
    if np.ptp(element_db) > MAX_MAP_RANGE_DB:
        raise InputError(f"the element pattern spans over {MAX_MAP_RANGE_DB} dB; give it a floor")
    gain_db = region.gain_map.at(*directions) if region.gain_map else 0
    return Region(gain_map=GainMap(azimuths, elevations, gain_db - element_db))


def with_element_gain(surface: Surface, region: Region, beamwidth_deg: float) -> Region:
    """The region that counts (56)."""
    pattern_db = partial(element_gain_db, beamwidth_deg=beamwidth_deg)
    return with_element_pattern(surface, region, pattern_db)
