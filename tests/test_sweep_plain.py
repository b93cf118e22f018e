"""Sweeps with plain papermill, for one figure, and with values or pools that once went wrong."""

import json
import re
import shutil
import sys

import nbclient
import nbformat
import numpy as np
import papermill
import pytest
from helpers import DATA, ROOT, write_notebook

import rislib
from rislib import InputError
from rislib.checks import unknown_name
from rislib.cli import main
from rislib.companion.reference import reference_run
from rislib.companion.shipped import library_hash
from rislib.plots.sweeps import plot_sweep
from rislib.runner.notebooks import read_notebook
from rislib.runner.sweeps.listing import meaning

PYTHON = {"kernel_name": "python3", "language": "python"}
CURVE = "rislib.record(y=1 / n)\nrislib.record_curve('c', [0, 1], [n, float('inf')], 'x')"


def sweep(tmp_path, declared, code, grid, **options):
    notebook = write_notebook(tmp_path / "n.ipynb", declared, "import rislib", code)
    return rislib.sweep(notebook, grid, tmp_path / "out", jobs=1, **options)


@pytest.mark.usefixtures("shared_workers")
def test_a_folder_of_executed_notebooks_gives_the_rows_of_a_sweep(tmp_path):
    ours = sweep(tmp_path, "n = 1", CURVE, {"n": [0, 10]}, figures=False)
    plain = write_notebook(
        (tmp_path / "plain").mkdir() or tmp_path / "plain" / "template.ipynb",
        "n = 1",
        "import rislib",
        CURVE,
    )
    papermill.execute_notebook(plain, plain.with_stem("a"), {"n": 10}, **PYTHON)
    with pytest.raises(papermill.PapermillExecutionError):
        papermill.execute_notebook(plain, plain.with_stem("b"), {"n": 0}, **PYTHON)
    rows, own = rislib.load_sweep(plain.parent), {"folder": "", "seconds": 0}
    assert [row | own for row in rows] == [row | own for row in ours]
    assert rows[1]["c"].y == [10, np.inf] and "ZeroDivisionError" in rows[0]["cause"]
    text = plain.with_stem("a").read_text("utf-8")
    plain.with_stem("half written").write_text(text[:500], "utf-8")
    killed = json.loads(text)
    del killed["cells"][-1]["metadata"]["execution"]["shell.execute_reply"]
    plain.with_stem("killed").write_text(json.dumps(killed), "utf-8")
    rows = {row["folder"]: row for row in rislib.load_sweep(plain.parent)}
    for name in ("half written.ipynb", "killed.ipynb"):
        assert (rows[name]["status"], rows[name]["y"]) == ("failed", None)
    with pytest.raises(InputError, match="no notebook that papermill executed"):
        rislib.load_sweep(DATA / "released_notebooks")


