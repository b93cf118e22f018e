"""ε-complementary pairs: Algorithm 1 of Section V."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_choice, require_number
from rislib.design.coordinate_search import SidepeakProblem
from rislib.design.door import takes_any_channel
from rislib.design.search_loop import SearchBudget, run_search
from rislib.model.channels import channel_vectors
from rislib.model.configuration import Design
from rislib.model.correlation import acf
from rislib.model.geometry import Surface
from rislib.seeding import random_stream
from rislib.sharing import shared_in_a_run

EPSILON_REFERENCES = ("initial_sidepeak", "main_peak")


def _sidepeak_problem(surface: Surface, weights: np.ndarray) -> SidepeakProblem:
    columns, rows = surface.shape
    grids = weights.reshape(2, rows, columns)
    padded = np.pad(grids, ((0, 0), (rows, rows), (0, columns)))
    places = np.arange(padded.size).reshape(padded.shape)[:, rows : 2 * rows, :columns]
    offsets = np.add.outer(np.arange(1 - rows, rows) * 2 * columns, np.arange(1 - columns, columns))
    total = acf(grids[0]) + acf(grids[1])
    return SidepeakProblem(total[offsets > 0], offsets[offsets > 0], padded.ravel(), places.ravel())


def _utility(sum_acf: np.ndarray) -> float:
    return -math.sqrt(np.max(sum_acf.real**2 + sum_acf.imag**2, initial=0.0))


def _sidepeak_floor(surface: Surface, channel: np.ndarray) -> float:
    """An outermost lag has one term in each polarization, and phases cannot change their sizes."""
    if surface.n == 1:
        return 0.0
    sizes = np.abs(surface.to_matrices(channel))
    diagonals = sizes[:, 0, [0, -1]] * sizes[:, -1, [-1, 0]]
    return float(np.abs(diagonals[0] - diagonals[1]).max())


@takes_any_channel
@shared_in_a_run
def epsilon_design(
    surface: Surface,
    channel: ArrayLike,
    *,
    epsilon_fraction: float = 0.02,
    epsilon_reference: str = "initial_sidepeak",
    alpha: float = 0.97,
    max_passes: int = 1000,
    max_steps: int = 1000,
    keep_ties: bool = True,
    leave_on_tie: bool = False,
    seed: int = 0,
    progress: bool = False,
) -> Design:
    """Algorithm 1: lower the largest sidepeak of the sum ACF, one phase at a time.

    Args:
        epsilon_fraction: ε as a share of its reference.
        epsilon_reference: ``"initial_sidepeak"``, as the paper prints it, or ``"main_peak"``.
        alpha: α, the factor that shrinks an increment that fails in both directions.
        max_passes: L1, passes over all elements.
        max_steps: L2, attempts for one element in one pass.
        keep_ties: keep a step that leaves F equal, as the pseudo-code does. False undoes it, as
            the paper's prose suggests.
        leave_on_tie: let "Accept new phase shift" leave the inner loop on a tie too. By default
            the loop goes on, as its printed condition F ≤ μ says.
        progress: show a progress bar.

    Returns:
        A design whose ``history`` is F of (50) or (54) after each pass, and whose ``report`` has
        ``epsilon``, ``epsilon_met``, ``sidepeak_floor``, which no phases get below, and
        ``trials``, the evaluations of F in the pseudo-code.
    """
    if not surface.dual:
        raise InputError("Algorithm 1 needs a dual-polarized surface")
    channel = channel_vectors(surface, channel)
    epsilon_fraction = require_number("epsilon_fraction", epsilon_fraction, 0, 1)
    require_choice("epsilon_reference", epsilon_reference, EPSILON_REFERENCES)
    budget = SearchBudget(alpha, max_passes, max_steps, keep_ties, leave_on_tie)
    rng = random_stream(seed, "Algorithm 1")
    phases = rng.uniform(0, 2 * np.pi, channel.shape)
    problem = _sidepeak_problem(surface, channel * np.exp(1j * phases))
    if epsilon_reference == "main_peak":
        epsilon = epsilon_fraction * float(np.sum(np.abs(channel) ** 2))
    else:
        epsilon = epsilon_fraction * abs(_utility(problem.values))
    history, trials = run_search(
        problem, channel, phases, _utility, -epsilon, budget, rng, progress
    )
    settings = {"epsilon_fraction": epsilon_fraction, "epsilon_reference": epsilon_reference}
    return Design(
        surface,
        channel,
        phases,
        "epsilon",
        settings={**settings, **asdict(budget), "seed": int(seed)},
        report={
            "epsilon": epsilon,
            "epsilon_met": bool(-history[-1] <= epsilon),
            "sidepeak_floor": _sidepeak_floor(surface, channel),
            "trials": trials,
        },
        history=history,
    )


@takes_any_channel
def smallest_epsilon_design(
    surface: Surface, channel: ArrayLike, *, tolerance: float = 0.001, **options: Any
) -> Design:
    """Bisect for the smallest ``epsilon_fraction`` that Algorithm 1 meets within its budget.

    Args:
        tolerance: the width, in ``epsilon_fraction``, at which the bisection stops.
        options: the other arguments of ``epsilon_design``.

    Returns:
        The design of the smallest fraction that was met; its ``settings`` hold the fraction.
    """
    tolerance = require_number("tolerance", tolerance, 1e-9, 1)
    missed, met = 0.0, 1.0
    best = epsilon_design(surface, channel, epsilon_fraction=met, **options)
    while met - missed > tolerance:
        middle = (missed + met) / 2
        design = epsilon_design(surface, channel, epsilon_fraction=middle, **options)
        if design.report["epsilon_met"]:
            met, best = middle, design
        else:
            missed = middle
    return best
