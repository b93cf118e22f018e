"""The search of region design, for continuous phases and for ideal bits."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rislib.geometry import Surface
from rislib.hardware.bits import nearest_states
from rislib.methods.chirp import lens_phases
from rislib.methods.descent import descend
from rislib.methods.golay_sizes import golay_pair, is_reached
from rislib.methods.region.annealing import anneal
from rislib.methods.region.objective import Objective
from rislib.model.regions import Target

# Sharpness, samples to a beamwidth, and iterations. Half of the starts go on to the next stage.
STAGES = ((2, 3, 80), (8, 4, 120), (32, 6, 200), (128, 8, 250), (512, 8, 250))
_MOST_COARSE_BITS = 4  # with more, rounding a continuous design loses little
_PENALTIES = (0.0, 0.0, 0.0, *np.geomspace(0.05, 20, 16))

Objectives = Callable[[int], Objective]  # by the samples to a beamwidth


class Search(NamedTuple):
    """What all stages share. The starts are made for ``channel``, in the paper's convention."""

    objectives: Objectives
    target: Target
    channel: np.ndarray
    effort: float
    rng: np.random.Generator
    tick: Callable[[], object]


def starting_phases(
    target: Target, channel: np.ndarray, rng: np.random.Generator, defocused: bool = True
) -> np.ndarray:
    """Random phases, or a lens that compensates the channel and spreads the beam."""
    if not defocused:
        return rng.uniform(0, 2 * np.pi, channel.size)
    count = len(channel)
    stretches = [rng.uniform(0.8, 1, count) * rng.choice([-1, 1], count) for _ in "yz"]
    lens = lens_phases(target, np.array(stretches))
    # The jitter breaks the lens's symmetry, which a gradient method would never leave.
    return (lens - np.angle(channel) + rng.normal(0, 0.05, channel.shape)).ravel()


def _continuous(search: Search, starts: list[np.ndarray]) -> np.ndarray:
    for sharpness, oversampling, iterations in STAGES:
        objective = search.objectives(oversampling)
        iterations = int(iterations * search.effort**0.5)
        starts = [
            descend(objective, phases, objective.preconditioner, iterations, sharpness)
            for phases in starts
        ]
        starts.sort(key=lambda phases: objective(phases, sharpness)[0])
        del starts[(len(starts) + 1) // 2 :]
        search.tick()
    return starts[0]


def _penalized(
    objective: Objective, levels: int, phases: np.ndarray, penalty: float
) -> tuple[float, np.ndarray]:
    value, gradient = objective(phases, 4)
    return (
        value + penalty * np.mean(1 - np.cos(levels * phases)) / levels**2,
        gradient + penalty * np.sin(levels * phases) / (levels * phases.size),
    )


def _annealed(search: Search, phases: np.ndarray, bits: int, sharp: bool) -> np.ndarray:
    """Anneal for a fixed amount of work. Few sweeps cannot afford a high temperature."""
    objective = search.objectives(8 if sharp else 4)
    work = objective.channels.size * np.count_nonzero(objective.most)
    sweeps = np.clip(3e9 / work, 8, 1200) * search.effort / (6 if sharp else 1)
    one_step = (2 * np.sin(np.pi / 2**bits)) ** 2 / phases.size
    hottest = one_step * (0.8 if bits == 1 and not sharp else 0.35) * min(1, sweeps / 300) ** 0.5
    temperatures = np.geomspace(hottest, hottest / 4, int(sweeps) + 1)
    step = 2 * np.pi / 2**bits
    states, allowed = nearest_states(phases, bits), np.arange(2**bits) * step
    return anneal(objective, states, allowed, None, temperatures, sharp, search.rng) * step


def _coarse(search: Search, starts: list[np.ndarray], bits: int) -> np.ndarray:
    """Penalize the distance from the allowed phases ever more, then anneal."""
    objective = search.objectives(4)
    iterations = int(30 * search.effort**0.5)
    cost = partial(_penalized, objective, 2**bits)
    for penalty in _PENALTIES:
        starts = [descend(cost, x, objective.preconditioner, iterations, penalty) for x in starts]
        search.tick()
    results = [_annealed(search, phases, bits, False) for phases in starts]
    return min(results, key=search.objectives(8).sharp_value)


def _golay_candidates(surface: Surface, channel: np.ndarray, bits: int | None) -> list[np.ndarray]:
    """A pair is the best there is on a LoS channel whose region fills the whole period."""
    if not (surface.dual and is_reached(*surface.shape, binary=bits == 1)):
        return []
    phases = np.angle(surface.to_vectors(np.array(golay_pair(*surface.shape))))
    return [phases.ravel()] if bits else [phases.ravel(), (phases - np.angle(channel)).ravel()]


def count_steps(bits: int | None) -> int:
    """How often ``search_phases`` ticks."""
    return len(_PENALTIES if bits and bits <= _MOST_COARSE_BITS else STAGES)


def search_phases(search: Search, bits: int | None, most_starts: int) -> np.ndarray:
    """The best phases found, in the paper's convention."""
    objectives, target, channel, effort, rng, _ = search
    coarse = bits is not None and bits <= _MOST_COARSE_BITS
    # Small surfaces vary most from start to start, and cost least.
    count = np.clip(
        (512 if coarse else 3072) / channel.size, 1, min(most_starts, 6 if coarse else 12)
    )
    starts = [
        starting_phases(target, channel, rng, k % 3 != 2)
        for k in range(max(1, int(count * effort**0.5)))
    ]
    phases = _coarse(search, starts, bits) if coarse and bits else _continuous(search, starts)
    if bits:
        phases = _annealed(search, phases, bits, True)
    candidates = [phases, *_golay_candidates(target.surface, channel, bits)]
    return min(candidates, key=objectives(8).sharp_value).reshape(channel.shape)
