"""A row, a figure or a verdict comes from the notebook and the values that it names."""

import shutil
import sys

import nbformat
import numpy as np
import papermill
import pytest
from helpers import ONE_JOB, RISLIB, ROOT, copy_of_rislib, read_results, run, write_notebook
from scipy.io import loadmat

import rislib
from rislib.cli import main
from rislib.companion import shipped
from rislib.runner.notebooks import read_notebook

pytestmark = pytest.mark.usefixtures("shared_workers", "thumbnails")
CONSTRUCTION = "04_golay_construction"
RECORD = "import rislib\nrislib.record(y=10 * n)"


def edited_copy(folder, old, new, name=CONSTRUCTION):
    text = (ROOT / "notebooks" / f"{CONSTRUCTION}.ipynb").read_text("utf-8")
    assert old in text
    (folder / f"{name}.ipynb").write_text(text.replace(old, new), "utf-8")
    return folder / f"{name}.ipynb"


def run_command(out, *flags):
    return main(["run", "--out", str(out), *ONE_JOB, *map(str, flags)])


def test_a_number_or_a_name_of_ours_means_our_notebook(tmp_path, monkeypatch):
    folder = tmp_path / "notebooks"
    folder.mkdir()
    for name in CONSTRUCTION, f"{CONSTRUCTION}-Copy1", "04_a_readers":
        write_notebook(folder / f"{name}.ipynb", "n = 1")
    monkeypatch.setattr(shipped, "_PACKAGE", tmp_path / "rislib")
    for name in "04", "4", CONSTRUCTION, "golay_construction":
        assert read_notebook(name).path == folder / f"{CONSTRUCTION}.ipynb"


def test_a_duplicate_does_not_replace_our_figure(tmp_path):
    copy_of_rislib(tmp_path, compiled=True)
    folder = tmp_path / "notebooks"
    folder.mkdir()
    shutil.copy(ROOT / "notebooks" / f"{CONSTRUCTION}.ipynb", folder)
    edited_copy(folder, "ny: int = 16", "ny: int = 4", f"{CONSTRUCTION}-Copy1")
    write_notebook(folder / "04_a_readers.ipynb", "n = 1", "open('own.txt', 'w').close()")
    result = run(RISLIB, "run", "--out", "out", "--warm", *ONE_JOB, cwd=tmp_path)
    assert result.returncode == 1 and "2 of 3 notebooks" in result.stdout
    assert f"{CONSTRUCTION}-Copy1 failed: it writes " in result.stderr
    total_db = loadmat(tmp_path / "out" / "fig03_golay_array_factor.mat")["total_db"]
    np.testing.assert_allclose(total_db, 10 * np.log10(256))
    assert (tmp_path / "out" / "own.txt").exists()


def test_two_notebooks_of_a_reader_may_not_write_one_file(tmp_path, capsys):
    code = "open('same.txt', 'w').write(str(n))"
    both = [write_notebook(tmp_path / f"{k}.ipynb", f"n = {k}", code) for k in (1, 2)]
    assert run_command(tmp_path / "out", "--only", *both) == 1
    assert "2 failed: it writes same.txt, as 1 does" in capsys.readouterr().err
    assert (tmp_path / "out" / "same.txt").read_text() == "1"


def test_a_second_parameters_cell_is_refused(tmp_path, refused):
    path = write_notebook(tmp_path / "n.ipynb", "n = 1", "n = 1", RECORD)
    notebook = nbformat.read(path, 4)
    notebook.cells[1].metadata.tags = ["parameters"]
    nbformat.write(notebook, path)
    for words in ["sweep", path, "--grid", "n=2"], ["run", "--check", "--only", path]:
        assert "2 cells have the tag 'parameters'" in refused(*words, "--out", tmp_path / "out")


