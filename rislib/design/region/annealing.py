"""A search over few-bit phases, one element at a time."""

import numpy as np

from rislib.compiling import fast_kernel
from rislib.design.region.objective import RegionObjective

# Ratios are held in this range, so that their 32nd powers stay normal single-precision numbers.
_LOW, _HIGH = np.float32(0.1), np.float32(10)


@fast_kernel(inline="always")
def _raised(ratio: np.float32, sharp: bool) -> np.float32:
    ratio = min(max(ratio, _LOW), _HIGH)
    squared = ratio * ratio
    eighth = (squared * squared) * (squared * squared)
    return (eighth * eighth) * (eighth * eighth) if sharp else eighth


@fast_kernel
def _cost(
    field: np.ndarray, others: np.ndarray, steering: np.ndarray, change: complex,
    most: np.ndarray, per_least: np.ndarray, flatness: float, sharp: bool,
) -> float:  # fmt: skip
    """The objective, at sharpness 8 or 32, after one element's weight moves by ``change``."""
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
def _rotate(values: np.ndarray, turns: np.ndarray) -> None:
    for k in range(values.shape[1]):
        real = values[0, k] * turns[0, k] - values[1, k] * turns[1, k]
        values[1, k] = values[0, k] * turns[1, k] + values[1, k] * turns[0, k]
        values[0, k] = real


@fast_kernel
def _sweep(
    fields: np.ndarray, steps: np.ndarray, channel: np.ndarray, states: np.ndarray, levels: int,
    moves: np.ndarray, allowances: np.ndarray, most: np.ndarray, per_least: np.ndarray,
    flatness: float, sharp: bool,
) -> None:  # fmt: skip
    """Offer each element its move, and keep it unless the cost rises by more than its allowance.

    Complex vectors are held as two rows, real and imaginary, which lets the loops vectorize.
    """
    others, row_start = most.copy(), steps[0].copy()
    for p in range(len(channel)):
        field = fields[p]
        for k in range(most.size):
            others[k], row_start[0, k], row_start[1, k] = 1e-12, 1, 0
            if len(channel) == 2:
                real, imag = fields[1 - p, 0, k], fields[1 - p, 1, k]
                others[k] += real * real + imag * imag
        cost = _cost(field, others, row_start, 0j, most, per_least, flatness, sharp)
        for z in range(channel.shape[1]):
            steering = row_start.copy()
            for y in range(channel.shape[2]):
                old = states[p, z, y]
                new = (old + moves[p, z, y]) % levels
                change = channel[p, z, y] * (
                    np.exp(2j * np.pi * new / levels) - np.exp(2j * np.pi * old / levels)
                )
                trial = _cost(field, others, steering, change, most, per_least, flatness, sharp)
                if trial < cost + allowances[p, z, y]:
                    cost, states[p, z, y] = trial, new
                    re, im = np.float32(change.real), np.float32(change.imag)
                    for k in range(most.size):
                        field[0, k] += re * steering[0, k] - im * steering[1, k]
                        field[1, k] += re * steering[1, k] + im * steering[0, k]
                _rotate(steering, steps[0])
            _rotate(row_start, steps[1])


def _split(values: np.ndarray) -> np.ndarray:
    return np.stack([values.real, values.imag], axis=-2).astype(np.float32)


def anneal(
    objective: RegionObjective,
    phases: np.ndarray,
    bits: int,
    temperatures: np.ndarray,
    sharp: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """Round ``phases`` to ``bits``, sweep once at each temperature, and return the best seen."""
    levels = 2**bits
    step = 2 * np.pi / levels
    shape = objective.channel.shape
    states = np.round(phases / step).astype(np.int64).reshape(shape) % levels
    inside = objective.most > 0
    most, per_least = objective.most[inside], objective.per_least[inside]
    steps = _split(np.exp(-2j * np.pi * np.array(objective.frequencies())[:, inside]))
    best, best_value = states.copy(), np.inf
    for temperature in (*temperatures, None):
        fields, dip, peak = objective.survey(states * step)
        value = np.log(dip) + objective.flatness * np.log(peak)
        if value < best_value:
            best, best_value = states.copy(), value
        if temperature is not None:
            _sweep(
                _split(fields.compress(inside, axis=1)), steps, objective.channel, states,
                levels, 2 * rng.integers(2, size=shape) - 1,
                temperature * rng.exponential(size=shape), most / dip,
                per_least / peak, objective.flatness, sharp,
            )  # fmt: skip
    return best.ravel() * step
