import os
import re
import runpy
import shutil
from functools import partial

import nbformat
import numpy as np
import pytest
from helpers import DATA, ONE_JOB, ROOT, parameter_flags, read_json, write_notebook
from short_searches import ShortDraw
from threadpoolctl import threadpool_limits
from thumbnails import undrawn

import rislib
from rislib.cli import main
from rislib.companion.records import recorded_values
from rislib.companion.reference import reference_run
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.showing import as_text
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.assumptions import key_of, one_at_a_time
from rislib.companion.verdicts.claims import (
    CLAIMS,
    EPSILON,
    MAIN_NUMBERS,
    OBSERVATIONS,
    PAPERS_RESULTS,
    RESULTS,
    Claim,
)
from rislib.companion.verdicts.wording import (
    SENTENCES,
    figure_verdict,
    filled,
    first_number,
    losses,
)
from rislib.runner.matching import tolerance_of
from rislib.runner.verdicts import many_seeds, measures
from rislib.runner.verdicts.judging import judge
from rislib.runner.verdicts.measures import MEASURES, Draw, measure
from rislib.runner.verdicts.page import write_claims_page

TABLE = stored.table_over_seeds()
PAGE = (ROOT / "figures" / "claims.md").read_text("utf-8")
LEAD, SHARE = "rician_proposed_over_dual_se", "rician_share_over_dp_maxmin_percent"
ROWS = TABLE["claims"] | TABLE["observations"]
SEED = reference_run()[RESULTS]["settings"]["seed"]
FEW_PASSES = {"algorithm1": 20, "dp-maxmin": 2, "up-maxmin": 2}


