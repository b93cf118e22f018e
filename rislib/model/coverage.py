"""How well a design covers a region."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from rislib.model.configuration import Design
from rislib.model.lattice import period_share
from rislib.model.patterns import array_factor
from rislib.model.regions import Region, Target
from rislib.units import to_db

_POINTS_PER_BEAMWIDTH = 12  # at broadside, and more elsewhere; region design uses at most 8
_ZOOMED_SPOTS, _POLISHED_SPOTS = 48, 4


@dataclass(frozen=True)
class Coverage:
    """Levels of the array factor over the flat level Σ|h|², which a perfect pair would give.

    With a gain map or the element gain, each direction is first divided by its share of the
    largest want. Levels above 0 dB hold in the paper's model, which has no mutual coupling.

    Attributes:
        worst_db: the level in the worst direction.
        ripple_db: the best direction's level less the worst's.
        bound_db: no design has a higher ``worst_db``, by Parseval's theorem or, in a tiny region,
            because all elements already add in phase.
        worst_azimuth_deg, worst_elevation_deg: where the worst direction is.
    """

    worst_db: float
    ripple_db: float
    bound_db: float
    worst_azimuth_deg: float
    worst_elevation_deg: float


def _levels(
    design: Design, target: Target, azimuth: np.ndarray, elevation: np.ndarray
) -> np.ndarray:
    factor = array_factor(design, azimuth, elevation)
    return factor / (design.flat_level * target.wanted(azimuth, elevation))


def _zoom(
    design: Design, target: Target, centres: np.ndarray, steps: np.ndarray, sign: int
) -> tuple[float, float, float]:
    """The lowest (sign 1) or highest (sign -1) level near any centre, and its direction."""
    offsets = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    limits = np.transpose([target.azimuth_deg, target.elevation_deg])
    for shrink in (1, 3, 9):
        angles = np.clip(centres[:, None] + offsets * steps / shrink, *limits)
        levels = sign * _levels(design, target, *angles.reshape(-1, 2).T).reshape(len(centres), -1)
        centres = angles[np.arange(len(centres)), levels.argmin(axis=1)]

    def signed_db(angles: np.ndarray) -> float:
        return sign * float(to_db(_levels(design, target, *np.clip(angles, *limits))))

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


def measure_coverage(design: Design, region: Region | None = None) -> Coverage:
    """Measure any design over a region, on a grid of angles that is refined at its extremes."""
    target = Target(design.surface, region or Region())
    spans = np.ptp([target.azimuth_deg, target.elevation_deg], axis=1)
    width, height = design.surface.aperture
    beamwidths = np.radians(spans) * (width, max(width, height))
    counts = np.maximum(beamwidths * _POINTS_PER_BEAMWIDTH, 181).astype(int)
    if design.surface.shape[1] == 1:  # the sweep in azimuth already meets every value of u
        counts[1] = 181
    azimuths, elevations = target.angles(*counts)
    found: dict[int, list[np.ndarray]] = {1: [], -1: []}
    for rows in np.array_split(elevations, min(elevations.size, 1 + counts.prod() // 2**20)):
        levels = _levels(design, target, azimuths, rows[:, None])
        for sign, candidates in found.items():
            row, column = np.divmod(_lowest_dips(sign * levels), azimuths.size)
            candidates.append(
                np.transpose([sign * levels[row, column], azimuths[column], rows[row]])
            )
    extremes = []
    for sign, candidates in found.items():
        table = np.concatenate(candidates)
        centres = table[np.argsort(table[:, 0], kind="stable")[:_ZOOMED_SPOTS], 1:]
        extremes.append(_zoom(design, target, centres, spans / (counts - 1), sign))
    (worst_db, azimuth, elevation), (best_db, _, _) = extremes
    in_phase = np.sum(np.abs(design.channel).sum(axis=1) ** 2) / design.flat_level
    bound_db = min(to_db(in_phase), -to_db(period_share(target)))
    return Coverage(worst_db, best_db - worst_db, float(bound_db), azimuth, elevation)
