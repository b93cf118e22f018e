"""16 x 16 at the full budget, against two 2-D correlations a trial in SciPy."""

import numpy as np
from scipy.signal import correlate2d

import rislib
from benchmarks.measuring import report_ratio, require_agreement, spread, timed
from rislib.paper.section5b_algorithm_1 import algorithm_1
from rislib.seeding import random_stream

SURFACE = rislib.Surface(16, 16)
PRINTED_SECONDS = 10
SLICE_STEPS = 20  # one pass with this L2: a few thousand trials


def _the_papers_way(channel: np.ndarray, seed: int) -> tuple[np.ndarray, int]:
    evaluations = 0

    def utility(phases: np.ndarray) -> float:
        nonlocal evaluations
        evaluations += 1
        h, v = SURFACE.to_matrices(channel * np.exp(1j * phases.reshape(channel.shape)))
        magnitudes = np.abs(correlate2d(h, h) + correlate2d(v, v)).ravel()
        return -magnitudes[: magnitudes.size // 2].max()

    rng = random_stream(seed, "Algorithm 1")
    phases = algorithm_1(utility, channel.size, rng, 0.97, 1, SLICE_STEPS, restore="exact")
    return phases.reshape(2, -1), evaluations


def main() -> None:
    ours, theirs, trials = [], [], []
    for seed in range(5):
        channel = rislib.draw_channel(SURFACE, rislib.Link(), seed)
        slice_seconds, (phases, evaluations) = timed(_the_papers_way, channel, seed)
        same = rislib.epsilon_design(
            SURFACE, channel, max_passes=1, max_steps=SLICE_STEPS, seed=seed, restore="exact"
        )
        require_agreement(np.allclose(np.exp(1j * phases), np.exp(1j * same.phases)), "the phases")
        seconds, design = timed(rislib.epsilon_design, SURFACE, channel, seed=seed, restore="exact")
        trials.append(design.report["trials"])
        ours.append(seconds)
        theirs.append(slice_seconds / evaluations * trials[-1])
    print(f"{spread(trials)} trials. The peer's total is extrapolated from a timed slice.")
    report_ratio(ours, theirs, 3000)
    channels = [rislib.draw_channel(SURFACE, rislib.Link(), seed) for seed in range(5)]
    rislib.epsilon_design(SURFACE, channels[0], max_passes=1)  # compiles
    printed = [
        timed(rislib.epsilon_design, SURFACE, channel, seed=seed)[0]
        for seed, channel in enumerate(channels)
    ]
    verdict = "met" if np.median(printed) <= PRINTED_SECONDS else "MISSED"
    print(f"As printed: {spread(printed)} s; target {PRINTED_SECONDS} s: {verdict}")
    print(f"That is {spread(np.divide(printed, ours))} times the exact restore's time.")
