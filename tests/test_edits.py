"""A reader's edit counts in every way of running a notebook, and a first idea gives sense."""

import re
import sys

import nbformat
import numpy as np
import pytest
from helpers import ONE_JOB, ROOT, SMALL, copy_of_rislib, parameter_flags, run
from in_process import run_cells
from scipy.io import loadmat
from thumbnails import undrawn

import rislib
from rislib.cli import main
from rislib.companion import notes, search_cache
from rislib.companion.helpers import remembered_searches
from rislib.fast import algorithm_1

GAIN = "    azimuth_loss = 12"
COSINE = "np.cos(np.radians(azimuth_deg)) * np.cos(np.radians(elevation_deg))"


@pytest.mark.usefixtures("shared_workers")
def test_a_cell_that_a_reader_adds_counts_for_one_figure(tmp_path, capsys):
    (path,) = undrawn([ROOT / "notebooks" / "06_numerical_results.ipynb"], tmp_path / "in")
    notebook = nbformat.read(path, 4)
    place = next(k for k, cell in enumerate(notebook.cells) if "def path_loss_db" in cell.source)
    own = "def path_loss_db(distance_m):\n    return -43.5 - 22 * np.log10(distance_m)"
    # With another figure's tag, as a cell has that was pasted or split off.
    notebook.cells.insert(
        place + 1, nbformat.v4.new_code_cell(own, metadata={"tags": ["figure-7"]})
    )
    nbformat.write(notebook, path)
    small = {name: SMALL[name] for name in ("ny", "nz", "max_passes", "maxmin_passes", "points")}
    users, scenario = rislib.drop_users(seed=1), rislib.Scenario(rislib.Surface(4, 4))
    pair = rislib.golay_design(scenario.surface, scenario.with_line_of_sight().draw_channel(1))
    expected = np.log2(1 + scenario.snr(pair, users).min() / 10**1.2)
    with pytest.warns(UserWarning, match="runs whole: its code is not"):
        (row,) = rislib.sweep(
            path, {"seed": [1]}, tmp_path, parameters=small, figure=9, figures=False
        )
    assert row["los_proposed_min_se"] == pytest.approx(expected)
    flags = ["--only", path, "--figure", "9", "7", *parameter_flags(small), *ONE_JOB]
    assert main(["run", "--out", str(tmp_path / "run"), *flags]) == 0
    assert "2 of 2 figures were made" in capsys.readouterr().out
    assert {each.name[:5] for each in (tmp_path / "run").glob("fig*")} == {"fig07", "fig09"}
    assert loadmat(tmp_path / "run" / "fig09_se_los.mat")["golay_se"].min() == pytest.approx(
        expected
    )


def test_the_visible_shares_and_minima_are_those_that_are_recorded():
    n = run_cells(
        "06",
        ("return 100 * np.mean(ours > theirs), 100 *", "return 100 * np.mean(ours > 2), 50 *"),
        ("se(design, power).min()", "np.median(se(design, power))"),
    )
    half = {name: n.se(design, 30) for name, design in n.half_designs.items()}
    for link, rates in ("los", n.los_rates), ("rician", n.rates), ("half", half):
        ours, *_, uni = rates.values()
        assert n.recorded[f"{link}_share_over_up_maxmin_percent"] == 100 * np.mean(ours > 2)
        crossing = 50 * np.mean(np.sort(ours) > np.sort(uni))
        assert n.recorded[f"{link}_crossing_up_maxmin_percent"] == crossing
        if link != "los":
            assert n.recorded[f"{link}_proposed_min_se"] == np.median(ours)
            assert n.recorded[f"{link}_proposed_over_uni_se"] == np.median(ours) - np.median(uni)


def test_fig_11_does_not_overwrite_an_edit_of_fig_10():
    old = "se(design, power_dbm) for name, design in designs"
    n = run_cells("06", (old, old.replace("power_dbm", "power_dbm - 20")))
    weaker = n.se(n.epsilon, 10)
    assert n.recorded["rician_proposed_min_se"] == weaker.min()
    assert n.recorded["rician_proposed_median_se"] == np.median(weaker)


