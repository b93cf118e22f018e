"""The descent beside Algorithm 1 and a Golay pair, on 20 Rician draws; then its growth."""

import sys
from functools import partial
from typing import Any

import numpy as np

import rislib
from benchmarks.measuring import spread, timed, watched
from rislib.companion.verdicts.quantities import beam_measures
from rislib.methods.sidepeak import SidepeakNorm


def _cophased(surface: rislib.Surface, channel: np.ndarray, seed: int) -> rislib.Design:
    pair = rislib.golay_design(surface, channel)
    return pair.with_phases(pair.phases - np.angle(channel))


METHODS: dict[str, Any] = {
    "Algorithm 1": rislib.epsilon_design,
    "Algorithm 1, exact restore": partial(rislib.epsilon_design, restore="exact"),
    "Descent": rislib.sidepeak_design,
    "Descent, energy": lambda *link, seed: rislib.sidepeak_design(
        *link, objective="energy", seed=seed
    ),
    "Golay, phases compensated": _cophased,
}


def _table(surface: rislib.Surface) -> None:
    rows: dict[str, list[list[float]]] = {name: [] for name in METHODS}
    for seed in range(20):
        channel = rislib.draw_channel(surface, rislib.Link(), seed)
        for name, method in METHODS.items():
            seconds, design = timed(method, surface, channel, seed=seed)
            found = beam_measures(design)
            peak = found["sidepeak_percent_of_main_peak"]
            is_near = peak <= 105 * design.report.get("sidepeak_floor", 0) / design.flat_level
            rows[name].append(
                [peak, found["ripple_db"], seconds, is_near, design.report.get("epsilon_met", 0)]
            )
    print(
        f"| {surface.ny} x {surface.nz} | Sidepeak (%) | Ripple (dB) | Seconds | Within 5 % of the "
        "floor | ε met |"
    )
    for name, draws in rows.items():
        *measures, near, met = np.transpose(draws)
        print(
            "|",
            name,
            "|",
            *(f"{spread(values, '.2f')} |" for values in measures),
            f"{near.sum():.0f} | {met.sum():.0f} |",
        )
    print("The first three, divided by those of Algorithm 1 on the same realization")
    for name, draws in rows.items():
        ratios = np.array(draws)[:, :3] / np.array(rows["Algorithm 1"])[:, :3]
        print("|", name, "|", *(f"{spread(values, '.2f')} |" for values in ratios.T))


def main() -> None:
    _table(rislib.Surface(128, 1))
    print("Target: within 5 % of the lower bound in 19")
    _table(rislib.Surface(16, 16))
    print("Targets: 0.5 % and 3 dB, in a third of the time; 2 dB for the energy")
    code = (
        "import rislib as r; s = r.Surface(16, 16); r.sidepeak_design(s, r.draw_channel(s, "
        "r.Link()))"
    )
    print(
        f"In a process of its own: {watched([sys.executable, '-c', code])[1]:.0f} MiB; target 500"
    )
    for side in (8, 14, 16, 32, 64):
        surface = rislib.Surface(side, side)
        channel = rislib.draw_channel(surface, rislib.Link())
        norm, phases = SidepeakNorm(surface, channel), np.angle(channel).ravel()
        each = 1e6 * np.median([timed(norm, phases, 32)[0] for _ in range(300)])
        seconds, design = timed(rislib.sidepeak_design, surface, channel)
        print(
            f"{side} x {side}: {each:.0f} µs an iteration, "
            f"{1e3 * each / (surface.n * np.log2(surface.n)):.0f} ns for each N log N; "
            f"{seconds:.1f} s a design, with {design.report['ripple_db']:.1f} dB of ripple"
        )
