import csv
import json
import os
import shutil

import numpy as np
import pytest
from helpers import DATA, random_channel
from scipy.io import loadmat

import rislib
from rislib import Design, InputError, Surface

SUFFIXES = ["npz", "MAT", "csv"]


def designs():
    surface, uni = Surface(3, 4, 0.3, 0.4), Surface(3, 3, dual=False)
    yield rislib.epsilon_design(surface, 1e-6 * random_channel(surface), max_passes=3)
    yield rislib.golay_design(Surface(2, 1), np.ones((2, 1)), bits=2)
    band = rislib.Band(3, 3.5, 100)
    wide = rislib.draw_band_channel(surface, rislib.Link(), band).in_convention("engineering")
    yield rislib.epsilon_design(surface, wide, max_passes=2)
    board = rislib.Board(3, 2, (20, 13), 5.5, "colocated", [(-1, 10), (-2, 150), (-3, -90)])
    yield board.design(
        rislib.feed_channel(board, -30, distance_m=1), np.arange(12).reshape(2, 6) % 3
    )
    yield Design(uni, random_channel(uni), np.ones((1, 9)), '=ü"\n;', settings={"note": "a,b"})


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_form_loads_back_whole(suffix, tmp_path):
    path = tmp_path / "ö {x}" / f"design.{suffix}"
    for design in designs():
        rislib.save_design(design, path)
        np.testing.assert_equal(vars(rislib.load_design(path)), vars(design))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_format_1_still_opens(suffix):
    design = rislib.load_design(DATA / "design_v1" / f"design.{suffix.lower()}")
    assert (design.surface, design.method, design.bits) == (Surface(2, 2), "golay", 2)
    assert design.states.tolist() == [[0, 0], [0, 2]]
    np.testing.assert_allclose(design.channel, rislib.array_response(design.surface, 60, 60))


def test_other_programs_find_the_phases(tmp_path):
    design = rislib.golay_design(Surface(3, 4), np.ones((2, 6)), bits=2)
    for suffix in SUFFIXES:
        rislib.save_design(design, tmp_path / f"d.{suffix}")
    with np.load(tmp_path / "d.npz") as npz, (tmp_path / "d.MAT").open("rb") as mat:
        for stored in (npz, loadmat(mat)):
            assert stored["format_version"] == 1
            np.testing.assert_array_equal(
                np.squeeze([stored["phase_H"], stored["phase_V"]]), design.phases
            )
    rows = list(csv.DictReader((tmp_path / "d.csv").read_text().splitlines()))
    place = [rows[4][key] for key in ("element", "polarization", "y_wavelengths", "z_wavelengths")]
    assert place == ["5", "H", "0.25", "0.75"]
    assert [float(row["phase_rad"]) for row in rows] == [
        int(row["state"]) * np.pi / 2 for row in rows
    ]


