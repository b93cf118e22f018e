"""A design's typed fields, and what becomes of them and of its records when one is changed."""

import re
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, ROOT, random_channel, run

import rislib
from rislib import Channel, Design, DesignWarning, InputError, Region, Surface
from rislib.cli import main

SURFACE, SECTOR = Surface(3, 4, 0.3), Region((10, 50), (-10, 10))
BOARD = rislib.Board(3, 2, (20, 13), 5.5, "single", [(-1, 10), (-2, 150)])


def for_sector(channel, **options):
    return rislib.region_design(SURFACE, channel, SECTOR, effort=0.02, **options)


@pytest.fixture(scope="module")
def near():
    return for_sector(rislib.feed_channel(SURFACE, -30, 10, distance_m=1, frequency_ghz=3), bits=2)


def test_a_new_channel_drops_the_feed_and_the_report(near):
    moved = near.with_channel(random_channel(SURFACE))
    assert (moved.feed, moved.report, "feed" in moved.settings) == (None, {}, False)
    assert (moved.convention, moved.region, moved.bits, moved.method) == (
        "engineering",
        SECTOR,
        2,
        "flat",
    )
    assert near.report and near.feed.distance_m == near.settings["feed"]["distance_m"] == 1
    assert (
        near.with_channel(near.channel.copy()).report
        == replace(near, method="mine").report
        == near.report
    )
    assert replace(near, region=Region()).report == {}
    assert replace(near, region=Region(), report={"mine": 1}).report == {"mine": 1}


def test_a_channel_in_the_other_convention_leaves_the_beam_where_it_was(near):
    same = near.with_channel(Channel(near.channel.conj(), "paper"))
    np.testing.assert_equal(vars(same), vars(near))


def test_new_phases_drop_the_method_and_what_they_do_not_fit(near):
    turned = near.with_phases(near.phases + np.pi / 2)
    assert (turned.bits, turned.method, turned.report, turned.feed) == (2, "custom", {}, near.feed)
    assert "effort" not in turned.settings
    assert near.with_phases(near.phases + 0.1).bits is None
    with pytest.raises(InputError, match="multiples"):
        replace(near, bits=1)
    design = BOARD.design(rislib.feed_channel(BOARD), [[0, 1, 0, 0, 1, 1]])
    swapped = design.with_phases(np.radians(160) - design.phases)
    assert (swapped.board, swapped.states.tolist()) == (BOARD, [[1, 0, 1, 1, 0, 0]])
    free = design.with_phases(np.ones((1, 6)))
    assert (free.board, free.states, "board" in free.settings) == (None, None, False)


@pytest.mark.filterwarnings("ignore::rislib.DesignWarning")
def test_a_subcarrier_has_its_own_feed():
    band = rislib.Band(3, 3, 1000)
    design = for_sector(rislib.feed_channel(SURFACE, -30, distance_m=0.5, band=band)).subcarrier(2)
    assert (design.report, design.feed.frequency_ghz) == ({}, pytest.approx(3.5))
    kept = rislib.measure_tolerance(design, phase_error_deg=0, feed_error_m=0)
    assert kept.with_errors_db == pytest.approx(rislib.measure_coverage(design).worst_db)


def test_no_computation_reads_the_settings(near):
    lying = replace(
        near, settings={"coupling": {"length": 0.2}, "feed": None, "azimuth_deg": [0, 1]}
    )
    assert rislib.measure_tolerance(lying, draws=1) == rislib.measure_tolerance(near, draws=1)


def test_an_array_that_rislib_made_keeps_its_sign(near):
    with warnings.catch_warnings(action="error"):
        again = for_sector(near.channel, bits=2)
        assert for_sector(rislib.draw_channel(SURFACE, rislib.Link())).convention == "paper"
        rislib.region_design(SURFACE, random_channel(SURFACE), effort=0.02)  # symmetric
    np.testing.assert_array_equal(again.phases, near.phases)
    assert (
        again.convention == Design(SURFACE, near.channel, near.phases).convention == "engineering"
    )


@pytest.mark.parametrize(
    "call",
    [
        for_sector,
        lambda h: rislib.region_design(SURFACE, h, effort=0.01, coupling=rislib.Dipoles(SURFACE)),
        lambda h: rislib.user_design(SURFACE, h, 30),
        lambda h: rislib.benchmark_maxsum_design(SURFACE, h, rislib.drop_users(5)),
        lambda h: rislib.benchmark_maxmin_design(SURFACE, h, element_pattern_db=lambda a, e: a / 9),
    ],
)
def test_any_other_array_is_refused_where_its_sign_matters(call, near):
    for channel in (near.channel.conj(), Channel(random_channel(SURFACE))):
        with pytest.raises(rislib.InputError, match=r"unknown.*add `convention='engineering'`"):
            call(channel)


