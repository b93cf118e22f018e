"""Lines 7 to 25 of Algorithm 1, compiled, with line 16 as printed: it adds the step back.

In double precision that need not restore the phase, so the last bit of F can decide line 10. F is
therefore defined to the last bit: each lag is a direct sum over the elements in their order, first
for H and then for V. Updates of the ACF only settle what is far from the largest sidepeak.

Those bits must be the same on every CPU. So F uses only +, × and √, whose results IEEE 754 fixes,
and the search starts from inputs whose last bits are rounded away.
"""

import math
from typing import Any

import numpy as np

from rislib.fast.compiling import kernel
from rislib.fast.coordinate_search import Rules

_WORSE, _TIE, _BETTER = 0, 1, 2
_FORWARD, _BACKWARD, _RESTORED = 0, 1, 2  # the phases of lines 12, 14 and 16
_ROUNDING = 64 * 2.0**-52  # times 2N and the main peak, it bounds the error of an updated lag
_KEPT_BITS = 26
# π/2 in four parts. The first three are short, so that their whole multiples are exact.
_HALF_PI = (1.570796251296997, 7.549789415861596e-08, 5.390302529957765e-15, 3.2820035428735005e-22)
# The Taylor coefficients of sin(x) / x and of cos(x) in x², the highest first.
_SERIES = tuple(
    ((-1) ** k / math.factorial(2 * k + 1), (-1) ** k / math.factorial(2 * k))
    for k in range(8, -1, -1)
)


def without_last_bits(values: np.ndarray) -> np.ndarray:
    """Rounded to multiples of a power of two that is about 2^-26 of the largest magnitude."""
    # With the 1.1, a magnitude of 1 gives one exponent whichever way it was rounded.
    step = math.ldexp(1, math.frexp(1.1 * np.abs(values).max())[1] - _KEPT_BITS)
    return np.round(values / step) * step


@kernel(inline="always")
def _weight(channel: complex, phase: float) -> complex:
    """h exp(jω). A library's sine and cosine would differ between CPUs in the last bit."""
    quarters = np.rint(phase * (2 / np.pi))
    for part in _HALF_PI:
        phase -= quarters * part
    square, sin, cos = phase * phase, 0.0, 0.0
    for of_sin, of_cos in _SERIES:
        sin, cos = sin * square + of_sin, cos * square + of_cos
    sin *= phase
    if int(quarters) & 1:
        sin, cos = cos, -sin
    return channel * (complex(-cos, -sin) if int(quarters) & 2 else complex(cos, sin))


