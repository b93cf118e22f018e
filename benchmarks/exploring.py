"""Notebook 06: Run All after an edit, Fig. 9 alone, and a small sweep without figures."""

import tempfile
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.manager import run_kernel

from benchmarks.measuring import RISLIB, report_ratio, require_agreement, timed, watched
from rislib.companion.shipped import shipped_notebooks

_SWEEP = "sweep 06 --grid seed=0:11 -p max_passes 5 -p maxmin_passes 3 -p maxsum_passes 20 --jobs 2"


def _cost(flags: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        seconds, _ = watched([*RISLIB, *flags.split(), "--out", out])
        return seconds, sum(path.stat().st_size for path in Path(out).rglob("*.*")) / 1e6


def _run_all_twice() -> list[float]:
    """In one kernel, with another path loss the second time."""
    notebook = nbformat.read(shipped_notebooks()["06_numerical_results"], 4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    with run_kernel() as client:
        kernel: Any = client

        def run_all(loss_db: str) -> None:
            for cell in cells:
                edited = cell.replace("-37.5", loss_db)
                reply = kernel.execute_interactive(edited, output_hook=lambda _: None)
                require_agreement(reply["content"]["status"] == "ok", "whether a cell runs")

        return [timed(run_all, loss_db)[0] for loss_db in ("-37.5", "-43.5")]


def main() -> None:
    first, second = zip(*(_run_all_twice() for _ in range(3)), strict=True)
    report_ratio(second, first, 3)
    pairs = [(_cost("run --figure 9")[0], _cost("run --only 06")[0]) for _ in range(3)]
    report_ratio([pair[0] for pair in pairs], [pair[1] for pair in pairs], 2)
    sweeps = [(*_cost(f"{_SWEEP} --no-figures"), *_cost(_SWEEP)) for _ in range(3)]
    quick, (small, *_), slow, (large, *_) = zip(*sweeps, strict=True)
    report_ratio(list(quick), list(slow), 3)
    print(f"{small:.1f} MB against {large:.1f} MB: {large / small:.0f} times smaller; target 10")
