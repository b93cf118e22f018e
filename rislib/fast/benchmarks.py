"""DP-MaxSum, DP-MaxMin and UP-MaxMin. The paper names no solvers, so these are our choice."""

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, eigsh

from rislib.checks import MAX_ITERATIONS, InputError, require_int
from rislib.fast.algorithm_1 import SearchBudget, SearchResult, run_search
from rislib.fast.array_factor import far_field_powers
from rislib.fast.coordinate_search import PowerProblem
from rislib.fast.correlation import outer_sum_by_lag
from rislib.fast.remembering import rememberable
from rislib.geometry import Surface, direction_cosines, line_response
from rislib.seeding import random_stream

_MAX_TABLE_ENTRIES = 50_000_000
RANDOM_CONFIGURATIONS = 1000


def _sum_power_operator(surface: Surface, channel: np.ndarray, table: np.ndarray) -> LinearOperator:
    """Q, with φᴴ Q φ the users' sum power in one polarization. A product is a convolution."""
    columns, rows = surface.shape
    spectrum = fft.fft2(table.conj())

    def multiply(vector: np.ndarray) -> np.ndarray:
        weights = surface.to_matrices(channel * vector.ravel())
        convolved = fft.ifft2(spectrum * fft.fft2(weights, table.shape))
        return channel.conj() * surface.to_vectors(convolved[columns - 1 :, rows - 1 :])

    return LinearOperator((surface.n, surface.n), multiply, dtype=complex)


def _leading_eigenvector(operator: LinearOperator) -> np.ndarray:
    size = operator.shape[0]
    if size <= 16:  # too small for the Lanczos iteration
        vector = np.linalg.eigh(operator @ np.eye(size))[1][:, -1]
    else:
        start = np.exp(1j * np.arange(size) ** 2)
        vector = eigsh(operator, k=1, v0=start, tol=1e-12)[1][:, 0]
    return vector * np.exp(-1j * np.angle(vector[0]))


@rememberable
def _maxsum_search(
    surface: Surface, channel: np.ndarray, table: np.ndarray, total_gain: float, max_passes: int
) -> SearchResult:
    scale = np.abs(channel).max()
    phases = np.zeros(channel.shape)
    history = np.zeros(max_passes + 1)
    for polarization in np.flatnonzero(channel.any(axis=1)):
        operator = _sum_power_operator(surface, channel[polarization] / scale, table)
        product = _leading_eigenvector(operator)
        for done in range(max_passes + 1):
            phases[polarization] = np.angle(product)
            reflections = np.exp(1j * phases[polarization])
            product = operator.matvec(reflections)
            history[done] += np.vdot(reflections, product).real * scale**2 * total_gain
    return SearchResult(phases, history, history.size)


def maxsum(
    surface: Surface,
    channel: np.ndarray,
    directions_deg: tuple[np.ndarray, np.ndarray],
    gains: np.ndarray,
    max_passes: int,
) -> SearchResult:
    """Repeat φ ← exp(j arg(Qφ)) from the leading eigenvector of Q. The sum never falls."""
    max_passes = require_int("max_passes", max_passes, 0, MAX_ITERATIONS)
    table = outer_sum_by_lag(surface, *directions_deg, gains / gains.sum())
    return _maxsum_search(surface, channel, table, gains.sum(), max_passes)


def half_space_grid(surface: Surface, points: int) -> tuple[np.ndarray, np.ndarray]:
    """The azimuths of the max-min benchmarks, and their elevations as a column."""
    angles = np.linspace(-90, 90, points)
    return angles, angles[:, None] if surface.nz > 1 else np.zeros((1, 1))


def require_search_fits(surface: Surface, points: int) -> None:
    entries = np.broadcast(*half_space_grid(surface, points)).size * sum(surface.shape)
    if entries > _MAX_TABLE_ENTRIES:
        raise InputError(
            f"the max-min search on {points} x {points} directions and {surface.ny} x {surface.nz} "
            f"elements needs {entries} table entries, past the limit of {_MAX_TABLE_ENTRIES}"
        )


def _power_problem(surface: Surface, weights: np.ndarray, gains: np.ndarray) -> PowerProblem:
    require_search_fits(surface, gains.shape[1])
    azimuth, elevation = (
        grid.ravel() for grid in np.broadcast_arrays(*half_space_grid(surface, gains.shape[1]))
    )
    along_y, along_z = (
        np.ascontiguousarray(line_response(np.arange(count), pitch * cosine).T)
        for count, pitch, cosine in zip(
            surface.shape, surface.pitch, direction_cosines(azimuth, elevation), strict=True
        )
    )
    along_y *= np.sqrt(gains.ravel())
    fields = ((weights.reshape(-1, *surface.shape[::-1]) @ along_y) * along_z).sum(axis=1)
    parts = (np.stack([table.real, table.imag], axis=1) for table in (fields, along_y, along_z))
    powers, gain = (np.abs(fields) ** 2).sum(axis=0), float(np.abs(along_y).max())
    return PowerProblem(powers, next(parts), next(parts), next(parts), gain)


@rememberable
def maxmin_by_search(
    surface: Surface,
    channel: np.ndarray,
    gains: np.ndarray,
    budget: SearchBudget,
    seed: int,
    progress: bool = False,
) -> SearchResult:
    """The search of Algorithm 1 on min G A. ``gains`` is G on ``half_space_grid``, linear."""
    rng = random_stream(seed, "max-min benchmark")
    phases = rng.uniform(0, 2 * np.pi, channel.shape)
    problem = _power_problem(surface, channel * np.exp(1j * phases), gains)
    return run_search(problem, channel, phases, np.min, np.inf, budget, rng, progress)


def maxmin_by_random_search(
    surface: Surface, channel: np.ndarray, gains: np.ndarray, seed: int
) -> SearchResult:
    """The random phases with the strongest weakest direction, and the best so far at each try."""
    rng = random_stream(seed, "max-min benchmark")
    directions = half_space_grid(surface, gains.shape[1])
    best, history = np.zeros(channel.shape), [-np.inf]
    for _ in range(RANDOM_CONFIGURATIONS):
        phases = rng.uniform(0, 2 * np.pi, channel.shape)
        powers = far_field_powers(surface, channel * np.exp(1j * phases), *directions)
        weakest = np.min(powers.sum(axis=0) * gains)
        if weakest > history[-1]:
            best = phases
        history.append(max(weakest, history[-1]))
    return SearchResult(best, np.array(history[1:]), RANDOM_CONFIGURATIONS)
