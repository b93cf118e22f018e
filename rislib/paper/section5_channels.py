"""The channel from the BS to the RIS: (7), (38)-(41), (51), (52), (55) and Remark 3."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rislib import checks
from rislib.checks import InputError, require_int, require_number
from rislib.paper.section2_geometry import (
    Surface,
    array_response,
    bs_response,
    direction_cosines,
    line_response,
    outer_sum_by_lag,
)
from rislib.paper.section6_element_gain import element_gain_db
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
        printed_correlation_sign: take (52) and (55) as printed, which puts the scatterers at
            the mirror image of the LoS path. By default they surround it.
        delay_spread_ns: the rms delay of the scattered paths, for ``draw_band_channel``.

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

    def __post_init__(self) -> None:
        require_number("rician_factor", self.rician_factor, 0, math.inf)
        for name in ("arrival_azimuth_deg", "arrival_elevation_deg", "departure_deg"):
            require_number(name, getattr(self, name), -90, 90)
        require_number("angular_spread_deg", self.angular_spread_deg, 0, MAX_ANGULAR_SPREAD_DEG)
        require_int("bs_antennas", self.bs_antennas, 1, checks.MAX_BS_ANTENNAS)
        require_number("bs_spacing", self.bs_spacing, checks.MIN_SPACING, checks.MAX_SPACING)
        require_number("xpd_db", self.xpd_db, -100, math.inf)
        require_number("delay_spread_ns", self.delay_spread_ns, 0, 1e6)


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

    Args:
        surface: the RIS.
        link: gives the angle of arrival and the angular spread, in degrees.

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
    return float(np.sqrt(from_db(element_gain_db(*arrival_angles(surface, link)) + bs_gain_db)))


def draw_matrices(surface: Surface, link: Link, seed: int = 0) -> np.ndarray:
    """H_p of (7) or (51), antenna gains included, of shape (polarizations, N, M).

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        seed: chooses the draw.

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
    return antenna_amplitude(surface, link) * matrices


def draw_channel(surface: Surface, link: Link, seed: int = 0) -> np.ndarray:
    """h_p = H_p f_p of (41), what the elements receive, of shape (polarizations, N).

    With a finite ``link.xpd_db`` the cross-polar matrices of (40) are scattered paths alone, since
    a LoS path does not leak (Remark 2), with the mean power of the co-polar ones.

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        seed: chooses the draw.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> channel = rislib.draw_channel(rislib.Surface(4, 4), rislib.Link(np.inf))
        >>> channel.shape, round(float(abs(channel[0, 0]) ** 2), 2)
        ((2, 8), 4.0)
    """
    co_polar = draw_matrices(surface, link, seed)
    if not surface.dual or math.isinf(link.xpd_db):
        return effective_channel(co_polar)
    cross_polar = _scattered(surface, link, random_stream(seed, "cross-polar channel"))
    return effective_channel(co_polar, antenna_amplitude(surface, link) * cross_polar, link.xpd_db)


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

    Args:
        matrices: H_p, with N x M on the last two axes.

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
    leaked_share = 1 / (1 + from_db(min(xpd_db, 3000)))
    leaked = (np.asarray(cross_polar) @ beams[::-1])[..., 0]
    return np.sqrt(1 - leaked_share) * direct + np.sqrt(leaked_share) * leaked


def wideband_channel(matrices: ArrayLike) -> np.ndarray:
    """Σ_i H_p,i f_p,i of Remark 3, of shape (polarizations, N).

    Args:
        matrices: H_p,i, of shape (subcarriers, polarizations, N, M).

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


def channel_vectors(surface: Surface, channel: ArrayLike) -> np.ndarray:
    """A checked channel of shape (polarizations, N). N x M matrices get the BS's best beam."""
    array = checked_values("the channel", channel)
    expected = (surface.polarizations, surface.n)
    if array.shape[:2] != expected or array.ndim > 3:
        raise InputError(
            f"the channel has shape {array.shape}, but a {surface.ny} x {surface.nz} surface "
            f"needs {expected} or {(*expected, 'M')}".replace("'", "")
        )
    return effective_channel(array) if array.ndim == 3 else array.copy()