@kernel(inline="always")
def _power(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@kernel(inline="always")
def _at(array: np.ndarray, index: int) -> Any:
    """An unsigned index spares Numba's test for a negative one."""
    return array[np.uintp(index)]


@kernel
def _direct_sum(padded: np.ndarray, places: np.ndarray, offset: int) -> complex:
    """One lag of the sum ACF."""
    count = places.size // 2
    h = v = 0j
    for n in range(count):
        of_h, of_v = _at(places, n), _at(places, count + n)
        h += _at(padded, of_h) * np.conj(_at(padded, of_h + offset))
        v += _at(padded, of_v) * np.conj(_at(padded, of_v + offset))
    return h + v


@kernel
def sum_anew(problem: Any, channel: np.ndarray, phases: np.ndarray) -> None:
    """Set the weights from the phases, and every lag to its direct sum."""
    values, offsets, padded, places = problem
    for n in range(phases.size):
        padded[places[n]] = _weight(channel[n], phases[n])
    for k in range(values.size):
        values[k] = _direct_sum(padded, places, offsets[k])


@kernel
def _largest_sidepeak(problem: Any, place: int, margin: float) -> tuple[float, bool]:
    """-μ of line 8, and whether a lag that lacks this element has it, so that F cannot rise."""
    values, offsets, padded, places = problem
    largest = 0.0
    for value in values:
        largest = max(largest, _power(value))
    near = max(np.sqrt(largest) - 2 * margin, 0.0) ** 2
    top = without = 0.0
    for k in range(values.size):
        if _power(values[k]) >= near:
            height = np.sqrt(_power(_direct_sum(padded, places, offsets[k])))
            top = max(top, height)
            if padded[place + offsets[k]] == 0 and padded[place - offsets[k]] == 0:
                without = max(without, height)
    return top, without == top or padded[place] == 0


@kernel(inline="always")
def _trial(
    problem: Any, order: np.ndarray, place: int, new: complex, top: float, margin: float
) -> tuple[int, float]:
    """Compare the lags that hold this element with ``top``.

    Also returns how far those lags can move without changing the outcome.
    """
    values, offsets, padded, places = problem
    old, outcome, largest = padded[place], _BETTER, 0.0
    change, above, below = new - old, (top + margin) ** 2, max(top - margin, 0.0) ** 2
    for rank in range(order.size):
        k = np.uintp(order[rank])
        after, before = _at(padded, place + offsets[k]), _at(padded, place - offsets[k])
        if after == 0 and before == 0:
            continue
        power = _power(values[k] + change * np.conj(after) + before * np.conj(change))
        largest = max(largest, power)
        if power < below:
            continue
        height = np.inf
        if power <= above:
            padded[place] = new
            height = np.sqrt(_power(_direct_sum(padded, places, offsets[k])))
            padded[place] = old
        if height > top:
            for later in range(rank, 0, -1):  # it is likely to block the next trial too
                order[later] = order[later - 1]
            order[0] = k
            return _WORSE, np.sqrt(power) - top - margin
        if height == top:
            outcome = _TIE
    return outcome, top - margin - np.sqrt(largest)


@kernel
def printed_pass(
    problem: Any,
    order: np.ndarray,
    channel: np.ndarray,
    phases: np.ndarray,
    increments: np.ndarray,
    rules: Rules,
) -> int:
    """Refine every phase once, in place, and never wrap it. Returns the evaluations of F."""
    values, offsets, padded, places = problem
    alpha, max_steps, keep_ties, leave_on_tie = rules
    margin = _ROUNDING * phases.size * np.sum(np.abs(channel) ** 2)
    strongest, accepted = np.abs(channel).max(), _TIE if keep_ties else _BETTER
    # For each line and outcome, a phase that had it, and the distance within which all have it.
    centres, radii = np.zeros((3, 3)), np.empty((3, 3))
    trials = 0
    for n in range(phases.size):
        place, phase, step = places[n], phases[n], increments[n]
        top, cannot_rise = _largest_sidepeak(problem, place, margin)
        slope = 2 * strongest * abs(channel[n]) + 1e-300  # of any lag, against this phase
        radii[:] = -1
        line, attempts = _FORWARD, 0
        while attempts < max_steps:
            phase += -2 * step if line == _BACKWARD else step
            trials += 1
            if line == _RESTORED and cannot_rise:
                outcome = _TIE  # line 10 only asks whether F has risen
            elif abs(phase - centres[line, _WORSE]) <= radii[line, _WORSE]:
                outcome = _WORSE
            elif abs(phase - centres[line, _TIE]) <= radii[line, _TIE]:
                outcome = _TIE
            else:
                new = _weight(channel[n], phase)
                outcome, room = _trial(problem, order, place, new, top, margin)
                outcome = min(outcome, _TIE) if cannot_rise else outcome
                centres[line, outcome], radii[line, outcome] = phase, max(room, 0.0) / slope
            if outcome == _BETTER or (outcome == _TIE and leave_on_tie and line != _RESTORED):
                break
            if line != _RESTORED and outcome < accepted:
                line += 1
            else:
                step *= alpha if line == _RESTORED else 1.0
                line, attempts = _FORWARD, attempts + 1
        phases[n], new = phase, _weight(channel[n], phase)
        change, padded[place] = new - padded[place], new
        for k in range(values.size):
            after, before = _at(padded, place + offsets[k]), _at(padded, place - offsets[k])
            values[k] += change * np.conj(after) + before * np.conj(change)
    sum_anew(problem, channel, phases)
    return trials
