"""every figure at the paper's settings on two cores, and --help."""

import os
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measuring import RISLIB, spread, timed, watched


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(folder, "compiled"))}
        for label in ("first run, which compiles", "later run"):
            command = [*RISLIB, "run", "--jobs", 2, "--out", Path(folder, label)]
            seconds, peak = watched(command, env=environment)
            print(f"{label}: {seconds:.0f} s and {peak:.0f} MiB; target 90 s and 2048 MiB")
    runs = [timed(subprocess.check_output, [*RISLIB, "--help"])[0] for _ in range(9)]
    print(f"--help: {spread(runs, '.2f')} s; target 0.5 s")
