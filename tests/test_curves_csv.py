"""A table for pgfplots holds the data, and not the drawing."""

import csv
import datetime
import math
import re
import shlex

import numpy as np
import pytest
from helpers import ONE_JOB, ROOT, SMALL, needs, parameter_flags, run
from matplotlib.figure import Figure

import rislib
from rislib import InputError
from rislib.cli import main
from rislib.companion.records import Curve
from rislib.plots import plot_sweep, save_figure


def columns_in(path):
    """By name, as text, and without the nan that fills up a shorter curve."""
    with path.open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    assert len(set(names)) == len(names)
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return {name: [cell for cell in cells if cell != "nan"] for name, cells in columns}


def numbers(cells):
    return list(map(float, cells))


@pytest.fixture
def table(tmp_path):
    def of(figure):
        save_figure(figure, tmp_path / "a.csv")
        return columns_in(tmp_path / "a.csv")

    return of


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ([0, 10, math.inf], ["0", "10", "inf"]),
        (["search", "random"], ["search", "random"]),
        ([1.0000001, 1.0000002], ["1.0000001", "1.0000002"]),
    ],
)
def test_x_is_the_swept_value_itself(values, written, table):
    rows = [{"xpd_db": value, "y": k} for k, value in enumerate(values)]
    found = table(plot_sweep(rows, ["xpd_db"], ["y"]))
    assert found["y_x"] == written and numbers(found["y_y"]) == list(range(len(values)))


def test_each_name_tells_its_value(table):
    values = {"minus_20": -20, "20": 20, "1p2": 1.2, "12": 12, "inf": math.inf, "minus_0p5": -0.5}
    result = "a_result_with_a_name_that_is_as_long_as_all_that_matlab_allows_a_name"
    rows = [{"n": 1, "angle_deg": v, result: k} for k, v in enumerate(values.values())]
    rows += [row | {"n": 2} for row in rows]
    found = table(plot_sweep(rows, ["n", "angle_deg"], [result]))
    for k, words in enumerate(values):
        assert numbers(found[f"{result}_angle_deg_{words}_y"]) == [k, k]


def test_a_band_has_columns(table):
    rows = [{"n": n, "seed": seed, "y": n * seed} for n in (1, 2) for seed in range(11)]
    found = table(plot_sweep(rows, ["n", "seed"], ["y"]))
    assert [numbers(found[f"y_{end}"]) for end in ("y_low", "y", "y_high")] == [
        [1, 2],
        [5, 10],
        [9, 18],
    ]


def test_a_readers_own_lines(table):
    axes = Figure().subplots()
    axes.errorbar([8, 16], [20, 24], yerr=[[1, 2], [3, 4]], xerr=0.5, capsize=3, label="Mine")
    axes.scatter([8, 16], [21, 23], label="Simulated")
    axes.ecdf([3, 1], label="Steps")
    axes.axvline(12, label="Limit")
    axes.set_ylim(-5, 30)
    assert {name: numbers(cells) for name, cells in table(axes.figure).items()} == {
        "mine_x": [8, 16],
        "mine_y": [20, 24],
        "mine_x_low": [7.5, 15.5],
        "mine_x_high": [8.5, 16.5],
        "mine_y_low": [19, 22],
        "mine_y_high": [23, 28],
        "simulated_x": [8, 16],
        "simulated_y": [21, 23],
        "steps_x": [1, 1, 1, 3, 3],
        "steps_y": [0, 0, 0.5, 0.5, 1],
        "limit_x": [12, 12],
        "limit_y": [-5, 30],
    }


