"""Figures for print, and the plot helpers with arrays of other shapes."""

import os

import numpy as np
import pytest
from helpers import ROOT, write_notebook
from PIL import Image

from rislib import InputError
from rislib.cli import main
from rislib.plots import curves, pairs, patterns, sketches
from rislib.plots.canvas import panels


def test_the_committed_figures_have_300_dpi_and_no_type_3_font():
    for path in ROOT.glob("figures/*.pdf"):
        assert b"/Type3" not in path.read_bytes() and b"/FontFile2" in path.read_bytes()
        with Image.open(path.with_suffix(".png")) as picture:
            assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
            assert picture.width > 1500


@pytest.mark.usefixtures("shared_workers")
def test_a_file_that_cannot_be_replaced_leaves_the_folder_whole(tmp_path, monkeypatch, capsys):
    write = "for name in 'abc': open(f'{name}.txt', 'w').write(str(n))"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", write)
    command, replace = ["run", "--out", str(tmp_path), "--only", str(notebook)], os.replace
    assert main(command) == 0

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def locked(source, target):
        if target == tmp_path / "c.txt":
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    (tmp_path / "a.txt").unlink()
    before = files()
    monkeypatch.setattr(os, "replace", locked)
    assert main([*command, "-p", "n", "2"]) == 2
    assert "c.txt" in capsys.readouterr().err
    assert files() == before


def test_a_figure_that_the_paper_lacks_is_refused(refused, tmp_path):
    assert "Figs. 1 to 11" in refused("run", "--out", tmp_path, "--figure", 12)


@pytest.mark.parametrize(
    "shaped", [list, lambda v: np.array(v)[:, None], lambda v: np.array(v)[None]]
)
def test_a_list_a_column_and_a_row_draw_alike(shaped):
    x, y = shaped([1, 2, 3]), shaped([5, 3, 4])
    _, (cdf, pair) = panels(2)
    curves.draw_cdfs(cdf, {"mine": y})
    assert cdf.lines[0].get_xydata().tolist() == [[3, 1 / 3], [4, 2 / 3], [5, 1]]
    curves.draw_pair(pair, x, y, y, y)
    five = dict.fromkeys("abcde", y)
    for axes, count in (
        (pair, 3),
        (curves.plot_curves(x, five, "", "").axes[0], 5),
        (curves.plot_minimum_se(x, {"": five}).axes[0], 5),
    ):
        assert [line.get_xydata().tolist() for line in axes.lines] == [
            [[1, 5], [2, 3], [3, 4]]
        ] * count
        assert len({line.get_color() for line in axes.lines}) == count
    spread = curves.plot_spreads({"a": y, "b": [9]}, "", {"a": 0, "b": 0}, "", "").axes[0]
    assert [segment[0, 1] for segment in spread.collections[0].get_segments()] == [4, 9]


def test_angles_in_any_order_and_any_number_of_maps():
    angles, levels = np.array([90.0, 0, -90]), np.array([30.0, 10, 0])
    title = (
        sketches.plot_transmission(angles, {"a": levels, "b": levels[::-1]}, [80, 85], 0)
        .axes[0]
        .get_title()
    )
    assert "2 of 2" in title
    assert len(patterns.plot_maps(dict.fromkeys("abcde", np.eye(3)), (0, 1), "").axes) == 6


@pytest.mark.parametrize(
    "draw",
    [
        lambda: curves.plot_cdfs({"a": [1, np.nan]}),
        lambda: curves.plot_curves([1, 2], {"a": [1j, 2]}, "", ""),
        lambda: curves.plot_curves([1, 2], {"a": np.eye(2)}, "", ""),
        lambda: patterns.plot_maps({"a": np.ones((1, 5))}, (0, 1), ""),
        lambda: pairs.plot_pair_maps(np.linspace(-60, 60, 3), np.ones((3, 3, 3)), (0, 1)),
    ],
)
def test_what_would_be_drawn_wrongly_is_refused(draw):
    with pytest.raises(InputError):
        draw()
