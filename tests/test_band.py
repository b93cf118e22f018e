from dataclasses import replace

import numpy as np
import pytest

import rislib
from rislib import Band, Design, Link, Region, Surface, to_db
from rislib.cli import main
from rislib.methods.region.directions import BandObjective
from rislib.methods.region.thinning import band_components
from rislib.model.regions import Target

SURFACE, SECTOR = Surface(5, 4, 0.4, 0.3), Region((10, 50), (-25, 5))
LINK = Link(bs_antennas=1, delay_spread_ns=30)


def literal_powers(weights, scales, azimuth_deg, elevation_deg):
    """The array factor of each subcarrier, whose elements lie ``scale`` times as far apart."""
    az, el = np.radians([azimuth_deg, elevation_deg])
    paths = SURFACE.positions @ [np.sin(az) * np.cos(el), np.sin(el)]
    return [
        np.sum(np.abs(np.sum(own * np.exp(-2j * np.pi * scale * paths), axis=1)) ** 2)
        for own, scale in zip(weights, scales, strict=True)
    ]


def test_the_command_reports_the_mean_and_the_worst_subcarrier(tmp_path, capsys):
    values = rislib.draw_band_channel(SURFACE, LINK, Band(7, 3.5, 700)).values[..., 0]
    np.savez(tmp_path / "h.npz", H_H=values[:, 0], H_V=values[:, 1])
    flags = (
        "design --ny 5 --nz 4 --spacing 0.4 --spacing-z 0.3 --axes subcarrier,element --effort 0.2 "
        "--frequency-ghz 3.5 --bandwidth-mhz 700 --azimuth-deg 10 50 --elevation-deg -25 5 "
        "--convention paper"
    )
    assert (
        main([*flags.split(), "--channel", f"{tmp_path}/h.npz", "--out", f"{tmp_path}/d.csv"]) == 0
    )
    assert "7 subcarriers over 700 MHz" in capsys.readouterr().out
    design = rislib.load_design(tmp_path / "d.csv")
    weights, scales = values * np.exp(1j * design.phases), np.linspace(3.15, 3.85, 7) / 3.5
    powers = [
        literal_powers(weights, scales, azimuth, elevation)
        for azimuth in np.linspace(10, 50, 31)
        for elevation in np.linspace(-25, 5, 21)
    ]
    levels, report = np.array(powers) / (np.sum(np.abs(values) ** 2) / 7), design.report
    assert report["worst_db"] == pytest.approx(to_db(levels.mean(axis=1).min()), abs=0.02)
    assert report["worst_subcarrier_db"] == pytest.approx(to_db(levels.min()), abs=0.05)
    assert report["worst_subcarrier"] == levels.min(axis=0).argmin()
    assert report["bound_db"] > report["worst_db"] > 3


@pytest.mark.parametrize("count", [5, 200])
def test_a_phase_common_to_a_subcarrier_changes_nothing(count):
    channel = rislib.draw_band_channel(SURFACE, Link(), Band(count, 3.5, 400))
    turns = np.exp(1j * np.random.default_rng(0).uniform(0, 7, (count, 1, 1, 1)))
    plain, turned = (
        rislib.region_design(SURFACE, each, SECTOR, effort=0.05)
        for each in (channel, replace(channel, values=channel.values * turns))
    )
    np.testing.assert_array_equal(plain.phases, turned.phases)


def test_thinning_loses_nothing():
    band = Band(1000, 3.5, 400)
    values = rislib.draw_band_channel(SURFACE, LINK, band).values[..., 0]
    few, scales = band_components(Target(SURFACE, Region()), values, band.scales)
    assert len(few) < 100
    rng = np.random.default_rng(1)
    for _ in range(5):
        turns, at = np.exp(1j * rng.uniform(0, 7, values.shape[1:])), rng.uniform(-80, 80, 2)
        whole, thinned = (
            np.sum(literal_powers(h * turns, own, *at)) / np.sum(np.abs(h) ** 2)
            for h, own in ((values, band.scales), (few, scales))
        )
        assert to_db(thinned / whole) == pytest.approx(0, abs=0.03)


def test_the_gradient_over_a_band():
    band = Band(3, 3.5, 900)
    values = rislib.draw_band_channel(SURFACE, LINK, band).values[..., 0]
    objective = BandObjective(Target(SURFACE, SECTOR), values, band.scales, 0.7, 3)
    phases = np.random.default_rng(0).uniform(0, 7, 20)
    slopes = [
        (objective(phases + step, 2)[0] - objective(phases - step, 2)[0]) / 4e-3
        for step in 2e-3 * np.eye(20)
    ]
    np.testing.assert_allclose(objective(phases, 2)[1], slopes, atol=1e-3, rtol=0.01)


def test_a_beam_squints_toward_broadside_as_the_frequency_rises():
    line, band = Surface(64, 1, 0.5, dual=False), Band(2, 10, 2000)
    steered = rislib.user_design(line, rislib.array_response(line, 0), 30, 0)
    design = Design(
        line, rislib.feed_channel(line, band=band).in_convention("paper"), steered.phases
    )
    angles = np.linspace(20, 40, 2001)
    peaks = [angles[rislib.array_factor(design.subcarrier(k), angles).argmax()] for k in (0, 1)]
    np.testing.assert_allclose(peaks, np.degrees(np.arcsin(0.5 / np.array([0.9, 1.1]))), atol=0.02)


def test_a_drawn_band_has_its_delay_spread_and_its_rician_factor():
    band, link = Band(2, 3.5, 10), replace(LINK, rician_factor=0)
    draws = np.array([rislib.draw_band_channel(SURFACE, link, band, s).values for s in range(300)])
    power = np.mean(np.abs(draws) ** 2)
    correlation = np.mean(draws[:, 1] * draws[:, 0].conj()) / power
    assert correlation == pytest.approx(1 / (1 - 2j * np.pi * 10e6 * 30e-9), abs=0.06)
    direct = rislib.draw_band_channel(SURFACE, replace(LINK, rician_factor=np.inf), Band(1, 3.5))
    ratios = direct.values[0] / rislib.draw_matrices(SURFACE, replace(LINK, rician_factor=np.inf))
    np.testing.assert_allclose(ratios, ratios.flat[0])
    assert power == pytest.approx(np.mean(np.abs(direct.values) ** 2), rel=0.1)


@pytest.mark.filterwarnings("ignore:a board's states hold")
def test_bits_and_boards_over_a_band():
    board = rislib.Board(5, 4, (34, 26), 3.5, "interleaved", [(0, 90 * k) for k in range(4)])
    channel = rislib.draw_band_channel(board.surface, LINK, Band(4, 3.5, 400))
    levels = [
        rislib.region_design(surface, channel, SECTOR, method="maxmin", **options).report[
            "worst_db"
        ]
        for surface, options in ((board.surface, {}), (board.surface, {"bits": 2}), (board, {}))
    ]
    assert levels[0] > max(levels[1:]) >= min(levels[1:]) > levels[0] - 1.5
