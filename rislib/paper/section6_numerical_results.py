"""Section VI: the element gain, the path loss, the SE, and what the benchmarks maximize."""

import numpy as np

from rislib.paper.section5a_channel import array_factor


def element_gain_db(
    azimuth_deg: np.ndarray, elevation_deg: np.ndarray, beamwidth_deg: float = 90
) -> np.ndarray:
    """G_R,0(φ, θ) of (56), in dBi. The beamwidth is Δφ = Δθ."""
    azimuth_loss = np.minimum(12 * (azimuth_deg / beamwidth_deg) ** 2, 30)
    elevation_loss = np.minimum(12 * (elevation_deg / beamwidth_deg) ** 2, 30)
    return 8 - np.minimum(azimuth_loss + elevation_loss, 30)


def path_loss_db(distance_m: np.ndarray, exponent: float = 2.2) -> np.ndarray:
    """β of (57), in dB."""
    return -37.5 - 10 * exponent * np.log10(distance_m)


def spectral_efficiency(snr: np.ndarray) -> np.ndarray:
    """log2(1 + SNR) of (58), in bit/s/Hz. ``log1p`` stays accurate for a user in a null."""
    return np.log1p(snr) / np.log(2)


def received_powers(
    omega: np.ndarray, h: np.ndarray, responses: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    """gain_k A(φ_k, θ_k) for each user or direction k, which has the array response a_k.

    With γ of (43) as the gain, this is the SNR (42). DP-MaxSum maximizes its sum over the users.
    DP-MaxMin maximizes its minimum over a grid of directions. The paper names no solver for either.
    """
    return gains * np.array([array_factor(omega.reshape(h.shape), h, a) for a in responses])
