"""Input past a limit is refused before it is allocated: each case needs far more than the cap."""

import sys

import pytest
from helpers import RISLIB, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")

CAPPED = ["sh", "-c", 'ulimit -d 700000; OPENBLAS_NUM_THREADS=1 exec "$@"', "sh"]
SCRIPT = """
import sys
import numpy as np
from rislib import *
small, large = Surface(4, 4), Surface(256, 256)
design = golay_design(small, np.ones((2, small.n)))
angles = np.linspace(-90, 90, 100_000)
for call in sys.argv[1:]:
    try:
        eval(call)
        print("no refusal")
    except InputError as error:
        print(error)
"""


@pytest.mark.parametrize(
    "arguments",
    [
        "design --ny 100000 --nz 100000 --out d.npz",
        "design --ny 2048 --nz 2048 --out d.npz",
        "design --ny 256 --nz 256 --spacing 8 --out d.npz",
        "sweep 02 --grid seed=0:1e12 --out s",
        "sweep 02 --grid seed=0:999 --grid ny=1:999 --grid nz=1:999 --out s",
    ],
)
def test_commands_refuse_under_a_memory_cap(arguments, tmp_path):
    result = run([*CAPPED, *RISLIB], *arguments.split(), cwd=tmp_path)
    assert result.returncode == 2
    assert "past the limit" in result.stderr
    assert not list(tmp_path.iterdir())


def test_functions_refuse_under_a_memory_cap():
    causes = {
        "drop_users(10**9)": "count",
        "array_factor(design, angles, angles[:, None])": "directions",
        "near_field_factor(design, angles, angles[:, None], 10)": "directions",
        "element_gain_db(angles, angles[:, None])": "directions",
        "psd(np.ones((2, 2)), 100_000)": "points",
        "spatial_correlation(large, Link())": "correlation matrix",
        "benchmark_maxmin_design(large, np.ones((2, large.n)), points=400)": "directions",
    }
    result = run([*CAPPED, sys.executable, "-c", SCRIPT], *causes)
    assert result.returncode == 0, result.stderr
    for (call, cause), said in zip(causes.items(), result.stdout.splitlines(), strict=True):
        assert cause in said and "past the limit" in said, call
