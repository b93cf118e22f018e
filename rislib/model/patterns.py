"""Array factors (12), (44) and the radiation pattern of Section VI."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_number
from rislib.compiling import fast_kernel
from rislib.model.antenna import element_gain_db
from rislib.model.configuration import Design
from rislib.model.geometry import direction_cosines
from rislib.units import from_db

_BLOCK = 256  # directions whose partial sums stay in the first-level cache


@fast_kernel
def _fill_powers(
    weights: np.ndarray, psi_y: np.ndarray, psi_z: np.ndarray, summed: np.ndarray,
    scratch: np.ndarray, powers: np.ndarray,
) -> None:  # fmt: skip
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
                    turned = real[k] * cos[k] - imag[k] * sin[k]
                    imag[k] = real[k] * sin[k] + imag[k] * cos[k] + term.imag
                    real[k] = turned + term.real
            for k in range(count):
                powers[p, start + k] = real[k] * real[k] + imag[k] * imag[k]
        start += count


@fast_kernel
def _fill_band_powers(
    weights: np.ndarray, scales: np.ndarray, psi_y: np.ndarray, psi_z: np.ndarray,
    summed: np.ndarray, scratch: np.ndarray, powers: np.ndarray,
) -> None:  # fmt: skip
    """The mean of ``_fill_powers`` over the subcarriers, each with its own wavelength."""
    own, own_y, own_z = powers.copy(), psi_y.copy(), psi_z.copy()
    for s in range(scales.size):
        for k in range(psi_y.size):
            own_y[k], own_z[k] = scales[s] * psi_y[k], scales[s] * psi_z[k]
        _fill_powers(weights[s], own_y, own_z, summed, scratch, own)
        for p in range(len(powers)):
            for k in range(psi_y.size):
                powers[p, k] += own[p, k] / scales.size


def array_factor(
    design: Design,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    per_polarization: bool = False,
) -> np.ndarray:
    """``A(φ, θ) = Σ_p |(h_p ⊙ φ_p)ᵀ a_p(φ, θ)|²`` of (12) and (44), as a linear power.

    The angles broadcast: ``array_factor(design, angles, angles[:, None])`` is a grid with a row
    for each elevation. ``per_polarization`` keeps H and V apart on a new first axis. Over a band,
    it is the mean over the subcarriers.
    """
    surface = design.surface
    u, v = np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg))
    transposed = v.ndim == 2 and v.size > 0 and bool((v[0] == v[-1]).all())
    if transposed:  # walk along the axis on which the elevation is constant
        u, v = u.T, v.T
    powers = np.zeros((surface.polarizations, *u.shape))
    weights = design.in_paper_convention(design.weights)
    (_fill_band_powers if design.band else _fill_powers)(
        np.ascontiguousarray(weights.reshape(*weights.shape[:-1], *surface.shape[::-1])),
        *([design.band.scales] if design.band else []),
        (2 * np.pi * surface.pitch[0] * u).ravel(),
        (2 * np.pi * surface.pitch[1] * v).ravel(),
        np.empty((surface.polarizations, surface.shape[0]), complex),
        np.empty((4, _BLOCK)),
        powers.reshape(surface.polarizations, u.size),
    )
    if transposed:
        powers = powers.swapaxes(1, 2)
    return powers if per_polarization else powers.sum(axis=0)


def radiation_pattern(
    design: Design, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> np.ndarray:
    """G_R,0(φ, θ) A(φ, θ), the array factor times the element gain (56), as a linear power."""
    factor = array_factor(design, azimuth_deg, elevation_deg)
    return factor * from_db(element_gain_db(azimuth_deg, elevation_deg))


def near_field_factor(
    design: Design, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, distance: float
) -> np.ndarray:
    """The array factor for a user ``distance`` wavelengths from the centre (Remark 1).

    Each element sends a spherical wave. The loss over ``distance`` itself is divided out, so the
    result tends to ``array_factor`` far away.
    """
    if design.band is not None:
        raise InputError("the near field is for one frequency; use design.subcarrier(k)")
    distance = require_number("distance", distance, 1, 1e12)
    u, v = np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg))
    positions = design.surface.positions
    positions = positions - positions.mean(axis=(0, 1))
    directions = np.stack([u.ravel(), v.ravel()])
    weights = design.in_paper_convention(design.weights)[:, None, :]
    factor = np.empty(u.size)
    block = max(1, 2**15 // design.surface.n)  # fits the cache
    for start in range(0, u.size, block):
        along = positions @ directions[:, start : start + block]
        excess = (positions**2).sum(axis=-1)[..., None] - 2 * distance * along
        ranges = np.sqrt(np.maximum(distance**2 + excess, 1e-12))
        # The sign of the exponent follows (3)-(4), where a nearer element has a lower phase.
        waves = distance / ranges * np.exp(2j * np.pi * excess / (ranges + distance))
        factor[start : start + block] = (np.abs(weights @ waves) ** 2).sum(axis=(0, 1))
    return factor.reshape(u.shape)
