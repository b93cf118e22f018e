"""Every measure behind a verdict, on a case whose value is known without rislib's measures."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import plain_response, random_channel
from pytest import approx
from short_searches import ShortDraw

import rislib
from rislib import Design, Link, Scenario, Surface
from rislib.companion.verdicts import quantities
from rislib.companion.verdicts.assumptions import CHOICES
from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS
from rislib.companion.verdicts.quantities import near_field_reach
from rislib.experiment.trial import Trial
from rislib.paper.section5b_algorithm_1 import utility
from rislib.runner.verdicts import measures
from rislib.runner.verdicts.measures import Draw, measure
from rislib.seeding import random_stream

ANGLES = np.arange(-90, 91)
DEFAULTS = {name: choice.default for name, choice in CHOICES.items()}


def db(power):
    return 10 * np.log10(power)


def powers(design, azimuths=ANGLES, elevations=ANGLES):
    """Of H and of V, as a direct sum over the elements."""
    az, el = np.radians(np.meshgrid(azimuths, elevations))
    path = design.surface.positions @ np.array([np.sin(az) * np.cos(el), np.sin(el)]).reshape(2, -1)
    return abs((design.weights[..., None] * np.exp(-2j * np.pi * path)).sum(axis=1)) ** 2


def middle(levels):
    return np.percentile(levels, 95) - np.percentile(levels, 5)


def row(first=2.0, epsilon=0.5, history=(-4, -2, -1)):
    """H = [first, 1] and V = [1, -1], so A = first² + 3 + 2 (first - 1) cos(π sin φ)."""
    report = {"epsilon": epsilon, "epsilon_met": first < 1.5, "sidepeak_floor": 0.6, "trials": 80}
    return Design(
        Surface(4, 1),
        [[first, 1], [1, -1]],
        np.zeros((2, 2)),
        method="epsilon",
        report=report,
        history=np.array(history),
    )


def plane(seed, ny=3):
    surface = Surface(ny, 4, 0.4)
    report = {"epsilon": 0, "epsilon_met": False, "sidepeak_floor": 0.2, "trials": 100 * ny}
    return Design(
        surface,
        random_channel(surface, seed),
        np.zeros((2, 2 * ny)),
        method="epsilon",
        report=report,
        history=np.array([-10, -5, -3.0]),
    )


def test_a_row_by_hand():
    factor = 7 + 2 * np.cos(np.pi * np.sin(np.radians(np.linspace(-90, 90, 721))))
    found = quantities.search_measures(row())
    assert found.pop("spread_over_one_polarization") > 0
    assert found == approx(
        {
            "sidepeak_percent_of_main_peak": 100 / 7,
            "worst_db": db(5 / 7),
            "ripple_db": db(9 / 5),
            "spread_db": middle(db(factor)),
            "within_3_db_percent": 100,
            "mean_db": db(factor.mean()),
            "initial_sidepeak": 4,
            "sidepeak_percent": 25,
            "floor_percent": 15,
            "epsilon_met": False,
        }
    )
    assert quantities.search_measures(row(history=[0.0]))["sidepeak_percent"] == 0


@pytest.mark.parametrize("seed", range(2))
def test_a_plane_by_a_direct_sum(seed):
    design = plane(seed)
    (h, v), mean = powers(design), np.sum(abs(design.channel) ** 2)
    found, levels = quantities.search_measures(design), db((h + v) / mean)
    assert found["spread_db"] == approx(middle(levels))
    assert 0 < found["within_3_db_percent"] == approx(100 * np.mean(abs(levels) <= 3))
    assert found["within_3_db_percent"] < 100
    assert found["sidepeak_percent_of_main_peak"] == approx(
        -100 * utility(design.phases, design.channel, 3) / mean
    )
    assert found["ripple_db"] == approx(np.ptp(levels), abs=0.1)
    flatter = sorted([middle(db(h)), middle(db(v))])[0]
    assert found["spread_over_one_polarization"] == approx(middle(levels) / flatter)
    assert quantities.valley_db(design) == approx(db(sorted([h.min(), v.min()])[1] * 2 / mean))


def test_one_element_has_no_spread_to_compare_with():
    design = Design(Surface(2, 1), np.ones((2, 1)), np.zeros((2, 1)))
    assert np.isnan(quantities.spread_over_one_polarization(design))


def test_only_a_pair_that_satisfies_49_counts_and_algorithm_1s_comes_first():
    def ripple(*designs):
        return quantities.epsilon_pair_measure("ripple_db", *designs)

    assert ripple(row(2, 1.01), row(1.25)) == approx(db(9 / 5))
    assert ripple(row(2, 0.5), row(1.25, 0)) == approx(db((4.5625 + 0.5) / (4.5625 - 0.5)))
    assert np.isnan(ripple(row(2, 0.2), row(1.25, 9)))


@pytest.mark.parametrize(
    ("proposition", "function", "axes"),
    [(2, "golay_from_sequences", 1), (3, "golay_from_arrays", 2)],
)
def test_a_broken_construction_would_be_noticed(proposition, function, axes, monkeypatch):
    assert quantities.construction_sidepeak_percent(proposition) < 1e-9
    build, calls = getattr(quantities, function), []

    def broken_once(first, second, axis):
        calls.append(
            (np.array(first).tobytes(), np.array(second).tobytes(), axis, np.ndim(first[0]))
        )
        return np.ones((2, 2, 3)) if len(calls) == 8 else build(first, second, axis)

    monkeypatch.setattr(quantities, function, broken_once)
    assert quantities.construction_sidepeak_percent(proposition) == approx(100 * (4 + 4) / 12)
    assert len(set(calls)) == 18 and {call[2:] for call in calls} == {(0, axes), (1, axes)}


def test_each_proposition_has_its_own_measure(monkeypatch):
    monkeypatch.setattr(quantities, "construction_sidepeak_percent", lambda number: number)
    found = measures._without_scattering.__wrapped__(11)
    assert [found[f"proposition_{k}_sidepeak_percent"] for k in (2, 3)] == [2, 3]


def test_the_cost_exponents_by_hand():
    def search(n, passes, trials):
        return SimpleNamespace(
            method="epsilon",
            surface=SimpleNamespace(n=n),
            history=np.zeros(passes + 1),
            report={"trials": trials},
        )

    # From N = 3 to 9, a pass has 9 times the trials. A trial has 9 times the products, or 4 times.
    assert quantities.cost_exponents(search(9, 2, 180), search(3, 5, 50)) == approx(
        {"literal_cost_exponent": 4, "updated_cost_exponent": np.log(36) / np.log(3)}
    )


@pytest.mark.parametrize("shape", [(8, 8, 0.25), (10, 4, 0.5), (4, 8, 0.7), (1, 2, 0.25)])
def test_the_near_field_reach_is_that_of_trying_every_distance(shape):
    surface = rislib.Surface(*shape)
    pair = rislib.golay_design(surface, rislib.array_response(surface, 25, -40))
    sector = np.linspace(-20, 70, 46), np.linspace(-35, 10, 16)[:, None]
    failing = [
        distance
        for distance in range(1, 100)
        if rislib.to_db(rislib.near_field_factor(pair, *sector, distance).min() / surface.n / 2)
        < -3
    ]
    assert near_field_reach(pair, *sector) == max(failing, default=0) + 1


SE = {  # of four users, for each channel and built-in method
    "los": {
        "golay": [4, 5, 6, 7],
        "dp-maxsum": [9, 1, 2, 3],
        "dp-maxmin": [5, 3.5, 5, 9],
        "up-maxmin": [2, 5.5, 8, 3],
    },
    "rician": {
        "algorithm1": [3, 3, 5, 5],
        "dp-maxsum": [1, 9, 9, 9],
        "dp-maxmin": [6, 2, 2, 6],
        "up-maxmin": [0.5, 0.5, 0.5, 8.5],
        "golay": [7, 7, 7, 4.25],
    },
    "half": {"algorithm1": [2, 9, 9, 9], "dp-maxmin": [1.25, 9, 9, 9], "up-maxmin": [1, 9, 9, 9]},
}
DESIGNS = {
    ("ula", "algorithm1"): row(2),
    ("ula", "sidepeak"): row(1.25),
    ("half", "algorithm1"): plane(5, 2),
    ("rician", "algorithm1"): plane(0, 4),
    ("los", "algorithm1"): plane(1),
    ("rician", "golay"): plane(2),
    ("rician", "sidepeak"): plane(3),
}


class MadeUp(Draw):
    def _trial(self, scenario, name, options):
        self.asked = scenario, name, dict(options)
        link = {1: "ula", 8: "half", 16: "rician"}[min(scenario.surface.ny, scenario.surface.nz)]
        link = "los" if np.isinf(scenario.link.rician_factor) else link
        snr = 2 ** np.array(SE.get(link, {}).get(name, [1.0])) - 1
        return Trial(None, snr, 7.5 if link == "rician" else 0, 0, DESIGNS.get((link, name)))


def ripple_of(link, name):
    return approx(np.ptp(db(powers(DESIGNS[link, name]).sum(axis=0))), abs=0.15)


BY_HAND = {
    "los_share_over_dp_maxsum_percent": 75,
    "los_share_over_dp_maxmin_percent": 50,
    "los_share_over_up_maxmin_percent": 50,
    "los_proposed_over_best_se": 0.5,
    "los_dual_over_uni_se": 1.5,
    "los_fewest_below_proposed_percent": 25,
    "rician_share_over_dp_maxsum_percent": 25,
    "rician_share_over_dp_maxmin_percent": 50,
    "rician_share_over_up_maxmin_percent": 75,
    "los_crossing_dp_maxsum_percent": 75,
    "los_crossing_dp_maxmin_percent": 50,
    "los_crossing_up_maxmin_percent": 75,
    "rician_crossing_dp_maxsum_percent": 25,
    "rician_crossing_dp_maxmin_percent": 50,
    "rician_crossing_up_maxmin_percent": 75,
    "rician_proposed_min_se": 3,
    "rician_proposed_over_dual_se": 1,
    "rician_proposed_over_uni_se": 2.5,
    "rician_proposed_over_golay_se": -1.25,
    "rician_dual_over_uni_se": 1.5,
    "rician_spread_lead_se": 2 - 1,
    "half_proposed_over_dual_se": 0.75,
    "half_proposed_over_uni_se": 1,
    "half_dual_over_uni_se": 0.25,
    "gap_growth_se": 1.5 - 0.25,
    "epsilon_sector_ripple_db": 7.5,
    "literal_cost_exponent": 3,
    "updated_cost_exponent": np.log2(2 * 7 / 3),
    "ula_sidepeak_percent_of_main_peak": 100 / 7,
    "ula_mean_db": approx(db(7 + 2 * -0.3042), abs=0.01),  # the mean of cos(π sin φ) is J0(π)
    "ula_ripple_db": db(9 / 5),
    "ula_epsilon_pair_ripple_db": db(5.0625 / 4.0625),
    "ula_sidepeak_percent": 25,
    "ula_floor_percent": 15,
    "upa_sidepeak_percent": 30,
    "upa_floor_percent": 2,
    "upa_ripple_db": ripple_of("rician", "algorithm1"),
    "upa_los_ripple_db": ripple_of("los", "algorithm1"),
    "golay_scattered_ripple_db": ripple_of("rician", "golay"),
    "descent_ripple_db": ripple_of("rician", "sidepeak"),
    # The paper's numbers, and what follows from them.
    "golay_level_db": db(256),
    "golay_ripple_db": approx(0, abs=1e-9),
    "golay_pattern_error_db": approx(0, abs=1e-9),
    "user_peak_db": db(2 * 128**2),
    "peak_ratio_of_db_values": 15 / 8,
    "proposition_2_sidepeak_percent": approx(0, abs=1e-9),
    "proposition_3_sidepeak_percent": approx(0, abs=1e-9),
}


def direct_sums():
    """The remaining measures, from sums over the elements."""
    upa, descent = DESIGNS["rician", "algorithm1"], DESIGNS["rician", "sidepeak"]
    h, v = powers(upa)
    surface = Surface(16, 16)
    arrival = plain_response(surface, 60, 60)
    golay = rislib.golay_design(surface, arrival)

    def narrow_on(grid):
        az, el = np.radians(np.meshgrid(*2 * [np.linspace(-90, 90, grid)]))
        steps = np.pi / 2 * (np.sin(az) * np.cos(el) - 0.75**0.5 / 2), np.pi * (np.sin(el) - 0.5)
        return 2 * np.prod(
            [
                (n * np.sinc(n * psi / (2 * np.pi)) / np.sinc(psi / (2 * np.pi))) ** 2
                for n, psi in zip((16, 8), steps, strict=True)
            ],
            axis=0,
        )

    narrow, coarse = narrow_on(1000), narrow_on(500)
    sector = powers(upa, np.arange(-60, 61), np.arange(-30, 31)).sum(axis=0) / upa.flat_level
    az, el = np.radians(np.meshgrid(np.arange(-60, 61), np.arange(-30, 31))).reshape(2, -1, 1, 1)
    y, z = np.moveaxis(surface.centred_positions, -1, 0)

    def near_db(d):
        r = np.sqrt(
            (d * np.cos(az) * np.cos(el)) ** 2
            + (d * np.sin(az) * np.cos(el) - y) ** 2
            + (d * np.sin(el) - z) ** 2
        )
        return db(
            np.sum(abs((golay.weights * d / r * np.exp(2j * np.pi * r)).sum(-1)) ** 2, -1) / 256
        )

    assert near_db(24).min() < -3 < near_db(25).min()
    assert np.percentile(near_db(13), 5) < -3
    assert all(np.percentile(near_db(distance), 5) > -3 for distance in range(14, 25, 2))
    near, pair = near_db(16), DESIGNS["rician", "golay"]
    pair_h, pair_v = powers(pair)
    pair_sector = powers(pair, np.arange(-60, 61), np.arange(-30, 31)).sum(axis=0)
    return {
        "upa_spread_db": middle(db(h + v)),
        "golay_scattered_spread_db": middle(db(pair_h + pair_v)),
        "golay_scattered_spread_over_one_polarization": middle(db(pair_h + pair_v))
        / min(middle(db(pair_h)), middle(db(pair_v))),
        "golay_scattered_sector_5th_percentile_db": np.percentile(
            db(pair_sector / pair.flat_level), 5
        ),
        "upa_spread_over_one_polarization": middle(db(h + v)) / min(middle(db(h)), middle(db(v))),
        "upa_within_3_db_percent": 100 * np.mean(abs(db((h + v) / upa.flat_level)) <= 3),
        "descent_sidepeak_percent_of_main_peak": -100
        * utility(descent.phases, descent.channel, 3)
        / descent.flat_level,
        # Two of the grid's 1000 rows are exact nulls, whose dB values are rounding errors.
        "user_mean_of_db_1000": approx(db(narrow).mean(), abs=0.1),
        "user_mean_of_db_500": approx(db(coarse).mean(), abs=0.2),
        "user_mean_of_db_over_golay_db": approx(db(coarse).mean() - db(256), abs=0.2),
        "epsilon_sector_5th_percentile_db": np.percentile(db(sector), 5),
        "near_field_5th_percentile_db": np.percentile(near, 5),
        "near_field_ripple_db": np.ptp(near),
        "user_mean_power_over_golay_db": db(narrow.mean() / 256),
        "near_field_worst_db": near.min(),
        "near_field_holds_from": 25,
        "near_field_rule_holds_from": 14,
        "one_polarization_valley_db": db(powers(golay).min(axis=1).max() / 128),
    }


STARTED = {
    "golay_cophased_ripple_db": (None, "golay"),
    "upa_golay_start_ripple_db": ("epsilon", "golay"),
    "descent_golay_start_ripple_db": ("sidepeak", "golay"),
    "descent_random_start_ripple_db": ("sidepeak", "random"),
}


def test_every_claim_and_observation_has_its_known_value():
    expected, draw = BY_HAND | direct_sums(), MadeUp(0)
    assert {*expected, *STARTED} == {entry.result for entry in (*CLAIMS, *OBSERVATIONS)}
    for name, value in expected.items():
        assert measure(draw, name, {}) == (approx(value) if np.isscalar(value) else value), name


def test_both_methods_get_the_same_two_starts():
    draw = ShortDraw(3, passes={"algorithm1": 2})
    draw.surface = surface = Surface(4, 4)
    h = rislib.draw_channel(surface, Link(), 3)
    searched = rislib.epsilon_design(surface, h, max_passes=2, seed=3, restore="printed")
    assert np.array_equal(draw.design("proposed", "rician", DEFAULTS).phases, searched.phases)
    starts = {"golay": rislib.golay_design(surface, h).phases - np.angle(h)}
    starts["random"] = random_stream(3, "Algorithm 1").uniform(0, 2 * np.pi, (2, 8))
    for name, (method, start) in STARTED.items():
        design = Design(surface, h, starts[start])
        if method:
            options = {"max_passes": 2, "restore": "printed"} if method == "epsilon" else {}
            design = getattr(rislib, f"{method}_design")(
                surface, h, start=design.phases, seed=3, **options
            )
        assert measure(draw, name, {}) == approx(
            np.ptp(db(powers(design).sum(axis=0))), abs=0.05
        ), name


def test_each_assumption_reaches_what_it_is_about():
    draw, gain = MadeUp(0), 10 ** (-(8 - 12 * 4 / 9) / 10)
    for name, assumptions, value in (
        ("los_share_over_up_maxmin_percent", {"counting": "crossing"}, 75),
        ("half_dual_over_uni_se", {"uni_doubled": True}, 1.25 - np.log2(3)),
        (
            "half_proposed_over_uni_se",
            {"bs_element_gain": False},
            np.log2((1 + 3 * gain) / (1 + gain)),
        ),
        ("ula_mean_db", {"bs_element_gain": False}, measure(draw, "ula_mean_db", {}) + db(gain)),
        (
            "golay_scattered_ripple_db",
            {"directions": "middle"},
            middle(db(powers(DESIGNS["rician", "golay"]).sum(axis=0))),
        ),
        ("user_mean_of_db_500", {"grid": 1000}, measure(draw, "user_mean_of_db_1000", {})),
    ):
        assert measure(draw, name, assumptions) == (
            approx(value) if np.isscalar(value) else value
        ), name
    assert (
        quantities.share_percent(np.array([1, 2, 3, 4]), np.array([3.5, 2.5, 1.5, 0.5]), True)
        == 100
    )
    assert quantities.share_percent(np.array([1, 4]), np.array([3, 0])) == 50
    for by_crossing in (False, True):  # a tie is no gain
        assert quantities.share_percent(np.array([1, 2]), np.array([1, 2]), by_crossing) == 0
    assert quantities.fewest_below_percent(np.array([1, 2]), np.array([1, 2])) == 0
    printed = Link(printed_correlation_sign=True)
    ties = {"keep_ties": True, "leave_on_tie": False, "epsilon_reference": "initial_sidepeak"}
    ties["restore"] = "printed"
    for scheme, link, assumptions, asked in (
        ("proposed", "rician", {}, (Scenario(), "algorithm1", ties)),
        (
            "proposed",
            "rician",
            {"restore": "exact"},
            (Scenario(), "algorithm1", ties | {"restore": "exact"}),
        ),
        (
            "proposed",
            "los",
            {"printed_correlation_sign": True},
            (Scenario(link=Link(np.inf)), "golay", {}),
        ),
        (
            "proposed",
            "ula",
            {"ula_n": 32, "ties": "leave"},
            (Scenario(Surface(64, 1)), "algorithm1", ties | {"leave_on_tie": True}),
        ),
        (
            "proposed",
            "half",
            {"ties": "undo", "epsilon_reference": "main_peak"},
            (
                Scenario(Surface(16, 8)),
                "algorithm1",
                ties | {"keep_ties": False, "epsilon_reference": "main_peak"},
            ),
        ),
        (
            "up_maxmin",
            "half",
            {"halve_along": "y", "maxmin_solver": "random"},
            (Scenario(Surface(8, 16)), "up-maxmin", {"solver": "random", "element_gain": True}),
        ),
        (
            "dp_maxmin",
            "rician",
            {"maxmin_element_gain": False},
            (Scenario(), "dp-maxmin", {"solver": "search", "element_gain": False}),
        ),
        (
            "dp_maxsum",
            "rician",
            {"maxsum_passes": 0, "printed_correlation_sign": True},
            (Scenario(link=printed), "dp-maxsum", {"max_passes": 0}),
        ),
    ):
        (draw := MadeUp(0)).trial(scheme, link, DEFAULTS | assumptions)
        assert draw.asked == asked


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: str(claim.number))
def test_a_claim_is_tried_under_every_assumption_that_can_move_it(claim):
    class Sensitive(MadeUp):
        def _trial(self, scenario, name, options):
            self.runs = {*getattr(self, "runs", ()), (scenario, name, options)}
            return super()._trial(scenario, name, options)

    def outcome(assumptions):
        draw = Sensitive(0)
        return measure(draw, claim.result, assumptions), getattr(draw, "runs", None)

    default, tried = outcome({}), measures._measure_for(claim.result).choices
    assert set(tried) <= CHOICES.keys()
    for name in CHOICES.keys() - {*tried}:
        assert outcome({name: next(iter(CHOICES[name].others))}) == default, name


def test_a_seed_has_each_assumption_alone_and_the_wider_spacing(monkeypatch):
    def told(draw, name, assumptions):
        return draw.seed, draw.surface.spacing, assumptions

    monkeypatch.setattr(measures, "measure", told)
    name = "rician_dual_over_uni_se"
    assert list(measures.measure_seed(4, False)[name]) == [
        "",
        "uni_doubled=True",
        "bs_element_gain=False",
    ]
    found = measures.measure_seed(4, True)[name]
    assert found.pop(measures.AT_HALF_A_WAVELENGTH) == (4, 0.5, {"maxmin_solver": "gradient"})
    assert found["maxmin_solver=random"] == (4, 0.25, {"maxmin_solver": "random"})
    assert [len(assumptions) for *_, assumptions in found.values()] == [0, 1, 1, 1, 1, 1, 1]
