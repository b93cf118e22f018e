"""How well a design covers a region."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from rislib.checks import InputError, Option
from rislib.model.design import Design, lacks_its_gain_map
from rislib.model.lattice import period_share
from rislib.model.patterns import Beam, Coupling, array_factor
from rislib.model.regions import Region, Target
from rislib.units import to_db

_POINTS_PER_BEAMWIDTH = 12  # at broadside, and more elsewhere; region design uses at most 8
_ZOOMED_SPOTS, _POLISHED_SPOTS = 48, 4
Levels = Callable[[np.ndarray, np.ndarray], np.ndarray]
Extreme = tuple[float, float, float]  # a level in dB, its azimuth and its elevation


@dataclass(frozen=True)
class Coverage:
    """Levels of the array factor, relative to the mean level ``Σ|h|²`` of a perfect pair.

    With a gain map or the element gain, each direction is first divided by its target gain, whose
    peak is 1. Over a band, a level is that of the mean power. Unless a coupling is given, levels
    are array-factor results in the paper's model, which real elements need not deliver.

    Attributes:
        worst_db: the level in the worst direction.
        ripple_db: the best direction's level minus the worst's.
        bound_db: no design has a higher ``worst_db``, by Parseval's theorem or, in a tiny region,
            because all elements already add in phase. With coupling there is no such bound.
        worst_azimuth_deg: where the worst direction is.
        worst_elevation_deg: the same.
    """

    worst_db: float
    ripple_db: float
    bound_db: float
    worst_azimuth_deg: float
    worst_elevation_deg: float


def region_to_measure(design: Design, region: Region | None) -> Region:
    """The one that is given, or else the design's own, or else the half-space."""
    if region is None and lacks_its_gain_map(design):
        raise InputError("this design's file did not hold its gain map; give ", Option("region"))
    return region or design.region or Region()


def _target(design: Design, region: Region | None) -> Target:
    return Target(design.surface, region_to_measure(design, region))


def _zoom(
    level_at: Levels, target: Target, centres: np.ndarray, steps: np.ndarray, sign: int
) -> Extreme:
    """The lowest (sign 1) or highest (sign -1) level near any centre, and its direction."""
    offsets = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    limits = np.transpose([target.azimuth_deg, target.elevation_deg])
    for shrink in (1, 3, 9):
        angles = np.clip(centres[:, None] + offsets * steps / shrink, *limits)
        levels = sign * level_at(*angles.reshape(-1, 2).T).reshape(len(centres), -1)
        centres = angles[np.arange(len(centres)), levels.argmin(axis=1)]

    def signed_db(angles: np.ndarray) -> float:
        return sign * float(to_db(level_at(*angles.clip(*limits))))

    # A dip can be a long, slanted valley, which a simplex follows and a shrinking grid does not.
    options = {"xatol": np.inf, "fatol": 1e-4, "maxfev": 150}
    results = []
    for centre in centres[np.argsort(levels.min(axis=1), kind="stable")[:_POLISHED_SPOTS]]:
        simplex = centre + steps * np.array([[0, 0], [1, 0], [0, 1]])
        results.append(
            minimize(
                signed_db,
                centre,
                method="Nelder-Mead",
                options={**options, "initial_simplex": simplex},
            )
        )
    best = min(results, key=lambda result: result.fun)
    azimuth, elevation = np.clip(best.x, *limits)
    return sign * float(best.fun), float(azimuth), float(elevation)


def _lowest_dips(levels: np.ndarray) -> np.ndarray:
    """Flat indices of the lowest local minima of a matrix."""
    padded = np.pad(levels, 1, constant_values=np.inf)
    is_dip = (levels <= padded[:-2, 1:-1]) & (levels <= padded[2:, 1:-1])
    is_dip &= (levels < padded[1:-1, :-2]) & (levels <= padded[1:-1, 2:])
    dips = np.union1d(np.flatnonzero(is_dip), levels.argmin())
    return dips[np.argsort(levels.ravel()[dips], kind="stable")[:_ZOOMED_SPOTS]]


