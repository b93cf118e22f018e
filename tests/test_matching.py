"""A rerun says whether it matches the reference run, and other settings never pass for it.

scripts/check_package.sh checks the match on an older CPU and with the lowest library versions.
"""

import json
import math
import re

import nbformat
import pytest
from helpers import ONE_JOB
from PIL import Image
from scipy.io import loadmat
from thumbnails import with_thumbnails

import rislib
from rislib.cli import main
from rislib.companion import figures, notes
from rislib.companion.records import recorded_values
from rislib.companion.reference import reference_run
from rislib.companion.shipped import shipped_notebooks
from rislib.plots.canvas import panels
from rislib.runner.matching import differences
from rislib.runner.notebooks import read_notebook


def edited(tmp_path, name, old, new):
    (tmp_path / f"{name}.ipynb").write_text(
        shipped_notebooks()[name].read_text("utf-8").replace(old, new, 1), "utf-8"
    )
    return str(tmp_path / f"{name}.ipynb")


def said(capsys, tmp_path, *flags):
    assert main(["run", "--out", str(tmp_path / "out"), *ONE_JOB, *flags]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("name", shipped_notebooks())
def test_the_reference_is_that_of_the_stored_notebooks(name):
    notebook, reference = read_notebook(name), reference_run()[name]
    assert notebook.is_ours
    assert reference["settings"] == {k: p.default for k, p in notebook.parameters.items()}
    stored = recorded_values(nbformat.read(notebook.path, 4))
    assert reference["results"] == pytest.approx(stored, abs=0, nan_ok=True)


def test_every_figure_has_numbers_and_a_missing_or_nan_one_differs():
    names = {int(k): v for each in reference_run().values() for k, v in each["figures"].items()}
    assert sorted(names) == list(range(1, 12)) and min(map(len, names.values())) >= 2
    results = reference_run()["04_golay_construction"]["results"]
    assert not any(differences("04_golay_construction", results).values())
    for value in (None, math.nan, 24.09):
        found = differences("04_golay_construction", results | {"golay_level_db": value})
        assert [part for part, lines in found.items() if lines] == ["Fig. 3"]


@pytest.mark.usefixtures("shared_workers")
def test_half_a_db_of_path_loss_is_noticed(tmp_path, capsys):
    (copy,) = with_thumbnails([shipped_notebooks()["06_numerical_results"]], tmp_path / "in")
    notebook = nbformat.read(copy, 4)
    notebook.cells[0].metadata["tags"] = ["setup"]
    notebook.cells[0].source += (
        "\nfrom rislib.paper import section6_numerical_results as _paper"
        "\n_paper.path_loss_db = lambda *a, f=_paper.path_loss_db: f(*a) - 0.25"  # on each link
    )
    nbformat.write(notebook, copy)
    out = said(capsys, tmp_path, "--only", copy, "--figure", "7", "9", "10", "11")
    assert "1 of 4 figures match the reference run" in out and "was edited" in out
    for figure, name in (9, "los"), (10, "rician"), (11, "half"):
        pattern = rf"Fig. {figure} differs: {name}_proposed_median_se is (\S+), and (\S+) in .* tol"
        now, then = map(float, re.search(pattern, out).groups())
        assert then - now == pytest.approx(0.5 / 3.01, abs=0.005)


@pytest.mark.usefixtures("shared_workers")
def test_an_edited_default_counts_as_a_given_one(tmp_path, capsys):
    name = "04_golay_construction"
    out = said(capsys, tmp_path, "--figure", "3")
    assert "1 of 1 figures match the reference run" in out and "git may" in out
    with Image.open(tmp_path / "out" / "fig03_golay_array_factor.png") as picture:
        assert "Description" not in picture.info
    copy = edited(tmp_path, name, "ny: int = 16", "ny: int = 8")
    out = said(capsys, tmp_path, "--only", copy, "--figure", "3", "--style", "ieee")
    assert "not the paper's setting" in out and "ny = 8 in notebook 04" in out
    assert "match the" not in out and f"git restore notebooks/{name}.ipynb" in out
    stem = tmp_path / "out" / "fig03_golay_array_factor"
    with Image.open(stem.with_suffix(".png")) as picture:
        assert picture.info["Description"] == "Not the paper's settings: ny = 8"
    assert b"/Subject (Not the paper's settings: ny = 8)" in stem.with_suffix(".pdf").read_bytes()
    data = loadmat(stem.with_suffix(".mat"))
    assert json.loads(data["settings"].item())["ny"] == 8
    assert data["rislib_version"].item() == rislib.__version__
    assert "1 of 1 figures match" in said(
        capsys, tmp_path, "--only", copy, "--figure", "3", "-p", "ny", "16"
    )


@pytest.mark.usefixtures("thumbnails")
def test_a_figure_notes_another_seed(tmp_path, monkeypatch):
    for seed, note in (0, ""), (3, "Not the paper's settings: seed = 3"):
        monkeypatch.setattr(notes, "parameters", {"seed": seed, "figure_style": "screen"})
        figure, _ = panels()
        figures.show_figure(figure, "fig10_se_rician", str(tmp_path), {"x": [1]})
        assert figure.get_suptitle() == note
        assert loadmat(tmp_path / "fig10_se_rician.mat")["seed"] == seed
