"""The channel from the BS to the RIS, and its realizations: (7), (51), (52) and (55)."""

import math
from dataclasses import dataclass

import numpy as np

from rislib import checks
from rislib.checks import require_int, require_number
from rislib.fast.correlation import outer_sum_by_lag
from rislib.geometry import (
    Surface,
    array_response,
    bs_response,
    direction_cosines,
    element_gain_db,
    line_response,
)
from rislib.hardware.conventions import PAPER
from rislib.known_arrays import remember
from rislib.model.beamforming import effective_channel
from rislib.seeding import random_stream
from rislib.units import from_db

MAX_CORRELATION_SIZE = 8192
MAX_ANGULAR_SPREAD_DEG = 60
_GAUSSIAN_REACH = 6.5  # standard deviations; the mass beyond is 1e-10


@dataclass(frozen=True)
class Link:
    """The BS and its path to the surface. The defaults are the paper's.

    Args:
        rician_factor: κ of (51), linear. ``math.inf`` is pure LoS.
        arrival_azimuth_deg: φ̃, the angle of arrival at the RIS.
        arrival_elevation_deg: θ̃. A ULA ignores it: (45)-(52) are in the horizontal plane.
        angular_spread_deg: standard deviation of η in (52) and (55).
        bs_antennas: M.
        bs_spacing: Δ_B, in wavelengths.
        departure_deg: ϑ, the angle of departure from the BS.
        xpd_db: cross-polarization discrimination of (39). ``math.inf`` is no leakage.
        bs_element_gain: give each BS antenna the gain (56); False gives it 0 dBi.
        printed_correlation_sign: keep the sign of (52) and (55), which puts the scatterers at
            the mirror image of the LoS path. By default they surround it.
        delay_spread_ns: the rms delay of the scattered paths, for ``draw_band_channel``.
        element_beamwidth_deg: Δφ = Δθ of (56), for the RIS's elements. The BS's antennas keep 90°.

    Example:
        >>> import rislib
        >>> rislib.Link(rician_factor=10).arrival_azimuth_deg
        60.0
    """

    rician_factor: float = 3.0
    arrival_azimuth_deg: float = 60.0
    arrival_elevation_deg: float = 60.0
    angular_spread_deg: float = 10.0
    bs_antennas: int = 4
    bs_spacing: float = 0.5
    departure_deg: float = -60.0
    xpd_db: float = math.inf
    bs_element_gain: bool = True
    printed_correlation_sign: bool = False
    delay_spread_ns: float = 30.0
    element_beamwidth_deg: float = 90.0

    def __post_init__(self) -> None:
        require_number("rician_factor", self.rician_factor, 0, math.inf)
        for name in ("arrival_azimuth_deg", "arrival_elevation_deg", "departure_deg"):
            require_number(name, getattr(self, name), -90, 90)
        require_number("angular_spread_deg", self.angular_spread_deg, 0, MAX_ANGULAR_SPREAD_DEG)
        require_int("bs_antennas", self.bs_antennas, 1, checks.MAX_BS_ANTENNAS)
        require_number("bs_spacing", self.bs_spacing, checks.MIN_SPACING, checks.MAX_SPACING)
        require_number("xpd_db", self.xpd_db, -100, math.inf)
        require_number("delay_spread_ns", self.delay_spread_ns, 0, 1e6)
        element_gain_db(0, 0, self.element_beamwidth_deg)  # which checks it


def arrival_angles(surface: Surface, link: Link) -> tuple[float, float]:
    return link.arrival_azimuth_deg, link.arrival_elevation_deg if surface.nz > 1 else 0.0


def _gaussian_nodes(spread_deg: float, aperture: float) -> tuple[np.ndarray, np.ndarray]:
    """Offsets in degrees and masses of a trapezoid rule, fine enough for this aperture."""
    if spread_deg < 1e-9:
        return np.zeros(1), np.ones(1)
    fastest_phase = 2 * np.pi * aperture
    bandwidth = np.radians(spread_deg) * (fastest_phase + 6 * fastest_phase ** (1 / 3) + 8) + 8
    half_count = math.ceil(_GAUSSIAN_REACH * bandwidth / (2 * np.pi))
    deviations = np.linspace(-_GAUSSIAN_REACH, _GAUSSIAN_REACH, 2 * half_count + 1)
    masses = np.exp(-(deviations**2) / 2)
    return spread_deg * deviations, masses / masses.sum()


