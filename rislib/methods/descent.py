"""L-BFGS for a few hundred to many thousand phases.

SciPy's L-BFGS-B spends longer on bounds and bookkeeping than our objective takes to evaluate.
Phases have no bounds, so the two-loop recursion and a backtracking step are all that is needed.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from rislib.fast.compiling import fast_kernel

_MEMORY = 24
_FIRST_STEP = 0.1  # radians, for the element with the steepest slope
_MOST_BACKTRACKS = 12
_thread_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager:
    """A search gains nothing from threads, and would magnify the rounding that they change."""
    return _thread_pools().limit(limits=1)


@fast_kernel(inline="always")
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for k in range(first.size):
        total += first[k] * second[k]
    return total


@fast_kernel
def _two_loops(
    direction: np.ndarray,
    steps: np.ndarray,
    changes: np.ndarray,
    work: np.ndarray,
    stored: int,
    preconditioner: np.ndarray,
) -> None:
    """Multiply ``direction`` by the inverse Hessian that the latest steps and changes suggest."""
    curvatures, shares = work[0], work[1]
    newest, count = (stored - 1) % _MEMORY, min(stored, _MEMORY)
    for age in range(count):
        slot = (newest - age) % _MEMORY
        share = shares[slot] = _dot(steps[slot], direction) / curvatures[slot]
        for k in range(direction.size):
            direction[k] -= share * changes[slot, k]
    norm = 0.0
    for k in range(direction.size):
        norm += changes[newest, k] * preconditioner[k] * changes[newest, k]
    scale = curvatures[newest] / norm
    for k in range(direction.size):
        direction[k] *= scale * preconditioner[k]
    for age in range(count - 1, -1, -1):
        slot = (newest - age) % _MEMORY
        share = shares[slot] - _dot(changes[slot], direction) / curvatures[slot]
        for k in range(direction.size):
            direction[k] += share * steps[slot, k]


def descend(
    function: Callable[..., tuple[float, np.ndarray]],
    phases: np.ndarray,
    preconditioner: np.ndarray,
    iterations: int,
    *arguments: object,
) -> np.ndarray:
    """Lower ``function(phases, *arguments)``, which returns a value and its gradient.

    ``preconditioner`` is diagonal: each phase's inverse curvature, up to a common factor.
    """
    steps, changes = np.empty((2, _MEMORY, phases.size))
    work = np.empty((2, _MEMORY))
    stored = 0
    value, gradient = function(phases, *arguments)
    for _ in range(iterations):
        step = -gradient
        if stored:
            _two_loops(step, steps, changes, work, stored, preconditioner)
        else:
            step *= preconditioner
            step *= _FIRST_STEP / max(np.abs(step).max(), 1e-300)
        for _ in range(_MOST_BACKTRACKS):
            trial = phases + step
            new_value, new_gradient = function(trial, *arguments)
            if new_value < value + 1e-4 * step.dot(gradient):
                break
            step *= 0.35
        else:  # the line search failed, at the objective's rounding error
            break
        change = new_gradient - gradient
        if (curvature := step.dot(change)) > 1e-20:
            slot = stored % _MEMORY
            steps[slot], changes[slot], work[0, slot] = step, change, curvature
            stored += 1
        phases, value, gradient = trial, new_value, new_gradient
    return phases
