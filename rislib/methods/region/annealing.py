"""A search over a few states, one element at a time."""

from typing import NamedTuple

import numpy as np

from rislib.fast.compiling import fast_kernel
from rislib.methods.region.objective import Objective

# Ratios are held in this range, so that their 32nd powers stay normal single-precision numbers.
_LOW, _HIGH = np.float32(0.1), np.float32(10)


class _Goal(NamedTuple):
    """The objective in each direction, scaled so that its worst dip and highest peak are 1."""

    most: np.ndarray  # the largest target gain
    per_least: np.ndarray  # one over the smallest
    flatness: float
    sharp: bool


@fast_kernel(inline="always")
def _raised(ratio: np.float32, sharp: bool) -> np.float32:
    ratio = min(max(ratio, _LOW), _HIGH)
    squared = ratio * ratio
    eighth = (squared * squared) * (squared * squared)
    return (eighth * eighth) * (eighth * eighth) if sharp else eighth


@fast_kernel
def _cost(
    field: np.ndarray, others: np.ndarray, steering: np.ndarray, change: complex, goal: _Goal
) -> float:
    """The objective, at sharpness 8 or 32, after one element's weight moves by ``change``."""
    most, per_least, flatness, sharp = goal
    re, im = np.float32(change.real), np.float32(change.imag)
    dips = peaks = np.float32(0)
    for k in range(others.size):
        real = field[0, k] + re * steering[0, k] - im * steering[1, k]
        imag = field[1, k] + re * steering[1, k] + im * steering[0, k]
        power = others[k] + real * real + imag * imag
        dips += _raised(most[k] / power, sharp)
        peaks += _raised(power * per_least[k], sharp)
    return (np.log(dips) + flatness * np.log(peaks)) / (32 if sharp else 8)


@fast_kernel
def _rotate(values: np.ndarray, rotations: np.ndarray) -> None:
    for k in range(values.shape[1]):
        real = values[0, k] * rotations[0, k] - values[1, k] * rotations[1, k]
        values[1, k] = values[0, k] * rotations[1, k] + values[1, k] * rotations[0, k]
        values[0, k] = real


@fast_kernel
def _shift(field: np.ndarray, steering: np.ndarray, change: complex) -> None:
    re, im = np.float32(change.real), np.float32(change.imag)
    for k in range(field.shape[1]):
        field[0, k] += re * steering[0, k] - im * steering[1, k]
        field[1, k] += re * steering[1, k] + im * steering[0, k]


@fast_kernel
def _add_power(
    powers: np.ndarray, field: np.ndarray, steering: np.ndarray, change: complex
) -> None:
    re, im = np.float32(change.real), np.float32(change.imag)
    for k in range(powers.size):
        real = field[0, k] + re * steering[0, k] - im * steering[1, k]
        imag = field[1, k] + re * steering[1, k] + im * steering[0, k]
        powers[k] += real * real + imag * imag


@fast_kernel
def _trial(
    fields: np.ndarray,
    others: np.ndarray,
    steering: np.ndarray,
    channels: np.ndarray,
    delta: complex,
    goal: _Goal,
) -> float:
    """``_cost`` after one element's reflection moves by ``delta``, on all of its channels."""
    if len(fields) > 1:
        others = others.copy()
        for c in range(1, len(fields)):
            _add_power(others, fields[c], steering[c], channels[c] * delta)
    change = channels[0] * delta
    return _cost(fields[0], others, steering[0], change, goal)


@fast_kernel
def _sweep(
    fields: np.ndarray,
    steps: np.ndarray,
    channels: np.ndarray,
    states: np.ndarray,
    alphabet: np.ndarray,
    moves: np.ndarray,
    allowances: np.ndarray,
    goal: _Goal,
) -> None:
    """Offer each element its move, and keep it unless the cost rises by more than its allowance.

    Complex vectors are held as two rows, real and imaginary, which lets the loops vectorize.
    ``fields`` and ``steps`` have the channels on their second axis, and ``channels`` on its last.
    """
    most, count = goal.most, channels.shape[3]
    others, row_start = most.copy(), steps[0].copy()
    for p in range(len(channels)):
        own = fields[p]
        for k in range(most.size):
            others[k] = 1e-12
        for c in range(count):
            for k in range(most.size):
                row_start[c, 0, k], row_start[c, 1, k] = 1, 0
                if len(channels) == 2:
                    real, imag = fields[1 - p, c, 0, k], fields[1 - p, c, 1, k]
                    others[k] += real * real + imag * imag
        cost = _trial(own, others, row_start, channels[p, 0, 0], 0j, goal)
        for z in range(channels.shape[1]):
            steering = row_start.copy()
            for y in range(channels.shape[2]):
                old, lit = states[p, z, y], channels[p, z, y]
                new = (old + moves[p, z, y]) % alphabet.size
                delta = alphabet[new] - alphabet[old]
                trial = _trial(own, others, steering, lit, delta, goal)
                if trial < cost + allowances[p, z, y]:
                    cost, states[p, z, y] = trial, new
                    for c in range(count):
                        _shift(own[c], steering[c], lit[c] * delta)
                for c in range(count):
                    _rotate(steering[c], steps[0, c])
            for c in range(count):
                _rotate(row_start[c], steps[1, c])


def _split(values: np.ndarray) -> np.ndarray:
    return np.stack([values.real, values.imag], axis=-2).astype(np.float32, order="C")


def anneal(
    objective: Objective,
    states: np.ndarray,
    phases: np.ndarray,
    gains: np.ndarray | None,
    temperatures: np.ndarray,
    sharp: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """Sweep once at each temperature, and return the best states seen.

    ``phases`` and ``gains`` are those of each state, in the order of the phases. Without gains the
    states are ideal, and an element tries only its two neighbours.
    """
    count, *shape = objective.channels.shape
    states = states.reshape(shape).copy()
    alphabet = np.exp(1j * phases) * (1 if gains is None else gains)
    channels = np.ascontiguousarray(np.moveaxis(objective.channels, 0, -1))
    inside = objective.most > 0
    most, per_least = objective.most[inside], objective.per_least[inside]
    steps = _split(np.exp(-2j * np.pi * objective.frequencies()[..., inside]).swapaxes(0, 1))
    best, best_value = states.copy(), np.inf
    for temperature in (*temperatures, None):
        fields, dip, peak = objective.survey(
            phases[states], None if gains is None else gains[states]
        )
        value = np.log(dip) + objective.flatness * np.log(peak)
        if value < best_value:
            best, best_value = states.copy(), value
        if temperature is not None:
            moves = 2 * rng.integers(2, size=shape) - 1
            if gains is not None:  # mostly near, but any state can be reached at once
                moves *= ((phases.size // 2 + 1) ** rng.random(shape)).astype(np.int64)
            by_channel = fields.compress(inside, axis=1).reshape(count, shape[0], -1)
            _sweep(
                _split(by_channel.swapaxes(0, 1)),
                steps,
                channels,
                states,
                alphabet,
                moves,
                temperature * rng.exponential(size=shape),
                _Goal(most / dip, per_least / peak, objective.flatness, sharp),
            )
    return best.ravel()
