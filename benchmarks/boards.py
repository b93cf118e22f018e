"""max-min on three boards, five seeds each: 16 x 16, a feed 1 m away at -30°, ±45° by ±15°."""

import numpy as np

import rislib
from benchmarks.measuring import spread, timed

CASES = {
    "20 x 13 mm, lossless, 180° apart": (
        rislib.Board(16, 16, (20, 13), 5.53, "single", ((0, 0), (0, 180))),
        3.8,
    ),
    "the same, 150° apart": (rislib.Board(16, 16, (20, 13), 5.53, "single", ((0, 0), (0, 150))), 2),
    "openris": (rislib.load_board("openris"), 2.3),
    "opensourceris": (rislib.load_board("opensourceris"), None),
}
SECTOR = rislib.Region((-45, 45), (-15, 15))


def main() -> None:
    print("| Board | Worst (dB) | With errors (dB) | Seconds | Target |")
    for name, (board, target_db) in CASES.items():
        feed = rislib.feed_channel(board, -30, distance_m=1)
        rislib.region_design(board, feed, SECTOR, effort=0.01)  # compiles
        runs = [
            timed(rislib.region_design, board, feed, SECTOR, method="maxmin", seed=seed)
            for seed in range(5)
        ]
        worst, kept = ([d.report[key] for _, d in runs] for key in ("worst_db", "with_errors_db"))
        seconds = [run[0] for run in runs]
        verdict = "none"
        if target_db is not None:
            is_met = np.median(worst) >= target_db and max(seconds) <= 15
            verdict = f"{target_db:+} dB in 15 s: {'met' if is_met else 'MISSED'}"
        cells = [name, spread(worst, "+.2f"), spread(kept, "+.2f"), spread(seconds, ".1f"), verdict]
        print("|", " | ".join(cells), "|", flush=True)