@pytest.mark.parametrize(
    ("number", "edit", "moved"),
    [
        ("03", ("u[n] * np.conj(u[n + lag])", "2 * u[n] * u[n + lag]"), {"sum_psd_lowest": 32}),
        ("04", ("-np.outer(mate1", "np.outer(mate1"), {"proposition_3_sidepeak_percent": 0}),
        ("04", ("-np.kron(mate1", "np.kron(mate1"), {"proposition_2_sidepeak_percent": 0}),
    ],
)
def test_an_edited_function_reaches_its_recorded_value(number, edit, moved):
    recorded = run_cells(number, edit).recorded
    assert {name: recorded[name] for name in moved} == pytest.approx(moved, abs=1e-9)
    if number == "04":
        assert max(recorded[f"proposition_{k}_sidepeak_percent"] for k in (2, 3)) > 10


@pytest.mark.parametrize("q", [1, 4])
def test_a_pattern_with_no_floor_is_refused_as_degenerate(q):
    edit = GAIN, f"    return to_db(4 * ({COSINE}) ** {q})\n{GAIN}"
    with pytest.raises(rislib.InputError, match=r"degenerate.*give the pattern a floor"):
        run_cells("06", edit)
    n = run_cells("06", edit, ("element_pattern_db=element_gain_db", "element_pattern_db=0"))
    for name in "fig07_golay_pattern", "fig08_epsilon_pattern":  # these stay readable
        assert np.ptp(n.drawn[name].axes[1].get_ylim()) < 70


@pytest.mark.filterwarnings("error::rislib.DesignWarning")
@pytest.mark.parametrize("gain", ["0", f"np.maximum(to_db(4 * {COSINE}), -22)"])
def test_an_isotropic_element_or_one_with_a_floor_gives_all_figures(gain):
    n = run_cells("06", (GAIN, f"    return {gain}\n{GAIN}"))
    assert len(n.drawn) == 5
    if gain == "0":
        np.testing.assert_allclose(n.drawn["fig07_golay_pattern"].axes[1].lines[1].get_ydata(), 0)
        np.testing.assert_allclose(n.golay_db, 10 * np.log10(16))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "method",
    [
        re.search(r"def mine.*\n.*", (ROOT / "README.md").read_text("utf-8"))[0],
        "def mine(surface, channel, seed, users, bits=None):\n"
        "    return rislib.benchmark_maxsum_design(surface, channel, users, max_passes=seed)",
        "mine = 'chirp'",
    ],
    ids=["the README's", "a design", "a built-in"],
)
def test_notebook_10_runs_any_method(method, capsys):
    n = run_cells("10", ('method, label = lens, "My lens"', f'{method}\nmethod, label = mine, "M"'))
    own = rislib.compare({"M": n.mine}, n.scenario, 1).se["M"]
    assert n.recorded["lens_min_se"] == own.min() and "M" in n.by_error
    assert "lens" not in capsys.readouterr().out


def test_a_bound_name_that_a_method_lacks_gives_no_false_warning(recwarn):
    from functools import partial

    with pytest.raises(rislib.InputError, match="stretch"):
        rislib.compare({"m": partial(lambda s, h: 0, stretch=1)}, rislib.Scenario(users=3), 1)
    assert not recwarn


def test_notebook_08_names_its_own_setting_for_the_axes(tmp_path):
    np.savez(tmp_path / "h.npz", H_H=np.ones((8, 2, 3)), H_V=np.ones((8, 2, 3)))
    with pytest.raises(rislib.InputError, match="`channel_axes='element,antenna,draw'`"):
        run_cells("08", channel_file=str(tmp_path / "h.npz"))


