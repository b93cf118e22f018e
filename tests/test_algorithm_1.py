import cmath
import itertools
import math
import os
import platform
import sys
from fractions import Fraction
from functools import lru_cache

import numpy as np
import pytest
from helpers import plain_search, random_channel, run
from scipy.signal import correlate2d

import rislib
from rislib import Surface
from rislib.fast.printed_search import _weight
from rislib.paper import section5b_algorithm_1 as section5b
from rislib.paper.section3_golay_pairs import acf_2d
from rislib.paper.section5b_algorithm_1 import utility
from rislib.seeding import random_stream


@pytest.mark.parametrize("ties", ["keep", "undo", "leave"])
@pytest.mark.parametrize(
    ("ny", "nz", "passes", "steps", "alpha"),
    [
        (10, 1, 6, 60, 0.97),
        (3, 4, 5, 31, 0.8),
        (3, 6, 2, 40, 0.97),
        (4, 4, 6, 1, 0.97),
        (2, 4, 4, 200, 0.97),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_step_for_step_against_the_pseudo_code(
    ny, nz, passes, steps, alpha, ties, seed, monkeypatch
):
    # A step leaves the other polarization's ACF as it was.
    of_rows = lru_cache(4)(lambda *rows: acf_2d(np.array(rows)))
    monkeypatch.setattr(section5b, "acf_2d", lambda matrix: of_rows(*map(tuple, matrix.tolist())))
    surface = Surface(ny, nz)
    channel = random_channel(surface, seed)
    if seed == 2:
        channel[0, 1], channel[1, 2] = 0, 1e-3  # one element always ties, one nearly always
    phases, history, trials = plain_search(
        lambda omega: utility(omega, channel, surface.shape[0]),
        channel.size,
        random_stream(seed, "Algorithm 1"),
        *(alpha, passes, steps, 0.02, ties, "exact"),
    )
    design = rislib.epsilon_design(
        surface,
        channel,
        restore="exact",
        alpha=alpha,
        max_passes=passes,
        max_steps=steps,
        keep_ties=ties != "undo",
        leave_on_tie=ties == "leave",
        seed=seed,
    )
    assert design.report["trials"] == trials
    np.testing.assert_allclose(design.history, history, rtol=1e-9)
    np.testing.assert_allclose(np.exp(1j * design.phases.ravel()), np.exp(1j * phases), atol=1e-9)


QUARTER_TURN = Fraction("1.57079632679489661923132169163975144209858469968755")
ROUNDED_DOWN = [Fraction(math.floor(QUARTER_TURN * 2**k), 2**k) for k in (23, 47, 71, 200)]
PARTS = [float(more - less) for less, more in itertools.pairwise([0, *ROUNDED_DOWN])]


def phase_factor(phase):
    """exp(j phase) from Taylor series, after whole quarter turns are taken off without rounding."""
    quarters = round(phase * (2 / math.pi))
    for part in PARTS:
        phase -= quarters * part
    sin = cos = 0.0
    for k in reversed(range(9)):
        sin = sin * (phase * phase) + (-1) ** k / math.factorial(2 * k + 1)
        cos = cos * (phase * phase) + (-1) ** k / math.factorial(2 * k)
    return complex(cos, sin * phase) * [1, 1j, -1, -1j][quarters % 4]


cached_factor = lru_cache(100)(phase_factor)


def test_the_printed_searchs_own_sine_and_cosine_are_the_librarys():
    rng = np.random.default_rng(0)
    for phase in rng.uniform(-1, 1, 500) * 10 ** rng.uniform(-3, 8, 500):
        assert abs(_weight(1 + 0j, phase) - cmath.exp(1j * phase)) < 3e-16


@lru_cache(4)  # a step leaves the other polarization's as it was
def direct_acf(omega, channel, ny):
    weights, table = [h * cached_factor(phase) for h, phase in zip(channel, omega, strict=True)], {}
    for n, m in itertools.combinations(range(len(weights)), 2):
        lag = m % ny - n % ny, m // ny - n // ny
        table[lag] = table.get(lag, 0j) + weights[n] * weights[m].conjugate()
    return table


def direct_utility(omega, channel, ny):
    """F in Python's own doubles, with each lag summed over the elements in their order."""
    h, v = map(tuple, channel.tolist())
    sums = direct_acf(omega[: len(h)], h, ny), direct_acf(omega[len(h) :], v, ny)
    totals = (sums[0][lag] + sums[1][lag] for lag in sums[0])
    return -math.sqrt(max(z.real * z.real + z.imag * z.imag for z in totals))


@pytest.mark.parametrize("ties", ["keep", "undo", "leave"])
@pytest.mark.parametrize(
    ("ny", "nz", "passes", "steps", "alpha"),
    [(10, 1, 12, 150, 0.97), (3, 4, 12, 60, 0.5), (3, 6, 8, 50, 0.9), (4, 4, 6, 1, 0.97)],
)
@pytest.mark.parametrize("seed", range(3))
def test_line_16_as_printed_to_the_last_bit(ny, nz, passes, steps, alpha, ties, seed):
    surface = Surface(ny, nz)
    channel = random_channel(surface, seed)
    if seed == 1:
        channel /= abs(channel)  # as on a LoS channel
    if seed == 2:
        channel[0, 1], channel[1, 2] = 0, 1e-3
    step = 2.0 ** (math.floor(math.log2(1.1 * abs(channel).max())) - 25)
    rounded = np.round(channel / step) * step
    utility = lru_cache(8)(lambda *omega: direct_utility(omega, rounded, surface.shape[0]))
    phases, history, trials = plain_search(
        lambda omega: utility(*omega.tolist()),
        channel.size,
        random_stream(seed, "Algorithm 1"),
        *(alpha, passes, steps, 0.02, ties, "printed"),
    )
    options = {"keep_ties": ties != "undo", "leave_on_tie": ties == "leave", "restore": "printed"}
    design = rislib.epsilon_design(
        surface, channel, alpha=alpha, max_passes=passes, max_steps=steps, seed=seed, **options
    )
    assert (design.report["trials"], design.history.tolist()) == (trials, history)
    np.testing.assert_array_equal(design.phases.ravel(), phases % (2 * np.pi))
    h, v = surface.to_matrices(design.weights)
    by_scipy = np.abs(correlate2d(h, h) + correlate2d(v, v)).ravel()
    assert -history[-1] == pytest.approx(by_scipy[: by_scipy.size // 2].max())


def test_the_printed_form_is_the_default_and_takes_other_steps():
    scenario = rislib.Scenario(Surface(4, 4), users=10)
    methods = {"E": rislib.built_in("algorithm1", restore="exact"), "P": "algorithm1-printed"}
    methods |= {"Built-in": "algorithm1", "Function": rislib.epsilon_design}
    found = rislib.compare(methods, scenario, [3], jobs=1)
    direct = rislib.epsilon_design(
        scenario.surface, scenario.draw_channel(3), seed=3, restore="printed"
    )
    for label in "Built-in", "Function":
        np.testing.assert_array_equal(found.designs[label][0].phases, direct.phases)
    plain, printed, exact = (
        section5b.algorithm_1(
            lambda omega: utility(omega, scenario.draw_channel(3), 4),
            *(16, np.random.default_rng(0), 0.8, 5, 20),
            **restore,
        ).tolist()
        for restore in ({}, {"restore": "printed"}, {"restore": "exact"})
    )
    assert plain == printed != exact
    np.testing.assert_array_equal(found.designs["P"][0].phases, direct.phases)
    assert not np.allclose(found.phases["E"], found.phases["P"], atol=0.1)
    with pytest.raises(rislib.InputError, match="restore must be one of printed, exact"):
        rislib.epsilon_design(scenario.surface, scenario.draw_channel(3), restore="rounded")


def test_the_full_budget_never_lowers_the_utility_and_does_not_drift():
    surface = Surface(8, 8)
    design = rislib.epsilon_design(surface, random_channel(surface))
    assert (design.settings["max_passes"], design.settings["max_steps"]) == (1000, 1000)
    assert design.history.size == 1001
    assert (np.diff(design.history) >= 0).all()
    assert not design.report["epsilon_met"]
    exact = utility(design.phases, design.channel, 8)
    assert design.history[-1] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(("reference", "fraction"), [("initial_sidepeak", 0.5), ("main_peak", 0.1)])
def test_it_stops_at_the_first_pass_that_meets_epsilon(reference, fraction):
    surface = Surface(32, 1)
    design = rislib.epsilon_design(
        surface, random_channel(surface), epsilon_fraction=fraction, epsilon_reference=reference
    )
    epsilon = fraction * (design.flat_level if reference == "main_peak" else -design.history[0])
    assert design.report["epsilon"] == pytest.approx(epsilon)
    assert design.report["epsilon_met"]
    assert -design.history[-1] <= epsilon < -design.history[-2]


def test_bisection_finds_where_the_budget_ends():
    surface = Surface(16, 1)
    channel = random_channel(surface)
    history = rislib.epsilon_design(surface, channel, epsilon_fraction=0, max_passes=10).history
    best = rislib.smallest_epsilon_design(surface, channel, max_passes=10)
    assert best.report["epsilon_met"]
    assert 0 <= best.settings["epsilon_fraction"] - history[-1] / history[0] <= 0.001


def test_one_element_has_no_sidepeak():
    assert rislib.epsilon_design(Surface(2, 1), np.ones((2, 1))).report["epsilon_met"]


def test_a_tie_cannot_be_both_accepted_and_undone():
    with pytest.raises(rislib.InputError, match="choose one"):
        rislib.epsilon_design(Surface(4, 1), np.ones((2, 2)), keep_ties=False, leave_on_tie=True)


@pytest.mark.parametrize(("ny", "nz"), [(6, 1), (3, 4), (1, 6)])
def test_the_floor_is_the_least_that_the_outermost_lags_can_be(ny, nz):
    surface = Surface(ny, nz)
    channel = random_channel(surface)
    corners = []
    for phases in np.random.default_rng(0).uniform(0, 2 * np.pi, (1500, *channel.shape)):
        h, v = surface.to_matrices(channel * np.exp(1j * phases))
        corners.append(abs(acf_2d(h) + acf_2d(v))[0, [0, -1]])
    floor = rislib.epsilon_design(surface, channel, max_passes=0).report["sidepeak_floor"]
    assert np.min(corners, axis=0).max() == pytest.approx(floor, abs=1e-3)


@pytest.mark.parametrize("method", [rislib.epsilon_design, rislib.sidepeak_design])
def test_a_start_is_used_in_the_channels_convention(method):
    surface = Surface(4, 4)
    h = rislib.array_response(surface, 20, 35)
    for channel in (h, rislib.Channel(h.conj(), "engineering")):
        pair = rislib.golay_design(surface, channel)
        start = pair.phases - np.angle(pair.channel)
        assert rislib.measure_coverage(method(surface, channel, start=start)).ripple_db < 1e-6
    with pytest.raises(rislib.InputError, match="shape"):
        method(surface, h, start=np.zeros(16))


def test_its_own_start_given_back_changes_nothing():
    surface, options = Surface(4, 4), {"seed": 5, "max_passes": 4, "restore": "exact"}
    h = random_channel(surface)
    start = rislib.epsilon_design(surface, h, seed=5, max_passes=0).phases
    own, given = (rislib.epsilon_design(surface, h, start=s, **options) for s in (None, start))
    np.testing.assert_array_equal(own.phases, given.phases)


PRINT_THE_PHASES = """
import numpy as np, rislib
for ny, nz, kappa in (6, 4, 3), (16, 1, 3), (4, 4, np.inf):
    surface = rislib.Surface(ny, nz)
    h = rislib.draw_channel(surface, rislib.Link(kappa), 1)
    for start in None, -np.angle(h):
        design = rislib.epsilon_design(surface, h, max_passes=50, restore="printed", start=start)
        print(design.phases.tobytes().hex())
"""
OLDER_CPU = {
    "OPENBLAS_CORETYPE": "Nehalem",
    "NUMBA_CPU_NAME": "generic",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
}


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it imitates an older x86 CPU")
def test_as_printed_an_older_cpu_gives_the_same_bits(capsys):
    exec(PRINT_THE_PHASES, {})
    older = run([sys.executable, "-c", PRINT_THE_PHASES], env=os.environ | OLDER_CPU)
    assert older.stdout == capsys.readouterr().out != ""
