"""A region in spatial frequency, where the array factor is periodic and separable."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rislib.geometry import direction_cosines
from rislib.model.regions import Interval, Target


@dataclass(frozen=True)
class Lattice:
    """A region's target gains at the frequencies ``bins / lengths``, in cycles per element.

    Above λ/2 several directions share a frequency. ``most`` and ``least`` are the largest and
    smallest of their target gains, with a row for each bin along z; both are 0 outside the region.
    """

    lengths: tuple[int, int]
    bins: tuple[np.ndarray, np.ndarray]
    most: np.ndarray
    least: np.ndarray


def cosine_ranges(target: Target) -> tuple[Interval, Interval]:
    """The least and greatest u, and the least and greatest v, in the region."""
    low, high = target.elevation_deg
    elevations = np.array([low, np.clip(0, low, high), high])
    u, v = direction_cosines(target.azimuth_deg, elevations[:, None])
    return (u.min(), u.max()), (v.min(), v.max())


def frequency_spans(target: Target) -> list[Interval]:
    """The region's centre and width along y and z, in cycles per element; at most one period."""
    return [
        ((low + high) / 2 * pitch, min((high - low) * pitch, 1))
        for (low, high), pitch in zip(cosine_ranges(target), target.surface.pitch, strict=True)
    ]


def _axis(cosines: Interval, pitch: float, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The direction cosines along one axis, and the distinct bins that they repeat in turn."""
    if length == 1:  # one element sees every direction alike
        return np.unique(np.linspace(*cosines, 91)), np.zeros(1, int)
    scale = pitch * length
    bins = np.arange(np.ceil(cosines[0] * scale), np.floor(cosines[1] * scale) + 1)
    return np.clip(bins / scale, *cosines), bins[:length].astype(int) % length


def sample_lattice(target: Target, lengths: tuple[int, int]) -> Lattice:
    (u, bins_y), (v, bins_z) = map(_axis, cosine_ranges(target), target.surface.pitch, lengths)
    most = np.zeros((bins_z.size, bins_y.size))
    least = np.full(most.shape, np.inf)
    low, high = np.sin(np.radians(target.azimuth_deg))
    for start_z, start_y in itertools.product(
        range(0, v.size, lengths[1]), range(0, u.size, lengths[0])
    ):
        elevation = np.arcsin(v[start_z : start_z + lengths[1], None])
        sine = u[start_y : start_y + lengths[0]] / np.cos(elevation)
        inside = (low - 1e-12 <= sine) & (sine <= high + 1e-12)
        targets: np.ndarray | float = 1.0
        if target.region.gain_map is not None or target.region.element_gain:
            azimuth = np.arcsin(np.clip(sine, low, high))
            targets = target.gain(np.degrees(azimuth), np.degrees(elevation))
        period = np.s_[: sine.shape[0], : sine.shape[1]]
        np.maximum(most[period], targets, out=most[period], where=inside)
        np.minimum(least[period], targets, out=least[period], where=inside)
    return Lattice(lengths, (bins_y, bins_z), most, np.where(most > 0, least, 0.0))


def sample_edge(target: Target, lengths: tuple[int, int]) -> tuple[np.ndarray, ...]:
    """Frequencies along y and z, and target gains, on the region's edge, a lattice step apart.

    A lattice alone misses the edge, which is where a beam starts to fall.
    """
    surface = target.surface
    (left, right), (low, high) = target.azimuth_deg, target.elevation_deg
    level = np.clip(0, low, high)
    corners = [
        (left, low),
        (right, low),
        (right, level),
        (right, high),
        (left, high),
        (left, level),
    ]
    angles = [np.array(corners)]
    if min(lengths) > 1:
        for start, end in itertools.pairwise([*corners, corners[0]]):
            path = np.linspace(start, end, 512)
            steps = np.diff(direction_cosines(*path.T)).T * surface.pitch * lengths
            travelled = np.append(0, np.cumsum(np.abs(steps).max(axis=1)))
            stops = np.linspace(0, travelled[-1], int(travelled[-1]) + 2)[1:-1]
            angles.append(np.transpose([np.interp(stops, travelled, axis) for axis in path.T]))
    azimuth, elevation = np.unique(np.concatenate(angles), axis=0).T
    u, v = direction_cosines(azimuth, elevation)
    targets = np.broadcast_to(target.gain(azimuth, elevation), u.shape)
    return surface.pitch[0] * u, surface.pitch[1] * v, targets


def _sampled_share(target: Target) -> float:
    surface = target.surface
    steps = 1500 if min(surface.shape) > 1 else 20_000
    lengths = []
    for (low, high), pitch, count in zip(
        cosine_ranges(target), surface.pitch, surface.shape, strict=True
    ):
        if count > 1 and high - low < 1e-9:
            return 0.0
        lengths.append(1 if count == 1 else int(steps / ((high - low) * pitch)) + 1)
    most = sample_lattice(target, (lengths[0], lengths[1])).most
    return float(most.sum() / lengths[0] / lengths[1])


_kept_share = lru_cache(16)(_sampled_share)  # it takes longer than all the rest of a measurement


def period_share(target: Target) -> float:
    """The mean target gain over a period of spatial frequency: π/8 for the half-space at λ/4."""
    can_change = target.region.gain_map is not None  # its arrays may be edited in place
    return _sampled_share(target) if can_change else _kept_share(target)