def test_a_plain_row_has_what_ran(tmp_path):
    out = tmp_path / "out"
    (out / ".ipynb_checkpoints").mkdir(parents=True)

    def execute(name, parameters, last):
        cells = "import rislib; rislib.record(product=n * m)", last
        template = write_notebook(tmp_path / "in.ipynb", "n: int = 1\nm = 10\nk = 2.0", *cells)
        papermill.execute_notebook(template, out / f"{name}.ipynb", parameters, **PYTHON)

    with pytest.raises(nbclient.exceptions.DeadKernelError):
        execute("died", {"n": 3}, "import os, time; time.sleep(0.3); os._exit(9)")
    execute("blank", {"m": 7, "k": -np.inf}, "\n")
    shutil.copy(out / "blank.ipynb", out / ".ipynb_checkpoints")
    edited = nbformat.read(out / "blank.ipynb", 4)
    edited.cells[1].source = edited.cells[1].source.replace("m = 7", "m = 2")
    edited.cells[1].execution_count = 9  # only that cell was run again
    nbformat.write(edited, out / "half edited.ipynb")
    nbformat.write(nbclient.execute(edited), out / "edited.ipynb")
    notebook = nbformat.read(out / "blank.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("m = 7", "m = 2").replace("n: int = 1", "n: int = 5")
    nbformat.write(notebook, out / "not run again.ipynb")
    names = "status", "n", "m", "k", "product"
    assert {r["folder"][:-6]: [r[name] for name in names] for r in rislib.load_sweep(out)} == {
        "died": ["failed", 3, 10, 2, None],
        "blank": ["ok", 1, 7, -np.inf, 7],
        "not run again": ["ok", 1, 7, -np.inf, 7],
        "half edited": ["failed", 1, 7, -np.inf, None],
        "edited": ["ok", 1, 2, -np.inf, 2],
    }


def test_a_plain_notebook_that_leaves_early_has_failed(tmp_path):
    cells = "import rislib, sys; rislib.record(y=n)", "n == 2 and sys.exit()"
    for n, last in enumerate(["sys.exit(0)", "sys.exit(0)", "sys.exit()\nrislib.record(y=0)"], 1):
        template = write_notebook(tmp_path / "in.ipynb", "n = 1", *cells, last)
        papermill.execute_notebook(template, tmp_path / f"{n}.ipynb", {"n": n}, **PYTHON)
    text = (tmp_path / "1.ipynb").read_text("utf-8").replace('"evalue": "0"', '"evalue": "3"')
    (tmp_path / "with exit code 3.ipynb").write_text(text, "utf-8")
    at_the_end, with_a_code, early, in_the_last_cell = rislib.load_sweep(tmp_path)
    assert with_a_code["cause"] == "cell In [5]: SystemExit: 3"
    assert in_the_last_cell["cause"].endswith("sys.exit() ended the notebook before its end")
    assert (at_the_end["status"], at_the_end["y"]) == ("ok", 1)
    assert (early["status"], early["y"]) == ("failed", None)
    assert early["cause"].startswith("cell In [4]: SystemExit")


def test_a_value_that_is_not_positive_leaves_a_gap_on_a_logarithmic_axis():
    rows = [{"n": n, "y": y} for n, y in enumerate([1, 0, -2, 100])]
    (axes,) = plot_sweep(rows, ["n"], ["y"], "y").axes
    places = axes.transData.transform(axes.lines[0].get_xydata())
    assert np.isfinite(places).all(axis=1).tolist() == [True, False, False, True]
    assert axes.get_title() == "Left out: 2 not above zero, on a logarithmic axis"
    assert axes.get_xscale() == "linear"  # 30 times its first value is below its last


def test_a_yes_or_no_result_has_a_confidence_interval():
    rows = [{"n": n, "seed": seed, "met": seed < 3 * n} for n in (1, 2) for seed in range(6)]
    axes = plot_sweep(rows, ["n", "seed"], ["met"], interval="confidence").axes[0]
    assert axes.lines[0].get_ydata().tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("values", "drawn", "scale", "title"),
    [
        ([0, 1, 10], [1, 10], "log", "Left out of the logarithmic axis: n = 0"),
        ([1, 10, np.inf], [1, 10], "log", "Left out of the logarithmic axis: n = ∞"),
        (
            ["a", "b"],
            [0, 1],
            "linear",
            "These values are no numbers, so the axis is not logarithmic",
        ),
    ],
)
def test_a_logarithmic_axis_says_what_it_leaves_out(values, drawn, scale, title):
    axes = plot_sweep([{"n": n, "y": 1} for n in values], ["n"], ["y"], "x").axes[0]
    assert axes.lines[0].get_xdata().tolist() == drawn
    assert (axes.get_xscale(), axes.get_title()) == (scale, title)


