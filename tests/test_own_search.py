"""A reader changes Algorithm 1, the design or the Golay pair, and the figures follow."""

import re

import nbformat
import numpy as np
import pytest
from helpers import ROOT
from in_process import run_cells
from numpy.testing import assert_allclose
from scipy.signal import correlate2d

import rislib
from rislib.paper.section5b_algorithm_1 import algorithm_1
from rislib.seeding import random_stream

WITHOUT_NUMBA = "@numba.njit\n", ""


def sidepeaks(surface, weights):
    """Each lag once, since the other half mirrors it."""
    total = sum(correlate2d(part, part) for part in surface.to_matrices(weights)).ravel()
    return np.abs(total[: total.size // 2])


@pytest.mark.parametrize("power", [2, 4])
def test_notebook_11_is_the_papers_search_on_its_visible_utility(power):
    edit = "sidepeaks**2", f"sidepeaks**{power}"
    n = run_cells("11", edit, WITHOUT_NUMBA, ny=3, nz=4, own_passes=3)

    def utility(omega):
        return -np.sum(sidepeaks(n.surface, n.channel * np.exp(1j * omega.reshape(2, -1))) ** power)

    rng, rules = random_stream(1, "Algorithm 1"), {"ties": "leave", "restore": "exact"}
    omega = algorithm_1(utility, 12, rng, 0.97, 3, 20, epsilon_fraction=0, **rules)
    own = n.designs["Your search"]
    assert_allclose(np.exp(1j * own.phases).ravel(), np.exp(1j * omega), atol=1e-9)
    literal = rislib.Design(n.surface, n.channel, omega.reshape(2, -1))
    worst = rislib.spectral_efficiency(n.scenario.snr(literal, rislib.drop_users(seed=1))).min()
    assert n.recorded["own_min_se"] == pytest.approx(worst)


def test_both_searches_have_one_start_and_algorithm_1_is_that_of_fig_10():
    n = run_cells("11", WITHOUT_NUMBA, own_passes=0, max_passes=0)
    assert_allclose(*(design.weights for design in n.designs.values()), atol=1e-6)
    ours, theirs = run_cells("11", WITHOUT_NUMBA).recorded, run_cells("06").recorded
    assert ours["epsilon_min_se"] == pytest.approx(theirs["rician_proposed_min_se"])


def test_the_lines_for_compare_give_the_notebooks_own_numbers():
    n = run_cells("11", WITHOUT_NUMBA)
    cells = nbformat.read(ROOT / "notebooks" / "11_your_own_search.ipynb", 4).cells
    (lines,) = re.findall(r"(?s)```python\n(.*?)\n```", "".join(cell.source for cell in cells))
    names = vars(n)
    exec(lines.replace("rislib.compare", "result = rislib.compare").replace("=20", "=[1]"), names)
    assert_allclose(names["result"].se["Your search"][0], n.rates["Your search"])


def test_notebook_06_takes_any_design():
    old = "epsilon = rislib.epsilon_design(surface, channel, **algorithm_1)"
    n = run_cells("06", (old, "epsilon = rislib.Design(surface, channel, -np.angle(channel))"))
    mirror = rislib.Design(n.surface, n.channel, -np.angle(n.channel))
    assert n.recorded["rician_proposed_min_se"] == n.se(mirror, 30).min()
    assert len(n.drawn) == 5


def test_notebook_05_takes_any_design():
    old = "return rislib.epsilon_design(surface, h, **options)"
    n = run_cells("05", (old, "return rislib.Design(surface, h, -np.angle(h))"))
    assert {"fig05_epsilon_ula", "fig06_epsilon_upa"} <= n.drawn.keys()
    assert n.recorded["upa_ripple_db"] > 20 and np.isnan(n.recorded["upa_sidepeak_percent"])


PAPERS_SIZE = {"ny": 16, "nz": 16}
WRONG_ENTRY = "pair_34 = [1, 1, 1,", "pair_34 = [1, -1, 1,"


@pytest.mark.parametrize("edit", [WRONG_ENTRY, ("-np.outer(mate1", "np.outer(mate1")])
def test_a_wrong_sign_spoils_fig_3(edit):
    right, wrong = (np.ptp(run_cells("04", *e, **PAPERS_SIZE).total_db) for e in ([], [edit]))
    assert right < 1e-9 and wrong > 3


def test_one_pair_makes_figs_7_and_9():
    n = run_cells("06", WRONG_ENTRY, **PAPERS_SIZE, maxmin_passes=0, max_passes=0)
    assert np.ptp(n.golay_lift_db) > 3
    assert_allclose(n.los_designs["Golay"].reflections, n.golay.reflections)


def test_show_prints_a_pair_in_8_psk(capsys):
    show = run_cells("04").show
    capsys.readouterr()
    show(np.exp(1j * np.radians([[0, 45], [0, 225]])))
    printed = capsys.readouterr().out
    assert (
        re.findall(r"\d+", printed) == ["0", "45", "0", "225"] and "All sidepeaks cancel" in printed
    )
