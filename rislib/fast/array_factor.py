"""The array factor (12), in the form (44) that holds for any channel, and Remark 1."""

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import require_number
from rislib.fast.array_sums import array_powers
from rislib.geometry import Surface, direction_cosines


def far_field_powers(
    surface: Surface,
    weights: np.ndarray,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    scales: np.ndarray | None = None,
) -> np.ndarray:
    """|weights_pᵀ a_p(φ, θ)|², with the polarizations on a new first axis. Their sum is A.

    With ``scales``, the weights have a row for each, at which all spacings are that much wider,
    and the result is the mean over the rows.
    """
    u, v = np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg))
    transposed = v.ndim == 2 and v.size > 0 and bool((v[0] == v[-1]).all())
    if transposed:  # walk along the axis on which the elevation is constant
        u, v = u.T, v.T
    psi_y, psi_z = 2 * np.pi * surface.pitch[0] * u, 2 * np.pi * surface.pitch[1] * v
    grids = weights.reshape(*weights.shape[:-1], *surface.shape[::-1])
    powers = array_powers(grids, psi_y.ravel(), psi_z.ravel(), scales)
    powers = powers.reshape(surface.polarizations, *u.shape)
    return powers.swapaxes(1, 2) if transposed else powers


def near_field_power(
    surface: Surface,
    weights: np.ndarray,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    distance: float,
) -> np.ndarray:
    """A, with each element's exact distance to a user ``distance`` wavelengths away."""
    distance = require_number("distance", distance, 1, 1e12)
    u, v = np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg))
    positions = surface.centred_positions
    directions = np.stack([u.ravel(), v.ravel()])
    factor = np.empty(u.size)
    block = max(1, 2**15 // surface.n)  # fits the cache
    for start in range(0, u.size, block):
        along = positions @ directions[:, start : start + block]
        excess = (positions**2).sum(axis=-1)[..., None] - 2 * distance * along
        ranges = np.sqrt(np.maximum(distance**2 + excess, 1e-12))
        # The sign of the exponent follows (3)-(4), where a nearer element has a lower phase.
        waves = distance / ranges * np.exp(2j * np.pi * excess / (ranges + distance))
        factor[start : start + block] = (np.abs(weights[:, None] @ waves) ** 2).sum(axis=(0, 1))
    return factor.reshape(u.shape)