EDITS_A_BUILT_IN = """
import importlib, pathlib, rislib, rislib.methods.chirp as chirp
scenario = rislib.Scenario(rislib.Surface(4, 4), users=20)
def se(jobs): return rislib.compare({"c": "chirp"}, scenario, 2, jobs=jobs).se["c"].tolist()
before, path = se(2), pathlib.Path(chirp.__file__)
path.write_text(path.read_text().replace("lens - np.angle(h)", "3 * lens - np.angle(h)"))
importlib.reload(chirp), rislib.methods.catalog.methods.cache_clear()
print(se(2) == se(1) != before)
"""


def test_compare_runs_a_built_in_as_it_is_now(tmp_path):
    copy_of_rislib(tmp_path, compiled=True)
    result = run([sys.executable, "-c", EDITS_A_BUILT_IN], cwd=tmp_path)
    assert result.stdout == "True\n", result.stderr


@pytest.fixture
def searches(monkeypatch):
    """Those that really run. The memory starts empty."""
    ran, search = [], algorithm_1.run_search
    monkeypatch.setattr(algorithm_1, "run_search", lambda *a: ran.append(1) or search(*a))
    monkeypatch.setattr(search_cache, "_found", {})
    return ran


def design(seed=0, scale=1, **options):
    surface = rislib.Surface(4, 4)
    channel = scale * rislib.draw_channel(surface, rislib.Link())
    return rislib.epsilon_design(surface, channel, max_passes=3, seed=seed, **options)


def test_a_search_is_remembered_for_the_same_inputs_alone(searches):
    calls = [{}, {}, {"seed": 1}, {"scale": 1 + 1e-15}, {"leave_on_tie": True}, {}]
    with remembered_searches():
        remembered = [design(**options).phases for options in calls]
    assert len(searches) == 4
    np.testing.assert_array_equal(remembered, [design(**options).phases for options in calls])
    assert len(searches) == 10  # outside, none is remembered


def test_a_remembered_search_is_bounded_never_timed_and_of_this_source(searches, monkeypatch):
    monkeypatch.setattr(search_cache, "MOST_SEARCHES", 2)
    with remembered_searches():
        for seed in 0, 1, 0, 2, 0, 1:
            design(seed)
        assert len(searches) == 4
        rislib.compare({"m": lambda s, h: design(0)}, rislib.Scenario(rislib.Surface(4, 4)), 1)
        assert len(searches) == 5
    monkeypatch.setattr(search_cache, "library_hash", lambda: "edited")
    with remembered_searches():
        design(0)
    assert len(searches) == 6


def test_dp_maxsum_is_remembered_for_the_same_users_alone():
    surface = rislib.Surface(4, 4)
    channel = rislib.draw_channel(surface, rislib.Link())

    def sums():
        crowds = (rislib.drop_users(2000, seed=seed) for seed in (0, 1, 0))
        return [rislib.benchmark_maxsum_design(surface, channel, c).history[-1] for c in crowds]

    with remembered_searches():
        remembered = sums()
    assert remembered == sums() and remembered[0] != remembered[1]


def test_the_kernels_of_a_run_share_their_searches(searches, tmp_path, monkeypatch):
    monkeypatch.setattr(notes, "shared_folder", str(tmp_path))
    for _ in range(2):
        search_cache._found.clear()
        with remembered_searches():
            design()
    assert len(searches) == 1


def test_a_search_knows_an_array_like_by_its_numbers(tmp_path):
    h5py = pytest.importorskip("h5py")  # it has no wheel for the newest Pythons
    surface, found = rislib.Surface(4, 4), []
    for seed in (0, 1):
        with h5py.File(tmp_path / "h.h5", "w") as file, remembered_searches():
            file["h"] = rislib.draw_channel(surface, rislib.Link(), seed)  # both have one repr
            found.append(rislib.epsilon_design(surface, file["h"], max_passes=3).history)
    assert found[0][0] != found[1][0]


def test_an_edited_pattern_searches_again():
    edit = GAIN, f"    return azimuth_deg / 10\n{GAIN}"
    before, after = run_cells("06"), run_cells("06", edit)
    assert not np.allclose(before.dual.phases, after.dual.phases)