@pytest.mark.parametrize(
    ("later", "values"),
    [
        ("n = 4", [None, 40]),
        ("m, n = 0, 4", [None, 40]),
        ("for n in range(5):\n    pass", [None, 40]),
        ("if n == 2:\n    n = 3", [None, 40]),
        ("n = 2 * n", [40, 80]),
        ("def own(n):\n    n = 7\n\nown(1), [n for n in range(9)]", [20, 40]),
    ],
)
def test_a_row_is_ok_only_if_it_ran_with_its_values(later, values, tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", later, RECORD)
    rows = rislib.sweep(notebook, {"n": [2, 4]}, tmp_path / "out", jobs=1, figures=False)
    assert [row["y"] for row in rows] == values
    for row in rows:
        assert ("sets the parameter n again" in row["cause"]) == (row["y"] is None)


def test_so_is_a_row_of_plain_papermill(tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", "n = 4", RECORD)
    for n in 2, 4:
        papermill.execute_notebook(
            notebook, tmp_path / f"{n}.ipynb", {"n": n}, kernel_name="python3", language="python"
        )
    undone, kept = rislib.load_sweep(tmp_path)
    assert (undone["status"], kept["status"], kept["y"]) == ("failed", "ok", 40)
    assert "sets the parameter n again" in undone["cause"]


def test_a_figure_that_no_cell_wrote_is_not_made(tmp_path, capsys):
    older = tmp_path / "out" / "fig03_golay_array_factor.png"
    older.parent.mkdir()
    older.write_text("of an earlier run")
    copy = edited_copy(
        tmp_path, 'fig03_golay_array_factor\\", output_dir', 'fig03_golay_array_factor\\", \\"\\"'
    )
    flags = ["--only", copy, "--figure", 3, "-p", "ny", 4, "-p", "points", 11]
    assert run_command(older.parent, *flags) == 1
    said = capsys.readouterr()
    assert "0 of 1 figures were made" in said.out and "Fig. 3 was not made" in said.err
    assert not older.exists()


def test_an_edit_of_several_settings_in_one_line_is_seen(tmp_path, capsys):
    copy = edited_copy(tmp_path, "points: int = 181", "points: int = 181\\nny, nz = 8, 4")
    assert run_command(tmp_path / "out", "--only", copy, "--figure", 3) == 0
    said = capsys.readouterr().out
    assert "ny = 8" in said and "nz = 4" in said and "report" not in said


def test_the_line_ends_of_windows_are_no_edit(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / f"{CONSTRUCTION}.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("\n", "\r\n")
    path = tmp_path / f"{CONSTRUCTION}.ipynb"
    path.write_text(nbformat.writes(notebook), "utf-8", newline="\r\n")
    theirs, ours = read_notebook(path), read_notebook("04")
    assert theirs.is_ours and theirs.parameters == ours.parameters


def test_the_files_that_macos_leaves_are_no_points(tmp_path):
    notebook, out = write_notebook(tmp_path / "n.ipynb", "n = 1", RECORD), tmp_path / "out"
    rows = rislib.sweep(notebook, {"n": [1, 2]}, out, jobs=1, figures=False)
    for path in list(out.rglob("*")):
        path.with_name(f"._{path.name}").write_bytes(b"\x00\x05\x16\x07")
    stamps = [path.stat().st_mtime_ns for path in sorted(out.rglob("point.json"))]
    assert rislib.sweep(notebook, {"n": [1, 2]}, out, jobs=1, figures=False) == rows
    assert [path.stat().st_mtime_ns for path in sorted(out.rglob("point.json"))] == stamps
    assert [row["y"] for row in rislib.load_sweep(out / "points")] == [10, 20]


def test_each_warning_is_printed_once_and_kept_with_its_point(tmp_path, capsys):
    code = "import warnings\nfor _ in range(n):\n    warnings.warn('take\\ncare')"
    notebook, out = write_notebook(tmp_path / "n.ipynb", "n = 1", code, RECORD), tmp_path / "out"
    for _ in "first", "resumed":
        flags = ["--grid", "n=0:2", "--no-figures", "--out", str(out), *ONE_JOB]
        assert main(["sweep", str(notebook), *flags]) == 0
        assert capsys.readouterr().err.count("take care") == 1
    assert [row["warnings"] for row in read_results(out)] == ["", "take care", "take care"]
    assert run_command(tmp_path / "run", "--only", notebook) == 0
    assert capsys.readouterr().err.count("take care") == 1


def test_the_claims_page_says_whose_medians_it_shows(tmp_path):
    copy = edited_copy(tmp_path, "to_db(h + v)", "to_db(h + 2 * v)")
    assert run_command(tmp_path / "out", "--only", copy) == 0
    page = (tmp_path / "out" / "claims.md").read_text("utf-8")
    assert "belong to the unchanged code" in page and "(changed code)" in page
    assert "unchanged code" not in (ROOT / "figures" / "claims.md").read_text("utf-8")


EDITS_A_KERNEL = """
import importlib, pathlib
import rislib.fast.printed_search as search
from rislib.companion.helpers import check_parameters
from rislib.companion.reference import reference_run

def set_up():
    check_parameters(dict(reference_run()["02_system_model"]["settings"]), notebook="02")
    print("accepted")

def append(path):
    path.write_text(path.read_text("utf-8") + "# edited", "utf-8")

append(pathlib.Path("rislib/units.py"))
set_up()
append(pathlib.Path(search.__file__))
importlib.reload(search)
set_up()
"""


def test_an_edit_of_compiled_code_asks_for_a_restart(tmp_path):
    copy_of_rislib(tmp_path, compiled=True)
    result = run([sys.executable, "-c", EDITS_A_KERNEL], cwd=tmp_path)
    assert result.stdout == "accepted\n"
    assert "printed_search.py has changed" in result.stderr and "Restart" in result.stderr
