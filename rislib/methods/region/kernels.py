"""The compiled parts of the region objective.

They are plain loops over arrays that the caller brings, which Numba compiles quickest. In all of
them the samples of the region's edge come last.
"""

import math
from typing import Any

import numpy as np

from rislib.fast.compiling import fast_kernel

_ZERO, _TINY = np.float32(0), np.float32(1e-12)


@fast_kernel
def fill_weights(channel: np.ndarray, phases: np.ndarray, weights: np.ndarray) -> None:
    for k in range(phases.size):
        angle = np.float32(phases[k])
        weights[k] = channel[k] * complex(math.cos(angle), math.sin(angle))


@fast_kernel
def fill_edge(by_row: np.ndarray, edge_z: np.ndarray, fields: np.ndarray) -> None:
    """Finish the edge's fields, whose sums along y are the last columns of ``by_row``."""
    count = edge_z.shape[1]
    for p in range(fields.shape[0]):
        edge = fields[p, fields.shape[1] - count :]
        for k in range(count):
            edge[k] = 0
        for z in range(edge_z.shape[0]):
            row = by_row[p, z, by_row.shape[2] - count :]
            for k in range(count):
                edge[k] += row[k] * edge_z[z, k]


@fast_kernel
def fill_edge_adjoint(by_row: np.ndarray, edge_z: np.ndarray, fields: np.ndarray) -> None:
    count = edge_z.shape[1]
    for p in range(fields.shape[0]):
        edge = fields[p, fields.shape[1] - count :]
        for z in range(edge_z.shape[0]):
            row = by_row[p, z, by_row.shape[2] - count :]
            for k in range(count):
                row[k] = edge[k] * edge_z[z, k].conjugate()


@fast_kernel
def fill_ratios(
    fields: np.ndarray, most: np.ndarray, per_least: np.ndarray, work: np.ndarray
) -> None:
    """The rows of ``work`` become 1 / A, w / A and A / w, for the power A and the target w."""
    powers, dips, peaks = work[0], work[1], work[2]
    for k in range(most.size):
        powers[k] = _TINY
    for p in range(fields.shape[0]):
        for k in range(most.size):
            value = fields[p, k]
            powers[k] += value.real * value.real + value.imag * value.imag
    for k in range(most.size):
        peaks[k] = powers[k] * per_least[k]
        powers[k] = np.float32(1) / powers[k]
        dips[k] = most[k] * powers[k]


@fast_kernel
def _soft_maximum(ratios: np.ndarray, sharpness: int) -> Any:
    """log(Σ ratios^s) / s for s a power of two, and the sum of the terms left in ``ratios``."""
    # Floats that are not negative sort as their bits do, and only integer maxima vectorize.
    bits, top = ratios.view(np.int32), np.int32(0)
    for k in range(bits.size):
        top = bits[k] if bits[k] > top else top
    largest = np.int32(top).view(np.float32)
    negligible = np.float32(math.exp(-30 / sharpness))  # keeps slow subnormal numbers away
    for k in range(ratios.size):
        share = ratios[k] / largest
        ratios[k] = share if share > negligible else _ZERO
    power = 1
    while power < sharpness:
        power *= 2
        for k in range(ratios.size):
            ratios[k] *= ratios[k]
    total = _ZERO
    for k in range(ratios.size):
        total += ratios[k]
    return math.log(np.float64(largest)) + math.log(np.float64(total)) / sharpness, total


@fast_kernel
def score(fields: np.ndarray, work: np.ndarray, sharpness: int, flatness: float) -> float:
    """The objective from ``fill_ratios``. Scales each field by d objective / d power."""
    slopes, dips, peaks = work[0], work[1], work[2]
    value, total = _soft_maximum(dips, sharpness)
    down, up = np.float32(1 / total), _ZERO
    if flatness > 0:
        peak, total = _soft_maximum(peaks, sharpness)
        value, up = value + flatness * peak, np.float32(flatness / total)
    for k in range(slopes.size):
        slopes[k] *= up * peaks[k] - down * dips[k]
    for p in range(fields.shape[0]):
        for k in range(slopes.size):
            fields[p, k] = complex(fields[p, k].real * slopes[k], fields[p, k].imag * slopes[k])
    return value


@fast_kernel
def fill_gradient(gradient_term: np.ndarray, weights: np.ndarray, gradient: np.ndarray) -> None:
    for k in range(gradient.size):
        gradient[k] = 2 * (
            gradient_term[k].imag * weights[k].real - gradient_term[k].real * weights[k].imag
        )
