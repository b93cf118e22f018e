import ast
import re
import statistics
import sys
import uuid
from types import SimpleNamespace

import nbformat
import papermill
import pytest
from helpers import DATA, ONE_JOB, ROOT, SMALL, parameter_flags, run, with_settings
from jupyter_client.manager import start_new_kernel
from nbconvert import ScriptExporter
from scipy.io import whosmat
from thumbnails import undrawn

import rislib
from rislib import InputError
from rislib.cli import main
from rislib.companion import settings
from rislib.companion.parameter_checks import check_values
from rislib.companion.parameters import converted
from rislib.companion.records import recorded_values
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.showing import CHECKED
from rislib.runner.notebooks import read_notebook

NOTEBOOKS = shipped_notebooks()


def code_cells(name):
    return [cell for cell in nbformat.read(NOTEBOOKS[name], 4).cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_stored_outputs_are_from_one_clean_run(name):
    cells = code_cells(name)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert recorded_values({"cells": cells})
    assert not re.search(r'"papermill"|NBVAL_|nbval-', NOTEBOOKS[name].read_text("utf-8"))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_recorded_values_are_out_of_sight(name):
    bundles = [output.get("data", {}) for cell in code_cells(name) for output in cell.outputs]
    assert not any(bundle["text/plain"] for bundle in bundles if CHECKED in bundle)
    shown = " ".join(bundle.get("text/markdown", "") for bundle in bundles)
    assert not re.search(r"True|False|[a-z]_[a-z]", re.sub(r"`.*?`", "", shown))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_reader_sees_short_cells_described_pictures_and_answers(name):
    cells = code_cells(name)
    visible = [c.source.splitlines() for c in cells if not c.metadata.get("jupyter")]
    assert statistics.median(map(len, visible)) <= 5
    assert max(len(line) for cell in cells for line in cell.source.splitlines()) <= 88
    for cell in cells:
        pictures = [output for output in cell.outputs if "image/png" in output.get("data", {})]
        assert len(pictures) <= 1  # the book has one description for a cell
        assert all(len(each.metadata["image/png"]["alt"].split()) >= 8 for each in pictures)
    text = "\n".join(cell.source for cell in nbformat.read(NOTEBOOKS[name], 4).cells)
    answers = re.findall(r"<summary>Answer</summary>(.*?)</details>", text, re.DOTALL)
    assert len(answers) == len(re.findall(r"^\*\*\d\.\*\*", text, re.MULTILINE)) >= 2
    assert all(len(answer.split()) >= 8 for answer in answers)


@pytest.mark.parametrize("name", ["01_introduction", "03_golay_pairs", "08_your_own_surface"])
def test_a_notebook_runs_as_a_script(name, tmp_path):
    code, _ = ScriptExporter().from_filename(str(NOTEBOOKS[name]))
    code = with_settings(code, **SMALL)
    (tmp_path / f"{name}.py").write_text(code, "utf-8")
    result = run([sys.executable, f"{name}.py"], cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert " dB" in result.stdout


def test_nbval_skips_every_number_that_is_marked_as_an_estimate():
    pattern = re.search(r"regex: (.*)", (ROOT / "tests" / "nbval.cfg").read_text("utf-8"))[1]
    for name in NOTEBOOKS:
        outputs = (output.get("data", {}) for cell in code_cells(name) for output in cell.outputs)
        assert "≈" not in re.sub(pattern, "", " ".join(o.get("text/markdown", "") for o in outputs))


@pytest.mark.usefixtures("shared_workers")
def test_released_notebooks_run_and_their_names_stay(tmp_path):
    """The code cells of 1.2.0, as users have copied them out."""
    released = sorted((DATA / "released_notebooks").glob("*.ipynb"))
    declared = {name for path in released for name in read_notebook(path).parameters}
    flags = [*parameter_flags({name: SMALL[name] for name in SMALL.keys() & declared}), *ONE_JOB]
    copies = undrawn(released, tmp_path / "copies")
    assert main(["run", "--out", str(tmp_path), "--only", *copies, *flags]) == 0
    assert len(released) == 10
    for path in released:
        then, now = (read_notebook(each).parameters for each in (path, path.stem))
        assert all(now[name].default == entry.default for name, entry in then.items())
        executed = nbformat.read(tmp_path / "executed" / path.name, 4)
        assert "Run All Cells." not in str([cell.get("outputs") for cell in executed.cells])
        recorded = recorded_values(executed)
        assert recorded.keys() <= recorded_values({"cells": code_cells(path.stem)}).keys()
    for path in tmp_path.glob("*.mat"):
        then, now = ({v[0] for v in whosmat(each)} for each in (path, ROOT / "figures" / path.name))
        assert then <= now, path.name


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_parameter_is_typed_visible_used_and_checked(name):
    first, *rest = code_cells(name)
    declared = read_notebook(name).parameters
    assert first.metadata.tags == ["parameters", "hide-input"]
    assert set(papermill.inspect_notebook(NOTEBOOKS[name])) == set(declared)
    nodes = (node for cell in rest for node in ast.walk(ast.parse(cell.source)))
    unnamed = set(declared) - {node.id for node in nodes if isinstance(node, ast.Name)}
    values = {key: entry.default for key, entry in declared.items()}
    bundles = [
        f for key, f in vars(settings).items() if any(f"{key}(globals())" in c.source for c in rest)
    ]
    for key in unnamed - {"figure_style"}:  # so a bundle must read it
        value = values[key]
        other = (
            {bool: not value, str: "other", int: 6}.get(type(value), 0.3)
            if type(value) is not float
            else min(value, 80) * 0.9 or 1.0
        )
        assert any(bundle(values) != bundle(values | {key: other}) for bundle in bundles), key
    defaults = {key: entry.default for key, entry in declared.items()}
    for key, entry in declared.items():
        assert type(entry.default) is entry.kind or (key, entry.kind) == ("spacing_z", float)
        if entry.kind is not bool and key != "output_dir":
            bad = {int: -1, float: float("nan"), str: "nonsense"}[entry.kind]
            with pytest.raises(InputError, match=key):
                check_values(defaults | {key: bad})


def test_a_name_has_one_type_in_all_notebooks():
    pairs = {(k, p.kind) for name in NOTEBOOKS for k, p in read_notebook(name).parameters.items()}
    assert len(pairs) == len(dict(pairs))


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        ("false", bool, False),
        ("1e-3", float, 0.001),
        ("inf", float, float("inf")),
        (8.0, int, 8),
        ("(1, 2)", list, [1, 2]),
        ("007", str, "007"),
        (2024, str, "2024"),
        ("1+x", None, "1+x"),
    ],
)
def test_values_get_their_declared_type(value, kind, expected):
    result = converted("x", value, kind)
    assert (result, type(result)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("value", "kind"), [("8.5", int), ("nan", int), (True, int), ("maybe", bool)]
)
def test_values_of_another_type_are_refused(value, kind):
    with pytest.raises(InputError, match="parameter x must be"):
        converted("x", value, kind)