@pytest.mark.parametrize(
    ("draw", "name"),
    [
        (lambda axes: axes.bar([1], [2], label="Mine"), "bar plot 'Mine'"),
        (lambda axes: axes.imshow(np.eye(2)), "AxesImage"),
        (lambda axes: axes.axvspan(1, 2), "Rectangle|Polygon"),
        (lambda axes: axes.plot([datetime.date(2025, 1, 1)], [1]), "dates"),
        (lambda axes: axes.plot([0, 1], transform=axes.transAxes), "not in the axes' coordinates"),
    ],
)
def test_what_a_table_cannot_hold_is_refused_by_name(draw, name, tmp_path):
    axes = Figure().subplots()
    axes.plot([1, 2], label="Plain")
    draw(axes)
    with pytest.raises(InputError, match=name):
        save_figure(axes.figure, tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").exists()


def over_seeds(name, curve_of):
    grid = ((k, seed) for k in (1, 3) for seed in range(5))
    rows = [{"k": k, "seed": seed, name: curve_of(k, seed)} for k, seed in grid]
    return plot_sweep(rows, ["k", "seed"], [name])


def test_a_cdf_is_over_the_users_of_all_seeds(table):
    def users(k, seed):
        return np.random.default_rng(seed).normal(k + seed, 1 + seed / 2, 1000)

    def cdf(k, seed):
        shares = np.linspace(0, 1, 101)
        return Curve(np.quantile(users(k, seed), shares).tolist(), shares.tolist(), "SE", "CDF")

    figure = over_seeds("cdf", cdf)
    assert len(figure.axes[0].lines) == 2 and "users of 5 seeds" in figure.axes[0].get_title()
    found = table(figure)
    for k in 1, 3:
        everyone = np.concatenate([users(k, seed) for seed in range(5)])
        counted = [np.mean(everyone <= x) for x in numbers(found[f"cdf_k_{k}_x"])]
        assert numbers(found[f"cdf_k_{k}_y"]) == pytest.approx(counted, abs=0.01)


def test_another_curve_is_its_median_in_a_band(table):
    figure = over_seeds("c", lambda k, seed: Curve([10, 20], [k * seed, 10 * seed**2], "P", "SE"))
    found = table(figure)
    assert len(figure.axes[0].lines) == 2 and "over 5 seeds" in figure.axes[0].get_title()
    assert numbers(found["c_k_3_x"]) == [10, 20] and numbers(found["c_k_3_y"]) == [6, 40]
    assert numbers(found["c_k_3_y_low"]) == pytest.approx([1.2, 4])
    assert numbers(found["c_k_3_y_high"]) == pytest.approx([10.8, 132])


def test_curves_with_other_x_values_stay_apart(table):
    figure = over_seeds("c", lambda k, seed: Curve([0, 1 + seed], [0, k / 3], "x", "y"))
    assert "their x values differ" in " ".join(figure.axes[0].get_title().split())
    assert len(figure.axes[0].lines) == 10
    assert numbers(table(figure)["c_k_3_seed_4_x"]) == [0, 5]


@pytest.mark.usefixtures("shared_workers")
def test_the_manuals_way_from_a_sweep_to_pgfplots(tmp_path, monkeypatch):
    needs("pdflatex", "RISLIB_REQUIRE_LATEX")
    monkeypatch.chdir(tmp_path)
    section = (ROOT / "docs" / "files.md").read_text("utf-8").partition("### For pgfplots")[2]
    command, latex = (
        re.search(rf"(?s)```{kind}\n(.*?)```", section)[1] for kind in ("sh", "latex")
    )
    words = shlex.split(re.sub(r"seed=0:\d+", "seed=0:2", command.replace("\\\n", "")))[1:]
    small = {name: SMALL[name] for name in ("ny", "nz", "max_passes", "maxmin_passes")}
    assert main([*words, *parameter_flags(small), *ONE_JOB]) == 0

    rows, found = rislib.load_sweep("xpd"), columns_in(tmp_path / "xpd" / "summary_curves.csv")
    for name in "rician_proposed_min_se", "rician_dp_maxmin_min_se":
        assert numbers(found[f"{name}_x"]) == [0, 10, math.inf]
        values = [[row[name] for row in rows if row["xpd_db"] == x] for x in (0, 10, math.inf)]
        for ending, percent in ("y_low", 10), ("y", 50), ("y_high", 90):
            expected = np.percentile(values, percent, axis=1)
            assert numbers(found[f"{name}_{ending}"]) == pytest.approx(expected)

    (tmp_path / "figure.tex").write_text(latex)
    log = run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "figure"])
    assert log.returncode == 0 and "dropped" not in log.stdout, log.stdout
    assert {"0", "10", "∞"} <= set(run(["pdftotext", "figure.pdf", "-"]).stdout.split())
