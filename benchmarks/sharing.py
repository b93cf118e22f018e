"""12 powers in notebook 06: with shared searches, without them, and in a loop over papermill."""

import tempfile
from pathlib import Path

import nbformat

import rislib
from benchmarks.measuring import RISLIB, report_ratio, require_agreement
from benchmarks.sweep import papermill_loop, require_the_loops_results, seconds_of
from rislib.companion.shipped import shipped_notebooks

NOTEBOOK = "06_numerical_results"
POWERS_DBM = range(20, 32)


def _copy_that_shares_nothing(folder: str) -> Path:
    """A sweep shares no search if its notebook can read a clock."""
    notebook = nbformat.read(shipped_notebooks()[NOTEBOOK], 4)
    notebook.cells.append(nbformat.v4.new_code_cell("import time"))
    nbformat.write(notebook, Path(folder, "unshared.ipynb"))
    return Path(folder, "unshared.ipynb")


def _without_times(out: Path) -> str:
    return repr([row | {"seconds": None} for row in rislib.load_sweep(out)])


def main() -> None:
    """The two slow sides run once each, between two sweeps that share."""
    flags = ["--grid", f"power_dbm={POWERS_DBM[0]}:{POWERS_DBM[-1]}", "--no-figures", "--jobs", 2]
    with tempfile.TemporaryDirectory() as folder:
        copy = _copy_that_shares_nothing(folder)
        before, loop, unshared, after = (
            seconds_of(command, folder)
            for command in (
                [*RISLIB, "sweep", NOTEBOOK, *flags, "--out", "a"],
                papermill_loop(NOTEBOOK, "power_dbm", POWERS_DBM, saves=False),
                [*RISLIB, "sweep", copy, *flags, "--warm", "--out", "b"],
                [*RISLIB, "sweep", NOTEBOOK, *flags, "--out", "c"],
            )
        )
        require_the_loops_results(folder, "a", POWERS_DBM)
        tables = {_without_times(Path(folder, out)) for out in "abc"}
        require_agreement(len(tables) == 1, "the last bits of a row")
    print("Against the loop:")
    report_ratio([before, after], [loop, loop], 10)
    print("Against the same sweep without sharing:")
    report_ratio([before, after], [unshared, unshared], 3)
