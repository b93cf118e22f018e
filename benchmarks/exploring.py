"""Fig. 9 alone against notebook 06, and a sweep of it with small budgets without figures."""

import tempfile
from pathlib import Path

from benchmarks.measuring import RISLIB, report_ratio, watched

_SWEEP = "sweep 06 --grid seed=0:11 -p max_passes 5 -p maxmin_passes 3 -p maxsum_passes 20 --jobs 2"


def _cost(flags: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        seconds, _ = watched([*RISLIB, *flags.split(), "--out", out])
        return seconds, sum(path.stat().st_size for path in Path(out).rglob("*.*")) / 1e6


def main() -> None:
    pairs = [(_cost("run --figure 9")[0], _cost("run --only 06")[0]) for _ in range(3)]
    report_ratio([pair[0] for pair in pairs], [pair[1] for pair in pairs], 2)
    sweeps = [(*_cost(f"{_SWEEP} --no-figures"), *_cost(_SWEEP)) for _ in range(3)]
    quick, (small, *_), slow, (large, *_) = zip(*sweeps, strict=True)
    report_ratio(list(quick), list(slow), 3)
    print(f"{small:.1f} MB against {large:.1f} MB: {large / small:.0f} times smaller; target 10")
