"""Where we depart from the paper, what it leaves open, and the other assumptions that we try."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choice:
    question: str
    default: Any
    ours: str  # the default, in words
    others: dict[Any, str]  # each other value, in words that can follow "reproduced if"


CHOICES = {
    "restore": Choice(
        "How does line 16 of Algorithm 1 restore a phase?",
        "exact",
        "exactly, so that rounding errors decide no step",
        {"printed": "line 16 adds the step back, as printed"},
    ),
    "printed_correlation_sign": Choice(
        "Which sign has the exponent in (52) and (55)?",
        False,
        "that of the array response, so the scatterers surround the LoS path",
        {True: "(52) and (55) have the printed sign"},
    ),
    "ties": Choice(
        "In Algorithm 1, what follows a step that leaves F equal?",
        "keep",
        "it is kept and the inner loop goes on, as in the pseudo-code",
        {
            "leave": "“Accept” leaves the inner loop on a tie too",
            "undo": "a step that ties is undone, as the paper's prose suggests",
        },
    ),
    "epsilon_reference": Choice(
        "What is ε 2 % of?",
        "initial_sidepeak",
        "the initial sidepeak, as printed",
        {"main_peak": "ε refers to the main peak"},
    ),
    "maxmin_solver": Choice(
        "How are DP-MaxMin and UP-MaxMin solved?",
        "search",
        "by the search of Algorithm 1, for 200 passes, when it has stalled",
        {
            "random": "the max-min benchmarks are the best of 1,000 random configurations",
            "gradient": "the max-min benchmarks use rislib's gradient method",
        },
    ),
    "maxmin_element_gain": Choice(
        "Do the max-min benchmarks count the element gain?",
        True,
        "yes",
        {False: "the max-min benchmarks ignore the element gain"},
    ),
    "maxsum_passes": Choice(
        "How is DP-MaxSum solved?",
        1000,
        "by 1,000 fixed-point steps",
        {0: "DP-MaxSum takes the leading eigenvector's phases"},
    ),
    "counting": Choice(
        "How is the share of users with a higher SE counted?",
        "by_user",
        "user by user",
        {"crossing": "shares are read where the CDFs cross"},
    ),
    "directions": Choice(
        "Over which directions is a ripple taken?",
        "all",
        "all, by their extremes",
        {"middle": "a ripple is taken from the 5th to the 95th percentile of directions"},
    ),
    "uni_doubled": Choice(
        "What power does the BS give the uni-polarized surface?",
        False,
        "that of one polarization",
        {True: "the uni-polarized surface gets the power of both polarizations"},
    ),
    "halve_along": Choice(
        "What shape has the smaller surface of Fig. 11?",
        "z",
        "8 rows of 16",
        {"y": "the smaller surface has 16 rows of 8"},
    ),
    "ula_n": Choice(
        "What does N = 64 count in Fig. 5?",
        64,
        "the elements of one polarization",
        {32: "N = 64 counts both polarizations"},
    ),
    "bs_element_gain": Choice(
        "What gain has a BS antenna?",
        True,
        "that of (56), at the angle of departure",
        {False: "the BS antennas have 0 dBi"},
    ),
    "grid": Choice(
        "On which grid are the dB values of Fig. 4 averaged?",
        500,
        "500 x 500 angles; the authors' code for their ULA letter has 500",
        {count: f"the average is taken on {count} x {count} angles" for count in (100, 1000)},
    ),
}

# A set of assumptions has only the choices that differ from our defaults, in the order of CHOICES.
Assumptions = dict[str, Any]

# Our defaults depart from the text in these two. The others fill its gaps.
THE_PAPERS: Assumptions = {"restore": "printed", "printed_correlation_sign": True}
BETTER_SOLVER = {"maxmin_solver": "gradient"}


def _is_tried(assumptions: Assumptions) -> bool:
    departs = assumptions.get("ties") == "undo" or "epsilon_reference" in assumptions
    return not (departs and "restore" in assumptions)


def every_set(names: Iterable[str]) -> list[Assumptions]:
    """All sets of assumptions of these choices, the smallest first.

    Line 16 as printed is slow, so it is not crossed with two further departures from the text.
    """
    ordered = sorted(set(names), key=list(CHOICES).index)
    values = ([CHOICES[name].default, *CHOICES[name].others] for name in ordered)
    sets = (
        {n: value for n, value in zip(ordered, picked, strict=True) if value != CHOICES[n].default}
        for picked in itertools.product(*values)
    )
    return sorted(filter(_is_tried, sets), key=len)


def plausible_sets(names: Iterable[str]) -> list[Assumptions]:
    """Those that can reproduce a claim. The authors cannot have used rislib's own solver."""
    return [entry for entry in every_set(names) if not BETTER_SOLVER.items() <= entry.items()]


def in_words(assumptions: Assumptions) -> str:
    words = {name: CHOICES[name].others[value] for name, value in assumptions.items()}
    if THE_PAPERS.items() <= assumptions.items():
        others = (text for name, text in words.items() if name not in THE_PAPERS)
        return ", and ".join(["the paper is followed as printed", *others])
    return ", and ".join(words.values())


def key_of(assumptions: Assumptions) -> str:
    return " ".join(f"{name}={value}" for name, value in assumptions.items())
