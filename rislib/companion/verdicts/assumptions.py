"""What the paper leaves open or we change, and the other assumptions that we try."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choice:
    default: Any  # that of the notebooks
    ours: str  # the default, in words
    others: dict[Any, str]  # each other value, in words that can follow "reproduced if"
    needs_a_search: bool = True  # if not, it is tried on all seeds


CHOICES = {
    "counting": Choice(
        "by_user",
        "Shares are counted user by user",
        {"crossing": "shares of users are read where the CDFs cross"},
        needs_a_search=False,
    ),
    "restore": Choice(
        "printed",
        "Line 16 of Algorithm 1 adds the step back, as printed",
        {"exact": "line 16 restores the old phase exactly"},
    ),
    "printed_correlation_sign": Choice(
        False,
        "The sign in (52) and (55) is corrected, as a misprint",
        {True: "(52) and (55) keep their sign"},
    ),
    "ties": Choice(
        "keep",
        "A step that leaves F equal is kept, and the inner loop goes on, as in the pseudo-code",
        {
            "leave": "a step that ties ends the inner loop",
            "undo": "a step that ties is undone, as the paper's prose suggests",
        },
    ),
    "epsilon_reference": Choice(
        "initial_sidepeak",
        "ε is 2 % of the initial sidepeak, as in the paper",
        {"main_peak": "ε is 2 % of the main peak"},
    ),
    "maxmin_solver": Choice(
        "search",
        "The max-min benchmarks use the search of Algorithm 1, with the exact restore",
        {
            "random": "the max-min benchmarks are the best of 1,000 random configurations",
            "gradient": "the max-min benchmarks use rislib's gradient method",
        },
    ),
    "maxmin_element_gain": Choice(
        True,
        "The max-min benchmarks count the element gain",
        {False: "the max-min benchmarks ignore the element gain"},
    ),
    "maxsum_passes": Choice(
        1000,
        "DP-MaxSum takes 1,000 fixed-point steps",
        {0: "DP-MaxSum takes the leading eigenvector's phases"},
    ),
    "directions": Choice(
        "all",
        "A ripple is taken between the extremes",
        {"middle": "a ripple is taken from the 5th to the 95th percentile"},
        needs_a_search=False,
    ),
    "uni_doubled": Choice(
        False,
        "The uni-polarized surface gets the power of one polarization",
        {True: "the uni-polarized surface gets the power of both polarizations"},
        needs_a_search=False,
    ),
    "halve_along": Choice(
        "z",
        "The smaller surface of Fig. 11 has 8 rows of 16",
        {"y": "the smaller surface has 16 rows of 8"},
    ),
    "ula_n": Choice(
        64, "N = 64 in Fig. 5 counts one polarization", {32: "N = 64 counts both polarizations"}
    ),
    "bs_element_gain": Choice(
        True,
        "A BS antenna has the gain (56)",
        {False: "a BS antenna has 0 dBi"},
        needs_a_search=False,
    ),
    "grid": Choice(
        500,
        "Fig. 4 is averaged on 500 x 500 angles",
        {count: f"Fig. 4 is averaged on {count} x {count} angles" for count in (100, 1000)},
        needs_a_search=False,
    ),
}

Assumptions = dict[str, Any]  # only the choices that differ from their defaults
BETTER_SOLVER = {"maxmin_solver": "gradient"}  # the authors cannot have used it


def one_at_a_time(names: Iterable[str]) -> list[Assumptions]:
    """Each other value of these choices, in the order of CHOICES."""
    ordered = sorted(set(names), key=list(CHOICES).index)
    return [{name: value} for name in ordered for value in CHOICES[name].others]


def in_words(assumptions: Assumptions) -> str:
    return ", and ".join(CHOICES[name].others[value] for name, value in assumptions.items())


def key_of(assumptions: Assumptions) -> str:
    return " ".join(f"{name}={value}" for name, value in assumptions.items())
