"""A rerun says whether it matches the reference run, and other settings never pass for it.

scripts/check_package.sh checks the match on an older CPU and with the lowest library versions.
"""

import json
import math
import re
import shutil

import nbformat
import pytest
from helpers import DATA, ONE_JOB, RISLIB, ROOT, run
from PIL import Image
from scipy.io import loadmat

import rislib
from rislib.cli import main
from rislib.companion import figures, notes, reference
from rislib.companion.records import recorded_values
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


def test_a_notebooks_own_tolerance_comes_before_the_general_one(monkeypatch):
    monkeypatch.setattr(matching, "_TOLERANCES", {"n": {".*": 2}, "all": {"a": 3, ".*": 1}})
    assert [matching.tolerance_of(*each) for each in ("na", "nb", "ma", "mb")] == [2, 2, 3, 1]


def test_the_printed_design_has_the_general_tolerance():
    for name in ("upa_printed_worst_db", "upa_ripple_db", "fig06_epsilon_upa, stored total_db"):
        assert matching.tolerance_of("05_epsilon_complementary", name) == 1e-4


@pytest.mark.parametrize("notebook", ["06_numerical_results", "07_semi_broad_beams"])
def test_either_max_min_benchmark_may_end_elsewhere_on_another_cpu(notebook):
    entry = reference_run()[notebook]
    curves = (f"{file}, {curve}" for file, each in entry["samples"].items() for curve in each)
    searched = [n for n in (*entry["results"], *curves) if re.search("(?i)[du]p.maxmin", n)]
    assert len(searched) > 5
    assert [name for name in searched if matching.tolerance_of(notebook, name) < 0.1] == []


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_reference_run_opens(version, monkeypatch):
    monkeypatch.setattr(reference, "REFERENCE_FILE", DATA / f"reference_run_v{version}.json")
    (entry,) = reference_run.__wrapped__().values()
    assert entry["results"]["elements_per_polarization"] == 128
    assert bool(entry["samples"]) == (version > 1)


# A figure, a file, a fault in it, and what the run must then name.
FAULTS = [
    (
        1,
        "rislib/methods/narrow_beam.py",
        ("(surface, azimuth_deg, elev", "(surface, -azimuth_deg, elev"),
        "shape 1",
    ),
    (2, "rislib/geometry.py", ("positions[0, :, 1] +=", "positions[1, :, 1] +="), "line 2 H"),
    (4, "rislib/plots/patterns.py", ('origin="lower"', 'origin="upper"'), "map 1"),
    (
        7,
        "notebooks/06_numerical_results.ipynb",
        ("np.meshgrid(angles, angles)", "np.meshgrid(angles, 0 * angles)"),
        "surface",
    ),
    (
        9,
        "rislib/plots/curves.py",
        ("looks(se_by_scheme, schemes)", "looks(se_by_scheme, schemes)[::-1]"),
        "line 4 Golay",
    ),
    (
        11,
        "notebooks/06_numerical_results.ipynb",
        ("se(design, power).min()", "se(design, (power + power_dbm) / 2).min()"),
        "line 1 Algorithm 1",
    ),
]


# In two runs, so that no fault reaches another's figure.
@pytest.mark.parametrize("faults", [FAULTS[:3], FAULTS[3:]], ids=["1, 2, 4", "7, 9, 11"])
def test_a_planted_fault_is_named(faults, tmp_path):
    shutil.copytree(ROOT / "rislib", tmp_path / "rislib")  # with its compiled kernels
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    for _, file, (right, wrong), _ in faults:
        text = (tmp_path / file).read_text("utf-8")
        assert right in text
        (tmp_path / file).write_text(text.replace(right, wrong), "utf-8")
    out = run(RISLIB, "run", *ONE_JOB, "--figure", *(f[0] for f in faults), cwd=tmp_path).stdout
    assert "0 of 3 figures match" in out
    for figure, *_, curve in faults:
        assert re.search(rf"Fig. {figure} differs: fig0?{figure}_\w+, panel 1.*, {curve} ", out)


@pytest.mark.usefixtures("shared_workers")
def test_half_a_db_of_path_loss_is_noticed(tmp_path, capsys):
    copy = edited(tmp_path, "06_numerical_results", "return -37.5", "return -37.75")  # each link
    out = said(capsys, tmp_path, "--only", copy, "--figure", "7", "9")
    assert "1 of 2 figures match the reference run" in out and "was edited" in out
    pattern = r"Fig. 9 differs: los_proposed_median_se has (\S+), and (\S+) in .* tol"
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
    assert "Changed settings" in out and "ny = 8 in notebook 04" in out
    assert "match the" not in out and f"git restore notebooks/{name}.ipynb" in out
    stem = tmp_path / "out" / "fig03_golay_array_factor"
    with Image.open(stem.with_suffix(".png")) as picture:
        assert picture.info["Description"] == "Changed settings: ny = 8"
    assert b"/Subject (Changed settings: ny = 8)" in stem.with_suffix(".pdf").read_bytes()
    data = loadmat(stem.with_suffix(".mat"))
    assert json.loads(data["settings"].item())["ny"] == 8
    assert data["rislib_version"].item() == rislib.__version__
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
    said(capsys, tmp_path, "--figure", "5", "6", "8", "10", "11", *flags)
    for name, then in json.loads((DATA / "figures_1.0.0.json").read_text()).items():
        file, variable = name.split()
        now = loadmat(tmp_path / "out" / f"{file}.mat")[variable].ravel()
        assert now[:: now.size // 5].tolist() == pytest.approx(then, abs=0.02), name