def made_up_seeds(count, **rules):
    """Every claim just holds, but for ``rules``: functions of seed and readings."""
    paper = {c.result: c.paper_value + (c.relation == "over") for c in CLAIMS}
    return [
        {
            name: {
                key_of(readings): rules[name](seed, readings)
                if name in rules
                else paper.get(name, 1)
                for readings in [{}, *one_at_a_time(entry.choices)]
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
    assert (judged[LEAD]["verdict"], judged[LEAD]["holds"]) == (stored.UNDER_NONE, 2)
    assert (judged[SHARE]["verdict"], judged[SHARE]["holds"]) == (stored.REPRODUCED, 4)


def test_a_share_must_be_over_the_papers():
    for share, verdict in (
        (67.9, stored.UNDER_NONE),
        (68, stored.UNDER_NONE),
        (68.1, stored.REPRODUCED),
    ):
        seeds = made_up_seeds(1, **{SHARE: lambda *_, share=share: share})
        assert judge(seeds, 1)["claims"][SHARE]["verdict"] == verdict


def test_an_assumption_is_compared_with_the_same_seeds(tmp_path):
    rule = {SHARE: lambda seed, readings: 40 if readings.get("ties") == "leave" else 70 + seed}
    seeds = made_up_seeds(9, **rule)
    for seed in seeds[3:]:
        del seed[SHARE]["ties=leave"]
    table = judge(seeds, 3)
    assert table["claims"][SHARE]["median"] == 74
    stored.write_stored(tmp_path / stored.SEEDS_FILE, table)
    assert "**Verdict lost**, claim 19: 71.0 → 40.0 %" in write_claims_page(tmp_path).read_text(
        "utf-8"
    )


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
    flags = [*parameter_flags(parameters | quick | {"seed": 1, "bisection_passes": 1}), *ONE_JOB]
    copies = undrawn([shipped_notebooks()[n] for n in (EPSILON, RESULTS)], tmp_path / "in")
    assert main(["run", "--out", str(tmp_path), "--only", *copies, *flags]) == 0
    draw = ShortDraw(1, passes=FEW_PASSES)
    rows = stored.rows_of_run(tmp_path)
    assert rows.keys() == {
        entry.result for entry in (*CLAIMS, *OBSERVATIONS) if entry.notebook in (EPSILON, RESULTS)
    }
    with threadpool_limits(1):  # as in the command; a search magnifies a change in rounding
        measured = {name: measure(draw, name, readings) for name in rows}
    assert measured == pytest.approx(
        {name: row["value"] for name, row in rows.items()}, abs=1e-6, nan_ok=True
    )


def test_the_committed_tables_are_what_the_committed_notebooks_measured():
    assert (ROOT / "figures" / stored.SEEDS_FILE).read_bytes() == stored.SHIPPED_TABLE.read_bytes()
    assert (TABLE["seeds"], TABLE["reading_seeds"]) == (100, 20)
    run = read_json(ROOT / "figures" / stored.CLAIMS_FILE)
    assert run["paper_setting"]
    for claim, row in zip(CLAIMS, run["claims"], strict=True):
        recorded = recorded_values(nbformat.read(shipped_notebooks()[claim.notebook], 4))
        judged = TABLE["claims"][claim.result]
        tolerance = tolerance_of(claim.notebook, claim.result)
        stored_value = pytest.approx(recorded[claim.result], rel=0, abs=tolerance, nan_ok=True)
        assert row["value"] == stored_value, claim.result
        assert judged["values"][SEED] == stored_value, claim.result
        assert judged["median"] == pytest.approx(np.nanmedian(judged["values"]), abs=1e-5)
        holds = claim.holds(judged["median"]) and not claim.stricter
        assert holds == (row["verdict"] == stored.REPRODUCED)
        if not claim.is_random:
            assert measure(Draw(0), claim.result, {}) == pytest.approx(row["value"], abs=0.02)
    for entry in OBSERVATIONS:
        assert entry.result in recorded_values(
            nbformat.read(shipped_notebooks()[entry.notebook], 4)
        )


def test_the_committed_page_is_what_the_stored_tables_give(tmp_path):
    for name in (stored.CLAIMS_FILE, stored.SEEDS_FILE):
        shutil.copy(ROOT / "figures" / name, tmp_path)
    page = write_claims_page(tmp_path).read_text("utf-8")
    assert page == (ROOT / "figures" / "claims.md").read_text("utf-8")


def test_the_default_seed_is_the_first_whose_main_numbers_are_all_typical():
    values = np.array([ROWS[name]["values"] for name in MAIN_NUMBERS])
    low, high = np.percentile(values, [10, 90], axis=1, keepdims=True)
    typical = np.flatnonzero(((low <= values) & (values <= high)).all(axis=0)).tolist()
    assert values.shape == (8, 100) and typical == TABLE["typical_seeds"]
    sharing = [run["settings"] for name, run in reference_run().items() if name[:2] in "05 06 07"]
    assert [settings["seed"] for settings in sharing] == [typical[0]] * 3


def test_the_readmes_findings_have_the_tables_numbers_and_its_directions():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert runpy.run_path(ROOT / "scripts" / "write_findings.py")["with_findings"](readme) == readme
    assert all(row["low"] > 0 for name, row in TABLE["claims"].items() if name.endswith("_se"))
    exact = ROWS["rician_proposed_min_se"]["readings"]["restore=exact"]
    assert exact["high"] < exact["baseline"]
    assert ROWS["descent_random_start_ripple_db"]["high"] < ROWS["upa_ripple_db"]["low"]
    assert ROWS[LEAD]["median"] < ROWS["rician_proposed_over_uni_se"]["median"]

    def pair_is_flatter(pick):
        names = [(f"golay_scattered_{k}", f"upa_{k}") for k in ("ripple_db", "spread_db")]
        names += [("epsilon_sector_5th_percentile_db", "golay_scattered_sector_5th_percentile_db")]
        return {pick(ROWS[less])["median"] < pick(ROWS[more])["median"] for less, more in names}

    assert pair_is_flatter(lambda row: row) == {True}
    assert pair_is_flatter(lambda row: row["readings"]["printed_correlation_sign=True"]) == {0, 1}


def test_every_sentence_has_its_numbers_and_is_short():
    parts = [part for entry in SENTENCES.values() for part in entry.values()]
    for sentence in (each for part in parts if isinstance(part, list) for each in part):
        assert len(filled(sentence, TABLE).split()) <= 35, sentence
    assert len(re.findall(r"[^\s|]+", (ROOT / "figures" / "claims.md").read_text("utf-8"))) <= 4000


def test_an_assumption_is_judged_as_the_verdict_is():
    rows = {line.split(" | ")[1]: line for line in PAGE.splitlines() if " | If " in line}
    doubled = rows["If the uni-polarized surface gets the power of both polarizations"]
    assert re.findall(r"lost\*\*, claim (\d+): 7\S+ → 3", doubled) == ["14", "20"]
    assert "claim 18" not in rows["If (52) and (55) keep their sign"]
    assert "Undecided, claim 20" in rows["If line 16 restores the old phase exactly"]


def test_a_figure_links_to_its_own_claim_and_names_what_undoes_its_verdict():
    said = {figure: figure_verdict(figure, TABLE, "") for figure in (5, 9, 10, 11)}
    links = {figure: re.findall(r"#claim-(\d+)", text) for figure, text in said.items()}
    assert links == {5: ["10"], 9: ["14", "16"], 10: ["20"], 11: ["21", "23"]}
    assert re.search(r"is reversed[^.]* if [^.]*ignore the element gain[^.]*\.\n", said[11])
    assert not any("→" in text or "xcorr" in text for text in said.values())
    page = (ROOT / "figures" / "claims.md").read_text("utf-8")
    assert "claim 21: 0.91 → -0.94 bit/s/Hz" in page and "xcorr2" in page
    for number in 13, 14, 15, 18, 19, 20:
        (row,) = re.findall(rf'id="claim-{number}".*', page)
        assert row.count("User by user: ") == row.count("At the crossing: ") == 2
    assert "gradient" not in said[11]
    assert SEED == 1 and "unusually strong: the crossing with it is at 62 %" in said[10]
    lost = [first_number(result) for result in TABLE["results"] if losses(result, TABLE)]
    assert lost == [4, 28, 11, 8, 30, 31, 13, 16, 18, 21]


def test_a_figures_verdict_follows_the_table():
    rules = {LEAD: lambda _, readings: 2.5 if readings.get("ties") == "leave" else -1.5}
    said = figure_verdict(11, judge(made_up_seeds(3, **rules), 3), "claims.md")
    assert "median of 3 realizations" in said and "by -1.5 bit/s/Hz" in said
    assert "another assumption**, if a step that ties ends the inner loop" in said


@pytest.mark.parametrize(("ripple_db", "words"), [(3, ""), (3.1, "a few deep dips are allowed")])
def test_coverage_with_deep_dips_needs_an_assumption(ripple_db, words):
    rules = dict.fromkeys(
        ("epsilon_sector_ripple_db", "near_field_ripple_db"), lambda *_: ripple_db
    )
    judged = judge(made_up_seeds(1, **rules), 1)["claims"]
    for row in (judged[f"{start}_5th_percentile_db"] for start in ("epsilon_sector", "near_field")):
        assert (row["in_words"], row["verdict"] == stored.REPRODUCED) == (words, not words)


@pytest.mark.parametrize(("name", "sign", "threshold"), [(LEAD, 1, 0), ("ula_ripple_db", -1, 3)])
def test_a_verdict_is_close_if_the_threshold_is_in_the_medians_interval(name, sign, threshold):
    """Of 20 values, the 6th and the 15th hold the median with 95.9 %."""
    for missing, is_close in ((5, False), (6, True), (14, True), (15, False)):
        values = threshold + sign * (np.arange(20) - missing + 0.5)
        seeds = made_up_seeds(20, **{name: lambda seed, _, values=values: values[seed]})
        judged = judge(seeds, 20)["claims"][name]
        assert [judged["low"], judged["high"]] == sorted(values[[5, 14]])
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
        assert [r["verdict"] for r in results if r["verdict"] != stored.REPRODUCED] == [verdict]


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


def test_the_page_has_no_variable_names():
    assert "_" not in re.sub("`.*?`", "", (ROOT / "figures" / "claims.md").read_text("utf-8"))


def measure_with_few_passes(task):
    """It runs in a spawned process, which has none of the test's patches."""
    measures.Draw = partial(ShortDraw, passes=FEW_PASSES)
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
    assert "median of 1 realizations" in page
    assert not re.search("1,000 random|ignore the element gain|[{}]", page)


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5, 6])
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
    assert ("This folder's own table" in page) == (version < 6)
    own = read_json(out / stored.SEEDS_FILE)["claims"][SHARE]
    assert re.search(rf"DP-MaxMin.* {own['median']:.1f} %", page)


def test_a_users_text_stays_text_on_the_page():
    assert as_text("my_x = <b>|_y_\n") == "my_x = &#60;b&#62;&#124;&#95;y&#95;&#10;"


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
        stored.REPRODUCED,
        1.5,
        2,
        2,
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
