"""The search of region design over a board's own states."""

from collections.abc import Callable

import numpy as np

from rislib.methods.descent import descend
from rislib.methods.region.annealing import anneal
from rislib.methods.region.stages import Search, starting_phases

BOARD_STEPS = 6  # starts
_MOST_STARTS = 18  # while every result has a null
_NULL_DB = 6  # how far the refined minimum may lie below that of the samples
_WORK, _MOST_SWEEPS = 2.5e8, 1800


def _from_one_start(search: Search, alphabet: np.ndarray) -> np.ndarray:
    """Round a continuous design, and anneal it. ``alphabet`` is in the order of the phases."""
    objectives, target, channel, effort, rng, _ = search
    start = starting_phases(target, channel, rng)
    phases, gains = np.angle(alphabet), np.abs(alphabet)
    smooth, coarse, fine = objectives(3), objectives(4), objectives(8)
    continuous = np.exp(1j * descend(smooth, start, smooth.preconditioner, 60, 2))
    # About their own centre, states that span less than a circle still point every way.
    offsets = alphabet - alphabet.mean()
    states = np.array([np.argmax((phasor.conj() * offsets).real) for phasor in continuous])
    work = coarse.channels.size * np.count_nonzero(coarse.most)
    sweeps = np.clip(_WORK / work, 8, _MOST_SWEEPS) * effort
    one_step = (
        np.mean(np.abs(alphabet - np.roll(alphabet, 1)) ** 2) / np.mean(gains**2) / start.size
    )
    one_step *= min(1, sweeps / 300) ** 0.5
    hottest = one_step * (1.4 if alphabet.size == 2 else 0.6)
    cooling = np.geomspace(hottest, hottest / 6, int(sweeps) + 1)
    states = anneal(coarse, states, phases, gains, cooling, False, rng)
    cooling = one_step * np.geomspace(0.35, 0.09, int(sweeps / 6) + 1)
    return anneal(fine, states, phases, gains, cooling, True, rng)


def search_states(
    search: Search, alphabet: np.ndarray, refined_db: Callable[[np.ndarray], float]
) -> np.ndarray:
    """The best states found, for an alphabet in the paper's convention.

    One polarization has point nulls that slip between the samples, and no small change removes
    them. So each start is judged by its true worst direction, which ``refined_db`` gives.
    """
    order = np.argsort(np.angle(alphabet), kind="stable")
    fine, results = search.objectives(8), []
    for count in range(1, _MOST_STARTS + 1):
        found = order[_from_one_start(search, alphabet[order])].reshape(search.channel.shape)
        _, dip, peak = fine.survey(np.angle(alphabet[found]), np.abs(alphabet[found]))
        worst_db = refined_db(found)
        has_null = worst_db < -10 * np.log10(dip) - _NULL_DB
        results.append((worst_db - fine.flatness * 10 * np.log10(peak), has_null, found))
        _, best_has_null, best = max(results, key=lambda result: result[0])
        if count <= BOARD_STEPS:
            search.tick()
        if count >= BOARD_STEPS and not best_has_null:
            break
    return best
