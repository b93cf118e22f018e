import sys
import tempfile

import nbformat
import pytest
from helpers import write_notebook

import rislib
from rislib.runner.execution import job_count
from rislib.runner.notebooks import read_notebook

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="kernels start cold here"),
    pytest.mark.usefixtures("thumbnails"),
]

PROBE = """\
import sys
warm = "matplotlib" in sys.modules
import builtins, os, random
import matplotlib, numba, numpy as np, scipy.stats
import rislib
from rislib import Surface
leaked = hasattr(builtins, "mark") or matplotlib.rcParams["lines.linewidth"] == 9
builtins.mark, matplotlib.rcParams["lines.linewidth"] = 1, 9
rislib.left_open = open("log.txt", "w")
rislib.left_open.write(str(n))
rislib.record(
    warm=warm, leaked=leaked, pid=os.getpid(), python=random.random(), legacy=np.random.rand(),
    modern=np.random.default_rng().random(), scipy=scipy.stats.norm.rvs(),
    numba=numba.njit(lambda: np.random.rand())(),
)"""


@pytest.mark.usefixtures("plain_python")
def test_each_point_has_a_kernel_and_random_numbers_of_its_own(tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", PROBE)
    rows = rislib.sweep(
        notebook, {"n": [1, 2, 3]}, tmp_path / "out", jobs=1, cold=False, figures=False
    )
    assert [(row["warm"], row["leaked"]) for row in rows] == [(True, False)] * 3
    for name in ("pid", "python", "legacy", "modern", "scipy", "numba"):
        assert len({row[name] for row in rows}) == 3, name
    # Each ends as a cold kernel does, which writes out what is left in an open file.
    assert [(tmp_path / "out" / row["folder"] / "log.txt").read_text() for row in rows] == [*"123"]


@pytest.mark.parametrize(
    ("cold", "code"), [(True, ""), (False, "import os\nos.environ['OMP_NUM_THREADS'] = '2'")]
)
def test_the_flag_or_a_changed_environment_starts_cold(cold, code, tmp_path):
    probe = "import sys, rislib\nrislib.record(warm='matplotlib' in sys.modules)"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", code, probe)
    (row,) = rislib.sweep(notebook, {"n": [1]}, tmp_path / "out", cold=cold, figures=False)
    assert row["warm"] is False


def test_warm_results_and_figures_equal_cold_ones(tmp_path):
    notebook = nbformat.read(read_notebook("04").path, 4)
    probe = "import sys\nrislib.record(warm='rislib.runner.forking' in sys.modules)"
    notebook.cells.append(nbformat.v4.new_code_cell(probe))
    nbformat.write(notebook, tmp_path / "n.ipynb")

    def outcome(cold):
        out = tmp_path / str(cold)
        (row,) = rislib.sweep(
            tmp_path / "n.ipynb", {"spacing": [0.4], "points": [31]}, out, cold=cold
        )
        figures = {path.name: path.read_bytes() for path in (out / row["folder"]).glob("fig*")}
        assert row["status"] == "ok" and figures and row.pop("warm") == (not cold)
        return row | {"seconds": 0}, figures

    assert outcome(True) == outcome(False)


@pytest.mark.parametrize("kind", ["caller's folder", "written", "changed folder", "startup file"])
def test_files_of_settings_act_as_in_a_cold_kernel(kind, tmp_path, monkeypatch):
    (tmp_path / "matplotlibrc").write_text("axes.labelsize: 16")
    monkeypatch.chdir(tmp_path)
    first = {
        "written": "open('matplotlibrc', 'w').write('axes.labelsize: 16')",
        "changed folder": f"import os; os.chdir({str(tmp_path)!r})",
    }.get(kind, "")
    if kind == "startup file":
        (startup := tmp_path / "ipython" / "profile_default" / "startup").mkdir(parents=True)
        (startup / "a.py").write_text(f"import os; os.environ['MATPLOTLIBRC'] = {str(tmp_path)!r}")
        monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    probe = "import matplotlib, rislib\nrislib.record(size=matplotlib.rcParams['axes.labelsize'])"
    (row,) = rislib.sweep(
        write_notebook(tmp_path / "n.ipynb", "n = 1", first, probe),
        {"n": [1]},
        "out",
        cold=False,
        figures=kind == "caller's folder",
    )
    assert row["size"] == ("medium" if kind == "caller's folder" else 16)


def test_a_temporary_folder_that_is_long_in_bytes(tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory(prefix="温" * 30) as folder:
        monkeypatch.setenv("TMPDIR", folder)
        notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", "import os\nif n: os._exit(1)")
        rows = rislib.sweep(notebook, {"n": [0, 1]}, tmp_path / "o", jobs=1)
    # Its kernels talk over TCP, of which ipykernel warns.
    assert [row["cause"] for row in rows] == ["", "cell In [3]: the kernel died"]


def test_the_default_jobs_are_joblibs_count(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # it counts this as it does a container's quota
    assert job_count(None) == 1
