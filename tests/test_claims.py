import copy
import os
import re
import shutil
import subprocess
from functools import partial

import nbformat
import numpy as np
import pytest
from helpers import DATA, ONE_JOB, ROOT, parameter_flags, read_json, write_notebook
from threadpoolctl import threadpool_limits
from thumbnails import with_thumbnails

import rislib
from rislib.cli import main
from rislib.companion import notes
from rislib.companion.records import recorded_values
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import (
    CLAIMS,
    EPSILON,
    OBSERVATIONS,
    PAPERS_RESULTS,
    RESULTS,
    Claim,
)
from rislib.companion.verdicts.typical import atypical
from rislib.runner.verdicts import many_seeds, measures
from rislib.runner.verdicts.assumptions import every_set, in_words, key_of
from rislib.runner.verdicts.judging import judge
from rislib.runner.verdicts.measures import MEASURES, Draw, measure
from rislib.runner.verdicts.page import settings_text, tally, write_claims_page
from rislib.runner.verdicts.takeaways import takeaways, verdicts_on_figures

TABLE = stored.table_over_seeds()
LEAD, SHARE = "rician_proposed_over_dual_se", "rician_share_over_dp_maxmin_percent"
PRINTED = {"restore": "printed", "printed_correlation_sign": True}
FEW_PASSES = {"algorithm1": 20, "dp-maxmin": 2, "up-maxmin": 2}


def made_up_seeds(count, **rules):
    """Every claim at the paper's value, but for ``rules``: functions of seed and readings."""
    paper = {claim.result: claim.paper_value for claim in CLAIMS}
    return [
        {
            name: {
                key_of(readings): rules[name](seed, readings)
                if name in rules
                else paper.get(name, 1)
                for readings in every_set(entry.choices)
            }
            for name, entry in MEASURES.items()
        }
        for seed in range(count)
    ]


@pytest.mark.parametrize(
    ("relation", "statuses"),
    [
        ("about", ["not reproduced", "partly", "reproduced", "partly", "not reproduced"]),
        ("at least", ["not reproduced", "partly", "reproduced", "reproduced", "reproduced"]),
        ("at most", ["reproduced", "reproduced", "reproduced", "partly", "not reproduced"]),
    ],
)
def test_a_draws_status_follows_value_and_tolerance(relation, statuses):
    claim = Claim(1, "x", "", "", "", "", "", relation, 10, 1, "dB")
    assert [claim.status(value) for value in (6, 8, 10.5, 12, 14)] == statuses
    assert claim.status(float("nan")) == "not reproduced"


def test_the_median_decides_and_not_seed_0():
    seeds = made_up_seeds(
        5,
        **{LEAD: lambda seed, _: 1.5 - seed, SHARE: lambda seed, _: 70 if seed else 0},
    )
    judged = judge(seeds, 5)["claims"]
    assert (judged[LEAD]["verdict"], judged[LEAD]["holds"]) == (stored.UNDER_NONE, 0.4)
    assert (judged[SHARE]["verdict"], judged[SHARE]["holds"]) == (stored.AS_PRINTED, 0.8)


@pytest.mark.parametrize("hurts", [False, True])
def test_readings_must_hold_together(hurts, tmp_path):
    def leaves(readings):
        return readings.get("ties") == "leave"

    rules = {LEAD: lambda _, readings: 1 if leaves(readings) else -1}
    rules[SHARE] = lambda _, readings: 40 if hurts and leaves(readings) else 70
    table = judge(made_up_seeds(3, **rules), 3)
    assert table["claims"][LEAD]["verdict"] == stored.UNDER_A_READING
    assert table["claims"][LEAD]["deciding"]["readings"] == {"ties": "leave"}
    assert len(table["together"]["failing"]) == hurts
    stored.write_stored(tmp_path / stored.SEEDS_FILE, table)
    page = write_claims_page(tmp_path).read_text("utf-8")
    assert ("No one set of assumptions" in page) == ("70.0 → 40.0 %" in page) == hurts