def test_the_loop_that_opens_the_page_on_sweeps_runs(tmp_path, monkeypatch):
    code = re.search(
        r"```python\n(.*?)```", (ROOT / "docs" / "sweeps.md").read_text("utf-8"), re.S
    )[1]
    monkeypatch.chdir(tmp_path)
    assert main(["notebooks", "notebooks"]) == 0
    exec(code, names := {})
    ny, peak_db = names["figure"].axes[0].lines[0].get_data()
    np.testing.assert_allclose(peak_db, 10 * np.log10(2 * (8 * ny) ** 2))
    assert len(ny) >= 2 and list(tmp_path.glob("**/*.png"))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("kappa", "rician_factor"),
        ("L1", "max_passes"),
        ("M", "bs_antennas"),
        ("rician_facter", "rician_factor"),
        ("spacing_y", "spacing"),
        ("user_azimuth_deg", None),
        ("beta", None),
        ("nx", None),
        ("mean_power_dbm", None),
    ],
)
def test_a_hint_names_the_same_quantity_or_none(name, hint):
    message = str(unknown_name("parameter", name, read_notebook("06").parameters))
    assert f"did you mean {hint}?" in message if hint else "did you mean" not in message


def test_the_leakage_q_is_said_to_follow_from_the_xpd(refused, tmp_path):
    error = refused("sweep", "06", "--grid", "seed=1", "-p", "q", 0.1, "--out", tmp_path)
    assert "follows from xpd_db" in error and "ny" not in error
    assert "did you mean" not in str(unknown_name("parameter", "kappa", ["alpha", "kapa"]))


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_fig_11_alone_needs_no_golay_pair_and_records_its_curves(tmp_path, refused):
    quick = "-p nz 14 -p max_passes 2 -p maxmin_passes 1 -p maxmin_points 10 --no-figures --jobs 1"
    command = ["sweep", "--figure", "11", "--grid", "ny=14", *quick.split(), "--out", str(tmp_path)]
    assert main(command) == 0
    (row,) = rislib.load_sweep(tmp_path)
    assert "los_proposed_min_se" not in row and "golay_min_se" not in row
    for name in (f"{link}_{s}" for link in ("rician", "half") for s in ("proposed", "up_maxmin")):
        curve, cdf = row[f"{name}_min_se_by_power"], row[f"{name}_cdf"]
        assert np.interp(30, curve.x, curve.y) == pytest.approx(row[f"{name}_min_se"])
        assert [cdf.x[0], cdf.x[50]] == pytest.approx(
            [row[f"{name}_min_se"], row[f"{name}_median_se"]]
        )
    assert "cells for Fig. 11; choose another --out" in refused(*command, "--figure", 10)
    assert "unknown result" in refused(*command, "--plot", "los_proposed_cdf")


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_a_parameter_with_no_effect_is_warned_of(tmp_path):
    with pytest.warns(UserWarning) as caught:
        sweep(tmp_path, "n = 1\nm = 1", CURVE, {"n": [1, 2], "m": [1, 2]}, plot=["y", "c"])
    assert [str(w.message) for w in caught] == [
        f"{k} is the same at every value of m" for k in "yc"
    ]


@pytest.mark.usefixtures("shared_workers")
def test_the_cost_of_ignoring_leakage_follows_the_xpd(tmp_path):
    small = {"ny": 4, "nz": 6, "max_passes": 3, "ula_n": 4, "points": 11, "bisection_passes": 0}
    small["seed"] = 0
    (row,) = rislib.sweep("05", {"xpd_db": [5]}, tmp_path, parameters=small, figures=False)
    surface = rislib.Surface(4, 6)
    blind = rislib.epsilon_design(
        surface, rislib.draw_channel(surface, rislib.Link()), max_passes=3, restore="printed"
    )
    true = blind.with_channel(rislib.draw_channel(surface, rislib.Link(xpd_db=5)))
    assert row["upa_leakage_ignored_ripple_db"] == pytest.approx(
        rislib.measure_coverage(true).ripple_db
    )
    assert row["upa_leakage_ignored_ripple_db"] != pytest.approx(row["upa_ripple_db"])


