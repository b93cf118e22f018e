"""The measures behind the claims. The notebooks and the verdicts both take them from here."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from rislib.companion.verdicts.claims import BENCHMARKS
from rislib.fast.correlation import acf, sidepeak
from rislib.methods.algorithm_1 import has_its_search
from rislib.methods.golay_constructions import (
    golay_from_arrays,
    golay_from_sequences,
    paper_golay_sequences,
)
from rislib.methods.golay_sizes import golay_pair
from rislib.model.coverage import measure_coverage
from rislib.model.design import Design
from rislib.model.patterns import array_factor, levels_db, near_field_factor
from rislib.model.regions import Region, Target
from rislib.units import from_db, to_db

FLAT_DB = 3  # our threshold wherever the paper has only a word for flatness: a factor of two
ANGLES = np.linspace(-90, 90, 181)


def share_percent(ours: np.ndarray, theirs: np.ndarray, by_crossing: bool = False) -> float:
    """The users with a higher SE: user by user, or rank by rank.

    The second is the height at which the CDFs cross, if they cross once and ours leads below it.
    """
    return 100 * float(np.mean(np.sort(ours) > np.sort(theirs) if by_crossing else ours > theirs))


def lead(ours: np.ndarray, *others: np.ndarray) -> float:
    """The minimum SE, minus the best of the others'."""
    return float(ours.min() - max(se.min() for se in others))


def spread_lead(ours: np.ndarray, *others: np.ndarray) -> float:
    """The smallest of the others' standard deviations of SE, minus ours."""
    return float(min(se.std() for se in others) - ours.std())


def fewest_below_percent(ours: np.ndarray, *others: np.ndarray) -> float:
    """The users below our worst one, under that of the others which has the fewest."""
    return 100 * float(min(np.mean(se < ours.min()) for se in others))


def se_functions(schemes: Iterable[str]) -> dict[str, tuple[Callable[..., float], tuple[str, ...]]]:
    """By the recorded name that follows the channel's: a function, and whose SE it takes."""
    functions: dict[str, tuple[Callable[..., float], tuple[str, ...]]] = {
        "proposed_over_best_se": (lead, ("proposed", *BENCHMARKS)),
        "proposed_over_dual_se": (lead, ("proposed", "dp_maxmin")),
        "proposed_over_uni_se": (lead, ("proposed", "up_maxmin")),
        "proposed_over_golay_se": (lead, ("proposed", "golay")),
        "dual_over_uni_se": (lead, ("dp_maxmin", "up_maxmin")),
        "spread_lead_se": (spread_lead, ("proposed", *BENCHMARKS)),
        "fewest_below_proposed_percent": (fewest_below_percent, ("proposed", *BENCHMARKS)),
    }
    for scheme in schemes:
        functions[f"{scheme}_min_se"] = np.min, (scheme,)
        functions[f"{scheme}_median_se"] = np.median, (scheme,)
        if scheme != "proposed":
            pair = "proposed", scheme
            functions[f"share_over_{scheme}_percent"] = share_percent, pair
            functions[f"crossing_{scheme}_percent"] = partial(share_percent, by_crossing=True), pair
    return functions


def se_measures(link: str, rates: Mapping[str, np.ndarray]) -> dict[str, float]:
    """Every measure that these schemes allow."""
    return {
        f"{link}_{name}": function(*(rates[scheme] for scheme in schemes))
        for name, (function, schemes) in se_functions(rates).items()
        if rates.keys() >= set(schemes)
    }


def middle_spread_db(levels: np.ndarray) -> float:
    """From the 5th to the 95th percentile."""
    return float(np.ptp(np.percentile(levels, [5, 95])))


def sector_levels_db(design: Design, sector: Region) -> np.ndarray:
    """Relative to the mean level, on 121 x 61 directions: steps of 1° in the paper's sector."""
    azimuths, elevations = Target(design.surface, sector).angles(121, 61)
    return levels_db(design, azimuths, elevations[:, None])


def spread_over_one_polarization(design: Design) -> float:
    """The total's spread in dB, divided by that of the flatter polarization."""
    h, v = array_factor(design, ANGLES, ANGLES[:, None], per_polarization=True)
    alone = min(middle_spread_db(to_db(h)), middle_spread_db(to_db(v)))
    return middle_spread_db(to_db(h + v)) / alone if alone > 1e-9 else np.nan


def valley_db(design: Design) -> float:
    """The deepest valley relative to the mean level, in the polarization where it is less deep."""
    powers = array_factor(design, ANGLES, ANGLES[:, None], per_polarization=True)
    return float(to_db(max(powers.min(axis=(1, 2)) / (design.flat_level / 2))))


def construction_sidepeak_percent(proposition: int, own: Callable[..., Any] | None = None) -> float:
    """The largest sidepeak in % of the main peak, for both forms and inputs of unequal sizes.

    ``own`` is a notebook's function for the first form, which takes both pairs' four parts.
    """
    build: Callable[..., tuple[np.ndarray, np.ndarray]] = golay_from_arrays
    inputs: Sequence[Sequence[np.ndarray]] = [golay_pair(2, 3), golay_pair(5, 2), golay_pair(4, 1)]
    if proposition == 2:
        build, inputs = (
            golay_from_sequences,
            [*paper_golay_sequences(), [u[0] for u in golay_pair(1, 3)]],
        )
    pairs = (
        own(*first, *second) if own and not axis else build(first, second, axis)
        for first, second, axis in product(inputs, inputs, (0, 1))
    )
    return max(100 * sidepeak(*pair) / (2 * pair[0].size) for pair in pairs)


