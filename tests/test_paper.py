"""rislib.paper against values from outside, and the public functions against it."""

import ast

import numpy as np
import pytest
from helpers import ROOT, plain_response, random_channel

import rislib
from rislib import Link, Surface, from_db
from rislib.paper import section2_system_model as section2
from rislib.paper import section3_golay_pairs as section3
from rislib.paper import section4_construction as section4
from rislib.paper import section5a_channel as section5
from rislib.paper.section5b_algorithm_1 import utility

SURFACE = Surface(3, 4, 0.3, 0.45)


def test_it_needs_nothing_but_numpy():
    for path in ROOT.glob("rislib/paper/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", node.names[0].name)
                assert module.startswith(("numpy", "collections", "rislib.paper.")), path


def test_the_papers_example_is_flat_at_24_08_db_and_its_narrow_beam_peaks_at_45_15_db():
    surface = Surface(16, 16)
    pair = section4.proposition_2(*section4.example_sequences())
    assert section3.is_golay_pair(*pair) and not section3.is_golay_pair(pair[0], pair[0])
    arrival, user = plain_response(surface, 60, 60), plain_response(surface, 30, 30)
    broad, narrow = section3.broad_beam_phases(*pair), section4.user_specific_phases(user, arrival)
    levels = [section2.array_factor(omega, user, arrival) for omega in (broad, narrow)]
    assert 10 * np.log10(levels) == pytest.approx([24.08, 45.15], abs=0.005)


def test_a_small_case_by_hand():
    u = np.array([1, 1j, -2])
    assert [section3.acf(u, lag) for lag in (0, 1, 2, -1)] == [6, -3j, -2, 3j]
    assert section3.acf_2d(u[:, None])[:, 0].tolist() == [-2, 3j, 6, -3j, -2]
    assert section3.psd(u, 0.25) == pytest.approx(abs(1 + 1j * 1j + 2) ** 2)
    assert utility(np.zeros(4), np.array([[2, 1], [1, -1]]), 2) == -1
    np.testing.assert_allclose(rislib.psd(u, 4), [section3.psd(u, k / 4) for k in range(-2, 2)])


def test_the_los_model_of_section_2():
    link = Link(np.inf, 20, -35, bs_antennas=3, bs_spacing=0.4, departure_deg=10)
    gain = from_db(rislib.element_gain_db(20, -35) + rislib.element_gain_db(10))
    arrival, b = plain_response(SURFACE, 20, -35), section2.bs_response(3, 0.4, 10)
    matrices = section2.los_channel(arrival, b, gain)
    np.testing.assert_allclose(rislib.draw_matrices(SURFACE, link), matrices)
    channel = rislib.draw_channel(SURFACE, link)
    np.testing.assert_allclose(channel, matrices @ section2.maximum_ratio_transmission(b))
    omega = np.angle(random_channel(SURFACE))
    plain = section2.array_factor(omega, plain_response(SURFACE, -50, 15), arrival)
    fast = rislib.array_factor(rislib.Design(SURFACE, channel, omega), -50, 15)
    assert fast == pytest.approx(3 * gain * plain)


def test_the_rician_model_of_section_5():
    los, nlos, mixed = (rislib.draw_matrices(SURFACE, Link(k), 2) for k in (np.inf, 0, 3))
    np.testing.assert_allclose(mixed, section5.rician_channel(los, nlos, 3, 1))
    beam = section5.eigen_beamformer(mixed[1])
    assert abs(np.vdot(beam, rislib.eigen_beamformer(mixed[1]))) == pytest.approx(1)
    textbook = -0.86311422 + 0.42661202j  # its own function, run in Octave
    assert section5.spatial_correlation(0.5, 0, (60, 0), (10, 0)) == pytest.approx(textbook)
    printed = rislib.spatial_correlation(SURFACE, Link(3, 20, -35, printed_correlation_sign=True))
    assert printed[5, 0] == pytest.approx(
        section5.spatial_correlation(0.6, 0.9, (20, -35), (10, 10))
    )
