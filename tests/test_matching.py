"""A rerun says whether it matches the reference run, and other settings never pass for it.

scripts/check_package.sh checks the match on an older CPU and with the lowest library versions.
"""

import itertools
import json
import math
import re
import runpy
import shutil

import nbformat
import pytest
from helpers import DATA, ONE_JOB, RISLIB, ROOT, copy_of_rislib, run
from PIL import Image
from scipy.io import loadmat
from thumbnails import undrawn

import rislib
from rislib.cli import main
from rislib.companion import figures, notes
from rislib.companion.records import RECORD_KEY, recorded_values
from rislib.companion.reference import reference_run
from rislib.companion.shipped import shipped_notebooks
from rislib.plots.canvas import panels
from rislib.runner import matching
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
    name = "04_golay_construction"
    results, samples = (reference_run()[name][part] for part in ("results", "samples"))
    assert not any(differences(name, results, samples).values())
    for value in (None, math.nan, 24.09):
        found = differences(name, results | {"golay_level_db": value}, samples)
        assert [part for part, lines in found.items() if lines] == ["Fig. 3"]
    found = differences(name, results, samples | {"fig04_user_specific": {}})
    assert [part for part, lines in found.items() if lines] == ["Fig. 4"]


def test_a_notebooks_first_tolerance_that_fits_counts(monkeypatch):
    monkeypatch.setattr(matching, "_TOLERANCES", {"n": {"a": 3, ".*": 2}})
    assert [matching.tolerance_of(*each) for each in ("na", "nb", "ma")] == [3, 2, 2e-6]


def test_what_is_the_same_on_every_computer_is_compared_exactly():
    for notebook in [name for name in reference_run() if name < "07"]:
        entry = reference_run()[notebook]
        curves = (f"{file}, {curve}" for file, each in entry["samples"].items() for curve in each)
        may_vary = (
            "(?i)maxmin|dual|uni|best|lead|gap|fewest|descent|gradient|epsilon_pair|mean_of_db"
            "|exact.(restore|db)"
        )
        for name in (*entry["results"], *curves):
            assert re.search(may_vary, name) or matching.tolerance_of(notebook, name) == 2e-6, name


@pytest.mark.parametrize("notebook", ["06_numerical_results", "07_semi_broad_beams"])
def test_either_max_min_benchmark_may_end_elsewhere_on_another_cpu(notebook):
    entry = reference_run()[notebook]
    curves = (f"{file}, {curve}" for file, each in entry["samples"].items() for curve in each)
    searched = [n for n in (*entry["results"], *curves) if re.search("(?i)[du]p.maxmin", n)]
    assert len(searched) > 5
    assert [name for name in searched if matching.tolerance_of(notebook, name) < 0.1] == []


# A figure, a file, a fault in it, and what the run must then name.
FAULTS = [
    (
        1,
        "rislib/methods/narrow_beam.py",
        ("(surface, azimuth_deg, elev", "(surface, -azimuth_deg, elev"),
        "line 3",
    ),
    (2, "rislib/geometry.py", ("positions[0, :, 1] +=", "positions[1, :, 1] +="), "line 2 H"),
    (4, "rislib/plots/patterns.py", ('origin="lower"', 'origin="upper"'), "map 1"),
]
# The same for notebook 06, each as a text and its replacement.
SWAPPED = "from rislib.plots import curves\nlooks = curves.looks\n"
SWAPPED += (
    "curves.looks = lambda labels, schemes: looks(labels, schemes)[:: 1 - 2 * (len(labels) > 3)]"
)
IN_THE_NOTEBOOK = [
    (7, ("np.meshgrid(angles, angles)", "np.meshgrid(angles, 0 * angles)"), "surface 1"),
    (9, ("los = replace(", f"{SWAPPED}\nlos = replace("), "line 1 Golay"),
    (11, ("se(design, power).min()", "se(design, (power + 30) / 2).min()"), "line 1 Algorithm 1"),
]


def assert_named(faults, out):
    assert "0 of 3 figures match" in out
    for figure, *_, curve in faults:
        assert 1 <= len(re.findall(rf"(?m)^Fig. {figure} ", out)) <= 4
        assert re.search(rf"Fig. {figure} differs: fig0?{figure}_\w+, panel 1.*, {curve} ", out)


def test_a_planted_fault_in_rislib_is_named_and_fails_the_check(tmp_path):
    copy_of_rislib(tmp_path, compiled=True)
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    for _, file, (right, wrong), _ in FAULTS:
        text = (tmp_path / file).read_text("utf-8")
        assert right in text
        (tmp_path / file).write_text(text.replace(right, wrong), "utf-8")
    result = run(RISLIB, "run", *ONE_JOB, "--check", "--figure", 1, 2, 4, cwd=tmp_path)
    assert_named(FAULTS, result.stdout)
    assert result.returncode == 1


@pytest.mark.usefixtures("shared_workers")
def test_a_planted_fault_in_a_notebook_is_named_and_so_is_half_a_db(tmp_path, capsys):
    def run_edited(folder, edits, *figures):
        (path,) = undrawn([shipped_notebooks()["06_numerical_results"]], tmp_path / folder)
        notebook = nbformat.read(path, 4)
        notebook.cells[0].source += f"\n_figures.notes.shared_folder = {str(tmp_path)!r}"
        for cell, edit in itertools.product(notebook.cells, edits):
            cell.source = cell.source.replace(*edit)
        nbformat.write(notebook, path)
        return said(capsys, tmp_path, "--only", path, "--figure", *map(str, figures))

    assert_named(IN_THE_NOTEBOOK, run_edited("a", [f[1] for f in IN_THE_NOTEBOOK], 7, 9, 11))
    out = run_edited("b", [("return -37.5", "return -37.75")], 7, 9)  # on each link
    assert "1 of 2 figures match the reference run" in out and "was edited" in out
    assert "`make notebooks` makes the new results the reference" in out and "report" not in out
    pattern = r"Fig. 9 differs: .*line 1 Golay has (\S+), and (\S+) in .* tol"
    now, then = map(float, re.search(pattern, out).groups())
    assert then - now == pytest.approx(0.5 / 3.01, abs=0.005)


