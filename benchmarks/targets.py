"""what region design reaches on 10 Rician draws. The model has no mutual coupling."""

from typing import Any

import rislib
from benchmarks.measuring import spread, timed

PAPER = rislib.Surface(16, 16)
MAXMIN = {"method": "maxmin"}
CASES: dict[str, tuple[rislib.Surface, dict[str, Any]]] = {
    "16 x 16, flat": (PAPER, {}),
    "16 x 16, max-min": (PAPER, MAXMIN),
    "16 x 16, max-min, sector": (PAPER, {**MAXMIN, "region": rislib.Region((-60, 60), (-30, 30))}),
    **{f"16 x 16, max-min, {bits} bit": (PAPER, {**MAXMIN, "bits": bits}) for bits in (3, 2, 1)},
    "ULA of 2 x 64, flat": (rislib.Surface(128, 1), {}),
    "64 x 64, max-min": (rislib.Surface(64, 64), MAXMIN),
}


def main() -> None:
    rislib.region_design(PAPER, rislib.array_response(PAPER, 0), bits=1, effort=0.01)  # compiles
    print("| Case | Worst (dB) | Ripple (dB) | Bound (dB) | Seconds |")
    for name, (surface, options) in CASES.items():
        channels = (rislib.draw_channel(surface, rislib.Link(), seed) for seed in range(10))
        runs = [timed(rislib.region_design, surface, channel, **options) for channel in channels]
        worst, ripple, bound = (
            [design.report[key] for _, design in runs]
            for key in ("worst_db", "ripple_db", "bound_db")
        )
        cells = [name, spread(worst, "+.2f"), spread(ripple, ".2f"), f"{bound[0]:+z.2f}"]
        print("|", " | ".join([*cells, spread([seconds for seconds, _ in runs], ".1f")]), "|")
