import itertools
import warnings

import numpy as np
import pytest
from helpers import DATA
from scipy.io import loadmat, savemat

import rislib
from rislib import Board, InputError, Region
from rislib.cli import main

TOML = """\
columns = 6
rows = 5
pitch_mm = [20, 13]   # across, up
frequency_ghz = 5.53
layout = "colocated"
states = [{gain_db = -5.2, phase_deg = 0}, {gain_db = -4.8, phase_deg = 150}, {gain_db = -1, phase_deg = -70}]
"""  # noqa: E501
FEED = ["--feed-m", "0.5", "--arrival-azimuth-deg", "-30", "--arrival-elevation-deg", "10"]
SECTOR = ["--azimuth-deg", "10", "45", "--elevation-deg", "-20", "5"]
OPEN_SOURCE = rislib.load_board("opensourceris")


def metres_level_db(board, grids, feed_m, feed_deg, azimuth_deg, elevation_deg, exponent=0):
    """The beam from first principles: metres, exp(-jkr), and a receiver 100 km away."""

    def point(distance, azimuth, elevation):
        azimuth, elevation = np.radians([azimuth, elevation])
        flat = np.cos(elevation)
        return distance * np.array(
            [np.cos(azimuth) * flat, np.sin(azimuth) * flat, np.sin(elevation)]
        )

    k = 2 * np.pi * board.frequency_ghz * 1e9 / 299_792_458
    feed, user = point(feed_m, *feed_deg), point(1e5, azimuth_deg, elevation_deg)
    power = incident = 0
    for grid in grids:
        field = 0
        for (row, column), state in np.ndenumerate(grid):
            offsets = [0, column - (board.columns - 1) / 2, (board.rows - 1) / 2 - row]
            cell = 1e-3 * np.multiply(offsets, [0, *board.pitch_mm])
            path = np.linalg.norm(cell - feed)
            wave = (
                np.exp(-1j * k * path)
                / path
                * ((feed - cell) @ feed / path / feed_m) ** (exponent / 2)
            )
            gain_db, phase_deg = board.states[int(state)]
            reflection = 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))
            field += wave * reflection * np.exp(-1j * k * np.linalg.norm(user - cell))
            incident += abs(wave) ** 2
        power += abs(field) ** 2
    return 10 * np.log10(power / incident)


@pytest.fixture
def board_file(tmp_path):
    (tmp_path / "mine.toml").write_text(TOML)
    return str(tmp_path / "mine.toml")


@pytest.mark.parametrize("suffix", ["npz", "mat", "csv"])
def test_an_exported_pattern_has_the_reported_beam(suffix, board_file, tmp_path, capsys):
    pattern, stored, levels = (str(tmp_path / n) for n in (f"p.{suffix}", "d.npz", "l.mat"))
    flags = ["--board", board_file, *FEED, "--feed-gain-dbi", "20", *SECTOR]
    assert main(["design", *flags, "--effort", "0.05", "--export", pattern, "--out", stored]) == 0
    designed = capsys.readouterr().out
    assert "with errors" in designed
    if suffix == "csv":
        grids = np.loadtxt(pattern, delimiter=",").reshape(2, 5, 6)
    else:
        grids = [(np.load if suffix == "npz" else loadmat)(pattern)[f"grid_{p}"] for p in "HV"]
    report, board = rislib.load_design(stored).report, rislib.load_board(board_file)
    where = report["worst_azimuth_deg"], report["worst_elevation_deg"]
    truth = metres_level_db(board, grids, 0.5, (-30, 10), *where, exponent=49)
    assert report["worst_db"] == pytest.approx(truth, abs=0.01)
    assert report["bound_db"] > report["worst_db"] > 0
    for arguments in ([*flags, "--pattern", pattern], [stored], [*flags, "--pattern", stored]):
        assert main(["evaluate", *arguments, "--out", levels]) == 0
        assert capsys.readouterr().out.splitlines()[1:5] == designed.splitlines()[1:5]
        written = loadmat(levels, squeeze_me=True)
        assert (written["azimuth_deg"][125], written["elevation_deg"][78]) == (35, -12)
        truth = metres_level_db(board, grids, 0.5, (-30, 10), 35, -12, exponent=49)
        assert written["level_db"][78, 125] == pytest.approx(truth, abs=0.01)
    assert main(["evaluate", stored, "--feed-m", "2", "--out", levels]) == 0
    truth = metres_level_db(board, grids, 2, (-30, 10), 35, -12, exponent=49)
    assert loadmat(levels)["level_db"][78, 125] == pytest.approx(truth, abs=0.01)


def test_the_search_finds_the_best_of_all_patterns_on_a_tiny_board():
    board = Board(4, 1, (25, 25), 5, "single", [(-1, 100), (-3, 0), (-9, 215)])
    feed, region = rislib.feed_channel(board, -20, distance_m=0.3), Region((5, 40))
    angles = np.linspace(5, 40, 141)
    best = max(
        rislib.array_factor(board.design(feed, [states]), angles).min()
        for states in itertools.product(range(3), repeat=4)
    )
    found = rislib.region_design(board, feed, region, method="maxmin", effort=0.1)
    assert rislib.array_factor(found, angles).min() == pytest.approx(best)


