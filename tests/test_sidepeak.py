import itertools

import numpy as np
import pytest
from helpers import random_channel

import rislib
from rislib import Surface
from rislib.cli import main
from rislib.methods.sidepeak import SidepeakNorm, _some_pair

SURFACES = [Surface(3, 4), Surface(14, 1), Surface(7, 3, colocated=True)]


def literal_sidepeaks(surface, weights):
    grids = surface.to_matrices(weights)
    sums = {}
    for first, second in itertools.permutations(np.ndindex(surface.shape), 2):
        lag = tuple(np.subtract(second, first))
        sums[lag] = sums.get(lag, 0) + sum(grid[first] * grid[second].conj() for grid in grids)
    return np.abs(list(sums.values()))


@pytest.mark.parametrize("order", [2, 8, 512])
@pytest.mark.parametrize("surface", SURFACES)
def test_the_norm_is_the_literal_one_and_has_its_gradient(surface, order):
    h = random_channel(surface)
    norm, phases = SidepeakNorm(surface, h), np.random.default_rng(1).uniform(0, 7, h.size)
    value, gradient = norm(phases, order)
    peaks = literal_sidepeaks(surface, abs(h) * np.exp(1j * phases.reshape(h.shape))) / np.sum(
        abs(h) ** 2
    )
    assert value == pytest.approx(np.log(peaks.max() * np.linalg.norm(peaks / peaks.max(), order)))
    slopes = [
        (norm(phases + d, order)[0] - norm(phases - d, order)[0]) / 2e-6
        for d in 1e-6 * np.eye(h.size)
    ]
    np.testing.assert_allclose(gradient, slopes, atol=1e-7)


@pytest.mark.parametrize("surface", [*SURFACES, Surface(1, 2), Surface(2, 2)])
def test_the_report_is_true_on_any_size(surface):
    h = random_channel(surface)
    design, search = (
        method(surface, h, seed=3) for method in (rislib.sidepeak_design, rislib.epsilon_design)
    )
    report, largest = design.report, literal_sidepeaks(surface, design.weights).max(initial=0)
    assert report["sidepeak"] == pytest.approx(largest, abs=1e-9)
    assert report["sidepeak_floor"] - 1e-9 <= largest <= -1.05 * search.history[-1] + 1e-9
    assert (report["epsilon"], report["sidepeak_floor"]) == (
        search.report["epsilon"],
        search.report["sidepeak_floor"],
    )
    assert report["epsilon_met"] == (largest <= report["epsilon"])
    assert report["floor_reached"] == (largest <= 1.001 * report["sidepeak_floor"] + 1e-9)
    assert report["ripple_db"] == rislib.measure_coverage(design).ripple_db


def test_it_reaches_the_floor_on_a_ula_and_a_perfect_pair_on_a_line_of_sight():
    ula, upa = Surface(128, 1), Surface(6, 4)
    assert rislib.sidepeak_design(ula, rislib.draw_channel(ula, rislib.Link())).report[
        "floor_reached"
    ]
    report = rislib.sidepeak_design(upa, rislib.array_response(upa, 20, 50)).report
    assert report["floor_reached"] and report["ripple_db"] < 1e-6


def test_each_objective_wins_on_its_own_measure():
    surface = Surface(8, 8)
    h = rislib.draw_channel(surface, rislib.Link())
    peak, energy = (
        literal_sidepeaks(surface, rislib.sidepeak_design(surface, h, objective=name).weights)
        for name in ("peak", "energy")
    )
    assert peak.max() < energy.max()
    assert np.sum(energy**2) < np.sum(peak**2)


def test_the_starts_are_golay_pairs():
    surface, rng = Surface(8, 4), np.random.default_rng(0)
    for _ in range(10):
        assert rislib.is_golay_pair(
            *surface.to_matrices(np.exp(1j * _some_pair(surface, rng)).reshape(2, -1))
        )


def test_the_command_says_when_it_is_optimal(tmp_path, capsys, refused):
    command = [
        "design",
        "--ny",
        "4",
        "--nz",
        "4",
        "--method",
        "sidepeak",
        "--out",
        str(tmp_path / "d.npz"),
    ]
    assert main(command) == 0
    assert "so this is optimal" in capsys.readouterr().out
    assert "--bits does not apply" in refused(*command, "--bits", 2)
