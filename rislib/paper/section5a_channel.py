"""Section V, first part: any BS-RIS channel, its array factor, and the Rician example."""

import numpy as np


def eigen_beamformer(matrix: np.ndarray) -> np.ndarray:
    """f_p, before (41): the eigenvector of H_pᴴ H_p with the largest eigenvalue."""
    _, eigenvectors = np.linalg.eigh(matrix.conj().T @ matrix)
    return eigenvectors[:, -1]


def with_leakage(co_polar: np.ndarray, cross_polar: np.ndarray, xpd: float) -> np.ndarray:
    """The bracket of (40), from H_p,p w_p and H_p,q w_q. The XPD is linear."""
    q = 1 / (1 + xpd)
    return np.sqrt(1 - q) * co_polar + np.sqrt(q) * cross_polar


def array_factor(omega: np.ndarray, h: np.ndarray, a_user: np.ndarray) -> float:
    """The power-domain array factor A(φ, θ) of (44), with h_p = H_p f_p."""
    phi_hat = h * np.exp(1j * omega)
    return sum(abs(np.sum(phi_hat[p] * a_user[p])) ** 2 for p in range(len(h)))


def ula_response(n: int, psi_y: float) -> np.ndarray:
    """a_H and a_V of a ULA whose 2N elements alternate H, V, H, ..."""
    a_h = np.exp(-2j * psi_y * np.arange(n))  # (45)
    a_v = np.exp(-1j * psi_y) * a_h  # (46)
    return np.array([a_h, a_v])


def rician_channel(los: np.ndarray, nlos: np.ndarray, kappa: float, gain: float) -> np.ndarray:
    """H_p of (51). The columns of ``nlos`` are drawn from CN(0, R), and ``gain`` is G_B,0 G_R,0."""
    return np.sqrt(gain) * (np.sqrt(kappa / (kappa + 1)) * los + np.sqrt(1 / (kappa + 1)) * nlos)


def spatial_correlation(
    distance_y: float,
    distance_z: float,
    arrival_deg: tuple[float, float],
    spread_deg: tuple[float, float],
) -> complex:
    """One entry of R in (55), for two elements that are these distances apart.

    The arrival and its spread are an azimuth and an elevation. With the elevation and its spread
    both zero, this is (52). The exponent has the paper's sign, which is opposite to that of the
    array response. By default rislib uses the conjugate; see "Misprints" in docs/reproduction.md.
    """
    deviations = np.linspace(-7, 7, 401)  # in standard deviations; the integrals become sums
    density = np.exp(-(deviations**2) / 2)
    density /= density.sum()
    azimuth = np.radians(arrival_deg[0] + spread_deg[0] * deviations)
    elevation = np.radians(arrival_deg[1] + spread_deg[1] * deviations)[:, None]
    path = distance_y * np.sin(azimuth) * np.cos(elevation) + distance_z * np.sin(elevation)
    return density @ np.exp(2j * np.pi * path) @ density
