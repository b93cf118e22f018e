"""20 seeds of the paper's methods in series and on two cores; growth; every built-in."""

import sys

import rislib
from benchmarks.measuring import spread, timed, watched

PAPERS = ("golay", "algorithm1", "dp-maxsum", "dp-maxmin", "up-maxmin")


def main() -> None:
    code = f"import rislib; rislib.compare({{n: n for n in {PAPERS}}}, seeds=20, jobs=%d)"
    (serial, _), (parallel, peak) = (
        watched([sys.executable, "-c", code % jobs]) for jobs in (1, 2)
    )
    print(
        f"series {serial:.0f} s, two cores {parallel:.0f} s: {parallel / serial:.2f}, in "
        f"{peak:.0f} MiB; targets 0.6 and 1024"
    )
    starts = [timed(rislib.compare, {"G": "golay"}, seeds=2, jobs=2)[0] for _ in range(5)]
    print(f"A call that starts two workers takes {spread(starts)} s; target 3")
    quick = {name: name for name in ("golay", "dp-maxsum")}
    rislib.compare(quick, seeds=1)
    for seeds, users in ((4, 1000), (40, 1000), (4, 10_000), (4, 100_000)):
        seconds, _ = timed(
            rislib.compare, quick, rislib.Scenario(users=users), seeds, jobs=1, progress=False
        )
        print(f"Golay and DP-MaxSum, {seeds} seeds of {users} users: {seconds:.1f} s")
    others = ("expansion", "sidepeak", "region", "random", "chirp", "subarrays")
    methods = {name: name for name in (*PAPERS, *others)}
    for scenario in (rislib.Scenario().with_line_of_sight(), rislib.Scenario()):
        print(f"\nκ = {scenario.link.rician_factor}")
        print(rislib.compare(methods, scenario, 10, progress=False).table())
