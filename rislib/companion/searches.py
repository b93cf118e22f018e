"""The tables and records of notebook 05, and its figures beside the paper's."""

from collections.abc import Mapping

import numpy as np

from rislib.companion.figures import show_figure
from rislib.companion.records import keep
from rislib.companion.showing import say, table
from rislib.companion.verdicts.quantities import beam_measures, search_measures, sidepeaks_percent
from rislib.methods.algorithm_1 import has_its_search
from rislib.model.design import Design
from rislib.plots.curves import plot_curves
from rislib.plots.pairs import plot_convergence
from rislib.units import to_db

_MEASURES = (
    "Largest sidepeak (% of the main peak)",
    "Worst direction relative to the mean level (dB)",
    "Ripple: highest peak minus deepest dip (dB)",
    "From the 5th to the 95th percentile (dB)",
    "Directions within 3 dB of the mean level (%)",
)


def show_measures(designs: Mapping[str, Design]) -> dict[str, dict[str, float]]:
    """A table of each design's largest sidepeak and beam. Returns its numbers."""
    found = {name: beam_measures(design) for name, design in designs.items()}
    table(
        ["", *found],
        zip(_MEASURES, *(column.values() for column in found.values()), strict=True),
        "{:z.1f}",
        varies="Gradient|Exact restore|Your search",
    )
    return found


def show_sidepeaks(designs: Mapping[str, Design], alt: str) -> None:
    """All sidepeaks of each design, from the largest down."""
    curves = {name: sidepeaks_percent(design) for name, design in designs.items()}
    labels = "Lags, from the largest sidepeak down", "Sidepeak (% of the main peak)"
    ranks = np.arange(1, len(next(iter(curves.values()))) + 1)
    show_figure(plot_curves(ranks, curves, *labels, ylim=(0, None)), alt=alt)


def show_convergence(searches: Mapping[str, Design]) -> None:
    """The course of Algorithm 1 beside ε and the lower bound, as a figure and as a table."""
    searches = {name: design for name, design in searches.items() if has_its_search(design)}
    if not searches:
        say("These designs are not from Algorithm 1, so there is no search to show.")
        return
    alt = "The sidepeak falls quickly and then levels off, beside lines for ε and the bound."
    show_figure(plot_convergence(searches), alt=alt)
    rows = []
    for name, design in searches.items():
        values = (
            -design.history[0],
            -design.history[-1],
            design.report["epsilon"],
            design.report["sidepeak_floor"],
        )
        start, end, epsilon, bound = 100 * np.array(values) / design.flat_level
        rows.append((name, start, end, epsilon, bound))
    table(["% of the main peak", "At the start", "At the end", "ε", "Lower bound"], rows)
    for name, *_, epsilon, bound in rows:
        if bound > epsilon:
            say(f"On the {name} the lower bound is above ε, so **no method** could meet it.")
        else:
            say(f"On the {name} the lower bound is below ε, so it does not rule ε out.")


def keep_search(array: str, design: Design) -> None:
    """Record the measures of a design on ``"ula"`` or ``"upa"``."""
    found = search_measures(design)
    found["sidepeak_percent_of_initial"] = found["sidepeak_percent"]
    found["flat_level_db"] = float(to_db(design.flat_level))
    keep(**{f"{array}_{name}": value for name, value in found.items()})