@pytest.mark.parametrize(
    ("parameters", "readings"),
    [
        ({}, {}),
        (
            {"leave_on_tie": True, "maxmin_solver": "random", "maxsum_passes": 0, "ula_n": 32}
            | {"halve_along": "y", "printed_correlation_sign": True},
            {"ties": "leave", "maxmin_solver": "random", "maxsum_passes": 0, "ula_n": 32}
            | {"halve_along": "y", "printed_correlation_sign": True},
        ),
    ],
    ids=["defaults", "readings"],
)
@pytest.mark.usefixtures("shared_workers")
def test_the_verdicts_measure_what_the_notebooks_do(parameters, readings, tmp_path):
    quick = {"max_passes": 20, "maxmin_passes": 2}  # the stored notebooks have the full budgets
    flags = [*parameter_flags(parameters | quick | {"seed": 1}), *ONE_JOB]
    copies = with_thumbnails([shipped_notebooks()[n] for n in (EPSILON, RESULTS)], tmp_path / "in")
    assert main(["run", "--out", str(tmp_path), "--only", *copies, *flags]) == 0
    draw = Draw(1, passes=FEW_PASSES)
    rows = stored.rows_of_run(tmp_path)
    assert rows.keys() == {
        entry.result for entry in (*CLAIMS, *OBSERVATIONS) if entry.notebook in (EPSILON, RESULTS)
    }
    with threadpool_limits(1):  # as in the command; a search magnifies a change in rounding
        measured = {name: measure(draw, name, readings) for name in rows}
    assert measured == pytest.approx(
        {name: row["value"] for name, row in rows.items()}, abs=1e-6, nan_ok=True
    )


def is_as_committed(path):
    command = ["git", "diff", "--quiet", "HEAD", "--", path]
    return shutil.which("git") and subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def test_the_committed_tables_are_what_the_committed_notebooks_measured():
    assert (ROOT / "figures" / stored.SEEDS_FILE).read_bytes() == stored.SHIPPED_TABLE.read_bytes()
    assert (TABLE["seeds"], TABLE["reading_seeds"]) == (20, 20)
    run = read_json(ROOT / "figures" / stored.CLAIMS_FILE)
    assert run["paper_setting"]
    # `make figures` rewrites the run with this machine's searches, which differ in the last digits.
    run_is_committed = is_as_committed(ROOT / "figures" / stored.CLAIMS_FILE)
    for claim, row in zip(CLAIMS, run["claims"], strict=True):
        recorded = recorded_values(nbformat.read(shipped_notebooks()[claim.notebook], 4))
        judged = TABLE["claims"][claim.result]
        if run_is_committed:
            assert row["value"] == pytest.approx(recorded[claim.result], abs=1e-6, nan_ok=True)
        assert judged["values"][0] == pytest.approx(
            recorded[claim.result], rel=0.01, abs=0.02, nan_ok=True
        )
        assert judged["median"] == pytest.approx(np.nanmedian(judged["values"]), abs=1e-5)
        holds = claim.holds(judged["median"]) or claim.holds(judged["printed"]["median"])
        assert holds == (row["verdict"] == stored.AS_PRINTED)
        if not claim.is_random:
            assert measure(Draw(0), claim.result, {}) == pytest.approx(row["value"], abs=0.02)
    readme = (ROOT / "README.md").read_text("utf-8")
    for sentence in (tally(TABLE), *verdicts_on_figures(TABLE), *takeaways(TABLE)):
        assert sentence in readme
    report = (ROOT / "docs" / "reproduction.md").read_text("utf-8")
    page = (ROOT / "figures" / "claims.md").read_text("utf-8")
    for result in TABLE["results"]:
        if result["verdict"] == stored.UNDER_A_READING:  # the summary, a row and the report agree
            words = f"if {in_words(result['readings'])}"
            assert f"**: {words}. " in page and f"**: {words}, with " in page and words in report
    for entry in OBSERVATIONS:
        assert entry.result in recorded_values(
            nbformat.read(shipped_notebooks()[entry.notebook], 4)
        )


def test_the_committed_page_is_what_the_stored_tables_give(tmp_path):
    for name in (stored.CLAIMS_FILE, stored.SEEDS_FILE):
        shutil.copy(ROOT / "figures" / name, tmp_path)
    page = write_claims_page(tmp_path).read_text("utf-8")
    assert page == (ROOT / "figures" / "claims.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("needs", "verdict", "words"),
    [
        (PRINTED, stored.AS_PRINTED, "if the paper is followed as printed; our defaults differ"),
        (PRINTED | {"ties": "leave"}, stored.UNDER_A_READING, "as printed, and “Accept” leaves"),
    ],
)
def test_the_paper_as_printed_is_no_other_assumption(needs, verdict, words):
    table = judge(
        made_up_seeds(1, **{LEAD: lambda _, s: 1 if needs.items() <= s.items() else -1}), 1
    )
    assert table["claims"][LEAD]["verdict"] == verdict
    (sentence,) = (each for each in verdicts_on_figures(table) if "Fig. 11:" in each)
    assert words in sentence


