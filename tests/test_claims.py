import nbformat
import pytest
from helpers import ROOT, read_json

from rislib.cli import main
from rislib.companion.records import recorded_values
from rislib.companion.running.notebooks import read_notebook, shipped_notebooks
from rislib.companion.sweeps.grid import grid_points
from rislib.companion.verdicts.claims import CLAIMS, Claim
from rislib.companion.verdicts.many_seeds import READINGS
from rislib.companion.verdicts.page import settings_text


def stored_results(notebook):
    return recorded_values(nbformat.read(shipped_notebooks()[notebook], 4))


@pytest.mark.parametrize(
    ("relation", "statuses"),
    [
        ("about", ["not reproduced", "partly", "reproduced", "partly", "not reproduced"]),
        ("at least", ["not reproduced", "partly", "reproduced", "reproduced", "reproduced"]),
        ("at most", ["reproduced", "reproduced", "reproduced", "partly", "not reproduced"]),
    ],
)
def test_status_follows_value_and_tolerance(relation, statuses):
    claim = Claim("x", "", "", relation, 10, 1, "dB")
    assert [claim.status(value) for value in (6, 8, 10.5, 12, 14)] == statuses
    assert claim.status(float("nan")) == "not reproduced"


def test_the_committed_table_is_what_the_committed_notebooks_measured():
    table = read_json(ROOT / "figures" / "claims.json")
    assert table["paper_setting"]
    for claim, row in zip(CLAIMS, table["claims"], strict=True):
        assert row["status"] == claim.status(row["value"])
        if claim.tolerance and not claim.is_random:
            stored = stored_results(claim.notebook)[claim.result]
            assert row["value"] == pytest.approx(stored, abs=claim.tolerance)


def test_readings_use_real_parameters_and_results():
    for reading in READINGS:
        grid_points(read_notebook(reading.notebook).parameters, {"seed": [0]}, reading.parameters)
        assert {*reading.results, *reading.other_results} <= set(stored_results(reading.notebook))


def test_the_table_over_seeds(tmp_path, monkeypatch):
    def sweep(notebook, grid, _out, parameters, **_options):
        shift = 100 if parameters else 0
        names = stored_results(notebook)
        return [dict.fromkeys(names, seed + shift) | {"cause": ""} for seed in grid["seed"]]

    monkeypatch.setattr("rislib.companion.verdicts.many_seeds.sweep", sweep)
    assert main(["claims", "--seeds", "11", "--reading-seeds", "3", "--out", str(tmp_path)]) == 0
    table = read_json(tmp_path / "claims_over_seeds.json")
    assert table["claims"]["upa_ripple_db"] == {"median": 5, "p10": 1, "p90": 9, "holds": 4 / 11}
    assert table["readings"][0]["results"] == {"ula_mean_db": [1, 101]}
    assert "5.00 (1.00 to 9.00) | 36%" in (tmp_path / "claims.md").read_text("utf-8")


def test_a_users_text_stays_text_on_the_page():
    assert settings_text({"x": "<b>|\n"}) == "x = &#60;b&#62;&#124;&#10;"
