"""32 points of notebook 03 on two cores, against a shell loop over papermill."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import rislib
from benchmarks.measuring import RISLIB, report_ratio, require_agreement, timed
from rislib.companion.records import recorded_values
from rislib.companion.shipped import shipped_notebooks

NOTEBOOK = "03_golay_pairs"
ANGLES = range(1, 33)
LOOP = """set -e; python=$1; notebook=$2; shift 2
for angle; do "$python" -m papermill "$notebook" $angle.ipynb \
    -p arrival_azimuth_deg $angle -p output_dir $angle; done"""


def _seconds(command: list, folder: str) -> float:
    words = list(map(str, command))
    return timed(subprocess.run, words, cwd=folder, capture_output=True, check=True)[0]


def main() -> None:
    """The loop takes minutes, so it runs once, between two warm sweeps. A cold one follows."""
    sweep = [*RISLIB, "sweep", NOTEBOOK, "--grid", f"arrival_azimuth_deg={ANGLES[0]}:{ANGLES[-1]}"]
    loop = ["sh", "-c", LOOP, "sh", sys.executable, shipped_notebooks()[NOTEBOOK], *ANGLES]
    with tempfile.TemporaryDirectory() as folder:
        before, theirs, after, cold = (
            _seconds(command, folder)
            for command in (
                [*sweep, "--jobs", 2, "--out", "a"],
                loop,
                [*sweep, "--jobs", 2, "--out", "b"],
                [*sweep, "--jobs", 2, "--out", "c", "--cold"],
            )
        )
        for angle, row in zip(ANGLES, rislib.load_sweep(Path(folder, "a")), strict=True):
            expected = recorded_values(json.loads(Path(folder, f"{angle}.ipynb").read_bytes()))
            require_agreement(expected and expected.items() <= row.items(), "the results")
    report_ratio([before, after], [theirs, theirs], 6)
    print(f"With --cold: {cold:.0f} s, which is {2 * cold / (before + after):.1f} times as long")
