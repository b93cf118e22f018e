import numpy as np
import pytest
from helpers import signed_channel
from scipy.optimize import rosen, rosen_der
from scipy.special import logsumexp

import rislib
from rislib import Design, GainMap, InputError, Region, Surface, to_db
from rislib.methods.descent import descend
from rislib.methods.region.annealing import anneal
from rislib.methods.region.objective import RegionObjective
from rislib.model.regions import Target

PAPER = Surface(16, 16)
SECTOR = Region((-60, 60), (-30, 30))
STEP_MAP = GainMap([-60, -10, 10, 60], [-30, 30], [[0, 0, -10, -10]] * 2)


def literal_objective(objective, surface, channel, phases, sharpness):
    frequencies = np.transpose(objective.frequencies()[0])[objective.most > 0]
    indices = surface.positions[-1] // surface.pitch
    steering = np.exp(-2j * np.pi * frequencies @ np.round(indices).T)
    weights = channel / np.linalg.norm(channel) * np.exp(1j * phases.reshape(channel.shape))
    power = (abs(steering @ weights.T) ** 2).sum(axis=1)
    dips = logsumexp(sharpness * np.log(objective.most[objective.most > 0] / power))
    peaks = logsumexp(sharpness * np.log(objective.per_least[objective.most > 0] * power))
    return (dips + objective.flatness * peaks) / sharpness


@pytest.mark.parametrize(
    ("surface", "region"),
    [
        (Surface(5, 6), Region()),
        (Surface(4, 4, 1.0), Region(gain_map=STEP_MAP, element_gain=True)),
        (Surface(280, 1), Region((10, 50))),
        (Surface(2, 264), SECTOR),
    ],
)
def test_objective_and_gradient_against_a_literal_sum(surface, region):
    channel, rng = signed_channel(surface), np.random.default_rng(1)
    phases, direction = rng.uniform(0, 6, channel.size), rng.standard_normal(channel.size)
    objective = RegionObjective(Target(surface, region), channel, 0.7, 3)
    value, gradient = objective(phases, 4)
    behind, here, ahead = (
        literal_objective(objective, surface, channel, phases + step * direction, 4)
        for step in (-1e-6, 0, 1e-6)
    )
    assert value == pytest.approx(here, abs=1e-3)
    assert gradient @ direction == pytest.approx((ahead - behind) / 2e-6, rel=2e-3)


def test_a_cold_sweep_is_a_literal_greedy_search():
    surface = Surface(4, 4)
    channel = signed_channel(surface)
    objective = RegionObjective(Target(surface, SECTOR), channel, 0.7, 4)
    start = np.pi * np.random.default_rng(0).integers(2, size=channel.size)
    phases = start.copy()
    for n in range(phases.size):
        flipped = phases.copy()
        flipped[n] = np.pi - flipped[n]
        phases = min(
            phases, flipped, key=lambda x: literal_objective(objective, surface, channel, x, 8)
        )
    states, allowed = np.round(start / np.pi).astype(int), np.array([0, np.pi])
    found = anneal(objective, states, allowed, None, np.zeros(1), False, np.random.default_rng(0))
    assert not np.array_equal(phases, start)
    np.testing.assert_allclose(allowed[found].ravel(), phases)


@pytest.mark.parametrize(
    ("surface", "region", "options", "worst_db", "ripple_db"),
    [
        (PAPER, None, {}, 2.0, 0.5),
        (PAPER, None, {"method": "maxmin"}, 2.5, np.inf),
        (PAPER, SECTOR, {"method": "maxmin"}, 4.7, np.inf),
        (PAPER, None, {"method": "maxmin", "bits": 3}, 1.1, np.inf),
        (PAPER, None, {"method": "maxmin", "bits": 2}, 0, np.inf),
        (PAPER, None, {"method": "maxmin", "bits": 1}, -2.8, np.inf),
        (Surface(128, 1), None, {}, -0.3, 0.3),
        (Surface(64, 64), None, {"method": "maxmin"}, 2.7, np.inf),
    ],
)
def test_levels_on_the_papers_channel(surface, region, options, worst_db, ripple_db):
    design = rislib.region_design(
        surface, rislib.draw_channel(surface, rislib.Link()), region, **options
    )
    assert worst_db <= design.report["worst_db"] <= design.report["bound_db"]
    assert design.report["ripple_db"] <= ripple_db
    assert design.bits == options.get("bits")


def test_hard_channels():
    rng = np.random.default_rng(0)
    rays = sum(rislib.array_response(PAPER, *angles) for angles in rng.uniform(-60, 60, (3, 2)))
    spread = np.exp(1j * rng.uniform(0, 7, (2, 128))) * 10 ** rng.uniform(-2.5, 0, (2, 128))
    dead = rays * (rng.random((2, 128)) > 0.3)
    for channel, worst_db in [(1e-6 * rays, 1.5), (1e-6 * spread, -2), (dead, 0)]:
        assert rislib.region_design(PAPER, channel, effort=0.2).report["worst_db"] > worst_db


