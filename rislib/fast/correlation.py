"""Correlations as tables of lags: the ACF (15), (19) by FFT, its PSD (16), and Σ a aᴴ."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rislib.checks import MAX_DIRECTIONS, InputError, require_int
from rislib.geometry import Surface, direction_cosines, line_response


def _checked(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values, dtype=complex)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"expected a sequence or a matrix, not an array of shape {array.shape}")
    return array


def acf(values: ArrayLike) -> np.ndarray:
    """The aperiodic ACF R[ξ] = Σ_n u[n] conj(u[n + ξ]) of a sequence (15) or a matrix (19).

    An axis of length L gives the lags -(L - 1) ... L - 1, so lag zero is in the middle. Plain
    versions: ``acf`` and ``acf_2d`` in ``rislib.paper.section3_golay_pairs``.

    Args:
        values: u or U, complex.

    Returns:
        R, of shape (2 L - 1,) or (2 L1 - 1, 2 L2 - 1).

    Example:
        >>> import rislib
        >>> rislib.acf([1, 1, -1]).real.round().astype(int).tolist()
        [-1, 0, 3, 0, -1]
    """
    array = _checked(values)
    lengths = [fft.next_fast_len(2 * count - 1) for count in array.shape]
    circular = fft.ifftn(np.abs(fft.fftn(array, lengths)) ** 2).conj()
    return circular[np.ix_(*(np.arange(1 - count, count) for count in array.shape))]


def psd(values: ArrayLike, points: int = 256) -> np.ndarray:
    """S(ψ) = Σ_ξ R[ξ] exp(-j 2π ψ ξ) of (16), at ψ = k / points - 1/2 along each axis.

    Plain version: ``rislib.paper.section3_golay_pairs.psd``.

    Args:
        values: u or U, complex.
        points: how many frequencies ψ along each axis, in cycles per element.

    Returns:
        S, real, of shape (points,) or (points, points).

    Example:
        >>> import rislib
        >>> (rislib.psd([1, 1], 4) + rislib.psd([1, -1], 4)).round().tolist()
        [4.0, 4.0, 4.0, 4.0]
    """
    array = _checked(values)
    points = require_int("points", points, 1, int(MAX_DIRECTIONS ** (1 / array.ndim)))
    # (15) conjugates the later entry, which makes S the squared transform of conj(u).
    indices = np.indices(array.shape)
    folded = np.zeros((points,) * array.ndim, complex)
    np.add.at(folded, tuple(indices % points), array.conj() * (-1) ** indices.sum(axis=0))
    return np.abs(fft.fftn(folded)) ** 2


def sidepeak(first: ArrayLike, second: ArrayLike) -> float:
    """The largest magnitude of the sum ACF away from lag zero: -F of (50) and (54).

    Plain version: ``rislib.paper.section5b_algorithm_1.utility``.

    Args:
        first: u or U, complex.
        second: its mate, of the same shape.

    Example:
        >>> import rislib
        >>> round(rislib.sidepeak([2, 1], [1, -1]), 6)
        1.0
    """
    if np.shape(first) != np.shape(second):
        raise InputError(f"a pair needs one shape, not {np.shape(first)} and {np.shape(second)}")
    magnitudes = np.abs(acf(first) + acf(second)).ravel()
    return float(magnitudes[: magnitudes.size // 2].max(initial=0.0))


def is_golay_pair(first: ArrayLike, second: ArrayLike, tolerance: float = 1e-9) -> bool:
    """Whether two unimodular arrays have no sidepeak in their sum ACF: (14) or (18).

    Plain version: ``rislib.paper.section3_golay_pairs.is_golay_pair``.

    Args:
        first: u or U, complex.
        second: its mate, of the same shape.
        tolerance: the rounding error allowed in one entry.

    Example:
        >>> import rislib
        >>> rislib.is_golay_pair([1, 1], [1, -1]), rislib.is_golay_pair([1, 1], [1, 1j])
        (True, False)
    """
    if np.shape(first) != np.shape(second):
        return False
    unimodular = np.allclose(np.abs(np.array([first, second])), 1, rtol=0, atol=tolerance)
    return unimodular and sidepeak(first, second) <= tolerance * np.size(first) ** 0.5


def outer_sum_by_lag(
    surface: Surface, azimuth_deg: np.ndarray, elevation_deg: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """Σ_k shares_k a_k a_kᴴ. Its entries depend only on the lag, so it comes as a table of lags.

    The table has shape (2 N_y - 1, 2 Ñ_z - 1), with lag zero in the middle.
    """
    u, v, shares = (
        part.ravel()
        for part in np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg), shares)
    )
    lags_y, lags_z = (np.arange(1 - count, count) for count in surface.shape)
    table = np.zeros((lags_y.size, lags_z.size), complex)
    block = max(1, 2**19 // (lags_y.size + lags_z.size))
    for start in range(0, u.size, block):
        part = slice(start, start + block)
        along_y = line_response(lags_y, surface.pitch[0] * u[part]) * shares[part, None]
        table += along_y.T @ line_response(lags_z, surface.pitch[1] * v[part])
    return table
