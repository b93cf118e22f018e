"""A row comes from the code and the data that it names."""

import math
import os
import shutil
import sys

import pytest
from helpers import DATA, ROOT, copy_of_rislib, read_results, run, write_notebook

import rislib
from rislib import InputError
from rislib.cli import main
from rislib.runner.notebooks import read_notebook

pytestmark = pytest.mark.usefixtures("shared_workers", "thumbnails")
READ = "import rislib\nrislib.record(value=n * int(open(factor_file).read()))"


def values(notebook, grid, out, **options):
    rows = rislib.sweep(notebook, grid, out, jobs=1, **options)
    assert [row["cause"] for row in rows] == [""] * len(rows)
    return [row["value"] for row in rows]


@pytest.mark.parametrize("default", ["'data/f.txt'", "'../book/data/f.txt'", "Path('data/f.txt')"])
def test_a_default_file_is_found_beside_the_notebook_and_hashed(default, tmp_path):
    factor = tmp_path / "book" / "data" / "f.txt"
    factor.parent.mkdir(parents=True)
    factor.write_text("10")
    parameters = f"from pathlib import Path\nn = 1\nfactor_file = {default}"
    notebook = write_notebook(tmp_path / "book" / "n.ipynb", parameters, READ)
    assert values(notebook, {"n": [1]}, tmp_path / "out") == [10]
    factor.write_text("20")
    assert values(notebook, {"n": [1, 2]}, tmp_path / "out") == [20, 40]
    assert not list((tmp_path / "out").rglob("f.txt"))