def _trials_in_a_pass(design: Design) -> float:
    if not has_its_search(design):
        return np.nan
    return np.divide(design.report["trials"], design.history.size - 1)


def cost_exponents(full: Design, half: Design) -> dict[str, float]:
    """The exponent of N with which a pass of Algorithm 1 grows, from the trials of two searches.

    A whole ACF takes N² products, and an update changes the 2(N - 1) that hold one element.
    """
    sizes = np.array([full.surface.n, half.surface.n], float)
    with np.errstate(divide="ignore", invalid="ignore"):  # no pass, or equal sizes, give NaN
        trials = np.array([_trials_in_a_pass(full), _trials_in_a_pass(half)])
        works = {
            "literal_cost_exponent": trials * sizes**2,
            "updated_cost_exponent": trials * (sizes - 1),
        }
        return {
            name: float(np.log(work[0] / work[1]) / np.log(sizes[0] / sizes[1]))
            for name, work in works.items()
        }


def near_field_reach(design: Design, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> int:
    """The whole number of wavelengths from which no direction loses over 3 dB.

    A bisection on a few directions proposes it. The worst of all others join them, until it holds.
    """
    azimuths, elevations = (a.ravel() for a in np.broadcast_arrays(azimuth_deg, elevation_deg))
    lowest_allowed = design.flat_level * 10 ** (-FLAT_DB / 10)

    def holds(distance: int) -> bool:
        levels = near_field_factor(design, azimuths[few], elevations[few], distance)
        return bool(levels.min() >= lowest_allowed)

    few, near = np.arange(0, azimuths.size, 23), 0
    while True:
        far = max(near + 1, int(np.ceil(2 * np.hypot(*design.surface.aperture) ** 2)))
        while not holds(far):
            near, far = far, 2 * far
        far = near + 1 + bisect_left(range(near + 1, far), True, key=holds)
        levels = near_field_factor(design, azimuths, elevations, far)
        if levels.min() >= lowest_allowed:
            return far
        few, near = np.argsort(levels)[:50], far


def near_field_coverage(design: Design, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> int:
    """The same for 95 % of the directions, which is the rule of the verdict on Remark 1."""

    def holds(distance: int) -> bool:
        levels = near_field_factor(design, azimuth_deg, elevation_deg, distance)
        return bool(np.percentile(to_db(levels / design.flat_level), 5) >= -FLAT_DB)

    nearer = range(1, near_field_reach(design, azimuth_deg, elevation_deg))
    return 1 + bisect_left(nearer, True, key=holds)


def relative_levels_db(design: Design) -> np.ndarray:
    """Relative to the mean level, in steps of 1°. A ULA has only the horizon, in steps of 0.25°."""
    if design.surface.nz == 1:
        return levels_db(design, np.linspace(-90, 90, 721), 0)
    return levels_db(design, ANGLES, ANGLES[:, None])


def beam_measures(design: Design) -> dict[str, float]:
    """The largest sidepeak in % of the main peak, and the beam's levels in dB."""
    coverage, pair = measure_coverage(design), design.surface.to_matrices(design.weights)
    levels = relative_levels_db(design)
    return {
        "sidepeak_percent_of_main_peak": 100 * sidepeak(*pair) / design.flat_level,
        "worst_db": coverage.worst_db,
        "ripple_db": coverage.ripple_db,
        "spread_db": middle_spread_db(levels),
        "within_3_db_percent": 100 * float(np.mean(np.abs(levels) <= FLAT_DB)),
    }


def sidepeaks_percent(design: Design) -> np.ndarray:
    """One of each pair of opposite lags, from the largest down, in % of the main peak."""
    magnitudes = np.abs(sum(map(acf, design.surface.to_matrices(design.weights)))).ravel()
    return 100 * np.sort(magnitudes[: max(1, magnitudes.size // 2)])[::-1] / design.flat_level


def lags_at_the_top(design: Design) -> int:
    """How many of those are within 1 % of the largest."""
    sidepeaks = sidepeaks_percent(design)
    return int(np.sum(sidepeaks >= 0.99 * sidepeaks[0]))


def search_measures(design: Design) -> dict[str, float]:
    """``beam_measures``, and how far Algorithm 1 got, which is NaN for any other design."""
    first = last = floor = is_met = np.nan
    if has_its_search(design):
        first, last = -design.history[[0, -1]]
        floor, is_met = design.report["sidepeak_floor"], design.report["epsilon_met"]
    of_first = 100 / first if first else 0.0
    mean_power = np.mean(from_db(relative_levels_db(design))) * design.flat_level
    return beam_measures(design) | {
        "mean_db": float(to_db(mean_power)),
        "initial_sidepeak": first,
        "sidepeak_percent": of_first * last,
        "floor_percent": of_first * floor,
        "epsilon_met": is_met,
        "spread_over_one_polarization": spread_over_one_polarization(design),
    }


def epsilon_pair_measure(name: str, searched: Design, other: Design) -> float:
    """A beam measure of the first design that satisfies (49) with Algorithm 1's ε, or else NaN."""
    epsilon = searched.report.get("epsilon", np.nan)
    for design in (searched, other):
        if sidepeak(*design.surface.to_matrices(design.weights)) <= epsilon:
            return beam_measures(design)[name]
    return np.nan
