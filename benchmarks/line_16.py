"""Why line 16 as printed helps, and whether an F computed by FFT changes the ULA's result.

The variants here are experiments, and not part of rislib. The one with an FFT needs FFTW 3.
"""

import ctypes
import sys
from collections.abc import Callable
from ctypes.util import find_library
from typing import Any

import numpy as np
from numba import njit

import rislib
from benchmarks.measuring import require_agreement, spread
from rislib.companion.verdicts.quantities import beam_measures, lags_at_the_top
from rislib.experiment.intervals import median_interval
from rislib.fast import coordinate_search as exact
from rislib.fast.algorithm_1 import SearchBudget, _sidepeak_problem, _utility, run_search
from rislib.seeding import random_stream

ALPHA, BUDGET = 0.97, 1000
N = 64  # of the ULA
compiled: Any = njit  # with no cache, which would miss a change in rislib's kernels


@compiled
def _pass_that_gives_up(
    problem: Any, order: Any, channel: Any, phases: Any, steps: Any, patience: Any
) -> int:
    """The exact restore, but an element of the largest sidepeak has only ``patience`` attempts."""
    for n in range(phases.size):
        place, weight = problem.places[n], channel[n] * np.exp(1j * phases[n])
        offset = problem.offsets[np.abs(problem.values).argmax()]
        is_in_it = problem.padded[place + offset] != 0 or problem.padded[place - offset] != 0
        attempts, worst = patience[n] if is_in_it else BUDGET, exact._worst(problem)
        rotation, _ = exact._refine(
            problem,
            order,
            place,
            weight,
            steps[n],
            worst,
            exact.Rules(ALPHA, attempts, True, False),
        )
        phases[n] += rotation
        rotated = channel[n] * np.exp(1j * phases[n])
        exact._update(problem, place, weight, rotated, exact._cos_sin(rotation))
    return 0


def _giving_up(surface: rislib.Surface, h: np.ndarray, seed: int) -> rislib.Design:
    """After each failure, such an element gives up with probability 1/10."""
    rng, coin = random_stream(seed, "Algorithm 1"), np.random.default_rng(seed)
    phases = rng.uniform(0, 2 * np.pi, h.shape)
    problem = _sidepeak_problem(surface, h * np.exp(1j * phases))

    def one_pass(*arguments: Any) -> int:
        return _pass_that_gives_up(*arguments[:5], coin.geometric(0.1, h.size))

    budget = SearchBudget(ALPHA, BUDGET, BUDGET)
    run_search(problem, h, phases, _utility, 0, budget, rng, False, one_pass)
    return rislib.Design(surface, h, phases)


def _fftw_plans(work: np.ndarray) -> tuple[Any, int, int]:
    """Numba has no FFT, so it calls MATLAB's library: row 0 to row 1, forward and backward."""
    fftw = ctypes.CDLL(find_library("fftw3") or sys.exit("this benchmark needs the library FFTW 3"))
    pointer, whole, estimate = ctypes.c_void_p, ctypes.c_int, 64
    plan, execute = fftw.fftw_plan_dft_1d, fftw.fftw_execute
    plan.argtypes, plan.restype = [whole, pointer, pointer, whole, whole], pointer
    execute.argtypes, execute.restype = [ctypes.c_size_t], None
    rows = [row.ctypes.data for row in work]
    return execute, plan(2 * N, *rows, -1, estimate), plan(2 * N, *rows, 1, estimate)


@compiled(inline="always")
def _f_by_fft(h: Any, omega: Any, n: int, state: Any) -> float:
    """F after element n has changed. As in xcorr, an ACF is ifft(abs(fft(x)) ** 2)."""
    weights, acfs, work, execute, forward, backward = state
    own = n // N
    weights[own, n % N] = h[n] * complex(np.cos(omega[n]), np.sin(omega[n]))
    for k in range(N):
        work[0, k], work[0, N + k] = weights[own, k], 0
    execute(forward)
    for k in range(2 * N):
        work[0, k] = (work[1, k].real ** 2 + work[1, k].imag ** 2) / (2 * N)
    execute(backward)
    largest = 0.0
    for k in range(1, 2 * N):
        acfs[own, k] = work[1, k]
        total = acfs[0, k] + acfs[1, k]
        largest = max(largest, total.real**2 + total.imag**2)
    return -np.sqrt(largest)


@compiled
def _pass_by_fft(h: Any, omega: Any, delta: Any, work: Any, execute: Any, plans: Any) -> float:
    """Lines 7 to 25 as printed."""
    weights = (h * np.exp(1j * omega)).reshape(2, N)
    state = weights, np.zeros_like(work), work, execute, plans[0], plans[1]
    for n in (0, N):
        value = _f_by_fft(h, omega, n, state)
    for n in range(h.size):
        mu, l2 = value, 0
        while value <= mu and l2 < BUDGET:
            l2 += 1
            omega[n] += delta[n]
            value = _f_by_fft(h, omega, n, state)
            if value < mu:
                omega[n] -= 2 * delta[n]
                value = _f_by_fft(h, omega, n, state)
                if value < mu:
                    omega[n] += delta[n]
                    delta[n] *= ALPHA
                    value = _f_by_fft(h, omega, n, state)
    return value


def _by_fft(surface: rislib.Surface, h: np.ndarray, seed: int) -> rislib.Design:
    rng = random_stream(seed, "Algorithm 1")
    omega, work = rng.uniform(0, 2 * np.pi, h.size), np.zeros((2, 2 * N), complex)
    execute, *plans = _fftw_plans(work)
    for _ in range(BUDGET):
        delta = rng.uniform(0, 2 * np.pi, h.size)
        value = _pass_by_fft(h.ravel(), omega, delta, work, execute, tuple(plans))
    design = rislib.Design(surface, h, omega.reshape(h.shape))
    require_agreement(np.isclose(-value, rislib.sidepeak(*design.weights)), "the sidepeak")
    return design


def _restoring(restore: str) -> Callable[..., rislib.Design]:
    return lambda surface, h, seed: rislib.epsilon_design(surface, h, seed=seed, restore=restore)


def main() -> None:
    both = {"exact": _restoring("exact"), "as printed": _restoring("printed")}
    for surface, seeds, more in (
        (rislib.Surface(16, 16), 10, {"exact, giving up at random": _giving_up}),
        (rislib.Surface(2 * N, 1), 20, {"as printed, F by FFT": _by_fft}),
    ):
        for name, search in (both | more).items():
            rows = []
            for seed in range(seeds):
                design = search(surface, rislib.draw_channel(surface, rislib.Link(), seed), seed)
                rows.append(beam_measures(design) | {"lags_at_the_top": lags_at_the_top(design)})
            print(f"{surface.ny} x {surface.nz}, {name}, {seeds} seeds:", flush=True)
            for key in rows[0]:
                values = [row[key] for row in rows]
                low, _, high = median_interval(values)
                print(f"  {key} {spread(values)}; 95 % interval {low:.3g} to {high:.3g}")
