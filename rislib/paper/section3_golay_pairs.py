"""Section III: the aperiodic ACF, the PSD, Golay complementary pairs and Proposition 1."""

import numpy as np


def acf(u: np.ndarray, lag: int) -> complex:
    """R_u[ξ] of (15). It is aperiodic: the sum has only the products whose two entries exist."""
    return sum(u[n] * np.conj(u[n + lag]) for n in range(len(u)) if 0 <= n + lag < len(u))


def psd(u: np.ndarray, psi: float) -> float:
    """S_u(ψ) of (16), the Fourier transform of the ACF (the Wiener-Khinchin theorem)."""
    lags = range(1 - len(u), len(u))
    return sum(acf(u, lag) * np.exp(-2j * np.pi * psi * lag) for lag in lags).real


def acf_2d(matrix: np.ndarray) -> np.ndarray:
    """R_U[ξ_1, ξ_2] of (19) for all lags, as a table with the lag (0, 0) in the middle."""
    size_1, size_2 = matrix.shape
    table = np.zeros((2 * size_1 - 1, 2 * size_2 - 1), complex)
    entries = list(np.ndindex(size_1, size_2))
    for n_1, n_2 in entries:
        for m_1, m_2 in entries:
            lag_1, lag_2 = m_1 - n_1, m_2 - n_2
            product = matrix[n_1, n_2] * np.conj(matrix[m_1, m_2])
            table[lag_1 + size_1 - 1, lag_2 + size_2 - 1] += product
    return table


def is_golay_pair(first: np.ndarray, second: np.ndarray) -> bool:
    """Definition 2: two unimodular matrices whose sum ACF is the Kronecker delta of (18)."""
    size_1, size_2 = first.shape
    delta = np.zeros((2 * size_1 - 1, 2 * size_2 - 1))
    delta[size_1 - 1, size_2 - 1] = 1
    is_unimodular = np.allclose(np.abs([first, second]), 1)
    return is_unimodular and np.allclose(acf_2d(first) + acf_2d(second), 2 * first.size * delta)


def configuration_matrix(phi: np.ndarray, ny: int) -> np.ndarray:
    """Υ of Proposition 1: the first ny entries of φ are its first column, and so on."""
    return phi.reshape(ny, -1, order="F")


def broad_beam_phases(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Proposition 1: the phase shifts ω that make Υ_H and Υ_V these two matrices.

    If they are a Golay pair, the array factor is N_y N_z in every direction, by (28).
    """
    return np.angle([first.ravel(order="F"), second.ravel(order="F")])
