"""The notebooks in the hands of a reader who reruns cells, interrupts them and changes settings."""

import json
import pickle
import random
import re
from itertools import takewhile

import nbformat
import numpy as np
import pytest
from helpers import ROOT, SMALL, with_settings
from jupyter_client.manager import start_new_kernel
from matplotlib import rc_context
from scipy.io import loadmat
from thumbnails import UNDRAWN_CELL

import rislib
from rislib.companion import notes
from rislib.companion.parameter_checks import check_parameters
from rislib.companion.shipped import shipped_notebooks
from rislib.plots.styles import is_for_print


def shown(messages):
    """All that a cell shows, but for the ids of widgets. A kernel may split a stream anywhere."""
    data = [m for m in messages if "data" in m]
    return [
        [({k: v for k, v in m["data"].items() if "widget" not in k}, m["metadata"]) for m in data],
        *("".join(m["text"] for m in messages if m.get("name") == s) for s in ("stdout", "stderr")),
    ]


def test_a_stream_is_compared_whole():
    def printing(*texts):
        return shown([{"name": "stdout", "text": text} for text in texts])

    assert printing("a", "b\n") == printing("ab\n") != printing("a\n")


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel()
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def reader(kernel):
    """Runs cells in a live kernel that starts with no variables. Returns their complaints.

    Its ``outputs`` then has what each of them showed.
    """

    def run(*sources, history=True):
        said, run.outputs = [], []
        for source in sources:
            messages = []
            kernel.execute_interactive(
                source,
                output_hook=messages.append,
                store_history=history,
                stop_on_error=False,
                timeout=600,
            )
            contents = [m["content"] for m in messages if not m["msg_type"].startswith("comm")]
            run.outputs.append(shown(contents))
            said += [
                run.outputs[-1][2],
                *(f"{c['ename']}: {c['evalue']}" for c in contents if "evalue" in c),
            ]
        return "".join(said)

    assert run("get_ipython().reset()", UNDRAWN_CELL) == ""
    return run


def cells_of(notebook, **settings):
    (path,) = ROOT.glob(f"notebooks/{notebook}*.ipynb")
    first, *rest = (c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    return [with_settings(first, **SMALL | settings), *rest]


@pytest.mark.parametrize("name", [name[:2] for name in shipped_notebooks()])
def test_cells_run_again_after_a_changed_setting_an_error_and_in_any_order(name, reader):
    assert reader("repeats: int = 5", *cells_of(name, nz=8, seed=3)) == ""
    assert "NameError" in reader("import numpy as np\nfor size in 8, 14:\n    np.exp(j_)")
    cells = cells_of(name)
    assert reader("size, np.pi", *cells) == ""
    first, places = reader.outputs[1:], range(len(cells))
    order = [*reversed(places), *random.Random(0).sample(places, len(cells))]
    assert any(map(any, first)) and reader(*(cells[k] for k in order)) == ""
    for k, again in zip(order, reader.outputs, strict=True):
        assert again == first[k], cells[k]


def test_a_setting_that_changed_after_its_check_is_not_stored(reader, tmp_path):
    cells = cells_of("04", output_dir=str(tmp_path))
    (figure,) = (cell for cell in cells if "# Draw Fig. 3" in cell)
    stored = tmp_path / "fig03_golay_array_factor.mat"
    assert reader(*cells, cells[0], figure) == ""
    assert json.loads(loadmat(stored)["settings"].item())["ny"] == 4
    (line,) = reader("ny = 8", figure).splitlines()
    assert "ny" in line and "Run All" in line and "settings" not in loadmat(stored)
    assert reader(*cells) == "" and "settings" in loadmat(stored)
    said = reader(*cells_of("04", output_dir=str(tmp_path), nz=15)[:2], figure)
    assert "nz must be even" in said and "since the set-up cell last succeeded: nz." in said


@pytest.mark.parametrize("history", [True, False], ids=["JupyterLab", "nbval"])
@pytest.mark.parametrize("first_line", ["import math", "print('hello')", "%%time"])
def test_the_settings_are_found_in_a_cell_of_any_shape(first_line, history, reader):
    settings, setup, *_ = cells_of("04", nz=15)
    said = reader(f"{first_line}\n{settings}", "repeats: int = 5", setup, history=history)
    assert said.startswith("ParameterError: nz must be even") and "layout" not in said


def test_one_notebook_can_run_after_another(reader, tmp_path):
    for name in ("01", "02"):
        cells = map(nbformat.v4.new_code_cell, cells_of(name))
        nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), tmp_path / f"{name}.ipynb")
    assert (
        reader("bits = [1, 2]", *(f"%run '{tmp_path}/{name}.ipynb'" for name in ("01", "02"))) == ""
    )


def test_a_script_takes_its_figure_style(monkeypatch):
    monkeypatch.setattr(notes, "parameters", {})
    monkeypatch.setattr(notes, "namespace", {})
    with rc_context():
        check_parameters({"figure_style": "ieee"}, notebook="04")  # with no annotations, as in 3.14
        assert is_for_print()


@pytest.mark.parametrize("name", shipped_notebooks())
def test_no_folded_cell_follows_the_exercises_and_reads_their_names(name):
    cells = nbformat.read(shipped_notebooks()[name], 4).cells
    start = next(k for k, cell in enumerate(cells) if "## Exercises" in cell.source)
    later = takewhile(lambda cell: "## Appendix" not in cell.source, cells[start:])
    assert {cell.cell_type for cell in later} == {"markdown"}


def test_the_names_of_an_exercise_break_no_cell(reader):
    *cells, last = cells_of("03")
    assert reader(*cells, "first, second = [1, 1, -1], [1, 1j, 1]", last) == ""


def test_an_error_names_an_option_as_its_caller_knows_it(tmp_path, monkeypatch, refused):
    monkeypatch.chdir(tmp_path)
    np.savez("--old.npz", H_H=np.ones((8, 2, 3)), H_V=np.ones((8, 2, 3)))
    with pytest.raises(rislib.InputError) as error:
        rislib.read_channel(rislib.Surface(4, 4), "--old.npz")
    assert re.fullmatch(r"--old.npz: [^-]* `axes='element,antenna,draw'`", str(error.value))
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)
    said = refused("design", "--ny", 4, "--nz", 4, "--channel=--old.npz", "--out", "d.npz")
    assert re.search(r": --old.npz: .* --axes element,antenna,draw$", said)
