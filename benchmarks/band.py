"""max-min over 400 MHz at 3.5 GHz: 16 x 16, half-space, κ = 3, 30 ns of delay spread."""

import rislib
from benchmarks.measuring import spread, timed

SURFACE = rislib.Surface(16, 16)


def main() -> None:
    print("| Subcarriers | Worst of the mean (dB) | Worst subcarrier (dB) | Seconds |")
    for count, seeds in ((2, 1), (33, 5), (330, 5), (3300, 2)):  # the first compiles
        band, link = rislib.Band(count, 3.5, 400), rislib.Link(delay_spread_ns=30)
        channels = (rislib.draw_band_channel(SURFACE, link, band, seed) for seed in range(seeds))
        runs = [timed(rislib.region_design, SURFACE, h, method="maxmin") for h in channels]
        mean, alone = ([d.report[k] for _, d in runs] for k in ("worst_db", "worst_subcarrier_db"))
        cells = [spread(mean, "+.2f"), spread(alone, "+.1f"), spread([r[0] for r in runs], ".1f")]
        print(f"| {count} |", " | ".join(cells), "|", flush=True)
    print("Target for 33: +2.6 dB within 5 s")
