import numpy as np
import pytest
from helpers import ROOT

from rislib import InputError
from rislib.companion.parameters import declared_parameters
from rislib.plots.canvas import render
from rislib.plots.sweeps import plot_sweep
from rislib.runner.notebooks import read_notebook
from rislib.runner.sweeps.grid import grid_points, read_config

DECLARED = declared_parameters("n = 1\nx: float = 1\ntext = ''\nflag = True\npair = [1, 2]")


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("n", "8, 16", [8, 16]),
        ("n", "0:2,10:-5:5", [0, 1, 2, 10, 5]),
        ("x", "0.1:0.1:0.3,inf", [0.1, 0.2, 0.3, np.inf]),
        ("n", np.arange(2), [0, 1]),
        ("text", '1:3,"a,b"', ["1:3", "a,b"]),
        ("flag", "true,False", [True, False]),
        ("pair", [(3, 4)], [[3, 4]]),
    ],
)
def test_lists_and_ranges(name, values, expected):
    assert [point[name] for point in grid_points(DECLARED, {name: values}, {})] == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--grid", "nyy=8"], "did you mean ny?"),
        (["--grid", "ny=8,many"], "ny must be a whole number"),
        (["--grid", "ny=8,8"], "repeats"),
        (["--grid", "ny="], "no values"),
        (["--grid", "ny=8:32:8"], "first:step:last"),
        (["--grid", "ny"], "NAME=VALUES"),
        (["--grid", "ny=8", "-p", "ny", 4], "both swept and fixed"),
        (["--grid", "ny=8", "-p", "output_dir", "x"], "output_dir"),
        (["--grid", "ny=8", "--timeout", 0], "timeout"),
        ([], "grid is empty"),
    ],
)
def test_a_bad_grid_runs_nothing(arguments, cause, refused, tmp_path):
    assert cause in refused("sweep", "04", "--out", tmp_path / "out", *arguments)
    assert not (tmp_path / "out").exists()


def test_yaml_values_take_the_declared_type(tmp_path):
    path = tmp_path / "grid.yaml"
    path.write_text("grid:\n  x: [1e-3, .inf]\n  n: 1:2\nparameters:\n  text: no\n  pair: [5, 6]\n")
    config = read_config(path)
    points = grid_points(DECLARED, config.grid, config.parameters)
    assert [(p["x"], p["n"]) for p in points] == [(0.001, 1), (0.001, 2), (np.inf, 1), (np.inf, 2)]
    assert (points[0]["text"], points[0]["pair"]) == ("no", [5, 6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("grid:\n  n: [1]\n  n: [2]", "repeats"),
        ("grid: [1", "not valid YAML"),
        ("grid:\n  n: [1]\nplots: a", "did you mean plot"),
        ("notebook: é", "not UTF-8"),
        ("- 1", "name: value"),
    ],
)
def test_bad_yaml(text, cause, tmp_path):
    (tmp_path / "grid.yaml").write_text(text, "latin-1")
    with pytest.raises(InputError, match=cause):
        read_config(tmp_path / "grid.yaml")


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.stem)
def test_the_examples_fit_their_notebooks(path):
    config = read_config(path)
    assert len(grid_points(read_notebook(config.notebook).parameters, config.grid, {})) >= 20


def test_the_summary_has_a_band_over_seeds():
    rows = [{"seed": seed, "n": n, "y": 100 * n + seed} for seed in range(11) for n in (2, 1)]
    (axes,) = plot_sweep(rows, ["seed", "n"], ["y"]).axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 105], [2, 205]]
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {101, 109, 201, 209}


def test_the_summary_takes_any_text_and_gaps():
    rows = [{"t": r"$\nonsense$", "y": 1}, {"t": "b\n", "y": None}, {"t": np.inf, "y": True}]
    assert render(plot_sweep(rows, ["t"], ["y"]), "png").startswith(b"\x89PNG")


@pytest.mark.parametrize("others", [1, 3])
def test_a_long_legend_is_whole_and_hides_no_line(others):
    results = ["rician_share_over_dp_maxsum_percent", "rician_share_over_up_maxmin_percent"]
    names = ["maxmin_element_gain", "printed_correlation_sign", "bs_element_gain"][:others]
    rows = [
        {"ny": ny, **dict.fromkeys(names, flag), **dict.fromkeys(results, ny + flag)}
        for ny in (8, 16)
        for flag in (True, False)
    ]
    figure = plot_sweep(rows, ["ny", *names], results)
    render(figure, "png")
    box = figure.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    assert 0 <= box.y0 < box.y1 <= figure.axes[0].bbox.y0


def test_a_label_outside_the_font_gives_no_warning(recwarn):
    rows = [{"n": n, "t": text, "y": n} for n in (1, 2) for text in ("波束", "beam")]
    render(plot_sweep(rows, ["n", "t"], ["y"]), "png")
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]