def test_a_verdict_is_close_if_the_threshold_is_in_the_medians_interval():
    """Of 20 values, the 6th and the 15th hold the median with 95.9 %."""
    for below, is_close in ((5, False), (6, True), (14, True), (15, False)):
        seeds = made_up_seeds(20, **{LEAD: lambda seed, _, below=below: seed - below + 0.5})
        judged = judge(seeds, 0)["claims"][LEAD]
        assert (judged["low"], judged["high"]) == (5.5 - below, 14.5 - below)
        assert judged["is_close"] == is_close


def test_each_claim_counts_in_one_result_and_a_result_needs_one_set_of_readings():
    counted = [name for result in PAPERS_RESULTS for name in result.claims]
    assert sorted(counted) == sorted(claim.result for claim in CLAIMS)
    rules = {LEAD: lambda _, readings: 1 if readings.get("ties") == "leave" else -1}
    for hurts, verdict in ((False, stored.UNDER_A_READING), (True, stored.UNDER_NONE)):
        rules["half_proposed_over_dual_se"] = lambda _, readings, hurts=hurts: (
            -1 if hurts and readings.get("ties") == "leave" else 1
        )
        results = judge(made_up_seeds(1, **rules), 1)["results"]
        assert [r["verdict"] for r in results if r["verdict"] != stored.AS_PRINTED] == [verdict]


def test_the_near_field_claim_holds_from_the_stated_distance_on():
    surface = rislib.Surface(16, 16)
    pair = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
    sector = np.linspace(-60, 60, 121), np.linspace(-30, 30, 61)[:, None]
    reach = TABLE["observations"]["near_field_holds_from"]["median"]
    worst = [
        rislib.near_field_factor(pair, *sector, reach + more).min() / 256
        for more in (-1, 0, 1, 3, 7, 20)
    ]
    assert (rislib.to_db(worst) >= -3).tolist() == [False] + [True] * 5


def test_the_bs_gain_moves_every_difference_of_se():
    differences = [name for name in MEASURES if name.endswith("_se")]
    assert len(differences) > 10
    assert all("bs_element_gain" in MEASURES[name].choices for name in differences)


def test_a_draw_at_other_settings_is_not_called_typical(monkeypatch):
    monkeypatch.setattr(notes, "parameters", {"seed": 4, "ny": 16, "mine": 1})
    assert "percentile" in atypical(10, {SHARE: 0})
    monkeypatch.setattr(notes, "parameters", {"ny": 8})
    assert "cannot say" in atypical(10, {SHARE: 0})


def test_the_page_has_no_variable_names():
    assert "_" not in (ROOT / "figures" / "claims.md").read_text("utf-8")


def test_an_atypical_draw_is_named():
    judged = TABLE["claims"][SHARE]
    assert "within the middle 80 %" in atypical(10, {SHARE: judged["median"]})
    assert "below the 10th percentile" in atypical(10, {SHARE: judged["p10"] - 1})
    assert "within the middle 80 %" in atypical(9, {SHARE: 0})


def measure_with_few_passes(task):
    """It runs in a spawned process, which has none of the test's patches."""
    measures.Draw = partial(Draw, passes=FEW_PASSES)
    many_seeds._measure_into(task)


def test_the_command_judges_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(many_seeds, "_measure_into", measure_with_few_passes)
    command = ["claims", "--seeds", "1", "--reading-seeds", "0", "--out", str(tmp_path)]
    command += ["--work", str(tmp_path / "work")]
    assert main(command) == 0
    (seed,) = tmp_path.glob("work/*/seed-0")
    written = seed.stat().st_mtime_ns
    assert main(command) == 0
    assert seed.stat().st_mtime_ns == written
    table = read_json(tmp_path / stored.SEEDS_FILE)
    assert table["claims"]["golay_level_db"]["median"] == pytest.approx(rislib.to_db(256))
    page = (tmp_path / "claims.md").read_text("utf-8")
    assert "median over 1 realizations" in page
    assert not re.search(
        "for the max-min benchmarks|ignore the element gain|ULA pairs that satisfy", page
    )
    assert table["claims"]["ula_epsilon_pair_ripple_db"]["verdict"] == stored.NOT_MEASURED


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
@pytest.mark.usefixtures("shared_workers")
def test_stored_claims_still_open(version, tmp_path):
    out = shutil.copytree(DATA / f"claims_v{version}", tmp_path / "out")
    before = stored.rows_of_run(out)
    assert read_json(out / stored.CLAIMS_FILE)["format_version"] == version
    no_claims = write_notebook(tmp_path / "n.ipynb", "n = 1")
    assert main(["run", "--out", str(out), "--only", str(no_claims)]) == 0
    after = stored.rows_of_run(out)
    assert len(before) >= 23
    assert {name: after[name]["value"] for name in before} == pytest.approx(
        {name: row["value"] for name, row in before.items()}, nan_ok=True
    )
    page = (out / "claims.md").read_text("utf-8")
    assert "from an earlier run" in page
    assert ("This folder's own table" in page) == (version < 5)
    own = read_json(out / stored.SEEDS_FILE)["claims"][SHARE]
    assert re.search(rf"DP-MaxMin.* {own['median']:.1f} %", page)


