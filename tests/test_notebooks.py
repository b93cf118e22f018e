import ast
import re
import sys

import nbformat
import papermill
import pytest
from helpers import run

from rislib import InputError
from rislib.companion.parameter_checks import check_values
from rislib.companion.parameters import converted
from rislib.companion.records import recorded_values
from rislib.companion.running.notebooks import read_notebook, shipped_notebooks

NOTEBOOKS = shipped_notebooks()
PAPERMILL = [sys.executable, "-m", "papermill"]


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
def test_every_parameter_is_typed_visible_used_and_checked(name):
    first, *rest = code_cells(name)
    declared = read_notebook(name).parameters
    assert first.metadata.tags == ["parameters"]
    assert set(papermill.inspect_notebook(NOTEBOOKS[name])) == set(declared)
    nodes = (node for cell in rest for node in ast.walk(ast.parse(cell.source)))
    assert set(declared) <= {node.id for node in nodes if isinstance(node, ast.Name)}
    defaults = {key: entry.default for key, entry in declared.items()}
    for key, entry in declared.items():
        assert type(entry.default) is entry.kind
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


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("nyy", 8, "unknown parameter 'nyy'; did you mean ny?"),
        ("ny", "many", "parameter ny must be a whole number"),
        ("nz", 7, "nz must be even"),
        ("ny", 100000, "ny = 100000 is past the limit"),
    ],
)
def test_plain_papermill_stops_at_a_bad_parameter(name, value, message, tmp_path):
    result = run(
        PAPERMILL, NOTEBOOKS["04_golay_construction"], tmp_path / "o.ipynb", "-p", name, value
    )
    assert result.returncode != 0
    assert 'Exception encountered at "In [3]"' in result.stderr
    assert message in result.stderr
