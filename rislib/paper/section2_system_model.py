"""Section II: the array responses, the LoS channel and the power-domain array factor."""

import numpy as np


def relative_phase_shifts(
    spacing_y: float, spacing_z: float, azimuth_deg: float, elevation_deg: float
) -> tuple[float, float]:
    """ψ_y and ψ_z of (5): the phase difference between adjacent elements."""
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    psi_y = 2 * np.pi * spacing_y * np.sin(azimuth) * np.cos(elevation)
    psi_z = 2 * np.pi * spacing_z * np.sin(elevation)
    return psi_y, psi_z


def array_response(ny: int, nz: int, psi_y: float, psi_z: float) -> np.ndarray:
    """a_H and a_V of a UPA with nz rows of ny elements, of shape (2, N)."""
    a_y = np.exp(-1j * psi_y * np.arange(ny))  # (3)
    a_z = np.exp(-2j * psi_z * np.arange(nz // 2))  # (4)
    a_v = np.kron(a_z, a_y)  # (2)
    a_h = np.exp(-1j * psi_z) * a_v  # (6)
    return np.array([a_h, a_v])


def uni_polarized_response(ny: int, nz: int, psi_y: float, psi_z: float) -> np.ndarray:
    """a of UP-MaxMin in Section VI, of shape (1, N_y N_z). All rows have the same polarization."""
    a_y = np.exp(-1j * psi_y * np.arange(ny))
    a_z = np.exp(-1j * psi_z * np.arange(nz))  # unlike in (4), adjacent rows are ψ_z apart
    return np.array([np.kron(a_z, a_y)])


def bs_response(antennas: int, spacing: float, departure_deg: float) -> np.ndarray:
    """b(ϑ) of (8)."""
    psi_b = 2 * np.pi * spacing * np.sin(np.radians(departure_deg))
    return np.exp(-1j * psi_b * np.arange(antennas))


def los_channel(a_arrival: np.ndarray, b: np.ndarray, gain: float) -> np.ndarray:
    """H_H and H_V of (7), of shape (2, N, M). ``gain`` is G_R,0 G_B,0, linear."""
    return np.sqrt(gain) * np.array([np.outer(a, b) for a in a_arrival])


def maximum_ratio_transmission(b: np.ndarray) -> np.ndarray:
    """The BS's beamforming vector w, before (9)."""
    return b.conj() / np.linalg.norm(b)


def array_factor(omega: np.ndarray, a_user: np.ndarray, a_arrival: np.ndarray) -> float:
    """The power-domain array factor A(φ, θ) of (12), for the phase shifts ω of shape (2, N).

    Within a polarization the amplitudes add. Between the polarizations the powers add.
    """
    phi = np.exp(1j * omega)
    return sum(abs(np.sum(phi[p] * a_user[p] * a_arrival[p])) ** 2 for p in (0, 1))