@pytest.fixture(scope="module")
def running_kernel():
    manager, client = start_new_kernel()
    manager.client_class = "jupyter_client.AsyncKernelClient"  # as in a manager of papermill's own
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def empty_kernel(running_kernel):
    """A plain Jupyter kernel with no variables. It keeps its imports, which take seconds."""
    manager, client = running_kernel
    client.execute_interactive("get_ipython().reset()", silent=True, timeout=60)
    manager.session = manager.session.clone()
    manager.session.session = uuid.uuid4().hex  # or the replies to two clients would be mixed up
    return manager


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("nyy", 8, "unknown parameter 'nyy'; did you mean ny?"),
        ("ny", "many", "parameter ny must be a whole number"),
        ("nz", 7, "nz must be even"),
        ("ny", 100000, "ny = 100000 is past the limit"),
        ("nyy", ["a text so long that black gives it a line of its own"] * 3, "did you mean ny?"),
    ],
)
def test_plain_papermill_stops_at_a_bad_parameter(
    name, value, message, empty_kernel, tmp_path, monkeypatch
):
    def as_black(code, mode):
        return code.replace("[", "[\n    ").replace("]", ",\n]")

    monkeypatch.setitem(sys.modules, "black", SimpleNamespace(FileMode=dict, format_str=as_black))
    with pytest.raises(papermill.PapermillExecutionError) as error:
        papermill.execute_notebook(
            NOTEBOOKS["04_golay_construction"], tmp_path / "o.ipynb", {name: value}, km=empty_kernel
        )
    assert error.value.exec_count == 3
    assert message in str(error.value)


def test_papermills_own_options_work_and_the_row_has_what_ran(empty_kernel, tmp_path):
    paths = {"PAPERMILL_INPUT_PATH": "in.ipynb", "PAPERMILL_OUTPUT_PATH": "out.ipynb"}
    (path,) = undrawn([NOTEBOOKS["04_golay_construction"]], tmp_path / "in")
    given = paths | {"ny": "8", "points": 11}
    notebook = papermill.execute_notebook(path, None, given, km=empty_kernel, report_mode=True)
    for cell in notebook.cells:  # edited afterwards, and not run again
        cell.source = cell.source.replace('ny = "8"', "ny = 32").replace("nz: int = 16", "nz = 2")
    nbformat.write(notebook, tmp_path / "out.ipynb")
    (row,) = rislib.load_sweep(tmp_path)
    assert (row["status"], row["ny"], row["nz"], row["spacing_z"]) == ("ok", 8, 16, None)
    older = nbformat.writes(notebook).replace("rislib_parameters", "unknown")
    (tmp_path / "out.ipynb").write_text(older, "utf-8")
    assert rislib.load_sweep(tmp_path)[0]["ny"] == 32  # all that an older notebook can tell


def test_a_search_that_is_too_large_is_refused_by_the_settings():
    with pytest.raises(InputError, match=r"maxmin_points: .* 512 x 4 elements .* past the limit"):
        check_values({"ny": 512, "nz": 4, "maxmin_points": 400})
    check_values({"ny": 512, "nz": 4, "maxmin_points": 400, "maxmin_solver": "random"})


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_one_helper_module_and_leads_to_its_code(name):
    first, _, setup, *_ = nbformat.read(NOTEBOOKS[name], 4).cells
    assert re.findall(r"from (rislib\.(?!paper )\S+ import .*)", setup.source) == [
        "rislib.companion import helpers as nb"
    ]
    assert "pip install" in first.source
    links = re.findall(r"\]\(\.\./(rislib/paper/.*?)\)", first.source)
    assert {ROOT / link for link in links} == set(
        ROOT.glob(f"rislib/paper/section{int(name[:2])}*.py")
    )
