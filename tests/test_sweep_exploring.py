"""Listing, curves and sweeps without figures; and what must not pass under the status ok."""

import json
import math
import os
import sys
from functools import partial

import nbformat
import numpy as np
import pytest
from helpers import DATA, read_results, run, write_notebook

import rislib
from rislib import InputError
from rislib.cli import main
from rislib.companion.shipped import shipped_notebooks
from rislib.plots.sweeps import plot_sweep


def sweep(tmp_path, *cells, parameters="n = 1", grid=None, **options):
    notebook = write_notebook(tmp_path / "n.ipynb", parameters, "import rislib", *cells)
    return rislib.sweep(notebook, grid or {"n": [1]}, tmp_path / "out", **{"jobs": 1} | options)


def test_list_shows_defaults_units_and_names(capsys):
    assert main(["sweep", "06", "--list"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["power_dbm", "float", "30.0", "dBm", "P_T"] in lines
    assert "golay_min_se bit/s/Hz LoS, Golay pair: the worst user's SE" in map(" ".join, lines)
    assert "rician_proposed_cdf" in [line[0] for line in lines if line]


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_a_misspelt_plot_is_refused_before_any_point_or_after_the_first(tmp_path, refused):
    assert "did you mean golay_min_se" in refused(
        "sweep", "06", "--grid", "seed=0:9", "--plot", "golay_minse", "--out", tmp_path / "out"
    )
    with pytest.raises(InputError, match="did you mean level"):
        sweep(tmp_path, "rislib.record(level=n)", plot="levl")
    assert not (tmp_path / "out").exists()
    with pytest.raises(InputError, match="did you mean level"):
        sweep(tmp_path, "rislib.record(**{'level': n})", grid={"n": range(9)}, plot="levl")
    assert [row["status"] for row in rislib.load_sweep(tmp_path / "out")] == ["ok"] + [
        "pending"
    ] * 8


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_no_figures_records_the_same_and_a_later_run_makes_them(tmp_path):
    def files():
        return {path.name: path.stat().st_size for path in tmp_path.glob("points/*/*")}

    small_sweep = partial(rislib.sweep, "04", {"ny": [4]}, tmp_path, parameters={"points": 31})
    (without,) = small_sweep(figures=False)
    small = files()
    assert not list(tmp_path.glob("summary*"))
    (drawn,) = small_sweep()
    assert without | {"seconds": 0} == drawn | {"seconds": 0}
    assert small.keys() == {"notebook.ipynb", "point.json"} < files().keys()
    assert 5 * sum(small.values()) < sum(files().values())
    assert small_sweep(figures=False) == [drawn]


@pytest.mark.usefixtures("shared_workers")
def test_curves_come_back_and_everything_is_valid_json(tmp_path):
    rows = sweep(
        tmp_path,
        "rislib.record_curve('cut', [0, 1], [x, 2], 'Azimuth (deg)')\nrislib.record(y=-x)",
        parameters="x = 1.0",
        grid={"x": [3, math.inf]},
        plot=["cut", "y"],
        style="ieee",
    )
    assert [(row["cut"].y, row["y"]) for row in rislib.load_sweep(tmp_path / "out")] == [
        ([3, 2], -3),
        ([math.inf, 2], -math.inf),
    ]
    assert "cut" not in read_results(tmp_path / "out")[0]
    assert b"/MediaBox [ 0 0 252 " in (tmp_path / "out" / "summary.pdf").read_bytes()
    axes = plot_sweep(rows, ["x"], ["cut"]).axes[0]
    assert (len(axes.lines), axes.get_xlabel()) == (2, "Azimuth (deg)")
    for path in [*tmp_path.glob("out/**/*.json"), *tmp_path.glob("out/**/*.ipynb")]:
        json.loads(path.read_bytes(), parse_constant=pytest.fail)
    (stored,) = rislib.load_sweep(DATA / "sweep_v2")
    assert (stored["x"], stored["cut"].x) == (math.inf, [0, 1])


def test_the_summary_merges_nothing_and_counts_what_it_draws():
    levels = {"a": [1, 2, 9], "b": [-math.inf, -math.inf, 0], "c": [math.nan, None, 4]}
    rows = [
        {
            "spacing": 0.5,
            "file": 50 * "x" + name + 50 * "x",
            "seed": seed,
            "level_db": level,
            "status": "failed" if level is None else "ok",
        }
        for name, found in levels.items()
        for seed, level in enumerate(found)
    ]
    rows += [row | {"spacing": 0.6} for row in rows]
    axes = plot_sweep(rows, ["spacing", "file", "seed"], ["level_db"]).axes[0]
    assert [line.get_ydata()[0] for line in axes.lines] == [2, -math.inf, 4]
    assert len({line.get_label() for line in axes.lines}) == 3
    assert all(
        words in axes.get_title() for words in ("1 to 3 seeds", "4 infinite", "2 NaN, 2 failed")
    )
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Spacing (wavelengths)", "Level (dB)")


@pytest.mark.parametrize(
    "code",
    [
        "import ipywidgets\nwith (out := ipywidgets.Output()):\n    1 / 0\nout.clear_output()",
        "%run bad.py",
    ],
)
@pytest.mark.usefixtures("shared_workers")
def test_an_exception_that_is_only_shown_fails_the_point(code, tmp_path):
    (tmp_path / "bad.py").write_text("1 / 0")
    (row,) = sweep(tmp_path, code)
    assert row["status"] == "failed"
    assert "cell In [4]: ZeroDivisionError" in row["cause"]


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_masked_and_tiny_values_and_a_parameter_that_may_be_none(tmp_path, capsys):
    rislib.record(a=1e-14, b=np.ma.masked, c=np.ma.array([[3.0]], mask=True), d=np.ma.array([2]))
    assert capsys.readouterr().out.split()[2::3] == ["1e-14", "nan", "nan", "2"]
    rows = sweep(
        tmp_path,
        "rislib.record(got=repr(bits))",
        parameters="bits: int = None\nmin_gain: int | None = 1",
        grid={"bits": "None,2"},
    )
    assert [row["got"] for row in rows] == ["None", "2"]


@pytest.mark.usefixtures("shared_workers")
def test_a_tag_that_changes_what_runs_changes_the_sweep(tmp_path):
    sweep(tmp_path, "m = 2")
    notebook = nbformat.read(tmp_path / "n.ipynb", 4)
    for tag in ("hide-input", "skip-execution"):
        notebook.cells[-1].metadata["tags"] = [tag]
        nbformat.write(notebook, tmp_path / "n.ipynb")
        assert main(
            ["sweep", str(tmp_path / "n.ipynb"), "--grid", "n=1", "--out", str(tmp_path / "out")]
        ) == 2 * (tag != "hide-input")


def test_a_module_that_sets_the_environment_runs_cold(tmp_path):
    (tmp_path / "mine.py").write_text("import os\nos.environ['MPLBACKEND'] = 'svg'")
    (row,) = sweep(
        tmp_path,
        "import mine, matplotlib\nrislib.record(backend=matplotlib.get_backend())",
        cold=False,
    )
    assert row["backend"] == "svg"


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_run_finds_a_script_beside_the_notebook_and_watches_it(tmp_path):
    (tmp_path / "steps.py").write_text("m = 3 * n")
    cells = ("%run -i steps.py", "rislib.record(m=m)")
    assert sweep(tmp_path, *cells)[0]["m"] == 3
    (tmp_path / "steps.py").write_text("m = 4 * n")
    with pytest.raises(InputError, match=r"steps\.py"):
        sweep(tmp_path, *cells)


# It has lost a private name, and asks more of a kernel's process than a fork offers.
CHANGED_CLIENT = """
from jupyter_client.provisioning import LocalProvisioner as P
from jupyter_client.manager import KernelManager as K
del K._async_wait
launched = P.post_launch
P.post_launch = lambda self, **options: (self.process.returncode, launched(self, **options))[1]
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there are kernels warm")
def test_a_changed_jupyter_client_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(CHANGED_CLIENT)
    monkeypatch.setenv(
        "PYTHONPATH", os.pathsep.join([str(tmp_path / "site"), os.getenv("PYTHONPATH", "")])
    )
    with pytest.warns(UserWarning, match="kernels start cold.*could not be forked"):
        (row,) = sweep(
            tmp_path, "import sys\nrislib.record(warm='matplotlib' in sys.modules)", cold=False
        )
    assert (row["status"], row["warm"]) == ("ok", False)


def test_papermill_lists_parameters_in_any_locale():
    assert all(
        nbformat.read(path, 4).cells[1].source.isascii() for path in shipped_notebooks().values()
    )
    result = run(
        [
            sys.executable,
            "-m",
            "papermill",
            "--help-notebook",
            shipped_notebooks()["06_numerical_results"],
        ],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "rician_factor" in result.stdout