def test_wide_spacing_gains_nothing_and_loses_nothing_to_golay():
    surface = Surface(8, 8, 0.75)
    report = rislib.region_design(
        surface, rislib.array_response(surface, 10, 20), bits=2, effort=0.1
    ).report
    assert [report["worst_db"], report["bound_db"]] == pytest.approx([0, 0], abs=0.01)


@pytest.mark.parametrize(
    "surface", [Surface(2, 1), Surface(1, 6), Surface(3, 2), Surface(7, 3, dual=False)]
)
@pytest.mark.parametrize("region", [Region(), Region((10, 10), (5, 5)), Region((-60, 20), (0, 0))])
def test_odd_surfaces_and_thin_regions_stay_under_the_bound(surface, region):
    report = rislib.region_design(surface, signed_channel(surface), region, effort=0.05).report
    assert -6 < report["worst_db"] <= report["bound_db"] + 0.01


def test_the_seed_decides():
    surface = Surface(6, 6)
    first, again, other = (
        rislib.region_design(surface, signed_channel(surface), effort=0.1, seed=seed).phases
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_gain_map_shapes_the_beam():
    design = rislib.region_design(
        PAPER, signed_channel(PAPER), Region(gain_map=STEP_MAP), effort=0.3
    )
    strong, weak = to_db(rislib.array_factor(design, [-35, 35], 10))
    assert strong - weak == pytest.approx(10, abs=1.5)


def test_element_gain_flattens_the_radiation_pattern():
    region = Region((-60, 60), (-30, 30), element_gain=True)
    design = rislib.region_design(PAPER, signed_channel(PAPER), region, effort=0.3)
    pattern = rislib.radiation_pattern(design, np.arange(-60, 61), np.arange(-30, 31)[:, None])
    assert np.ptp(to_db(pattern)) < 1


@pytest.mark.parametrize(("region", "bound_db"), [(Region(), 4.06), (SECTOR, 6.84)])
def test_coverage_agrees_with_a_dense_grid(region, bound_db):
    design = rislib.epsilon_design(PAPER, signed_channel(PAPER), max_passes=5)
    coverage = rislib.measure_coverage(design, region)
    azimuths, elevations = Target(PAPER, region).angles(2001, 2001)
    levels = to_db(rislib.array_factor(design, azimuths, elevations[:, None]) / design.flat_level)
    at_worst = rislib.array_factor(design, coverage.worst_azimuth_deg, coverage.worst_elevation_deg)
    assert coverage.worst_db == pytest.approx(to_db(at_worst / design.flat_level))
    assert levels.min() - 0.1 < coverage.worst_db <= levels.min() + 1e-3
    assert coverage.worst_db + coverage.ripple_db == pytest.approx(levels.max(), abs=0.01)
    assert coverage.bound_db == pytest.approx(bound_db, abs=0.01)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Region((30, -30)), "low to high"),
        (lambda: Region(elevation_deg=(0, 120)), "elevation_deg must be between"),
        (lambda: Region((-90, 90), gain_map=STEP_MAP), "outside the gain map"),
        (lambda: GainMap([0, 0], [0], [[1, 2]]), "distinct"),
        (lambda: GainMap([0, 1], [0], [[1, np.nan]]), "NaN"),
        (lambda: rislib.region_design(Surface(2, 2), np.ones((2, 2)), bits=0), "bits"),
        (lambda: Design(Surface(2, 2), np.ones((2, 2)), np.ones((2, 2)), bits=1), "multiples"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_descent_finds_the_minimum_of_rosenbrocks_function():
    def function(x):
        return rosen(x), rosen_der(x)

    start = np.linspace(-0.5, 1.5, 8)
    np.testing.assert_allclose(descend(function, start, np.ones(8), 200), 1, atol=1e-5)


def test_a_gain_map_that_was_edited_in_place_is_measured_as_it_is_now():
    surface = rislib.Surface(16, 16)
    design = rislib.golay_design(surface, rislib.array_response(surface, 0))

    def bound_db(gains):
        return rislib.measure_coverage(design, rislib.Region(gain_map=gains)).bound_db

    edited = rislib.GainMap([-60, 60], [-30, 30], [[0, -6], [0, -6]])
    before = bound_db(edited)
    edited.gain_db[:, 1] = -30
    new = rislib.GainMap([-60, 60], [-30, 30], [[0, -30], [0, -30]])
    assert bound_db(edited) == bound_db(new) > before + 3


def test_a_numpy_truth_value_asks_for_the_element_gain():
    surface = rislib.Surface(4, 4)
    design = rislib.golay_design(surface, rislib.array_response(surface, 0))
    plain, from_a_file = (
        rislib.measure_coverage(design, rislib.Region(element_gain=value))
        for value in (True, np.array(True))
    )
    assert plain == from_a_file
