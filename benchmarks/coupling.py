"""designs on coupled dipoles: 16 x 16, LoS from (60°, 60°), sector ±60° by ±30°, five seeds."""

import sys
import warnings
from dataclasses import replace

import numpy as np

import rislib
from benchmarks.measuring import spread, timed, watched

SECTOR = rislib.Region((-60, 60), (-30, 30))
_ALONE = """import rislib as r; s = r.Surface(16, 16); c = r.array_response(s, 60, 60)
r.region_design(s, c, r.Region((-60, 60), (-30, 30)), coupling=r.Dipoles(s))"""


def _over_common_phases(design: rislib.Design, dipoles: rislib.Dipoles) -> list[float]:
    """A phase common to a polarization means nothing in the paper's model, but moves the nulls."""
    turns = np.random.default_rng(design.settings.get("seed", 0)).uniform(0, 2 * np.pi, (9, 2, 1))
    turned = (replace(design, phases=design.phases + turn) for turn in turns)
    return [rislib.measure_coverage(each, SECTOR, coupling=dipoles).worst_db for each in turned]


def main() -> None:
    warnings.simplefilter("once", rislib.DesignWarning)
    seconds, peak = min(watched([sys.executable, "-c", _ALONE]) for _ in range(2))
    print(f"λ/4, in a process of its own: {seconds:.1f} s, {peak:.0f} MiB; target 10 s, 1024 MiB")
    for spacing in (0.5, 0.25):
        surface = rislib.Surface(16, 16, spacing)
        channel, dipoles = rislib.array_response(surface, 60, 60), rislib.Dipoles(surface)
        plain = [rislib.region_design(surface, channel, SECTOR, seed=seed) for seed in range(5)]
        golay = _over_common_phases(rislib.golay_design(surface, channel), dipoles)
        coupled = [_over_common_phases(design, dipoles) for design in plain]
        print(f"Spacing {spacing}, worst direction in dB")
        print("  Golay on dipoles:", spread(golay, "+.1f"))
        print("  region design, uncoupled:", spread([d.report["worst_db"] for d in plain], "+.1f"))
        print("  the same on dipoles:", spread(coupled, "+.1f"))
        for structural in (False, True):
            options = {"coupling": dipoles, "structural": structural}
            runs = [
                timed(rislib.region_design, surface, channel, SECTOR, seed=seed, **options)
                for seed in range(5)
            ]
            worst, ripple = ([d.report[key] for _, d in runs] for key in ("worst_db", "ripple_db"))
            kept = [
                rislib.measure_tolerance(
                    design, SECTOR, phase_error_deg=5, coupling=dipoles, structural=structural
                ).with_errors_db
                for _, design in runs
            ]
            print(
                f"  redesigned, {('controlled', 'total')[structural]} field: "
                f"{spread(worst, '+.2f')}, ripple {spread(ripple, '.2f')}, "
                f"{spread([run[0] for run in runs], '.1f')} s; with 5° rms {spread(kept, '+.1f')}",
                flush=True,
            )
    print("Target at λ/4, controlled field: at least +6 dB, with at most 1 dB of ripple")
