"""The lines that a reader sees agree with rislib, and the text agrees with the recorded values."""

import numpy as np
import pytest
from in_process import run_cells
from numpy.testing import assert_allclose, assert_array_equal

import rislib
from rislib.companion.reference import reference_run
from rislib.paper import section2_system_model as section2
from rislib.paper import section3_golay_pairs as section3
from rislib.paper import section4_construction as section4
from rislib.paper import section5a_channel as section5a


def test_notebook_01():
    assert_allclose(run_cells("01").total, 4)


def test_notebook_02():
    n = run_cells("02", ny=6)
    assert_allclose([n.plain_h, n.plain_v], [n.a_h, n.a_v])
    assert_allclose(n.H, section2.los_channel(n.a_in, n.b, rislib.from_db(n.gains_db)))
    assert_allclose(n.H, rislib.draw_matrices(n.surface, n.link))
    assert_allclose(n.received, n.H @ section2.maximum_ratio_transmission(n.b))
    assert_allclose(n.factor, section2.array_factor(n.phases, n.a_out, n.a_in))


def test_notebook_03():
    n, twisted = run_cells("03"), [1, 1j, -1j]  # complex, so that a misplaced conjugate shows
    assert_allclose(rislib.acf(twisted), [n.R(twisted, lag) for lag in range(-2, 3)], atol=1e-12)
    for psd in rislib.psd(twisted), section3.psd(twisted, n.psi):
        assert_allclose(psd, n.S(twisted, n.psi), atol=1e-12)
    assert_allclose(sum(map(rislib.psd, n.two_arrays)), 8)
    assert rislib.is_golay_pair([1, 1, -1], [1, 1j, 1])  # exercise 1


def test_notebook_04():
    n = run_cells("04")
    built, mate = n.construct(*n.two, *n.three)
    assert_array_equal((built, mate), section4.proposition_2(n.two, n.three))
    assert_array_equal(n.enlarge(*n.small, *n.other), section4.proposition_3(n.small, n.other))
    assert rislib.is_golay_pair(*rislib.golay_from_arrays(n.small, n.other, axis=1))
    towards = rislib.array_response(n.surface, *n.user)
    assert_allclose(n.aligned, section4.user_specific_phases(towards, n.channel))
    assert not rislib.is_golay_pair(built * [[1], [1], [-1], [-1]], mate)  # exercise 1


def test_notebook_05():
    n = run_cells("05")
    assert_array_equal(n.omega, n.plain_omega)
    plain = [section5a.spatial_correlation(-0.5 * k, 0, (60, 0), (10, 0)) for k in range(4)]
    assert_allclose([plain, n.correlation[:4]], [n.by_hand] * 2, atol=1e-6)
    run = rislib.epsilon_design(n.row, n.h, max_passes=2)
    assert_allclose(n.F(run.phases, n.h), run.history[-1])
    assert_allclose(abs(n.received), abs(n.channel[0]))
    assert_allclose(n.ula_h + n.ula_v, rislib.array_factor(n.ula_design, n.cut))
    assert n.best.report["epsilon_met"]
    ahead, behind = (n.energy(n.omega + d * np.eye(12)[0], n.h)[0] for d in (1e-6, -1e-6))
    assert_allclose((ahead - behind) / 2e-6, n.energy(n.omega, n.h)[1][0], 1e-4)


def test_notebook_06():
    n = run_cells("06")
    assert_allclose(*n.sums_db.values())
    for levels in n.weakest_db.values():
        assert_allclose(*levels[1:])