def test_a_csv_survives_a_spreadsheet(tmp_path):
    design, path = next(designs()), tmp_path / "d.csv"
    rislib.save_design(design, path)
    header, *rows = csv.reader(path.read_text().splitlines())
    rows = [[cell.replace(".", ",") for cell in row[:-1]] + row[-1:] for row in reversed(rows)]
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=";").writerows([header, *rows])
    np.testing.assert_equal(vars(rislib.load_design(path)), vars(design))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_truncated_and_newer_designs_are_refused(suffix, tmp_path, monkeypatch):
    path = tmp_path / f"d.{suffix}"
    rislib.save_design(next(designs()), path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="truncated"):
        rislib.load_design(path)
    with monkeypatch.context() as patch:
        patch.setattr("rislib.files.designs.oldest_format", lambda design: 4)
        rislib.save_design(next(designs()), path)
    with pytest.raises(InputError, match="design format 4"):
        rislib.load_design(path)


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    design, path = next(designs()), tmp_path / "d.npz"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*d\.npz"):
        rislib.save_design(design, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_format_2_still_opens(suffix):
    design = rislib.load_design(DATA / "design_v2" / f"design.{suffix.lower()}")
    assert (design.convention, design.band) == ("engineering", rislib.Band(2, 3.5, 200))
    assert design.surface.colocated
    assert design.states.tolist() == [[0, 1, 1, 0, 0, 0], [1, 1, 1, 1, 0, 1]]
    board = rislib.Board(**design.settings["board"])
    np.testing.assert_allclose(design.alphabet, board.alphabet)
    feed = rislib.feed_channel(board, -30, 10, distance_m=1, band=design.band)
    np.testing.assert_allclose(design.channel, feed.values)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_boards_design_opens_where_sine_and_cosine_round_otherwise(suffix, monkeypatch):
    path, alphabet = DATA / "design_v2" / f"design.{suffix.lower()}", rislib.Board.alphabet.fget
    monkeypatch.setattr(rislib.Board, "alphabet", property(lambda b: alphabet(b) * (1 + 3e-16)))
    assert rislib.load_design(path).board is not None
    monkeypatch.setattr(rislib.Board, "alphabet", property(lambda b: alphabet(b) * 1.000001))
    with pytest.raises(rislib.InputError, match="its cells and states"):
        rislib.load_design(path)


def test_only_a_design_that_needs_it_has_format_2(tmp_path):
    versions = []
    for design in designs():
        rislib.save_design(design, tmp_path / "d.npz")
        with np.load(tmp_path / "d.npz") as stored:
            versions.append((int(stored["format_version"]), "colocated" in str(stored["settings"])))
    assert versions == [(1, False), (1, False), (2, True), (2, True), (1, False)]


def test_an_edited_state_is_not_ignored(tmp_path):
    with pytest.raises(
        InputError, match="state and phase_rad disagree in the row of element 2 of H"
    ):
        rislib.load_design(DATA / "inputs" / "design_edited_state.csv")
    for version in (1, 2):
        with np.load(DATA / f"design_v{version}" / "design.npz") as stored:
            np.savez(tmp_path / "d.npz", **dict(stored) | {"state_V": stored["state_V"] ^ 1})
        with pytest.raises(InputError, match="disagree in the row of element 1 of V"):
            rislib.load_design(tmp_path / "d.npz")


def test_a_unicode_minus_is_a_minus(tmp_path):
    original = DATA / "design_v1" / "design.csv"
    text = original.read_text()
    assert ",-0" in text
    (tmp_path / "d.csv").write_text(text.replace(",-0", ",\u22120"), encoding="utf-8")
    np.testing.assert_equal(*(vars(rislib.load_design(p)) for p in (original, tmp_path / "d.csv")))


def with_record(path, change):
    """As an earlier release stored it."""
    with np.load(path) as stored:
        arrays = dict(stored)
    record = json.loads(arrays["settings"].item())
    change(record)
    np.savez(path, **arrays | {"settings": json.dumps(record)})
    return path


def test_a_design_from_before_the_printed_restore_says_that_it_is_exact(tmp_path):
    surface = rislib.Surface(4, 2)
    design = rislib.epsilon_design(surface, rislib.array_response(surface, 0), max_passes=1)
    rislib.save_design(design, tmp_path / "d.npz")
    assert rislib.load_design(tmp_path / "d.npz").settings["restore"] == "printed"
    older = with_record(tmp_path / "d.npz", lambda record: record["settings"].pop("restore"))
    assert rislib.load_design(older).settings["restore"] == "exact"


def test_a_design_without_its_gain_map_is_measured_only_over_a_given_region(tmp_path):
    path = shutil.copy(DATA / "design_v3" / "design.npz", tmp_path)
    whole = rislib.load_design(path)
    with_record(path, lambda record: record.pop("region"))
    with pytest.warns(rislib.DesignWarning, match="does not hold its gain map"):
        design = rislib.load_design(path)
    for measure in rislib.measure_coverage, rislib.measure_tolerance:
        with pytest.raises(rislib.InputError, match="did not hold its gain map"):
            measure(design)
    assert rislib.measure_coverage(design, whole.region) == rislib.measure_coverage(whole)