def test_states_that_are_not_opposite_leave_no_null():
    board = Board(16, 16, (20, 13), 5.53, "single", [(0, 0), (0, 150)])
    feed = rislib.feed_channel(board, -30, distance_m=1)
    design = rislib.region_design(board, feed, Region((-45, 45), (-15, 15)), method="maxmin")
    assert design.report["worst_db"] > 2
    assert design.report["with_errors_db"] < design.report["worst_db"]


def test_a_fragile_design_is_warned_of():
    board = Board(16, 16, (27, 27), 5.53, "single", [(0, 90 * k) for k in range(4)])
    feed = rislib.feed_channel(board, distance_m=0.1)
    with pytest.warns(rislib.DesignWarning, match="collapses"):
        design = rislib.region_design(board, feed, Region((20, 22), (0, 1)), effort=0.01)
    assert design.report["collapses"]
    exact = rislib.measure_tolerance(
        design, Region((20, 22), (0, 1)), phase_error_deg=0, feed_error_m=0
    )
    assert exact.with_errors_db == pytest.approx(design.report["worst_db"])


def cells(*active):
    grid = np.zeros((16, 16), int)
    for place in active:
        grid[place] = 1
    return grid


@pytest.mark.parametrize(
    ("digits", "grid"),
    [  # The examples in OpenSourceRIS's README; rows from the top, seen from the front.
        ("0" * 64, cells()),
        ("F" * 64, cells(np.s_[:])),
        ("8" + "0" * 63, cells((0, 0))),
        ("0" * 63 + "1", cells((15, 15))),
        ("FF00" * 16, cells(np.s_[:, :8])),
        ("F" * 32 + "0" * 32, cells(np.s_[:8])),
    ],
    ids=["none", "all", "first", "last", "left", "upper"],
)
def test_opensourceris_commands(digits, grid, tmp_path):
    feed, path = rislib.feed_channel(OPEN_SOURCE), tmp_path / "p.hex"
    design = OPEN_SOURCE.design(feed, grid[::-1].reshape(1, -1))
    rislib.export_pattern(design, path)
    assert path.read_bytes() == f"!0x{digits}\n".encode()
    path.write_text(f"#0X{digits.lower()}\r\n")  # the board's reply
    np.testing.assert_array_equal(
        rislib.load_pattern(OPEN_SOURCE, path, feed).states, design.states
    )


@pytest.mark.parametrize("suffix", ["npz", "mat", "csv"])
def test_pattern_format_1_still_opens(suffix):
    board = Board(3, 2, (30, 30), 3.5, "colocated", [(0, 0), (0, 180)])
    path = DATA / "pattern_v1" / f"pattern.{suffix}"
    design = rislib.load_pattern(board, path, rislib.feed_channel(board))
    assert design.states.tolist() == [[0, 1, 1, 0, 0, 0], [1, 1, 1, 1, 0, 1]]


def test_bad_patterns(tmp_path, refused):
    (tmp_path / "short.hex").write_text("!0x" + "F" * 63 + "\n")
    np.savetxt(tmp_path / "codes.csv", cells() + 2, delimiter=",")
    np.savetxt(tmp_path / "narrow.csv", cells()[:, 1:], delimiter=",")
    savemat(tmp_path / "both.mat", {"grid_H": cells(), "grid_V": cells()})
    for name, cause in {
        "short.hex": "it has 63",
        "codes.csv": "from 0 to 1, so 2 is none",
        "narrow.csv": "16 x 15",
        "both.mat": "one polarization",
    }.items():
        assert cause in refused(
            "evaluate", "--board", "opensourceris", "--pattern", tmp_path / name
        )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("columns", "colums", "did you mean columns"),
        ("rows = 5", "", "lacks rows"),
        ("rows = 5", "rows = 5.5", "whole number"),
        ("[20, 13]", "20", "two numbers"),
        ("phase_deg = 150", "phase_rad = 2", "state 1"),
        ('"colocated"', '"interleaved"', "must be even"),
        ('"colocated"', "colocated", "not valid TOML"),
        ("5.53", "5.53e9", "frequency_ghz"),
    ],
)
def test_bad_boards(old, new, cause, tmp_path):
    (tmp_path / "b.toml").write_text(TOML.replace(old, new))
    with pytest.raises(InputError, match=cause):
        rislib.load_board(tmp_path / "b.toml")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--ny", 4], "--ny does not apply"),
        (["--convention", "paper"], "engineering"),
        (["--bits", 1], "--bits does not apply"),
        (["--method", "epsilon"], "continuous phases"),
        (["--feed-gain-dbi", 10], "--feed-m"),
        (["--frequency-ghz", 3], "must be the same"),
        (["--export", "p.hex"], "OpenSourceRIS"),
        (["--board", "openirs"], "did you mean openris"),
    ],
)
def test_bad_flags(arguments, cause, refused, tmp_path):
    assert cause in refused("design", "--board", "openris", "--out", tmp_path / "d.npz", *arguments)


def test_a_golay_pair_is_flat_on_an_ideal_board_and_shows_its_loss():
    board = Board(8, 4, (30, 30), 3.5, "colocated", [(-2, 40), (-2, 220)])
    with warnings.catch_warnings(action="error"):
        coverage = rislib.measure_coverage(
            rislib.golay_design(board, rislib.feed_channel(board, 9))
        )
    assert (coverage.worst_db, coverage.ripple_db) == pytest.approx((-2, 0), abs=1e-6)
