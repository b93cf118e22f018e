"""Clocks, memory, and how a ratio is printed."""

import contextlib
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import psutil

RISLIB = [sys.executable, "-m", "rislib"]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def spread(values: Any, form: str = ".3g") -> str:
    return f"{np.median(values):{form}} ({np.min(values):{form}} to {np.max(values):{form}})"


def report_ratio(ours: Sequence[float], theirs: Sequence[float], target: float) -> None:
    ratios = np.divide(theirs, ours)
    verdict = "met" if np.median(ratios) >= target else "MISSED"
    print(f"rislib {spread(ours)} s, peer {spread(theirs, '.5g')} s")
    print(
        f"{spread(ratios, '.2f')} times faster over {len(ours)} pairs; target {target:g}: {verdict}"
    )


def require_agreement(agrees: Any, what: str) -> None:
    if not agrees:
        sys.exit(f"The two sides disagree on {what}.")


def watched(command: Sequence[Any], **options: Any) -> tuple[float, float]:
    """Seconds, and the peak in MiB of the resident memory of a command and all its children."""
    start, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(list(map(str, command)), **quiet, **options)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    if process.returncode:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, peak / 2**20