def test_a_computed_default_file_is_refused(tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1\nfactor_file = 'f' + '.txt'")
    with pytest.raises(InputError, match="factor_file is computed"):
        rislib.sweep(notebook, {"n": [1]}, tmp_path / "out")


def test_a_yaml_files_paths_are_all_relative_to_it(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    write_notebook(tmp_path / "study" / "n.ipynb", "n = 1\nfactor_file = ''", READ)
    (tmp_path / "study" / "f.txt").write_text("10")
    (tmp_path / "f.txt").write_text("-1")
    config = "notebook: n.ipynb\ngrid: {n: [2]}\nparameters: {factor_file: f.txt}"
    (tmp_path / "study" / "grid.yaml").write_text(config)
    monkeypatch.chdir(tmp_path)
    assert main(["sweep", "--config", "study/grid.yaml", "--out", "out"]) == 0
    assert read_results(tmp_path / "out")[0]["value"] == "20"


def test_what_a_notebook_writes_through_a_file_parameter_is_kept(tmp_path):
    (tmp_path / "log.txt").write_text("old")
    code = "open(log_file, 'a').write(' new')\nopen(other_file, 'w').write('made')"
    notebook = write_notebook(tmp_path / "n.ipynb", "log_file = ''\nother_file = 'o.txt'", code)
    (row,) = rislib.sweep(notebook, {"log_file": [tmp_path / "log.txt"]}, tmp_path / "out")
    assert (tmp_path / "out" / row["folder"] / "log.txt").read_text() == "old new"
    assert (tmp_path / "out" / row["folder"] / "o.txt").read_text() == "made"
    assert (tmp_path / "log.txt").read_text() == "old"


@pytest.mark.parametrize("module", ["helper.py", "tools/deep/helper.py"])
def test_an_edited_module_is_named(module, tmp_path):
    path = tmp_path / module
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("K = 10")
    code = f"import rislib, {module[:-3].replace('/', '.')} as m\nrislib.record(value=n * m.K)"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", code)
    assert values(notebook, {"n": [1]}, tmp_path / "out") == [10]
    (tmp_path / "unused.py").write_text("")
    assert values(notebook, {"n": [1]}, tmp_path / "out") == [10]
    path.write_text("K = 20")
    with pytest.raises(InputError, match=f"module {module} before it changed"):
        rislib.sweep(notebook, {"n": [1, 2]}, tmp_path / "out")


def test_a_module_edited_during_a_sweep_stops_it(tmp_path):
    (tmp_path / "helper.py").write_text("K = 10")
    code = "import helper, pathlib\npathlib.Path(helper.__file__).write_text('K = 20')"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", code)
    with pytest.raises(InputError, match=r"helper\.py changed during the sweep"):
        rislib.sweep(notebook, {"n": [1, 2]}, tmp_path / "out", jobs=1)
    assert [row["status"] for row in read_results(tmp_path / "out")] == ["ok", "pending"]


def test_rislib_edited_during_a_sweep_stops_it(tmp_path):
    library = copy_of_rislib(tmp_path / "site")
    code = f"if n == 2: print('# new', file=open({str(library / 'units.py')!r}, 'a'), flush=True)"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", code)
    flags = ["sweep", notebook, "--grid", "n=1:3", "--jobs", 1, "--out", tmp_path / "out"]
    result = run([sys.executable, "-m", "rislib"], *flags, cwd=library.parent)
    assert result.returncode == 2
    assert "rislib's source changed" in result.stderr
    statuses = [row["status"] for row in read_results(tmp_path / "out")]
    assert statuses == ["ok", "pending", "pending"]
    again = run([sys.executable, "-m", "rislib"], *flags, cwd=library.parent)
    assert "rislib before its source changed" in again.stderr


def test_a_readers_copy_is_run_and_not_the_shipped_notebook(tmp_path, monkeypatch, refused):
    monkeypatch.chdir(tmp_path)
    os.mkdir("reading")
    code = "import rislib\nrislib.record(value=7 * ny)\nopen('mine.txt', 'w').close()"
    write_notebook(tmp_path / "reading" / "03_golay_pairs.ipynb", "ny = 1", code)
    assert values("reading/03_golay_pairs", {"ny": [2]}, "out") == [14]
    assert main(["run", "--only", "reading/03_golay_pairs.ipynb", "--out", "figures"]) == 1
    assert (tmp_path / "figures" / "mine.txt").exists()  # but not that notebook's figure
    error = refused("sweep", "reading/04", "--grid", "ny=8", "--out", "other")
    assert "reading/04" in error.replace("\\", "/")
    shutil.copy("reading/03_golay_pairs.ipynb", ".")
    assert read_notebook("03_golay_pairs").path.parent == tmp_path
    assert read_notebook("03").path.parent == ROOT / "notebooks"


def test_recorded_values_survive_whatever_happens_to_the_output(tmp_path):
    notebook = write_notebook(
        tmp_path / "n.ipynb",
        "n = 1",
        "import sys, ipywidgets, rislib\nfrom IPython.display import clear_output",
        "rislib.record(cleared=1)\nclear_output()",
        "with ipywidgets.Output():\n    rislib.record(captured=2)",
        "%%capture\nrislib.record(silenced=3)",
        "if n == 2:\n    sys.exit()",
        "rislib.record(last=4)\nsys.exit()",
    )
    whole, early = rislib.sweep(notebook, {"n": [1, 2]}, tmp_path / "out", jobs=1)
    assert [whole[name] for name in ("cleared", "captured", "silenced", "last")] == [1, 2, 3, 4]
    assert (whole["status"], early["status"]) == ("ok", "failed")
    assert "sys.exit() ended the notebook" in early["cause"]


def test_a_value_derived_in_the_parameters_cell_is_refused(tmp_path, refused):
    code = "import rislib\nrislib.record(value=total + m)"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1\nm = 0\ntotal = 2 * n", code)
    assert "`total = 2 * n`" in refused("sweep", notebook, "--grid", "n=1,2", "--out", tmp_path)
    assert "default of n" in refused("run", "--only", notebook, "-p", "n", 3, "--out", tmp_path)
    assert values(notebook, {"m": [5]}, tmp_path / "out") == [7]


@pytest.mark.parametrize(
    ("sample", "name", "stored", "results"),
    [("v1", "x", [1.0, math.inf], [2, math.inf]), ("v2", "n", [1], [2])],
)
def test_an_earlier_releases_folder_loads_and_plots_but_takes_no_points(
    sample, name, stored, results, tmp_path
):
    folder = shutil.copytree(DATA / f"sweep_{sample}_with_notebook", tmp_path / "old")
    out = next(folder.rglob("sweep.json")).parent
    before = {path: path.read_bytes() for path in out.rglob("*.*") if path.is_file()}
    for _ in "the first time", "and the next":
        with pytest.raises(InputError, match=r"rislib 0\.1\.0, so it takes no new points"):
            rislib.sweep(folder / "n.ipynb", {name: [*stored, 7]}, out)
    with pytest.warns(UserWarning, match="nothing ran"):
        rows = rislib.sweep(folder / "n.ipynb", {name: stored}, out, plot="y")
    assert rows == rislib.load_sweep(out) and [row["y"] for row in rows] == results
    assert (out / "summary.png").exists()
    assert {path: path.read_bytes() for path in before} == before
