import numpy as np
import pytest
from helpers import plain_array_factor, plain_response, random_channel

import rislib
from rislib import Design, InputError, Surface, from_db, to_db
from rislib.paper.section3_golay_pairs import acf_2d


def random_design(surface, seed=0):
    channel = random_channel(surface, seed)
    return Design(surface, channel, np.random.default_rng(seed).uniform(0, 7, channel.shape))


@pytest.mark.parametrize("shape", [(1, 1), (5, 1), (1, 4), (4, 3)])
def test_acf_is_equation_19(shape):
    matrix = np.random.default_rng(0).standard_normal((*shape, 2)) @ [1, 1j]
    np.testing.assert_allclose(rislib.acf(matrix), acf_2d(matrix), atol=1e-12)
    np.testing.assert_allclose(rislib.acf(matrix[:, 0]), acf_2d(matrix[:, :1])[:, 0], atol=1e-12)


@pytest.mark.parametrize("points", [3, 8, 17])
def test_psd_is_the_transform_of_the_acf(points):
    matrix = np.random.default_rng(0).standard_normal((5, 3, 2)) @ [1, 1j]
    frequencies = np.arange(points) / points - 0.5
    along = [np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1 - n, n))) for n in matrix.shape]
    expected = along[0] @ acf_2d(matrix) @ along[1].T
    np.testing.assert_allclose(rislib.psd(matrix, points), expected, atol=1e-10)
    expected = along[0] @ acf_2d(matrix[:, :1])[:, 0]
    np.testing.assert_allclose(rislib.psd(matrix[:, 0], points), expected, atol=1e-10)


@pytest.mark.parametrize("surface", [Surface(5, 6, 0.3, 0.45), Surface(12, 1), Surface(1, 4)])
def test_array_factor_is_equation_44_for_any_layout_of_angles(surface):
    design = random_design(surface)
    azimuths, elevations = np.linspace(-90, 90, 300), np.array([-70, 0, 0, 33])
    expected = np.array([[plain_array_factor(design, a, e) for a in azimuths] for e in elevations])
    for angles, layout in [
        ((azimuths, elevations[:, None]), expected),
        ((azimuths[:, None], elevations), expected.T),
        ((azimuths[:4], elevations), expected.diagonal()),
        ((azimuths[7], elevations[3]), expected[3, 7]),
        ((azimuths[:0], 0), expected[0, :0]),
    ]:
        np.testing.assert_allclose(rislib.array_factor(design, *angles), layout, rtol=1e-10)


def test_polarizations_come_apart_with_h_first():
    design = Design(Surface(2, 2), [[2, 2], [1, 1]], np.zeros((2, 2)))
    assert rislib.array_factor(design, 0, per_polarization=True).tolist() == [16, 4]


@pytest.mark.parametrize("seed", range(3))
def test_parseval(seed):
    design = random_design(Surface(16, 1), seed)  # at this spacing, u covers one period
    azimuths = np.degrees(np.arcsin(np.arange(-32, 32) / 32))
    assert rislib.array_factor(design, azimuths).mean() == pytest.approx(design.flat_level)


def test_near_field_sums_spherical_waves_and_tends_to_the_far_field():
    design = random_design(Surface(4, 4))
    azimuth, elevation = np.radians([25, -10])
    user = 3 * np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)])
    places = np.pad(design.surface.positions - 0.375, ((0, 0), (0, 0), (1, 0)))
    ranges = np.linalg.norm(user - places, axis=-1)
    fields = (design.weights * 3 / ranges * np.exp(2j * np.pi * ranges)).sum(axis=1)
    assert rislib.near_field_factor(design, 25, -10, 3) == pytest.approx(sum(abs(fields) ** 2))
    far = rislib.array_factor(design, 25, -10)
    assert rislib.near_field_factor(design, 25, -10, 1e9) == pytest.approx(far)


def test_element_gain_and_path_loss():
    gains = rislib.element_gain_db([0, 60, 60, 180], [0, 0, 60, 0])
    np.testing.assert_allclose(gains, [8, 2.6667, -2.6667, -22], atol=1e-4)
    np.testing.assert_allclose(rislib.path_loss_db([1, 100]), [-37.5, -81.5])


def test_snr_on_los_is_equation_10():
    surface = Surface(4, 4)
    link = rislib.Link(np.inf, arrival_azimuth_deg=20, arrival_elevation_deg=5, departure_deg=-10)
    phases = random_design(surface).phases
    users = rislib.drop_users(3)
    snr = rislib.snr(Design(surface, rislib.draw_channel(surface, link), phases), users)
    for k, direction in enumerate(zip(users.azimuth_deg, users.elevation_deg, strict=True)):
        gains_db = sum(rislib.element_gain_db(*angles) for angles in [(-10, 0), (20, 5), direction])
        losses_db = -75 - 22 * np.log10(50 * users.distance_m[k])
        unit = Design(surface, plain_response(surface, 20, 5), phases)
        expected = (
            4 * from_db(30 + gains_db + losses_db + 110) * plain_array_factor(unit, *direction)
        )
        assert snr[k] == pytest.approx(expected)
    assert rislib.spectral_efficiency([0, 1, 7]) == pytest.approx([0, 1, 3])


def test_users_fill_their_intervals():
    users = rislib.drop_users(20_000)
    extremes = [(values.min(), values.max()) for values in vars(users).values()]
    np.testing.assert_allclose(extremes, [(-60, 60), (-30, 30), (50, 80)], atol=0.05)


def test_user_beam_peaks_at_its_user():
    surface = Surface(16, 16)
    design = rislib.user_design(surface, rislib.array_response(surface, 60, 60), 30, 30)
    assert to_db(rislib.array_factor(design, 30, 30)) == pytest.approx(45.15, abs=0.005)


@pytest.mark.parametrize(
    ("angles", "cause"),
    [
        ((np.nan, 0), "finite"),
        (([0, 1, 2], [0, 1]), "broadcast"),
        ((np.zeros(10**5), np.zeros((10**5, 1))), "past the limit"),
    ],
)
def test_bad_directions(angles, cause):
    with pytest.raises(InputError, match=cause):
        rislib.array_factor(random_design(Surface(2, 2)), *angles)
