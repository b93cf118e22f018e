"""The paper's Algorithm 1."""

from dataclasses import asdict
from typing import Any

from numpy.typing import ArrayLike

from rislib.checks import require_number
from rislib.fast.algorithm_1 import (
    PRINTED_EPSILON_FRACTION,
    SearchBudget,
    algorithm_1,
    sidepeak_floor,
)
from rislib.geometry import Surface
from rislib.methods.catalog import Method, paper_channel, paper_start
from rislib.model.channel import ChannelLike
from rislib.model.design import Design


def epsilon_design(
    surface: Surface,
    channel: ChannelLike,
    *,
    epsilon_fraction: float = PRINTED_EPSILON_FRACTION,
    epsilon_reference: str = "initial_sidepeak",
    alpha: float = 0.97,
    max_passes: int = 1000,
    max_steps: int = 1000,
    keep_ties: bool = True,
    leave_on_tie: bool = False,
    seed: int = 0,
    progress: bool = False,
    start: ArrayLike | None = None,
    restore: str = "printed",
) -> Design:
    """Algorithm 1: raise F of (50) or (54), the negated largest sidepeak, one phase at a time.

    Plain version, which takes the same steps: ``rislib.paper.section5b_algorithm_1.algorithm_1``.

    Args:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        epsilon_fraction: ε as a share of its reference.
        epsilon_reference: ``"initial_sidepeak"``, as the paper prints it, or ``"main_peak"``.
        alpha: α, the factor that shrinks an increment that fails in both directions.
        max_passes: L1, passes over all elements.
        max_steps: L2, attempts for one element in one pass.
        keep_ties: keep a step that leaves F equal, as the pseudo-code does. False undoes it, as the
            paper's prose suggests.
        leave_on_tie: let "Accept new phase shift" leave the inner loop on a tie too. By default the
            loop goes on, as its printed condition F ≤ μ says.
        seed: chooses the starting phases and the increments.
        progress: show a progress bar.
        start: phases to start from, in radians, of shape (2, N), in place of random ones.
        restore: how line 16 undoes a failed step. ``"printed"`` adds the step back, as the paper
            does, with its rounding errors. So that every CPU makes the same errors, the search
            sees the channel and any ``start`` rounded to 26 bits. ``"exact"`` puts the old phase
            back. It is quicker, but not the paper's: on the paper's UPA the worst user gets about
            1 bit/s/Hz less.

    Returns:
        A design whose ``history`` is F after each pass. Its ``report`` has ``epsilon``,
            ``epsilon_met``, the lower bound ``sidepeak_floor``, and ``trials``, which counts the
            evaluations of F in the pseudo-code.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.draw_channel(surface, rislib.Link(), seed=0)
        >>> design = rislib.epsilon_design(surface, channel, max_passes=20)
        >>> bool(design.history[-1] / design.history[0] < 0.5)
        True
    """
    given, h = paper_channel(surface, channel)
    budget = SearchBudget(alpha, max_passes, max_steps, keep_ties, leave_on_tie)
    found, epsilon = algorithm_1(
        surface,
        h,
        epsilon_fraction,
        epsilon_reference,
        budget,
        seed,
        paper_start(surface, given, start),
        restore,
        progress=progress,
    )
    settings = {"epsilon_fraction": float(epsilon_fraction), "epsilon_reference": epsilon_reference}
    return Design.from_paper(
        surface,
        given,
        found.phases,
        "epsilon",
        settings={**settings, **asdict(budget), "restore": restore, "seed": int(seed)}
        | ({} if start is None else {"start": "given"}),
        report={
            "epsilon": epsilon,
            "epsilon_met": bool(-found.history[-1] <= epsilon),
            "sidepeak_floor": sidepeak_floor(surface, h),
            "trials": found.trials,
        },
        history=found.history,
    )


def smallest_epsilon_design(
    surface: Surface, channel: ChannelLike, *, tolerance: float = 0.001, **options: Any
) -> Design:
    """Bisect for the smallest ε of (49) that Algorithm 1 meets within its budget.

    Args:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        tolerance: the width, in ``epsilon_fraction``, at which the bisection stops.
        options: the other arguments of ``epsilon_design``.

    Returns:
        The design of the smallest fraction that was met; its ``settings`` hold the fraction.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.draw_channel(surface, rislib.Link(), seed=0)
        >>> rislib.smallest_epsilon_design(surface, channel, max_passes=5).report["epsilon_met"]
        True
    """
    tolerance = require_number("tolerance", tolerance, 1e-9, 1)
    missed, met = 0.0, 1.0
    best = epsilon_design(surface, channel, epsilon_fraction=met, **options)
    while met - missed > tolerance:
        middle = (missed + met) / 2
        design = epsilon_design(surface, channel, epsilon_fraction=middle, **options)
        if design.report["epsilon_met"]:
            met, best = middle, design
        else:
            missed = middle
    return best


def has_its_search(design: Design) -> bool:
    """Whether it is as Algorithm 1 returned it, and so has that search's history and report."""
    return design.method == "epsilon" and "trials" in design.report and design.history.size > 0


METHODS = (
    Method(
        ("algorithm1", "algorithm1-printed", "epsilon"),
        "Algorithm 1",
        "#0072B2",
        (0, (9, 1.5)),
        lambda task: epsilon_design(task.surface, task.channel, seed=task.seed, **task.options),
        ("restore", "progress"),
    ),
)
