"""nbval notices a wrong figure, a wrong recorded value, and a notebook with no outputs."""

import os
import re
import shutil
import sys

import nbclient
import nbformat
import pytest
from helpers import ROOT, SMALL, run, with_settings
from thumbnails import undrawn

from rislib.companion.shipped import shipped_notebooks
from rislib.runner import nbval_plugin
from rislib.runner.matching import value_difference

NBVAL = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "--color=no"]
NBVAL += ["--nbval-sanitize-with", "tests/nbval.cfg"]
FAULTS = {
    "se(design, power).min()": "se(design, power).max()",
    "se(design, power_dbm) for name, design in designs": (
        "se(design, power_dbm - 20) for name, design in designs"
    ),
    "100 * np.mean(ours > theirs),": "100 * np.mean(ours < theirs),",
}


def failures(output):
    """The text of each cell that failed."""
    return re.split(r"(?m)^_+ .*Cell \d+ _+$", output.partition("short test summary")[0])[1:]


def test_a_wrong_fig_9_10_or_11_is_named(tmp_path):
    (path,) = undrawn([shipped_notebooks()["06_numerical_results"]], tmp_path / "copy")
    notebook = nbformat.read(path, 4)
    notebook.cells[2].source = with_settings(notebook.cells[2].source, **SMALL)
    text = nbformat.writes(nbclient.execute(notebook))
    for right, wrong in FAULTS.items():
        assert text.count(right) == 1
        text = text.replace(right, wrong)
    (tmp_path / "renamed.ipynb").write_text(text, "utf-8")
    failed = failures(run(NBVAL, tmp_path / "renamed.ipynb", cwd=ROOT).stdout)
    drawn = {re.search(r"# Draw Fig. (\d+)|$", cell)[1]: cell for cell in failed}
    assert drawn.keys() == {"9", "10", "11", None}
    assert "Fig. 9 differs" not in drawn["9"] and "DP-MaxSum" in drawn["9"]  # only its table
    assert re.search(r"Fig. 10 differs: fig10_se_rician, .*line 1 Algorithm 1 has", drawn["10"])
    assert re.search(r"Fig. 11 differs: .*“\(b\) 8 elements”, line 2 DP-MaxMin has", drawn["11"])
    assert "los_share_over_dp_maxsum_percent has" in "".join(failed)


def test_notices_pass_but_not_warnings_hidden_values_or_stripped_outputs(tmp_path):
    notebook = nbformat.read(shipped_notebooks()["02_system_model"], 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("gamma_db=gamma_db", "gamma_db=gamma_db + 1e-5")
        if "# Draw the triangle" in cell.source:
            cell.outputs, cell.execution_count = [], None  # as nbstripout leaves it
    warns = "import warnings\nwarnings.warn('of ours')"
    notebook.cells.append(nbformat.v4.new_code_cell(warns, execution_count=99))
    nbformat.write(notebook, tmp_path / "n.ipynb")
    (tmp_path / "matplotlibrc").write_text(
        "a.key.of.another.version: 1\nfont.family: No Such Font\naxes.titlelocation: left"
    )
    shutil.copy(ROOT / "notebooks" / "conftest.py", tmp_path)
    (tmp_path / "home").write_text("not a folder, so not even root can write in it")
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("XDG", "PYTEST", "MPL"))}
    result = run(
        NBVAL, tmp_path / "n.ipynb", cwd=ROOT, env=plain | {"HOME": str(tmp_path / "home")}
    )
    stripped, value, warning = failures(result.stdout)
    assert "nothing to compare with" in stripped and "Draw the triangle" in stripped
    assert "gamma_db has" in value and "of ours" in warning


@pytest.mark.parametrize("name", shipped_notebooks())
def test_every_stored_picture_has_its_sample(name):
    outputs = (
        o for c in nbformat.read(shipped_notebooks()[name], 4).cells for o in c.get("outputs", ())
    )
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert pictures and all("rislib_figure_samples" in each.metadata for each in pictures)


@pytest.mark.parametrize(
    ("name", "stored", "now", "differs"),
    [
        ("power", 1e-9, 1e-6, True),
        ("power", 1e-9, 1.000001e-9, False),
        ("ripple_db", 1e-14, 3e-14, False),
    ],
)
def test_a_small_value_is_compared_by_its_relative_difference(name, stored, now, differs):
    assert bool(value_difference("", name, now, stored)) == differs


def test_the_plugin_leaves_another_project_alone(tmp_path):
    """It has no option of a hook, since pluggy 1.0 fails on the newer ones."""
    assert not [thing for thing in vars(nbval_plugin).values() if hasattr(thing, "pytest_impl")]
    code = "import sys\ndef test_it():\n    assert 'rislib.runner.nbval_plugin' in sys.modules\n"
    (tmp_path / "test_theirs.py").write_text(
        code + "    assert 'rislib.companion' not in sys.modules"
    )
    result = run([sys.executable, "-m", "pytest"], cwd=tmp_path)
    assert "1 passed" in result.stdout, result.stdout


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_check_does_not_see_a_foreign_plugin():
    command = ["make", "--no-print-directory", "check", "PYTHON=true", "NBVAL=echo [$$PYTHONPATH]"]
    result = run(command, cwd=ROOT, env=os.environ | {"PYTHONPATH": "ros"})
    assert result.stdout.splitlines()[-1] == "[]"
