import numpy as np
import pytest
from helpers import plain_response, plain_search, signed_channel

import rislib
from rislib import Surface, from_db
from rislib.paper import section2_system_model as section2
from rislib.paper.section6_numerical_results import received_powers
from rislib.seeding import random_stream


@pytest.mark.parametrize("surface", [Surface(3, 4), Surface(5, 8)])
def test_maxsum_is_the_fixed_point_iteration(surface):
    channel, users = signed_channel(surface), rislib.drop_users(30)
    directions = list(zip(users.azimuth_deg, users.elevation_deg, strict=True))
    gains = from_db(rislib.path_loss_db(users.distance_m))
    gains *= from_db(rislib.element_gain_db(users.azimuth_deg, users.elevation_deg))
    rows = np.array([plain_response(surface, *d) * channel for d in directions])
    total = 0
    for p in (0, 1):
        q = rows[:, p].conj().T @ (gains[:, None] * rows[:, p])
        phi = np.exp(1j * np.angle(np.linalg.eigh(q)[1][:, -1]))
        for _ in range(7):
            phi = np.exp(1j * np.angle(q @ phi))
        total += np.vdot(phi, q @ phi).real
    design = rislib.benchmark_maxsum_design(surface, channel, users, max_passes=7)
    received = sum(
        received_powers(
            design.phases, channel, [plain_response(surface, *d) for d in directions], gains
        )
    )
    assert [design.history[-1], received] == pytest.approx([total, total], rel=1e-8)
    assert (np.diff(design.history) > 0).all()


@pytest.mark.parametrize(("dual", "points", "element_gain"), [(True, 25, True), (False, 6, False)])
def test_maxmin_is_the_same_search_on_the_least_power(dual, points, element_gain):
    surface = Surface(3, 4, dual=dual)
    channel = signed_channel(surface)
    angles = np.linspace(-90, 90, points)
    directions = [(a, e) for e in angles for a in angles]
    responses = np.array([rislib.array_response(surface, *d) for d in directions])
    gains = from_db(rislib.element_gain_db(*np.transpose(directions))) if element_gain else 1

    def least_power(omega):
        fields = (responses * channel * np.exp(1j * omega.reshape(channel.shape))).sum(axis=-1)
        return np.min(gains * (abs(fields) ** 2).sum(axis=-1))

    rng = random_stream(0, "max-min benchmark")
    phases, history, trials = plain_search(
        least_power, channel.size, rng, 0.9, 4, 50, 0, "keep", "exact"
    )
    design = rislib.benchmark_maxmin_design(
        surface,
        channel,
        points=points,
        element_gain=element_gain,
        alpha=0.9,
        max_passes=4,
        max_steps=50,
    )
    assert design.method == ("dp-maxmin" if dual else "up-maxmin")
    assert design.report["trials"] == trials
    np.testing.assert_allclose(design.history, history, rtol=1e-8)
    np.testing.assert_allclose(np.exp(1j * design.phases.ravel()), np.exp(1j * phases), atol=1e-9)


@pytest.mark.parametrize("element_gain", [True, False])
def test_the_random_solver_keeps_the_best_of_a_thousand(element_gain):
    surface = rislib.Surface(3, 2)
    channel = signed_channel(surface)
    tried = random_stream(4, "max-min benchmark").uniform(0, 2 * np.pi, (1000, 2, 3))
    directions = [(azimuth, elevation) for azimuth in (-90, 0, 90) for elevation in (-90, 0, 90)]
    powers = [
        abs((channel * np.exp(1j * tried) * plain_response(surface, *at)).sum(axis=2)) ** 2
        * (rislib.from_db(rislib.element_gain_db(*at)) if element_gain else 1)
        for at in directions
    ]
    weakest = np.sum(powers, axis=2).min(axis=0)
    design = rislib.benchmark_maxmin_design(
        surface, channel, solver="random", points=3, element_gain=element_gain, seed=4
    )
    np.testing.assert_allclose(design.phases, tried[weakest.argmax()])
    assert design.history[-1] == pytest.approx(weakest.max())


def lopsided_db(azimuth_deg, elevation_deg):
    return azimuth_deg / 10 - elevation_deg / 30


@pytest.mark.parametrize("solver", ["search", "random", "gradient"])
def test_maxmin_takes_the_callers_element_pattern(solver):
    surface = Surface(3, 4)
    channel, options = signed_channel(surface), {"solver": solver, "points": 9, "max_passes": 5}
    plain, same, other = (
        rislib.benchmark_maxmin_design(surface, channel, element_pattern_db=pattern, **options)
        for pattern in (None, rislib.element_gain_db, lopsided_db)
    )
    np.testing.assert_array_equal(plain.phases, same.phases)
    directions = [(a, e) for a in np.linspace(-90, 90, 9) for e in np.linspace(-90, 90, 9)]
    responses = [plain_response(surface, *each) for each in directions]
    gains = from_db(lopsided_db(*np.transpose(directions)))
    before, after = (received_powers(d.phases, channel, responses, gains) for d in (plain, other))
    assert after.min() > before.min()
    if solver != "gradient":
        assert other.history[-1] == pytest.approx(after.min())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver", ["search", "random", "gradient"])
def test_a_number_is_an_isotropic_element_and_an_array_is_refused(solver):
    surface = Surface(3, 4)
    options = {"solver": solver, "points": 9, "max_passes": 5}

    def design(**more):
        return rislib.benchmark_maxmin_design(surface, signed_channel(surface), **options, **more)

    without = design(element_gain=False, element_pattern_db=lopsided_db)
    assert "element_pattern_db" not in without.settings
    level_db = rislib.measure_coverage(without).worst_db
    for pattern in 0, lambda azimuth, elevation: 0:
        isotropic = design(element_pattern_db=pattern)
        assert rislib.measure_coverage(isotropic).worst_db == pytest.approx(level_db, abs=0.02)
    with pytest.raises(rislib.InputError, match="a number or a function"):
        design(element_pattern_db=np.zeros((9, 9)))
    with pytest.raises(rislib.InputError, match=r"degenerate.*give the pattern a floor"):
        design(element_pattern_db=lambda a, e: np.where(abs(a) < 90, 0, -np.inf))


def test_maxsum_takes_the_callers_gains_and_bad_gains_are_refused():
    surface, users = Surface(3, 4), rislib.drop_users(3)
    channel = signed_channel(surface)
    design = rislib.benchmark_maxsum_design(surface, channel, users, user_gains_db=[-300, 0, -300])
    level = rislib.array_factor(design, users.azimuth_deg[1], users.elevation_deg[1])
    assert level == pytest.approx(np.sum(abs(channel).sum(axis=1) ** 2))  # all in phase
    for gains in [0, 0], [0, np.nan, 0], "high":
        with pytest.raises(rislib.InputError, match="user_gains_db"):
            rislib.benchmark_maxsum_design(surface, channel, users, user_gains_db=gains)
    with pytest.raises(rislib.InputError, match="element_pattern_db"):
        rislib.benchmark_maxmin_design(surface, channel, element_pattern_db=lambda a, e: a - np.inf)


def test_the_plain_uni_polarized_response():
    psi = section2.relative_phase_shifts(0.3, 0.4, 25, -40)
    np.testing.assert_allclose(
        section2.uni_polarized_response(3, 5, *psi),
        rislib.array_response(Surface(3, 5, 0.3, 0.4, dual=False), 25, -40),
    )