def _extremes(beam: Beam, target: Target, signs: tuple[int, ...]) -> list[Extreme]:
    """The lowest level for the sign 1 and the highest for -1, on a grid and then refined."""
    flat_level = beam.design.flat_level

    def level_at(*angles: np.ndarray) -> np.ndarray:
        return beam(*angles) / (flat_level * target.gain(*angles))

    spans = np.ptp([target.azimuth_deg, target.elevation_deg], axis=1)
    width, height = target.surface.aperture
    beamwidths = np.radians(spans) * (width, max(width, height))
    counts = np.maximum(beamwidths * _POINTS_PER_BEAMWIDTH, 181).astype(int)
    if target.surface.shape[1] == 1:  # the sweep in azimuth already meets every value of u
        counts[1] = 181
    azimuths, elevations = target.angles(*counts)
    found: dict[int, list[np.ndarray]] = {sign: [] for sign in signs}
    for rows in np.array_split(elevations, min(elevations.size, 1 + counts.prod() // 2**20)):
        levels = level_at(azimuths, rows[:, None])
        for sign, candidates in found.items():
            row, column = np.divmod(_lowest_dips(sign * levels), azimuths.size)
            candidates.append(
                np.transpose([sign * levels[row, column], azimuths[column], rows[row]])
            )
    extremes = []
    for sign, candidates in found.items():
        table = np.concatenate(candidates)
        centres = table[np.argsort(table[:, 0], kind="stable")[:_ZOOMED_SPOTS], 1:]
        extremes.append(_zoom(level_at, target, centres, spans / (counts - 1), sign))
    return extremes


def _bound_db(design: Design, target: Target) -> float:
    in_phase = np.mean(np.sum(np.abs(design.channel).sum(axis=-1) ** 2, axis=-1))
    if design.band is None:
        share = period_share(target)
    else:  # the lowest subcarrier sees the region smallest
        low, high = design.band.scales[[0, -1]]
        share = period_share(Target(design.surface.scaled(high), target.region))
        share *= (low / high) ** sum(count > 1 for count in design.surface.shape)
    strongest = 1 if design.alphabet is None else np.abs(design.alphabet).max() ** 2
    return float(to_db(strongest) + min(to_db(in_phase / design.flat_level), -to_db(share)))


def worst_level_db(
    design: Design,
    region: Region | None = None,
    coupling: Coupling = "own",
    structural: bool | None = None,
) -> float:
    """``measure_coverage(...).worst_db``, in half the time."""
    return _extremes(Beam(design, coupling, structural), _target(design, region), (1,))[0][0]


def measure_coverage(
    design: Design,
    region: Region | None = None,
    *,
    coupling: Coupling = "own",
    structural: bool | None = None,
) -> Coverage:
    """The extremes of ``A / Σ|h|²`` over a region, on a grid that is refined around them.

    Args:
        design: the phases, with their surface and channel.
        region: by default the design's own, or else the half-space, which is ``Region()``.
        coupling: by default the design's own; or other ``Dipoles``; or None for the paper's model.
        structural: take the dipoles' total field, as in ``coupled_factor``. By default a design on
            its own dipoles has the field that it was made for.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> coverage = rislib.measure_coverage(design)
        >>> f"{coverage.worst_db:z.2f} dB, of at most {coverage.bound_db:.2f} dB"
        '0.00 dB, of at most 4.06 dB'
    """
    beam, target = Beam(design, coupling, structural), _target(design, region)
    (worst_db, azimuth, elevation), (best_db, _, _) = _extremes(beam, target, (1, -1))
    bound_db = np.inf if beam.coupling else _bound_db(design, target)
    return Coverage(worst_db, best_db - worst_db, bound_db, azimuth, elevation)


def worst_subcarrier(design: Design) -> dict[str, float]:
    """The lowest level of any one subcarrier in the region, relative to the band's mean level.

    A grid finds the candidates, and the lowest few are refined. Unused subcarriers are skipped.
    """
    target = _target(design, None)
    side = int(np.clip(_POINTS_PER_BEAMWIDTH * np.pi * max(design.surface.aperture), 91, 721))
    azimuths, elevations = target.angles(side, side)
    targets = target.gain(azimuths, elevations[:, None])
    used = np.flatnonzero(design.channel.any(axis=(1, 2))).tolist()
    used.sort(
        key=lambda k: np.min(
            array_factor(design.subcarrier(k), azimuths, elevations[:, None]) / targets
        )
    )
    levels = {}
    for index in used[:_POLISHED_SPOTS]:
        alone = design.subcarrier(index)
        levels[index] = worst_level_db(alone) + to_db(alone.flat_level / design.flat_level)
    index = min(levels, key=levels.__getitem__)
    return {"worst_subcarrier": index, "worst_subcarrier_db": float(levels[index])}
