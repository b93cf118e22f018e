"""max-min on 16 x 16, against Pymanopt's conjugate gradient on the complex circle.

Both sides get the same start, stages, objective and gradient. For each, the iterations grow until
the worst direction reaches the level, and only that last run is timed."""

from collections.abc import Callable

import numpy as np
import pymanopt

import rislib
from benchmarks.measuring import report_ratio, require_agreement, timed
from rislib.methods.descent import descend
from rislib.methods.region.objective import RegionObjective
from rislib.methods.region.stages import STAGES, starting_phases
from rislib.model.regions import Target

SURFACE = rislib.Surface(16, 16)
LEVELS_DB = (2.5, 2.7)
SHARES = 0.02 * 1.2 ** np.arange(35)  # of the stages' usual iterations


def _rislib(
    objective: RegionObjective, phases: np.ndarray, iterations: int, sharpness: int
) -> np.ndarray:
    return descend(objective, phases, objective.preconditioner, iterations, sharpness)


def _conjugate_gradient(
    objective: RegionObjective, phases: np.ndarray, iterations: int, sharpness: int
) -> np.ndarray:
    manifold = pymanopt.manifolds.ComplexCircle(phases.size)
    latest: dict[bytes, tuple[float, np.ndarray]] = {}

    def evaluate(point: np.ndarray) -> tuple[float, np.ndarray]:
        """Pymanopt asks for cost and gradient apart; it must not pay twice."""
        if (key := point.tobytes()) not in latest:
            latest.clear()
            latest[key] = objective(np.angle(point), sharpness)
        return latest[key]

    cost = pymanopt.function.numpy(manifold)(lambda point: evaluate(point)[0])
    gradient = pymanopt.function.numpy(manifold)(lambda point: 1j * point * evaluate(point)[1])
    problem = pymanopt.Problem(manifold, cost, riemannian_gradient=gradient)
    optimizer = pymanopt.optimizers.ConjugateGradient(max_iterations=iterations + 1, verbosity=0)
    return np.angle(optimizer.run(problem, initial_point=np.exp(1j * phases)).point)


def _seconds_to_levels(optimize: Callable[..., np.ndarray], seed: int) -> dict[float, float]:
    channel = rislib.draw_channel(SURFACE, rislib.Link(), seed)
    target = Target(SURFACE, rislib.Region())
    start = starting_phases(target, channel, np.random.default_rng(seed))
    objectives = [RegionObjective(target, channel, 0.0, stage[1]) for stage in STAGES]

    def run(share: float) -> np.ndarray:
        phases = start
        for objective, (sharpness, _, iterations) in zip(objectives, STAGES, strict=True):
            phases = optimize(objective, phases, int(share * iterations), sharpness)
        return phases.reshape(channel.shape)

    seconds: dict[float, float] = {}
    for share in SHARES:
        worst_db = rislib.measure_coverage(rislib.Design(SURFACE, channel, run(share))).worst_db
        for level in LEVELS_DB:
            if worst_db >= level and level not in seconds:
                seconds[level] = min(timed(run, share)[0] for _ in range(3))
        if len(seconds) == len(LEVELS_DB):
            break
    return seconds


def main() -> None:
    pairs = [
        (_seconds_to_levels(_rislib, seed), _seconds_to_levels(_conjugate_gradient, seed))
        for seed in range(9)
    ]
    for level in LEVELS_DB:
        both = [
            (ours[level], theirs[level]) for ours, theirs in pairs if level in ours.keys() & theirs
        ]
        require_agreement(both, f"reaching {level:+} dB")
        reached = [sum(level in pair[side] for pair in pairs) for side in (0, 1)]
        print(
            f"To {level:+} dB, reached by rislib in {reached[0]} draws, the peer in {reached[1]}:"
        )
        report_ratio([pair[0] for pair in both], [pair[1] for pair in both], 3)