def test_a_users_text_stays_text_on_the_page():
    assert settings_text({"x": "<b>|\n"}) == "x = &#60;b&#62;&#124;&#10;"


def altered(name, assumptions=None, **values):
    table = copy.deepcopy(TABLE)
    row = (table["claims"] | table["observations"])[name]
    if assumptions:
        (row,) = (entry for entry in row["each_reading"] if entry["readings"] == assumptions)
    row.update(values)
    return " ".join(takeaways(table))


GRADIENT, LINE_16 = {"maxmin_solver": "gradient"}, {"restore": "printed"}


@pytest.mark.parametrize(
    ("name", "assumptions", "values", "comes", "goes"),
    [
        ("upa_ripple_db", LINE_16, {"middle": 9}, "do not help", "errors help"),
        ("upa_ripple_db", LINE_16, {"median": 31}, "printed, it leaves 31 dB", None),
        ("upa_ripple_db", None, {"median": 31}, "exactly, and gives 31 dB", None),
        ("rician_proposed_min_se", LINE_16, {"median": 7}, "worst user gets 7.0", None),
        ("los_proposed_over_best_se", None, {"median": -2}, "is -2.0 bit/s/Hz with ours", None),
        ("los_proposed_over_best_se", GRADIENT, {"median": 3}, "3.0 bit/s/Hz with the grad", None),
        ("descent_random_start_ripple_db", None, {"median": 30}, "method leaves 30.0 dB", None),
        ("descent_golay_start_ripple_db", None, {"count": 0}, "", "same Golay pair"),
        ("ula_epsilon_pair_ripple_db", None, {"count": 3}, "found one in 3 more", None),
    ],
)
def test_a_sentence_follows_its_numbers(name, assumptions, values, comes, goes):
    before, after = " ".join(takeaways(TABLE)), altered(name, assumptions, **values)
    assert comes in after and (not comes or comes not in before)
    assert goes is None or (goes in before and goes not in after)


def test_claims_keep_their_numbers_and_keys():
    released = read_json(DATA / "claims_v3" / stored.CLAIMS_FILE)["claims"]
    now = {entry.result: entry.number for entry in (*CLAIMS, *OBSERVATIONS)}
    # A claim that is measured in another way has a new key. Its old key is an observation.
    moved = (3, 6, 11, 31)
    assert [now[row["result"]] for row in released] == [
        None if number in moved else number for number in range(1, 39)
    ]
    assert sorted(filter(None, now.values())) == list(range(1, len(CLAIMS) + 2))
    assert "rician_proposed_over_golay_se" not in TABLE["claims"]


def test_a_realization_that_misses_a_condition_is_left_out():
    name = "ula_epsilon_pair_ripple_db"
    judged = judge(made_up_seeds(3, **{name: lambda seed, _: [np.nan, 1, 2][seed]}), 0)["claims"][
        name
    ]
    assert (judged["verdict"], judged["median"], judged["count"], judged["holds"]) == (
        stored.AS_PRINTED,
        1.5,
        2,
        1,
    )


def test_rislibs_own_solver_reproduces_nothing():
    rules = {LEAD: lambda _, readings: 1 if readings.get("maxmin_solver") == "gradient" else -1}
    assert judge(made_up_seeds(1, **rules), 1)["claims"][LEAD]["verdict"] == stored.UNDER_NONE


def die(task):
    os._exit(1)


def test_a_dead_worker_ends_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(many_seeds, "_measure_into", die)
    assert main(["claims", "--seeds", "1", "--out", str(tmp_path), "--work", str(tmp_path)]) == 2
    assert "a worker process died" in capsys.readouterr().err
