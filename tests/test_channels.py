import numpy as np
import pytest
from scipy import integrate, stats

import rislib
from rislib import InputError, Link, Surface, from_db


def test_ula_correlation_matches_outside_values():
    # Made in Octave with the function of the textbook that the paper cites for (52).
    printed = {
        1: -0.86311422 + 0.42661202j,
        2: 0.53503194 - 0.67504012j,
        8: -0.14523403 - 0.10033799j,
        63: -0.00070667 + 0.00501106j,
    }
    as_printed = rislib.spatial_correlation(Surface(128, 1), Link(printed_correlation_sign=True))
    np.testing.assert_allclose(as_printed[list(printed), 0], list(printed.values()), atol=1e-8)
    np.testing.assert_allclose(
        rislib.spatial_correlation(Surface(128, 1), Link()), as_printed.conj()
    )


@pytest.mark.parametrize(("n", "other"), [(4, 0), (2, 7), (11, 1)])
def test_upa_correlation_is_the_double_integral(n, other):
    (nz, ny), (mz, my) = divmod(n, 3), divmod(other, 3)
    deviation = np.pi / 18
    eta = np.linspace(-8 * deviation, 8 * deviation, 401)
    azimuth, elevation = np.pi / 3 + eta, np.pi / 3 + eta[:, None]
    path = 0.3 * (ny - my) * np.sin(azimuth) * np.cos(elevation) + 0.6 * (nz - mz) * np.sin(
        elevation
    )
    density = stats.norm.pdf(eta, scale=deviation)
    integrand = np.exp(2j * np.pi * path) * density * density[:, None]
    expected = integrate.simpson(integrate.simpson(integrand, x=eta), x=eta)
    matrix = rislib.spatial_correlation(Surface(3, 8, 0.3), Link(printed_correlation_sign=True))
    assert matrix[n, other] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("surface", [Surface(3, 4), Surface(8, 1)])
@pytest.mark.parametrize("printed", [False, True])
def test_scattered_columns_have_the_correlation(surface, printed):
    link = Link(rician_factor=0, bs_antennas=256, printed_correlation_sign=printed)
    draws = np.concatenate([rislib.draw_matrices(surface, link, seed) for seed in range(40)], -1)
    gain = from_db(rislib.element_gain_db(60, 60 * (surface.nz > 1)) + rislib.element_gain_db(-60))
    h, v = draws / np.sqrt(gain * draws.shape[-1])
    np.testing.assert_allclose(h @ h.conj().T, rislib.spatial_correlation(surface, link), atol=0.04)
    np.testing.assert_allclose(h @ v.conj().T, 0, atol=0.04)
    np.testing.assert_allclose(h @ h.T, 0, atol=0.05)


def test_rician_channel_mixes_los_and_scattering():
    surface = Surface(4, 4)
    los, scattered, mixed = (
        rislib.draw_matrices(surface, Link(rician_factor=kappa), 5) for kappa in (np.inf, 0, 3)
    )
    # The gains of (7) are +2.67 and -2.67 dBi, which cancel.
    expected = rislib.array_response(surface, 60, 60)[..., None] * rislib.bs_response(4, -60)
    np.testing.assert_allclose(los, expected)
    np.testing.assert_allclose(mixed, np.sqrt(3 / 4) * los + np.sqrt(1 / 4) * scattered)


def test_eigen_beam_is_strongest_and_has_a_fixed_phase():
    matrices = rislib.draw_matrices(Surface(4, 4), Link())
    beams = rislib.eigen_beamformer(matrices)
    received = np.linalg.norm(rislib.effective_channel(matrices), axis=1)
    np.testing.assert_allclose(received, np.linalg.svd(matrices)[1][:, 0])
    np.testing.assert_allclose(np.angle(beams[:, 0]), 0, atol=1e-12)


def test_leakage_is_equation_40():
    co, cross = np.random.default_rng(1).standard_normal((2, 2, 6, 3, 2)) @ [1, 1j]
    w_h, w_v = rislib.eigen_beamformer(co)
    q = 1 / (1 + 10)
    expected = [
        np.sqrt(1 - q) * co[0] @ w_h + np.sqrt(q) * cross[0] @ w_v,
        np.sqrt(1 - q) * co[1] @ w_v + np.sqrt(q) * cross[1] @ w_h,
    ]
    np.testing.assert_allclose(rislib.effective_channel(co, cross, xpd_db=10), expected)


def test_leakage_fades_as_xpd_grows():
    sealed = rislib.draw_channel(Surface(4, 4), Link())
    errors = [
        np.linalg.norm(rislib.draw_channel(Surface(4, 4), Link(xpd_db=xpd)) - sealed)
        for xpd in (40, 60)
    ]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.02)


def test_wideband_channel_sums_the_subcarriers():
    matrices = [rislib.draw_matrices(Surface(4, 4), Link(), seed) for seed in range(3)]
    expected = sum(rislib.effective_channel(one) for one in matrices)
    np.testing.assert_allclose(rislib.wideband_channel(matrices), expected)


@pytest.mark.parametrize(
    "bad", [{"rician_factor": -1}, {"xpd_db": np.nan}, {"bs_antennas": 0}, {"departure_deg": 91}]
)
def test_bad_link_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Link(**bad)


@pytest.mark.parametrize(
    ("channel", "cause"),
    [(np.zeros((2, 2)), "all zeros"), ([[1, np.nan]] * 2, "NaN"), (np.ones(4), r"needs \(2, 2\)")],
)
def test_bad_channel(channel, cause):
    with pytest.raises(InputError, match=cause):
        rislib.golay_design(Surface(2, 2), channel)