def test_a_coupled_design_is_measured_otherwise_only_on_request():
    design = for_sector(rislib.array_response(SURFACE, 20), coupling=rislib.Dipoles(SURFACE))
    bare = Design(SURFACE, design.channel, design.phases)
    assert rislib.measure_coverage(design, coupling=None) == rislib.measure_coverage(bare, SECTOR)
    assert (
        rislib.measure_coverage(design).worst_db
        > rislib.measure_coverage(bare, SECTOR).worst_db + 1
    )
    assert replace(design, surface=SURFACE.scaled(2)).coupling is None


@pytest.mark.parametrize(
    "method", [rislib.golay_design, lambda *link: rislib.region_design(*link, effort=0.01)]
)
def test_a_board_over_a_band_says_what_it_assumes(method):
    board = replace(BOARD, columns=2, layout="colocated")
    with pytest.warns(DesignWarning) as said:
        method(board, rislib.feed_channel(board, band=rislib.Band(3, 5.5, 400)))
    assert any("one frequency only" in str(warning.message) for warning in said)


def test_old_files_gain_the_fields_that_their_settings_imply():
    design = rislib.load_design(DATA / "design_v2" / "design.npz")
    assert design.board == rislib.Board(**design.settings["board"])
    assert (design.feed.azimuth_deg, design.feed.elevation_deg, design.feed.distance_m) == (
        -30,
        10,
        1,
    )


@pytest.mark.parametrize("suffix", ["npz", "mat", "csv"])
def test_format_3_opens_with_its_gain_map(suffix):
    design = rislib.load_design(DATA / "design_v3" / f"design.{suffix}")
    assert design.region.gain_map.gain_db.tolist() == [[0, -3], [0, -6]]
    assert (str(design.element_order), design.coupling.length) == ("down,right", 0.15)
    assert rislib.measure_coverage(design).worst_db == pytest.approx(
        design.report["worst_db"], abs=1e-3
    )


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_pattern_format_2_knows_its_sign_and_its_dipoles(suffix, refused):
    design = rislib.load_design(DATA / "design_v3" / "design.npz")
    path = DATA / "pattern_v2" / f"pattern.{suffix}"
    again = rislib.load_pattern(design.surface, path, design.channel.copy())
    assert rislib.measure_coverage(again, design.region) == rislib.measure_coverage(design)
    assert "engineering" in refused("evaluate", path, "--ny", 3, "--nz", 2, "--convention", "paper")


@pytest.mark.parametrize("suffix", ["npz", "csv"])
def test_a_boards_states_are_not_taken_for_radians(suffix, tmp_path, refused):
    path = tmp_path / f"p.{suffix}"
    rislib.export_pattern(BOARD.design(rislib.feed_channel(BOARD), [[0, 1, 0, 0, 1, 1]]), path)
    assert "--board" in refused("evaluate", path, "--ny", 3, "--nz", 2, "--layout", "single")


def test_a_method_is_one_file(tmp_path, monkeypatch):
    from rislib.methods import catalog
    from rislib.plots.looks import style

    (tmp_path / "mirror.py").write_text(
        "from rislib import Design\nfrom rislib.methods.catalog import Method\n"
        "METHODS = [Method(('mirror',), 'Mirror', 'grey', ':', "
        "lambda task: Design(task.surface, task.channel, 0 * task.channel.values.real))]\n"
    )
    monkeypatch.setattr(rislib.methods, "__path__", [*rislib.methods.__path__, str(tmp_path)])
    catalog.methods.cache_clear()
    try:
        assert style("Mirror")["color"] == "grey"
        assert main(f"design --ny 2 --nz 2 --method mirror --out {tmp_path / 'd.npz'}".split()) == 0
    finally:
        catalog.methods.cache_clear()
    assert not rislib.load_design(tmp_path / "d.npz").phases.any()


def test_a_script_that_passes_a_channel_satisfies_mypy(tmp_path):
    pytest.importorskip("mypy")
    calls = [
        "golay_design(s, c)",
        "epsilon_design(s, c)",
        "smallest_epsilon_design(s, c)",
        "user_design(s, c, 10)",
    ]
    calls += ["benchmark_maxsum_design(s, c, rislib.drop_users())", "benchmark_maxmin_design(s, c)"]
    calls += ["region_design(s, c)", "Design(s, c, [[0.0]], bits=2).with_channel(c).channel.sum()"]
    calls += ["load_board('openris').design(c, [[0]]).flat_level", "golay_design(s, object())"]
    lines = ["import rislib", "s = rislib.Surface(4, 4)", "c = rislib.feed_channel(s)"]
    (tmp_path / "mine.py").write_text("\n".join(lines + [f"rislib.{call}" for call in calls]))
    result = run([sys.executable, "-m", "mypy", tmp_path / "mine.py"], cwd=ROOT)
    assert re.findall(r":(\d+): error", result.stdout) == [str(len(lines + calls))], result.stderr
