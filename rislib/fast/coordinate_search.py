"""Lines 7 to 25 of Algorithm 1, compiled, for any utility that is the worst of many terms.

Rotating one phase by δ changes each term to ``value + even (cos δ - 1) + odd sin δ``, so a
trial needs no new correlation or pattern. A trial also stops at the first term that gets worse
than the old worst, and such terms are tried first the next time. Shorter steps that the same
terms are sure to block are counted, but not made.

All kernels live in this file because Numba's cache notices changes in one file only.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from rislib.fast.compiling import kernel

_BETTER, _TIE = -1, -2  # any other outcome of a trial is the index of a term that got worse
_RECENT_BLOCKERS = 512


class Rules(NamedTuple):
    """What the inner loop does: α, L2, and what becomes of a step that leaves F equal."""

    alpha: float
    max_steps: int
    keep_ties: bool
    leave_on_tie: bool


class SidepeakProblem(NamedTuple):
    """Keep the sum ACF low: the utility (50) or (54)."""

    values: np.ndarray  # the sum ACF at one of each pair of opposite lags
    offsets: np.ndarray  # each lag as a distance in ``padded``
    padded: np.ndarray  # the weights, with zeros around them so that no lag leaves the array
    places: np.ndarray  # each element's index in ``padded``


class PowerProblem(NamedTuple):
    """Keep the weakest direction strong: the utility of DP-MaxMin and UP-MaxMin.

    Real and imaginary parts are apart, on the middle axis, so that an update runs on vectors.
    """

    values: np.ndarray  # received power in each direction
    fields: np.ndarray  # (polarizations, 2, directions)
    along_y: np.ndarray  # (N_y, 2, directions), times the element's amplitude gain
    along_z: np.ndarray  # (Ñ_z, 2, directions)
    gain: float  # the largest amplitude gain


def _sidepeak_place(problem: Any, element: int) -> Any:
    return problem.places[element]


def _sidepeak_term(problem: Any, k: int, place: Any, weight: complex) -> Any:
    offset = problem.offsets[k]
    leading = weight * np.conj(problem.padded[place + offset])
    trailing = problem.padded[place - offset] * np.conj(weight)
    return problem.values[k], leading + trailing, 1j * (leading - trailing)


def _sidepeak_cost(problem: Any, value: Any) -> Any:
    return value.real**2 + value.imag**2


def _sidepeak_height(problem: Any, cost: float) -> float:
    return np.sqrt(cost)


def _sidepeak_safe(problem: Any, worst: float, weight: complex, angle: float) -> float:
    return np.inf


def _sidepeak_update(problem: Any, place: Any, old: complex, new: complex, trig: Any) -> None:
    for k in range(problem.values.size):
        value, even, odd = _term(problem, k, place, old)
        problem.values[k] = value + (even * trig[0] + odd * trig[1])
    problem.padded[place] = new


@kernel(inline="always")
def _entry(parts: np.ndarray, row: int, k: int) -> complex:
    return complex(parts[row, 0, k], parts[row, 1, k])


def _power_place(problem: Any, element: int) -> Any:
    row, y = divmod(element, len(problem.along_y))
    polarization, z = divmod(row, len(problem.along_z))
    return polarization, z, y


def _power_term(problem: Any, k: int, place: Any, weight: complex) -> Any:
    polarization, z, y = place
    own = weight * _entry(problem.along_y, y, k) * _entry(problem.along_z, z, k)
    cross = 2 * own * np.conj(_entry(problem.fields, polarization, k) - own)
    return problem.values[k], cross.real, -cross.imag


def _power_cost(problem: Any, value: Any) -> Any:
    return -value


def _power_height(problem: Any, cost: float) -> float:
    return cost


def _power_safe(problem: Any, worst: float, weight: complex, angle: float) -> float:
    """A direction with more power stays above the weakest when one weight rotates by ``angle``."""
    return 1.001 * (np.sqrt(abs(worst)) + problem.gain * abs(weight * angle)) ** 2


def _power_update(problem: Any, place: Any, old: complex, new: complex, trig: Any) -> None:
    polarization, z, y = place
    values = problem.values
    real, imag = problem.fields[polarization, 0], problem.fields[polarization, 1]
    y_real, y_imag = problem.along_y[y, 0], problem.along_y[y, 1]
    z_real, z_imag = problem.along_z[z, 0], problem.along_z[z, 1]
    for k in range(values.size):
        own = old * complex(y_real[k], y_imag[k]) * complex(z_real[k], z_imag[k])
        cross = 2 * own * (complex(real[k], imag[k]) - own).conjugate()
        values[k] += cross.real * trig[0] - cross.imag * trig[1]
    for k in range(values.size):
        change = (new - old) * complex(y_real[k], y_imag[k]) * complex(z_real[k], z_imag[k])
        real[k] += change.real
        imag[k] += change.imag


def _by_problem(for_sidepeak: Callable[..., Any], for_power: Callable[..., Any]) -> Any:
    """A function for compiled code that picks its body by the type of its first argument."""

    def function(*arguments: Any) -> None:
        raise TypeError("only compiled code can call this function")

    def choose(*types: Any) -> Callable[..., Any]:
        return for_sidepeak if types[0].instance_class is SidepeakProblem else for_power

    overload(function, strict=False, jit_options={"forceinline": True})(choose)
    return function


_place = _by_problem(_sidepeak_place, _power_place)
_term = _by_problem(_sidepeak_term, _power_term)
_cost = _by_problem(_sidepeak_cost, _power_cost)
_height = _by_problem(_sidepeak_height, _power_height)  # a cost in the units of its term
_safe = _by_problem(_sidepeak_safe, _power_safe)
_update = _by_problem(_sidepeak_update, _power_update)


@kernel(inline="always")
def _cos_sin(angle: float) -> tuple[float, float]:
    """cos(angle) - 1 and sin(angle). Most angles are tiny, where a series is exact and quick."""
    if abs(angle) > 0.05:
        return -2 * np.sin(angle / 2) ** 2, np.sin(angle)
    x = angle * angle
    even = x * (-1 / 2 + x * (1 / 24 + x * (-1 / 720 + x * (1 / 40320 - x * (1 / 3628800)))))
    odd = angle * (1 + x * (-1 / 6 + x * (1 / 120 + x * (-1 / 5040 + x * (1 / 362880)))))
    return even, odd


@kernel(inline="always")
def _cost_after(problem: Any, term: Any, cos_minus_1: float, sin: float) -> float:
    value, even, odd = term
    return _cost(problem, value + (even * cos_minus_1 + odd * sin))


@kernel(inline="always")
def _at_least_abs(value: Any) -> float:
    return abs(value.real) + abs(value.imag)


@kernel(inline="always")
def _blocked_for(
    problem: Any, term: Any, step: float, cos_minus_1: float, sin: float, bar: float
) -> float:
    """How much ``step`` can shrink with this term surely still above ``bar``, by its top slope."""
    value, even, odd = term
    cost = _cost_after(problem, term, cos_minus_1, sin)
    rounding = 1e-14 * (_at_least_abs(value) + _at_least_abs(even) + _at_least_abs(odd))
    slope = _at_least_abs(even) * min(step, 1.0) + _at_least_abs(odd)
    excess = _height(problem, cost) - _height(problem, bar) - rounding
    return excess / slope if excess > 0 and slope > 0 else 0.0


@kernel
def _trial(
    problem: Any,
    order: np.ndarray,
    place: Any,
    weight: complex,
    angle: float,
    bar: float,
    worst: float,
) -> int:
    """Compare the utility after a phase step with the old one. A cost above ``bar`` is worse."""
    cos_minus_1, sin = _cos_sin(angle)
    values = problem.values
    outcome, safe = _BETTER, _safe(problem, worst, weight, angle)
    for rank in range(order.size):
        if rank == _RECENT_BLOCKERS:
            # The terms that blocked lately passed, so likely all will. Memory order is quicker.
            for k in range(order.size):
                if values[k].real <= safe:
                    term = _term(problem, k, place, weight)
                    if _cost_after(problem, term, cos_minus_1, sin) >= worst:
                        break
            else:
                return _BETTER
        k = order[rank]
        if values[k].real > safe:
            continue
        cost = _cost_after(problem, _term(problem, k, place, weight), cos_minus_1, sin)
        if cost > bar:
            for later in range(rank, 0, -1):
                order[later] = order[later - 1]
            order[0] = k
            return k
        if cost == worst:
            outcome = _TIE
    return outcome


@kernel
def _walk(
    problem: Any,
    order: np.ndarray,
    place: Any,
    weight: complex,
    step: float,
    worst: float,
    left: int,
) -> tuple[float, int]:
    """Go on after a forward step that tied. Returns the final step and the trials made."""
    if weight == 0:
        return (left + 1) * step, left
    for done in range(left):
        outcome = _trial(problem, order, place, weight, (done + 2) * step, worst, worst)
        if outcome == _BETTER:
            return (done + 2) * step, done + 1
        if outcome != _TIE:
            # Blocked ahead: the rest of the loop steps back (two trials) and forth (one).
            rest = left - done
            return (done + 1 - rest % 2) * step, done + rest + (rest + 1) // 2
    return (left + 1) * step, left


@kernel
def _refine(
    problem: Any,
    order: np.ndarray,
    place: Any,
    weight: complex,
    step: float,
    worst: float,
    rules: Rules,
) -> tuple[float, int]:
    """The inner while loop for one element. Returns its phase step and the trials made."""
    alpha, max_steps, keep_ties, leave_on_tie = rules
    bar = worst if keep_ties else np.nextafter(worst, -np.inf)
    ahead = behind = _term(problem, order[0], place, weight)
    blocked_above = np.inf
    for done in range(max_steps):
        if step > blocked_above:
            step *= alpha
            continue
        left = max_steps - done - 1
        cos_minus_1, sin = _cos_sin(step)
        if _cost_after(problem, ahead, cos_minus_1, sin) <= bar:
            outcome = _trial(problem, order, place, weight, step, bar, worst)
            if outcome == _BETTER or (outcome == _TIE and leave_on_tie):
                return step, 2 * done + 1
            if outcome == _TIE:
                rotation, trials = _walk(problem, order, place, weight, step, worst, left)
                return rotation, 2 * done + 1 + trials
            ahead = _term(problem, outcome, place, weight)
        if _cost_after(problem, behind, cos_minus_1, -sin) <= bar:
            outcome = _trial(problem, order, place, weight, -step, bar, worst)
            if outcome == _BETTER or (outcome == _TIE and leave_on_tie):
                return -step, 2 * done + 2
            if outcome == _TIE:
                # The rest of the loop steps to the start (one trial) and back here (two).
                return (left % 2 - 1) * step, 2 * done + 2 + left + left // 2
            behind = _term(problem, outcome, place, weight)
        blocked_above = step - min(
            _blocked_for(problem, ahead, step, cos_minus_1, sin, bar),
            _blocked_for(problem, behind, step, cos_minus_1, -sin, bar),
        )
        step *= alpha
    return 0.0, 2 * max_steps


@kernel
def _worst(problem: Any) -> float:
    """Four running maxima, since with one each comparison would wait for the one before."""
    values = problem.values
    a = b = c = d = -np.inf
    for k in range(values.size % 4):
        a = max(a, _cost(problem, values[k]))
    for k in range(values.size % 4, values.size, 4):
        a, b = max(a, _cost(problem, values[k])), max(b, _cost(problem, values[k + 1]))
        c, d = max(c, _cost(problem, values[k + 2])), max(d, _cost(problem, values[k + 3]))
    return max(a, b, c, d)


@kernel
def search_pass(
    problem: Any,
    order: np.ndarray,
    channel: np.ndarray,
    phases: np.ndarray,
    increments: np.ndarray,
    rules: Rules,
) -> int:
    """Refine every phase once, in place. Returns the trials that the pseudo-code makes."""
    worst = _worst(problem)
    trials = 0
    for element in range(phases.size):
        place = _place(problem, element)
        weight = channel[element] * np.exp(1j * phases[element])
        rotation, count = _refine(problem, order, place, weight, increments[element], worst, rules)
        trials += count
        if rotation != 0:
            phases[element] = (phases[element] + rotation) % (2 * np.pi)
            rotated = channel[element] * np.exp(1j * phases[element])
            _update(problem, place, weight, rotated, _cos_sin(rotation))
            worst = _worst(problem)
    return trials
