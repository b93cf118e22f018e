"""From the matrices H_p to the vectors h_p that the elements receive: (40), (41) and Remark 3."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rislib import checks
from rislib.checks import InputError, require_int, require_number
from rislib.paper.section5a_channel import with_leakage
from rislib.units import from_db


def checked_values(name: str, values: ArrayLike) -> np.ndarray:
    """A complex array with finite entries, not all zero."""
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinite values")
    largest = np.abs(array).max(initial=0.0)
    if largest == 0:
        raise InputError(f"{name} is all zeros")
    if not 1e-60 <= largest <= 1e60:
        raise InputError(f"{name} peaks at {largest:.3g}, past the limits of 1e-60 and 1e60")
    return array


def eigen_beamformer(matrices: ArrayLike) -> np.ndarray:
    """f_p of (41), the leading eigenvector of H_pᴴ H_p, with length 1.

    An eigenvector has no phase of its own, so its first entry that is not tiny is made positive.
    Plain version: ``rislib.paper.section5a_channel.eigen_beamformer``.

    Args:
        matrices: H_p, with N x M on the last two axes.

    Returns:
        f_p, of shape (..., M).

    Example:
        >>> import rislib
        >>> rislib.eigen_beamformer([[3, 4], [3, 4]]).real.round(2).tolist()
        [0.6, 0.8]
    """
    matrices = checked_values("the channel", matrices)
    if matrices.ndim < 2:
        raise InputError(f"the channel must hold N x M matrices, not shape {matrices.shape}")
    require_int("the number of BS antennas", matrices.shape[-1], 1, checks.MAX_BS_ANTENNAS)
    beams = np.linalg.eigh(matrices.conj().swapaxes(-1, -2) @ matrices)[1][..., -1]
    anchor = np.argmax(np.abs(beams) > 1e-3, axis=-1)[..., None]
    return beams * np.exp(-1j * np.angle(np.take_along_axis(beams, anchor, axis=-1)))


def effective_channel(
    matrices: ArrayLike, cross_polar: ArrayLike | None = None, xpd_db: float = math.inf
) -> np.ndarray:
    """h_p = √(1 - q) H_p,p f_p + √q H_p,q f_q with q = 1 / (1 + XPD): the bracket of (40).

    Args:
        matrices: H_H,H and H_V,V, of shape (2, N, M).
        cross_polar: H_H,V and H_V,H, of the same shape. Needed when ``xpd_db`` is finite.
        xpd_db: the cross-polarization discrimination.

    Returns:
        h_p, of shape (2, N).

    Example:
        >>> import rislib
        >>> rislib.effective_channel([[[3, 4]], [[0, 2]]]).real.round(2).tolist()
        [[5.0], [2.0]]
    """
    beams = eigen_beamformer(matrices)[..., None]
    direct = (np.asarray(matrices) @ beams)[..., 0]
    if math.isinf(require_number("xpd_db", xpd_db, -100, math.inf)):
        return direct
    if cross_polar is None or np.shape(cross_polar) != np.shape(matrices) or len(direct) != 2:
        raise InputError("a finite xpd_db needs matrices and cross_polar, both of shape (2, N, M)")
    leaked = (np.asarray(cross_polar) @ beams[::-1])[..., 0]
    return with_leakage(direct, leaked, float(from_db(min(xpd_db, 3000))))


def wideband_channel(matrices: ArrayLike) -> np.ndarray:
    """Σ_i H_p,i f_p,i of Remark 3.

    Args:
        matrices: H_p,i, of shape (subcarriers, polarizations, N, M).

    Returns:
        The sum, of shape (polarizations, N).

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> rislib.wideband_channel(np.ones((3, 2, 1, 1))).real.tolist()
        [[3.0], [3.0]]
    """
    if np.ndim(matrices) != 4:
        raise InputError(
            f"matrices must have shape (subcarriers, polarizations, N, M), not {np.shape(matrices)}"
        )
    return effective_channel(matrices).sum(axis=0)
