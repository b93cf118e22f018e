"""What the paper compares with: the user-specific beam and the benchmarks of Section VI."""

from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.sparse.linalg import LinearOperator, eigsh

from rislib.checks import MAX_BENCHMARK_POINTS, MAX_ITERATIONS, require_choice, require_int
from rislib.design.coordinate_search import PowerProblem
from rislib.design.door import takes_any_channel
from rislib.design.search_loop import SearchBudget, run_search
from rislib.model.antenna import element_gain_db
from rislib.model.channels import channel_vectors
from rislib.model.configuration import Design
from rislib.model.geometry import (
    Surface,
    array_response,
    direction_cosines,
    line_response,
    outer_sum_by_lag,
)
from rislib.model.link_budget import Users, path_loss_db
from rislib.model.patterns import array_factor, radiation_pattern
from rislib.seeding import random_stream
from rislib.sharing import shared_in_a_run
from rislib.units import from_db

_MAX_TABLE_ENTRIES = 50_000_000
RANDOM_CONFIGURATIONS = 1000


@takes_any_channel
def user_design(
    surface: Surface, channel: ArrayLike, azimuth_deg: float, elevation_deg: float = 0.0
) -> Design:
    """The user-specific beam of Fig. 4: every element arrives in phase in one direction."""
    channel = channel_vectors(surface, channel)
    phases = -np.angle(channel * array_response(surface, azimuth_deg, elevation_deg))
    settings = {"azimuth_deg": float(azimuth_deg), "elevation_deg": float(elevation_deg)}
    return Design(surface, channel, phases, "user", settings=settings)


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


@takes_any_channel
def benchmark_maxsum_design(
    surface: Surface, channel: ArrayLike, users: Users, *, max_passes: int = 1000
) -> Design:
    """DP-MaxSum: maximize the sum of the users' received powers, with perfect CSI.

    The paper names no solver. This one repeats φ ← exp(j arg(Qφ)) ``max_passes`` times from the
    leading eigenvector of Q; the sum never falls. ``history`` holds Σ_k β_k G_k A_k.
    """
    channel = channel_vectors(surface, channel)
    max_passes = require_int("max_passes", max_passes, 0, MAX_ITERATIONS)
    gains = from_db(
        path_loss_db(users.distance_m) + element_gain_db(users.azimuth_deg, users.elevation_deg)
    )
    table = outer_sum_by_lag(surface, users.azimuth_deg, users.elevation_deg, gains / gains.sum())
    scale = np.abs(channel).max()
    phases = np.zeros(channel.shape)
    history = np.zeros(max_passes + 1)
    for polarization in np.flatnonzero(channel.any(axis=1)):
        operator = _sum_power_operator(surface, channel[polarization] / scale, table)
        product = _leading_eigenvector(operator)
        for done in range(max_passes + 1):
            phases[polarization] = np.angle(product)
            configuration = np.exp(1j * phases[polarization])
            product = operator.matvec(configuration)
            history[done] += np.vdot(configuration, product).real * scale**2 * gains.sum()
    method = "dp-maxsum" if surface.dual else "up-maxsum"
    settings = {"max_passes": max_passes}
    return Design(surface, channel, phases, method, settings=settings, history=history)


def _power_problem(
    surface: Surface, weights: np.ndarray, points: int, element_gain: bool
) -> PowerProblem:
    angles = np.linspace(-90, 90, points)
    azimuth, elevation = (
        grid.ravel() for grid in np.meshgrid(angles, angles if surface.nz > 1 else [0.0])
    )
    require_int("directions x (ny + nz)", azimuth.size * sum(surface.shape), 1, _MAX_TABLE_ENTRIES)
    along_y, along_z = (
        np.ascontiguousarray(line_response(np.arange(count), pitch * cosine).T)
        for count, pitch, cosine in zip(
            surface.shape, surface.pitch, direction_cosines(azimuth, elevation), strict=True
        )
    )
    if element_gain:
        along_y *= np.sqrt(from_db(element_gain_db(azimuth, elevation)))
    fields = ((weights.reshape(-1, *surface.shape[::-1]) @ along_y) * along_z).sum(axis=1)
    parts = (np.stack([table.real, table.imag], axis=1) for table in (fields, along_y, along_z))
    powers, gain = (np.abs(fields) ** 2).sum(axis=0), float(np.abs(along_y).max())
    return PowerProblem(powers, next(parts), next(parts), next(parts), gain)


def _best_random_phases(
    surface: Surface, channel: np.ndarray, points: int, element_gain: bool, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The random phases with the strongest weakest direction, and the best so far at each try."""
    angles = np.linspace(-90, 90, points)
    elevations = angles[:, None] if surface.nz > 1 else np.zeros(1)
    pattern = radiation_pattern if element_gain else array_factor
    best, history = np.zeros(channel.shape), [-np.inf]
    for _ in range(RANDOM_CONFIGURATIONS):
        phases = rng.uniform(0, 2 * np.pi, channel.shape)
        weakest = pattern(Design(surface, channel, phases), angles, elevations).min()
        if weakest > history[-1]:
            best = phases
        history.append(max(weakest, history[-1]))
    return best, np.array(history[1:])


@takes_any_channel
@shared_in_a_run
def benchmark_maxmin_design(
    surface: Surface,
    channel: ArrayLike,
    *,
    points: int = 100,
    element_gain: bool = True,
    solver: str = "search",
    alpha: float = 0.97,
    max_passes: int = 200,
    max_steps: int = 1000,
    seed: int = 0,
    progress: bool = False,
) -> Design:
    """DP-MaxMin, or UP-MaxMin on a uni-polarized surface: raise the weakest direction's power.

    The paper names no solver. ``solver="search"`` is the coordinate search of Algorithm 1, applied
    to the least power over ``points`` x ``points`` directions, which ``history`` holds. On the
    paper's surface it has stalled after 200 passes. ``solver="random"`` takes the best of 1,000
    random configurations. ``element_gain`` counts (56) in that power. The other arguments are as
    in ``epsilon_design``.
    """
    channel = channel_vectors(surface, channel)
    points = require_int("points", points, 2, MAX_BENCHMARK_POINTS)
    budget = SearchBudget(alpha, max_passes, max_steps)
    rng = random_stream(seed, "max-min benchmark")
    settings = {"points": points, "element_gain": bool(element_gain), "seed": int(seed)}
    settings_of_solver: dict = {"solver": require_choice("solver", solver, ("search", "random"))}
    if solver == "random":
        phases, history = _best_random_phases(surface, channel, points, element_gain, rng)
        trials = history.size
    else:
        phases = rng.uniform(0, 2 * np.pi, channel.shape)
        problem = _power_problem(surface, channel * np.exp(1j * phases), points, element_gain)
        history, trials = run_search(
            problem, channel, phases, np.min, np.inf, budget, rng, progress
        )
        settings_of_solver |= asdict(budget)
    return Design(
        surface,
        channel,
        phases,
        "dp-maxmin" if surface.dual else "up-maxmin",
        settings=settings | settings_of_solver,
        report={"trials": trials},
        history=history,
    )