def test_every_recorded_name_has_a_meaning():
    for notebook, reference in reference_run().items():
        for name in (*reference["results"], *reference["curves"]):
            assert meaning(notebook, name), name
    assert "INITIAL" in meaning("05_epsilon_complementary", "upa_sidepeak_percent")
    assert "MAIN PEAK" in meaning("05_epsilon_complementary", "same_channel_sidepeak_percent")


def test_the_summarys_axes_legend_interval_and_print_style():
    names = ["los_proposed_min_se", "rician_proposed_min_se"]
    rows = [
        {"ny": ny, "power_dbm": power, "seed": seed} | dict.fromkeys(names, seed + 1.0)
        for ny in (4, 8)
        for power in (20, 30)
        for seed in range(20)
    ]
    swept = ["ny", "power_dbm", "seed"]
    axes = plot_sweep(rows, swept, names, "y", "confidence").axes[0]
    assert (axes.get_yscale(), axes.get_xlabel()) == ("log", "Elements per row")
    assert [line.get_label().strip() for line in axes.lines[::3]] == [
        "LoS Golay, 20",
        "Rician Algorithm 1, 30",
    ]
    assert axes.figure.legends[0].get_title().get_text() == "Result, Power (dBm)"
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {6, 15}
    with pytest.warns(UserWarning, match="caption: Median and 10th to 90th"):
        assert plot_sweep(rows, swept, names, style="ieee").axes[0].get_title() == ""


@pytest.mark.usefixtures("shared_workers")
def test_a_value_keeps_its_declared_type_or_is_refused(tmp_path):
    declared = (
        "a: tuple = (1, 2)\nb = [(0, 1)]\nc = [1]\nimport numpy as np\nd = np.ones(2)\ne = {1}"
    )
    code = "rislib.record(got=repr((a, b, c)))"
    fixed = {"b": [[2, 3], [4, 5]], "c": (7,)}
    rows = sweep(
        tmp_path, declared, code, {"a": [(1, 2), [3], "(4, 5)"]}, parameters=fixed, figures=False
    )
    assert [row["got"] for row in rows] == [
        repr((a, [(2, 3), (4, 5)], [7])) for a in ((1, 2), (3,), (4, 5))
    ]
    for name in "de":
        with pytest.raises(InputError, match="would arrive as a list"):
            sweep(tmp_path, declared, code, {name: [[1, 2]]})


POOL = """
import multiprocessing, os, sys

def child(n):
    os.environ["SET_IN_THE_CHILD"] = "1"
    return 2 * n

with multiprocessing.get_context("fork").Pool(1) as pool:
    rislib.record(got=pool.apply(child, [n]), warm="rislib.runner.forking" in sys.modules)
""".replace('os.environ["SET_IN_THE_CHILD"] = "1"', 'vars(os)["environ"]["SET_IN_THE_CHILD"] = "1"')


@pytest.mark.skipif(sys.platform != "linux", reason="only there are kernels warm")
@pytest.mark.parametrize("cold", [False, None])
def test_a_pool_works_in_a_warm_kernel_and_a_users_notebook_starts_cold(cold, tmp_path):
    (row,) = sweep(tmp_path, "n = 1", POOL, {"n": [4]}, cold=cold, timeout=60, figures=False)
    assert (row["cause"], row["got"], row["warm"]) == ("", 8, cold is False)


def test_the_version_is_free_to_move(tmp_path, monkeypatch):
    hashes = set()
    for version in ("1.0.0", "1.0.1"):
        (tmp_path / "site").mkdir(exist_ok=True)
        (tmp_path / "site" / "__init__.py").write_text(f'__version__ = "{version}"\n')
        monkeypatch.setattr("rislib.companion.shipped._PACKAGE", tmp_path / "site")
        hashes.add(library_hash())
    assert len(hashes) == 1
