"""32 points of notebook 03 on two cores, against a shell loop over papermill."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import rislib
from benchmarks.measuring import RISLIB, report_ratio, require_agreement, timed
from rislib.companion.records import recorded_values
from rislib.companion.shipped import shipped_notebooks
from rislib.runner.matching import value_difference

NOTEBOOK = "03_golay_pairs"
ANGLES = range(1, 33)
LOOP = """set -e; python=$1; notebook=$2; name=$3; saves=$4; shift 4
for value; do "$python" -m papermill "$notebook" $value.ipynb \
    -p $name $value ${saves:+-p output_dir $value}; done"""


def papermill_loop(notebook: str, name: str, values: Sequence[int], saves: bool) -> list[Any]:
    """With ``saves``, each point also writes its figures' files."""
    path = shipped_notebooks()[notebook]
    return ["sh", "-c", LOOP, "sh", sys.executable, path, name, "yes" if saves else "", *values]


def seconds_of(command: list[Any], folder: str) -> float:
    words = list(map(str, command))
    return timed(subprocess.run, words, cwd=folder, capture_output=True, check=True)[0]


def require_the_loops_results(folder: str, out: str, values: Sequence[int]) -> None:
    """To the usual tolerance: the loop's BLAS has several threads, which moves last bits."""
    for value, row in zip(values, rislib.load_sweep(Path(folder, out)), strict=True):
        expected = recorded_values(json.loads(Path(folder, f"{value}.ipynb").read_bytes()))
        differences = (value_difference("", name, row[name], expected[name]) for name in expected)
        require_agreement(expected and not any(differences), "the results")


def main() -> None:
    """The loop takes minutes, so it runs once, between two warm sweeps. A cold one follows."""
    sweep = [*RISLIB, "sweep", NOTEBOOK, "--grid", f"arrival_azimuth_deg={ANGLES[0]}:{ANGLES[-1]}"]
    with tempfile.TemporaryDirectory() as folder:
        before, theirs, after, cold = (
            seconds_of(command, folder)
            for command in (
                [*sweep, "--jobs", 2, "--out", "a"],
                papermill_loop(NOTEBOOK, "arrival_azimuth_deg", ANGLES, saves=True),
                [*sweep, "--jobs", 2, "--out", "b"],
                [*sweep, "--jobs", 2, "--out", "c", "--cold"],
            )
        )
        require_the_loops_results(folder, "a", ANGLES)
    report_ratio([before, after], [theirs, theirs], 6)
    print(f"With --cold: {cold:.0f} s, which is {2 * cold / (before + after):.1f} times as long")
