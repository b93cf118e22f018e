"""The paper's benchmarks DP-MaxMin and UP-MaxMin."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from rislib.checks import (
    MAX_BENCHMARK_POINTS,
    InputError,
    require_choice,
    require_int,
)
from rislib.fast.algorithm_1 import SearchBudget
from rislib.fast.benchmarks import half_space_grid, maxmin_by_random_search, maxmin_by_search
from rislib.geometry import Surface, element_gain_db
from rislib.methods.catalog import Method, Task, checked_gains_db, paper_channel
from rislib.methods.descent import one_thread
from rislib.methods.region import region_design
from rislib.model.channel import ChannelLike
from rislib.model.design import Design
from rislib.model.regions import ElementPattern, Region, with_element_pattern
from rislib.units import from_db

SOLVERS = ("search", "random", "gradient")
_DEGENERATE_DB = 60  # (56) spans 30 dB


def _gains_db(pattern_db: Any, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
    shape = np.broadcast_shapes(azimuth_deg.shape, elevation_deg.shape)
    gains_db = pattern_db(azimuth_deg, elevation_deg) if callable(pattern_db) else pattern_db
    return checked_gains_db("element_pattern_db", gains_db, shape)


def benchmark_maxmin_design(
    surface: Surface,
    channel: ChannelLike,
    *,
    points: int = 100,
    element_gain: bool = True,
    solver: str = "search",
    alpha: float = 0.97,
    max_passes: int = 200,
    max_steps: int = 1000,
    seed: int = 0,
    progress: bool = False,
    element_beamwidth_deg: float = 90.0,
    element_pattern_db: ElementPattern | float | None = None,
) -> Design:
    """DP-MaxMin, or UP-MaxMin on a uni-polarized surface: maximize ``min G_R,0 A`` of Section VI.

    Plain version of its powers: ``rislib.paper.section6_numerical_results.received_powers``.

    Args:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        points: directions along each axis of the half-space.
        element_gain: count the element gain in the power. If not, no pattern is used.
        solver: the paper names none. ``"search"`` is that of Algorithm 1, which on the paper's
            surface has stalled after 200 passes. ``"random"`` takes the best of 1,000 random sets
            of phases. For both, ``history`` holds the least power. ``"gradient"`` is rislib's max-
            min region design, which samples the directions itself.
        alpha: α of the search, as in ``epsilon_design``.
        max_passes: its L1.
        max_steps: its L2.
        seed: chooses the starting phases.
        progress: show a progress bar.
        element_beamwidth_deg: Δφ = Δθ of (56).
        element_pattern_db: a function in place of (56). It takes arrays of φ and θ in degrees,
            which broadcast against each other, and returns the gains in dBi, in any shape that
            broadcasts to theirs. A number is an isotropic element.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.draw_channel(surface, rislib.Link(), seed=0)
        >>> design = rislib.benchmark_maxmin_design(surface, channel, points=20, max_passes=5)
        >>> bool(design.history[-1] > 2 * design.history[0])
        True
    """
    given, h = paper_channel(surface, channel)
    points, gain = require_int("points", points, 2, MAX_BENCHMARK_POINTS), bool(element_gain)
    name = "dp-maxmin" if surface.dual else "up-maxmin"
    budget = SearchBudget(alpha, max_passes, max_steps)
    settings: dict[str, Any] = {"points": points, "element_gain": gain, "seed": seed}
    settings["solver"] = require_choice("solver", solver, SOLVERS)
    if not callable(element_pattern_db) and np.size(element_pattern_db) != 1:  # type: ignore[arg-type]
        raise InputError(
            "element_pattern_db must be a number or a function of the azimuth and the elevation; "
            "an array does not say which directions it is for"
        )
    pattern_db = partial(element_gain_db, beamwidth_deg=element_beamwidth_deg)
    if gain and element_pattern_db is not None:
        pattern_db = partial(_gains_db, element_pattern_db)
        settings["element_pattern_db"] = "given"
    gains_db = pattern_db(*half_space_grid(surface, points))
    if not gain:
        gains_db = np.zeros_like(gains_db)
    if np.ptp(gains_db) > _DEGENERATE_DB:
        raise InputError(
            "the max-min problem is degenerate, since it serves only the directions in which the "
            f"element's gain is over {_DEGENERATE_DB} dB below its peak; give the pattern a floor, "
            "such as 30 dB below its peak as in (56)"
        )
    if not np.allclose(gains_db, np.flip(gains_db)):  # the grid is symmetric about broadside
        given.require_sign()
    if solver == "gradient":
        region = with_element_pattern(surface, Region(), pattern_db) if gain else Region()
        design = region_design(
            surface, given, region, method="maxmin", seed=seed, progress=progress
        )
        return replace(design, method=name, settings=design.settings | {"solver": solver})
    gains = from_db(gains_db)
    if solver == "random":
        found = maxmin_by_random_search(surface, h, gains, seed)
    else:
        with one_thread():
            found = maxmin_by_search(surface, h, gains, budget, seed, progress=progress)
        settings |= asdict(budget)
    return Design.from_paper(
        surface,
        given,
        found.phases,
        name,
        settings=settings,
        report={"trials": found.trials},
        history=found.history,
    )


def _run(task: Task) -> Design:
    options: dict[str, Any] = {"element_beamwidth_deg": task.element_beamwidth_deg} | task.options
    return benchmark_maxmin_design(task.surface, task.channel, seed=task.seed, **options)


METHODS = (
    Method(("dp-maxmin",), "DP-MaxMin", "#D55E00", "--", _run, None),
    Method(("up-maxmin",), "UP-MaxMin", "#009E73", "-.", _run, None, dual=False),
)
