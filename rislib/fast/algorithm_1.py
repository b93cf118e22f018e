"""Algorithm 1 with updates of the ACF. Its plain twin is in ``paper/section5b_algorithm_1.py``."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rislib.checks import MAX_ITERATIONS, InputError, require_choice, require_int, require_number
from rislib.fast.coordinate_search import PowerProblem, Rules, SidepeakProblem, search_pass
from rislib.fast.correlation import acf
from rislib.fast.printed_search import printed_pass, sum_anew, without_last_bits
from rislib.fast.remembering import rememberable
from rislib.geometry import Surface
from rislib.progress import progress_bar
from rislib.seeding import random_stream

EPSILON_REFERENCES = ("initial_sidepeak", "main_peak")
RESTORES = ("printed", "exact")
PRINTED_EPSILON_FRACTION = 0.02


class SearchResult(NamedTuple):
    phases: np.ndarray
    history: np.ndarray  # the utility at the start and after each pass
    trials: int  # how often the pseudo-code evaluates the utility


@dataclass
class SearchBudget:
    """α, L1 and L2 of Algorithm 1, and what becomes of a step that leaves F equal."""

    alpha: float
    max_passes: int
    max_steps: int
    keep_ties: bool = True
    leave_on_tie: bool = False

    def __post_init__(self) -> None:
        self.alpha = require_number("alpha", self.alpha, 0, 1)
        self.max_passes = require_int("max_passes", self.max_passes, 0, MAX_ITERATIONS)
        self.max_steps = require_int("max_steps", self.max_steps, 1, MAX_ITERATIONS)
        self.keep_ties, self.leave_on_tie = bool(self.keep_ties), bool(self.leave_on_tie)
        if self.leave_on_tie and not self.keep_ties:
            raise InputError("leave_on_tie accepts a tie and keep_ties=False undoes it; choose one")


def run_search(
    problem: SidepeakProblem | PowerProblem,
    channel: np.ndarray,
    phases: np.ndarray,
    utility: Callable[[np.ndarray], float],
    goal: float,
    budget: SearchBudget,
    rng: np.random.Generator,
    progress: bool,
    one_pass: Callable[..., int] = search_pass,
) -> SearchResult:
    """Refine ``phases`` in place until the utility reaches ``goal`` or the budget ends."""
    order = np.arange(problem.values.size)
    history = [utility(problem.values)]
    rules = Rules(budget.alpha, budget.max_steps, budget.keep_ties, budget.leave_on_tie)
    trials = 0
    with progress_bar(budget.max_passes, "searching", progress) as bar:
        while history[-1] < goal and len(history) <= budget.max_passes:
            steps = rng.uniform(0, 2 * np.pi, phases.size)
            trials += one_pass(problem, order, channel.ravel(), phases.reshape(-1), steps, rules)
            history.append(utility(problem.values))
            bar.update()
    return SearchResult(phases, np.array(history), trials)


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


def sidepeak_floor(surface: Surface, channel: np.ndarray) -> float:
    """A lower bound: an outermost lag has one term in each polarization, of fixed magnitude."""
    if surface.n == 1:
        return 0.0
    magnitudes = np.abs(surface.to_matrices(channel))
    diagonals = magnitudes[:, 0, [0, -1]] * magnitudes[:, -1, [-1, 0]]
    return float(np.abs(diagonals[0] - diagonals[1]).max())


@rememberable
def algorithm_1(
    surface: Surface,
    channel: np.ndarray,
    epsilon_fraction: float,
    epsilon_reference: str,
    budget: SearchBudget,
    seed: int,
    start: np.ndarray | None = None,
    restore: str = "printed",
    progress: bool = False,
) -> tuple[SearchResult, float]:
    """Lower the largest sidepeak. Returns the search, and the ε that it had."""
    if not surface.dual:
        raise InputError("Algorithm 1 needs a dual-polarized surface")
    epsilon = require_number("epsilon_fraction", epsilon_fraction, 0, 1)
    rng = random_stream(seed, "Algorithm 1")
    phases = rng.uniform(0, 2 * np.pi, channel.shape)
    is_printed = require_choice("restore", restore, RESTORES) == "printed"
    if start is not None:  # the draw above keeps the increments the same for any start
        phases[:] = without_last_bits(start) if is_printed else start
    problem, one_pass = _sidepeak_problem(surface, channel * np.exp(1j * phases)), search_pass
    if is_printed:
        channel, one_pass = without_last_bits(channel), printed_pass
        sum_anew(problem, channel.ravel(), phases.ravel())
    if require_choice("epsilon_reference", epsilon_reference, EPSILON_REFERENCES) == "main_peak":
        epsilon *= float(np.sum(np.abs(channel) ** 2))
    else:
        epsilon *= abs(_utility(problem.values))
    goal = -epsilon
    found = run_search(problem, channel, phases, _utility, goal, budget, rng, progress, one_pass)
    return found, epsilon


def printed_epsilon(surface: Surface, channel: np.ndarray, seed: int) -> float:
    """The paper's ε: 2 % of the sidepeak that Algorithm 1 starts from."""
    start_only = SearchBudget(alpha=1, max_passes=0, max_steps=1)
    return algorithm_1(
        surface, channel, PRINTED_EPSILON_FRACTION, "initial_sidepeak", start_only, seed
    )[1]
