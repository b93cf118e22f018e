"""seconds and peak MiB at the usual size, at ten times that, and at the limit."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

import rislib
from benchmarks.measuring import RISLIB, timed, watched
from rislib import Link, Surface

PAPER = Surface(16, 16)
SURFACES = (PAPER, Surface(50, 52), Surface(256, 256))
Work = Callable[[], Any]


def _design(surface: Surface) -> rislib.Design:
    return rislib.user_design(surface, rislib.draw_channel(surface, Link()), 10)


def _pattern(surface: Surface, points: int = 361) -> Work:
    angles = np.linspace(-90, 90, points)
    return partial(rislib.array_factor, _design(surface), angles, angles[:, None])


def _maxsum(count: int) -> Work:
    channel = _design(PAPER).channel
    return partial(rislib.benchmark_maxsum_design, PAPER, channel, rislib.drop_users(count))


CASES: dict[str, tuple[Callable[[Any], Work], tuple]] = {
    "Elements: pattern": (_pattern, SURFACES),
    "Elements: ACF": (
        lambda s: partial(rislib.sidepeak, *s.to_matrices(_design(s).weights)),
        SURFACES,
    ),
    "Elements: matrix R": (
        lambda s: partial(rislib.spatial_correlation, s, Link()),
        (*SURFACES[:2], Surface(128, 128)),
    ),
    "Elements: channel draw": (lambda s: partial(rislib.draw_channel, s, Link()), SURFACES),
    "Elements: region design": (
        lambda s: partial(rislib.region_design, s, _design(s).channel),
        SURFACES,
    ),
    "Directions: pattern": (partial(_pattern, PAPER), (361, 1142, 7071)),
    "Users: SNR": (
        lambda count: partial(rislib.snr, _design(PAPER), rislib.drop_users(count)),
        (1000, 10_000, 10_000_000),
    ),
    "Users: DP-MaxSum": (_maxsum, (1000, 10_000, 10_000_000)),
}


def _measured(work: Work, warm_up: bool) -> str:
    """Small jobs run once for their memory and once for the clock, as tracing slows them."""
    tracemalloc.start()
    seconds = timed(work)[0]
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return f"{timed(work)[0] if warm_up else seconds:.2g} s, {peak:.3g} MiB"


def _sweep(points: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        cell = nbformat.v4.new_code_cell("n = 0", metadata={"tags": ["parameters"]})
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), Path(folder, "n.ipynb"))
        command = [
            *RISLIB,
            "sweep",
            "n.ipynb",
            "--grid",
            f"n=1:{points}",
            "--jobs",
            2,
            "--out",
            "s",
        ]
        return "{:.0f} s, {:.0f} MiB".format(*watched(command, cwd=folder))


def main() -> None:
    print("| Work | Usual | Ten times | At the limit |")
    for name, (prepare, sizes) in CASES.items():
        prepare(sizes[0])()
        cells = [_measured(prepare(size), size != sizes[-1]) for size in sizes]
        print("|", " | ".join([name, *cells]), "|", flush=True)
    print(f"| Sweep points | {_sweep(12)} | {_sweep(120)} | |")
