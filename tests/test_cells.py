"""The notebooks in the hands of a reader who reruns cells, interrupts them and changes settings."""

import random
import re

import nbformat
import pytest
from helpers import ONE_JOB
from IPython.core.interactiveshell import InteractiveShell
from thumbnails import with_thumbnails

import rislib
from rislib.cli import main
from rislib.companion import notes
from rislib.companion.shipped import shipped_notebooks

SMALL = {"ny": 4, "nz": 4, "max_passes": 3, "maxmin_passes": 2, "maxsum_passes": 3, "points": 11}
SMALL |= {"effort": 0.01, "dipole_ny": 2, "dipole_nz": 4, "draws": 1, "seeds": 1, "ula_n": 8}
SMALL |= {"maxmin_points": 10, "bisection_passes": 1, "max_steps": 20}


def with_settings(source, **values):
    for name, value in values.items():
        source = re.sub(rf"(?m)^({name}: \S+ = )\S+", rf"\g<1>{value!r}", source)
    return source


def shown(cell):
    """All that a cell shows, but for the ids of widgets."""
    return [
        {kind: value for kind, value in output.get("data", {}).items() if "widget" not in kind}
        or output.text
        for output in cell.outputs
    ]


@pytest.mark.parametrize("name", shipped_notebooks())
@pytest.mark.usefixtures("shared_workers")
def test_every_cell_gives_the_same_output_again_in_any_order(name, tmp_path):
    (path,) = with_thumbnails([shipped_notebooks()[name]], tmp_path / "in")
    notebook = nbformat.read(path, 4)
    first, *cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    cells[0].source = with_settings(cells[0].source, **SMALL)
    order = [*reversed(range(len(cells))), *random.Random(0).sample(range(len(cells)), len(cells))]
    notebook.cells = [first, *cells, *(nbformat.v4.new_code_cell(cells[k].source) for k in order)]
    nbformat.write(notebook, path)
    assert main(["run", "--only", path, "--out", str(tmp_path), *ONE_JOB]) == 0
    executed = nbformat.read(tmp_path / "executed" / f"{name}.ipynb", 4).cells[1:]
    outputs = [shown(c) for c in executed if "injected-parameters" not in c.metadata.tags]
    assert any(outputs[: len(cells)])
    for k, again in zip(order, outputs[len(cells) :], strict=True):
        assert again == outputs[k], cells[k].source


@pytest.fixture
def reader(monkeypatch, capsys):
    """Runs a cell in IPython, and returns what it printed."""
    monkeypatch.setattr(rislib.InputError, "reworded", vars(rislib.InputError)["reworded"])
    monkeypatch.setattr(notes, "parameters", {})
    monkeypatch.setattr(notes, "wants_figures", False)
    shell = InteractiveShell.instance(colors="nocolor")

    def run(source):
        capsys.readouterr()
        shell.run_cell(source, store_history=True)
        return "".join(capsys.readouterr())

    yield run
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def cell_of(notebook, words, **settings):
    (path,) = (path for name, path in shipped_notebooks().items() if name.startswith(notebook))
    cells = (cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    return with_settings(next(source for source in cells if words in source), **SMALL | settings)


def test_a_cell_that_did_not_finish_leaves_no_result_in_use(reader):
    search, table = cell_of("05", "design = rislib.epsilon_design(surface"), "design.history.size"
    for seed in (0, 1):
        reader(cell_of("05", "# Settings", seed=seed))
        for words in ("# Imports", "channel = rislib.draw_channel(surface"):
            assert "Out of date" not in reader(cell_of("05", words))
        if seed == 0:
            assert reader(search) == "" and "4" in reader(table)
    reader("def interrupted(*arguments, **options):\n    raise KeyboardInterrupt")
    reader(search.replace("rislib.epsilon_design", "interrupted"))
    (line,) = reader(table).splitlines()
    assert "the cell that makes design did not finish" in line and "Run All Above" in line
    assert reader(search) == "" and "4" in reader(table)


def test_after_a_changed_setting_a_figure_says_what_to_rerun(reader):
    above = [cell_of("04", words) for words in ("# Imports", "golay = rislib.golay_design")]
    figure = cell_of("04", "# Draw Fig. 3")
    for cell in (cell_of("04", "# Settings"), *above, cell_of("04", "# Settings"), figure):
        assert "Out of date" not in reader(cell)
    reader(cell_of("04", "# Settings", ny=8))
    for cell in (figure, above[1], figure):  # the imports' cell checks the settings, so it counts
        assert "before ny changed. Choose Run > Run All Above" in reader(cell)
    for cell in (*above, figure):
        assert "Out of date" not in reader(cell)
    assert "16" in reader("surface.n")


def test_a_refusal_is_one_line_in_the_notebooks_terms(reader, tmp_path):
    reader(cell_of("04", "# Settings", nz=7))
    (line,) = reader(cell_of("04", "# Imports")).splitlines()
    assert "nz must be even" in line and "layout" not in line
    (tmp_path / "h.csv").write_text("1+1j\n" * 8)
    reader(cell_of("08", "# Settings", channel_file=str(tmp_path / "h.csv")))
    reader(cell_of("08", "# Imports"))
    reader(cell_of("08", "laid_out(layout"))
    (line,) = reader(cell_of("08", "read_channel(surface")).splitlines()
    assert "the setting layout = single" in line and "channel_axes" in line and "--" not in line