@pytest.mark.usefixtures("shared_workers")
def test_an_edited_default_counts_as_a_given_one(tmp_path, capsys):
    name = "04_golay_construction"
    out = said(capsys, tmp_path, "--figure", "3", "--check")
    assert "1 of 1 figures match the reference run" in out and "git may" in out
    with Image.open(tmp_path / "out" / "fig03_golay_array_factor.png") as picture:
        assert "Description" not in picture.info
    copy = edited(tmp_path, name, "ny: int = 16", "ny: int = 8")
    out = said(capsys, tmp_path, "--only", copy, "--figure", "3", "--style", "ieee")
    assert "Changed settings" in out and "ny = 8 in notebook 04" in out
    assert "match the" not in out and f"git restore notebooks/{name}.ipynb" in out
    stem = tmp_path / "out" / "fig03_golay_array_factor"
    with Image.open(stem.with_suffix(".png")) as picture:
        assert picture.info["Description"] == "Changed settings: ny = 8"
    assert b"/Subject (Changed settings: ny = 8)" in stem.with_suffix(".pdf").read_bytes()
    data = loadmat(stem.with_suffix(".mat"))
    assert json.loads(data["settings"].item())["ny"] == 8
    assert data["rislib_version"].item() == rislib.__version__
    assert main(["run", "--out", str(tmp_path), "--only", copy, "--figure", "3", "--check"]) == 1
    assert "nothing to compare 04_golay_construction with" in capsys.readouterr().err
    assert "1 of 1 figures match" in said(
        capsys, tmp_path, "--only", copy, "--figure", "3", "-p", "ny", "16"
    )


@pytest.mark.usefixtures("thumbnails")
def test_a_figure_notes_another_seed(tmp_path, monkeypatch):
    default = reference_run()["06_numerical_results"]["settings"]["seed"]
    for seed, note in (default, ""), (333, "Changed settings: seed = 333"):
        monkeypatch.setattr(notes, "parameters", {"seed": seed, "figure_style": "screen"})
        figure, _ = panels()
        figures.show_figure(figure, "fig10_se_rician", str(tmp_path), {"x": [1]})
        assert figure.get_suptitle() == note
        assert loadmat(tmp_path / "fig10_se_rician.mat")["seed"] == seed


@pytest.mark.usefixtures("shared_workers")
def test_the_gallery_carries_a_figures_note(tmp_path, capsys):
    gallery, note = tmp_path / "out" / "README.md", "**Changed settings: ny = 8.**"
    said(capsys, tmp_path, "--only", "04")
    assert "Changed" not in gallery.read_text("utf-8")
    said(capsys, tmp_path, "--figure", "4", "-p", "ny", "8")
    assert [note in part for part in gallery.read_text("utf-8").split("### ")] == [0, 0, 1]
    said(capsys, tmp_path, "--figure", "4")
    assert "Changed" not in gallery.read_text("utf-8")


@pytest.mark.usefixtures("shared_workers")
def test_the_upgrading_pages_values_bring_back_the_figures_of_1_0_0(tmp_path, capsys):
    page = (ROOT / "docs" / "upgrading.md").read_text("utf-8")
    flags = re.search(r"rislib run (-p \S+ \S+ -p \S+ \S+)", page)[1].split()
    notebooks = undrawn(
        [path for name, path in shipped_notebooks().items() if name[:2] == "06"], tmp_path / "in"
    )
    said(capsys, tmp_path, "--figure", "5", "6", *flags)
    said(capsys, tmp_path, "--only", *notebooks, *flags, "-p", "maxmin_passes", "1")  # none is read
    for name, then in json.loads((DATA / "figures_1.0.0.json").read_text()).items():
        file, variable = name.split()
        now = loadmat(tmp_path / "out" / f"{file}.mat")[variable].ravel()
        assert now[:: now.size // 5].tolist() == pytest.approx(then, abs=0.02), name


@pytest.mark.usefixtures("shared_workers")
def test_a_figure_that_matplotlib_does_not_reveal_is_not_said_to_differ(tmp_path, capsys):
    gone = "from rislib.plots import samples\\ndel samples._title\\nimport numpy as np"
    copy = edited(tmp_path, "02_system_model", "import numpy as np", gone)
    out = said(capsys, tmp_path, "--only", copy, "--figure", "2")
    assert "Fig. 2 could not be checked" in out and "0 of 1 figures match" in out
    assert "differs" not in out


def test_a_refresh_keeps_what_still_matches():
    keep = runpy.run_path(ROOT / "scripts" / "matching_outputs.py")["keep_matching_outputs"]
    name = "04_golay_construction"
    stored, new = (nbformat.read(shipped_notebooks()[name], 4) for _ in range(2))
    errors = {"golay_level_db": 1e-9, "user_peak_db": 1e-3}
    for output in (output for cell in new.cells for output in cell.get("outputs", ())):
        if RECORD_KEY in output.get("metadata", {}):
            values = json.loads(output.metadata[RECORD_KEY])
            moved = {key: values[key] + errors[key] for key in errors.keys() & values.keys()}
            output.metadata[RECORD_KEY] = json.dumps(values | moved)
    keep(name, new, stored)
    then, now = recorded_values(stored), recorded_values(new)
    assert now == then | {"user_peak_db": then["user_peak_db"] + 1e-3}