def test_the_max_min_searches_have_time_to_finish():
    """A benchmark is fair only then. The budget is the notebook's."""
    settings = reference_run()["06_numerical_results"]["settings"]
    for dual in True, False:
        surface = rislib.Surface(16, 16, dual=dual)
        channel = rislib.draw_channel(surface, rislib.Link(), 1)
        options = {"max_passes": settings["maxmin_passes"], "points": settings["maxmin_points"]}
        f = rislib.benchmark_maxmin_design(surface, channel, seed=1, **options).history
        assert 10 * f[0] < f[-1] < 1.05 * f[f.size * 3 // 4]


def test_notebook_07():
    n = run_cells("07")
    assert_allclose(10 ** (n.whole / 10), 10 ** (n.one_block / 10), atol=1e-9)
    assert n.worst["After sharpness 32"] > n.worst["rislib"] - 2


def test_notebook_08():
    n = run_cells("08", effort=0.05)
    assert_array_equal(n.loaded.phases, n.design.phases)
    (_, said, got), (_, said_wrongly, got_wrongly) = n.mirror
    assert said > 7 and abs(got - said) < 1
    assert said_wrongly > 7 and got_wrongly < -5
    assert n.checked.worst_db == pytest.approx(n.pattern.report["worst_db"], abs=1e-6)


def test_notebook_09():
    n = run_cells("09")
    assert n.gap < 1e-9
    assert n.band_db["The whole band, after a delay"] == pytest.approx(n.band_db["The whole band"])


def test_notebook_10():
    n = run_cells("10")
    chirp = rislib.compare({"Chirp": "chirp"}, n.scenario, 1, jobs=1)
    assert_allclose(chirp.se["Chirp"], n.own)
    assert np.ptp(n.by_error["Golay"]) < 1e-9


def test_notebook_10_calls_none_of_equal_values_the_best():
    idle = "def idle(surface, channel, stretch=1.0):\n    return -np.angle(channel)"
    edit = 'method, label = lens, "My lens"', f'{idle}\nmethod, label = idle, "Idle"'
    n = run_cells("10", edit)
    assert len(n.lowest) == 9 and n.best is None


# What the text says of the default settings. nbval holds the notebooks to these recorded values.
STATEMENTS = {
    "04": ["abs(user_mean_of_db_500 - 3.61) < 0.1", "user_mean_power_over_golay_db > 0"],
    "05": [
        "leakage_known_sidepeak_percent < leakage_ignored_sidepeak_percent",
        "wideband_sum_sidepeak_percent < wideband_subcarrier_sidepeak_percent",
        "new_channel_spread_db > same_channel_spread_db",
        "golay_cophased_ripple_db < upa_ripple_db",
        "descent_random_start_ripple_db < upa_ripple_db and upa_los_ripple_db > 6",
        "descent_golay_start_ripple_db < upa_golay_start_ripple_db",
        "descent_ripple_db < 5 and descent_sidepeak_percent_of_main_peak < 0.7",
        "ula_epsilon_pair_ripple_db < 0.5",
    ],
    "06": ["rician_share_over_dp_maxsum_percent > 50", "half_proposed_median_se > 4"],
    "07": [
        "flat_worst_db > 2 and flat_ripple_db < 0.5 and maxmin_worst_db > 2.5",
        "sector_min_se > max(flat_min_se, expansion_min_se, epsilon_min_se, dp_maxmin_min_se)",
        "map_worst_db > sector_worst_db + 1",
        "worst_1_bit_db > -2.8 and worst_2_bit_db > 0 and worst_3_bit_db > 1.1",
    ],
    "08": ["worst_db > 1.5 and board_worst_db > -2.5"],
    "09": [
        "max(wide_golay_db, wide_epsilon_db, wide_flat_db, close_flat_db) < -5",
        "redesign_worst_db > 5 and redesign_ripple_db < 1.2",
        "redesign_with_5_deg_db < redesign_worst_db - 3",
        "band_joint_db > max(2.4, band_sum_db) and band_sum_db > band_centre_db",
        "band_late_sum_db < band_sum_db - 3 and aged_line_of_sight_db > aged_old_channel_db",
    ],
    "10": ["golay_min_se > max(lens_min_se, epsilon_min_se)"],
    "11": ["own_ripple_db < epsilon_ripple_db - 5 and own_min_se > epsilon_min_se"],
}


@pytest.mark.parametrize("number", STATEMENTS)
def test_the_text_agrees_with_the_recorded_values(number):
    (run,) = (run for name, run in reference_run().items() if name.startswith(number))
    assert [each for each in STATEMENTS[number] if not eval(each, dict(run["results"]))] == []


def test_the_text_agrees_with_the_stored_curves():
    csi = reference_run()["10_your_own_method"]["samples"]["extra_csi"]
    golay, *others = (csi[f"stored {k}_min_se"] for k in ("golay", "expansion", "region", "lens"))
    assert all(each[1] > golay[1] and each[3] < golay[3] for each in others)
    samples = reference_run()["05_epsilon_complementary"]["samples"]
    (tops,) = (curves for name, curves in samples.items() if "Sidepeaks in falling" in name)
    assert tops["panel 1, line 3 Golay, compensated"][1] > tops["panel 1, line 1 Algorithm 1"][1]