def _scatterers(surface: Surface, link: Link) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Azimuths, elevations (a column) and power shares of plane waves that integrate (55)."""
    azimuth, elevation = arrival_angles(surface, link)
    spread = link.angular_spread_deg
    azimuth_offsets, azimuth_masses = _gaussian_nodes(spread, surface.aperture[0])
    elevation_offsets, elevation_masses = _gaussian_nodes(
        spread if surface.nz > 1 else 0.0, math.hypot(*surface.aperture)
    )
    shares = np.outer(elevation_masses, azimuth_masses)
    return azimuth + azimuth_offsets, (elevation + elevation_offsets)[:, None], shares


def spatial_correlation(surface: Surface, link: Link) -> np.ndarray:
    """The N x N matrix R = E[a aᴴ] over the scatterers: (52) on a ULA and (55) on a UPA.

    Plain version: ``rislib.paper.section5a_channel.spatial_correlation``.

    Args:
        surface: the RIS.
        link: gives the angle of arrival and the angular spread, in degrees.

    Returns:
        R, of shape (N, N).

    Example:
        >>> import rislib
        >>> matrix = rislib.spatial_correlation(rislib.Surface(8, 1), rislib.Link())
        >>> abs(matrix[0]).round(2).tolist()
        [1.0, 0.96, 0.86, 0.72]
    """
    require_int("N, the size of the correlation matrix,", surface.n, 1, MAX_CORRELATION_SIZE)
    table = outer_sum_by_lag(surface, *_scatterers(surface, link))
    if link.printed_correlation_sign:
        table = table.conj()
    lag_y, lag_z = (
        np.subtract.outer(np.arange(count), np.arange(count)) + count - 1 for count in surface.shape
    )
    return table[lag_y[None, :, None, :], lag_z[:, None, :, None]].reshape(surface.n, surface.n)


def _scattered(surface: Surface, link: Link, rng: np.random.Generator) -> np.ndarray:
    """Matrices with columns from CN(0, R), as sums of plane waves with Gaussian amplitudes.

    Unlike a factor of R, this needs no N x N matrix and no eigenvectors, whose phases vary
    between machines.
    """
    azimuths, elevations, shares = _scatterers(surface, link)
    u, v = direction_cosines(azimuths, elevations)
    index_y, index_z = (np.arange(count) for count in surface.shape)
    draws = surface.polarizations * link.bs_antennas
    rings = np.empty((len(elevations), draws, len(index_y)), complex)
    for ring, (ring_u, ring_shares) in enumerate(zip(u, shares, strict=True)):
        amplitudes = rng.standard_normal((draws, len(ring_u), 2)) @ [1, 1j]
        amplitudes *= np.sqrt(ring_shares / 2)
        rings[ring] = amplitudes @ line_response(index_y, surface.pitch[0] * ring_u)
    along_z = line_response(index_z, surface.pitch[1] * v[:, 0])
    columns = np.tensordot(along_z, rings, axes=(0, 0)).swapaxes(0, 1)
    matrices = columns.reshape(surface.polarizations, link.bs_antennas, surface.n).swapaxes(1, 2)
    return matrices.conj() if link.printed_correlation_sign else matrices


def antenna_amplitude(surface: Surface, link: Link) -> float:
    bs_gain_db = element_gain_db(link.departure_deg) if link.bs_element_gain else 0.0
    gain_db = element_gain_db(*arrival_angles(surface, link), link.element_beamwidth_deg)
    return float(np.sqrt(from_db(gain_db + bs_gain_db)))


def co_polar_share(link: Link) -> float:
    """1 - q of (39)."""
    return float(1 / (1 + from_db(-link.xpd_db)))


def draw_matrices(surface: Surface, link: Link, seed: int = 0) -> np.ndarray:
    """H_p of (7) or (51), antenna gains included.

    Plain version: ``rislib.paper.section5a_channel.rician_channel``.

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        seed: chooses the draw.

    Returns:
        H_p, of shape (polarizations, N, M).

    Example:
        >>> import rislib
        >>> rislib.draw_matrices(rislib.Surface(4, 4), rislib.Link(), seed=0).shape
        (2, 8, 4)
    """
    rng = random_stream(seed, "co-polar channel")
    departure = bs_response(link.bs_antennas, link.departure_deg, link.bs_spacing)
    matrices = array_response(surface, *arrival_angles(surface, link))[..., None] * departure
    scattered_share = 1 / (link.rician_factor + 1)
    if scattered_share > 0:
        matrices *= np.sqrt(1 - scattered_share)
        matrices += np.sqrt(scattered_share) * _scattered(surface, link, rng)
    return remember(antenna_amplitude(surface, link) * matrices, convention=PAPER)


def draw_channel(surface: Surface, link: Link, seed: int = 0) -> np.ndarray:
    """h_p = H_p f_p of (41), what the elements receive.

    With a finite ``link.xpd_db`` the cross-polar matrices of (40) are scattered paths alone, since
    a LoS path does not leak (Remark 2), with the mean power of the co-polar ones. A uni-polarized
    surface keeps the share 1 - q of the power, by (39), and loses the rest. That is our assumption.

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        seed: chooses the draw.

    Returns:
        h_p, of shape (polarizations, N).

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> channel = rislib.draw_channel(rislib.Surface(4, 4), rislib.Link(np.inf))
        >>> channel.shape, round(float(abs(channel[0, 0]) ** 2), 2)
        ((2, 8), 4.0)
    """
    co_polar = draw_matrices(surface, link, seed)
    if not surface.dual or math.isinf(link.xpd_db):
        h = effective_channel(co_polar) * np.sqrt(co_polar_share(link))
    else:
        cross_polar = _scattered(surface, link, random_stream(seed, "cross-polar channel"))
        h = effective_channel(co_polar, antenna_amplitude(surface, link) * cross_polar, link.xpd_db)
    return remember(h, convention=PAPER)
