import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import psutil
import pytest

from rislib import Channel
from rislib.files.writing import from_json
from rislib.paper import section2_system_model as section2
from rislib.paper import section5a_channel as section5
from rislib.paper.section5b_algorithm_1 import algorithm_1

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
RISLIB = [sys.executable, "-m", "rislib"]
# Each further job costs seconds of imports, and the other cores are busy with other tests.
ONE_JOB = ["--jobs", "1"]
# Settings at which every notebook takes a second at most.
SMALL = {"ny": 4, "nz": 4, "max_passes": 3, "maxmin_passes": 2, "maxsum_passes": 3, "points": 11}
SMALL |= {"effort": 0.01, "dipole_ny": 2, "dipole_nz": 4, "draws": 1, "seeds": 1, "ula_n": 8}
SMALL |= {"maxmin_points": 10, "bisection_passes": 1, "max_steps": 20, "own_passes": 2}


def needs(program, variable):
    """CI sets the variable, so that it skips nothing."""
    if not shutil.which(program):
        (pytest.fail if os.environ.get(variable) else pytest.skip)(f"no {program}")


def expect(locator):
    """playwright's, which the conda environment lacks."""
    return pytest.importorskip("playwright.sync_api").expect(locator)


def random_channel(surface, seed=0):
    shape = (surface.polarizations, surface.n, 2)
    return np.random.default_rng(seed).standard_normal(shape) @ [1, 1j]


def signed_channel(surface, seed=0):
    """The same array, which rislib knows to be in the paper's sign."""
    return Channel(random_channel(surface, seed), "paper").values


def run(command, *arguments, **options):
    return subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )


def parameter_flags(values):
    return [str(word) for item in values.items() for word in ("-p", *item)]


def write_notebook(path, parameters, *cells):
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    notebook = nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, cells)])
    nbformat.write(notebook, path)
    return path


def with_settings(source, **values):
    """A settings cell, as a reader has edited it."""
    for name, value in values.items():
        text = repr(value).replace("\\", "\\\\")  # as in a path on Windows
        source = re.sub(rf"(?m)^({name}: \S+ = )\S+", rf"\g<1>{text}", source)
    return source


def read_json(path):
    return from_json(path.read_bytes())


def read_results(folder, without=("seconds",)):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def interruptible(*command, **options):
    """Start a command that heeds Ctrl-C, even if the tests run as a job that ignores it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(list(map(str, command)), **options)
    finally:
        signal.signal(signal.SIGINT, previous)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def copy_of_rislib(folder, compiled=False):
    """An installation that a test may damage."""
    ignore = None if compiled else shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "rislib", folder / "rislib", ignore=ignore)


def plain_response(surface, azimuth_deg, elevation_deg):
    """a_H and a_V from rislib.paper."""
    spacings = surface.spacing, surface.spacing_z or surface.spacing
    psi_y, psi_z = section2.relative_phase_shifts(*spacings, azimuth_deg, elevation_deg)
    if surface.nz == 1:
        return section5.ula_response(surface.ny // 2, psi_y)
    return section2.array_response(surface.ny, surface.nz, psi_y, psi_z)


def plain_array_factor(design, *direction):
    a_user = plain_response(design.surface, *direction)
    return section5.array_factor(design.phases, design.channel, a_user)


def plain_search(utility, size, rng, alpha, passes, steps, *more):
    """rislib.paper's Algorithm 1. Returns the phases, F after each pass, and the trials made."""
    values, pass_starts = [], []

    def watched(omega):
        values.append(utility(omega))
        return values[-1]

    def uniform(*arguments):  # a pass draws its increments just after line 4 has evaluated F
        pass_starts.extend(values[-1:])
        return rng.uniform(*arguments)

    omega = algorithm_1(
        watched, size, SimpleNamespace(uniform=uniform), alpha, passes, steps, *more
    )
    # Lines 1, 4 and 8 evaluate F too, but try no step.
    trials = len(values) - 2 - len(pass_starts) * (1 + size)
    return omega, [*pass_starts, values[-1]], trials
