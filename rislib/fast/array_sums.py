"""The sums of (12) and (44) for many directions, compiled."""

import math

import numpy as np

from rislib.fast.compiling import fast_kernel

_BLOCK = 256  # directions whose partial sums stay in the first-level cache


@fast_kernel
def _fill_powers(
    weights: np.ndarray,
    psi_y: np.ndarray,
    psi_z: np.ndarray,
    summed: np.ndarray,
    scratch: np.ndarray,
    powers: np.ndarray,
) -> None:
    """|Σ weights[p, z, y] exp(-j (y ψ_y + z ψ_z))|², by Horner's rule along each axis.

    Consecutive directions of one elevation share the sum along z. The caller brings the work
    arrays, and there are only plain loops, because both make the first compilation much shorter.
    """
    polarizations, rows, columns = weights.shape
    cos, sin, real, imag = scratch[0], scratch[1], scratch[2], scratch[3]
    start = 0
    while start < psi_y.size:
        count = 1
        while (
            count < _BLOCK and start + count < psi_y.size and psi_z[start + count] == psi_z[start]
        ):
            count += 1
        if start == 0 or psi_z[start] != psi_z[start - 1]:
            step_z = complex(math.cos(psi_z[start]), -math.sin(psi_z[start]))
            for p in range(polarizations):
                for y in range(columns):
                    summed[p, y] = 0j
                for z in range(rows - 1, -1, -1):
                    for y in range(columns):
                        summed[p, y] = summed[p, y] * step_z + weights[p, z, y]
        for k in range(count):
            cos[k], sin[k] = math.cos(psi_y[start + k]), -math.sin(psi_y[start + k])
        for p in range(polarizations):
            for k in range(count):
                real[k] = imag[k] = 0.0
            for y in range(columns - 1, -1, -1):
                term = summed[p, y]
                for k in range(count):
                    rotated = real[k] * cos[k] - imag[k] * sin[k]
                    imag[k] = real[k] * sin[k] + imag[k] * cos[k] + term.imag
                    real[k] = rotated + term.real
            for k in range(count):
                powers[p, start + k] = real[k] * real[k] + imag[k] * imag[k]
        start += count


@fast_kernel
def _fill_mean_powers(
    weights: np.ndarray,
    scales: np.ndarray,
    psi_y: np.ndarray,
    psi_z: np.ndarray,
    summed: np.ndarray,
    scratch: np.ndarray,
    powers: np.ndarray,
) -> None:
    own, own_y, own_z = powers.copy(), psi_y.copy(), psi_z.copy()
    for s in range(scales.size):
        for k in range(psi_y.size):
            own_y[k], own_z[k] = scales[s] * psi_y[k], scales[s] * psi_z[k]
        _fill_powers(weights[s], own_y, own_z, summed, scratch, own)
        for p in range(len(powers)):
            for k in range(psi_y.size):
                powers[p, k] += own[p, k] / scales.size


def array_powers(
    grids: np.ndarray, psi_y: np.ndarray, psi_z: np.ndarray, scales: np.ndarray | None
) -> np.ndarray:
    """Each polarization's power at the phase steps ψ, from weights as rows and columns.

    With ``scales``, it is the mean over several sets of weights, each with ψ times its scale.
    """
    polarizations, _, columns = grids.shape[-3:]
    powers = np.zeros((polarizations, psi_y.size))
    work = (np.empty((polarizations, columns), complex), np.empty((4, _BLOCK)), powers)
    if scales is None:
        _fill_powers(np.ascontiguousarray(grids), psi_y, psi_z, *work)
    else:
        _fill_mean_powers(np.ascontiguousarray(grids), scales, psi_y, psi_z, *work)
    return powers
