"""The outer loop of Algorithm 1, which the paper's max-min benchmarks share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rislib.checks import MAX_ITERATIONS, InputError, require_int, require_number
from rislib.design.coordinate_search import PowerProblem, SidepeakProblem, search_pass
from rislib.progress import progress_bar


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
) -> tuple[np.ndarray, int]:
    """Refine ``phases`` in place until the utility reaches ``goal`` or the budget ends.

    Returns the utility at the start and after each pass, and the number of trials.
    """
    order = np.arange(problem.values.size)
    history = [utility(problem.values)]
    trials = 0
    with progress_bar(budget.max_passes, "searching", progress) as bar:
        while history[-1] < goal and len(history) <= budget.max_passes:
            increments = rng.uniform(0, 2 * np.pi, phases.size)
            trials += search_pass(
                problem, order, channel.ravel(), phases.reshape(-1), increments,
                budget.alpha, budget.max_steps, budget.keep_ties, budget.leave_on_tie,
            )  # fmt: skip
            history.append(utility(problem.values))
            bar.update()
    return np.array(history), trials
