"""Users, path loss (57), SNR (10), (42) and spectral efficiency (58)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import (
    MAX_USERS,
    PATH_LOSS_EXPONENT_RANGE,
    InputError,
    require_int,
    require_interval,
    require_number,
)
from rislib.paper import section6_numerical_results
from rislib.seeding import random_stream
from rislib.units import from_db

DISTANCE_RANGE_M = (0.01, 1e7)
POWER_RANGE_DBM = (-300.0, 300.0)


@dataclass(frozen=True, eq=False)
class Users:
    """Where the users are, as seen from the RIS: one entry for each user in each array.

    Args:
        azimuth_deg: φ_k, in degrees.
        elevation_deg: θ_k, in degrees.
        distance_m: d_k, in metres.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> users = rislib.Users(np.array([30.0]), np.array([0.0]), np.array([65.0]))
    """

    azimuth_deg: np.ndarray
    elevation_deg: np.ndarray
    distance_m: np.ndarray


def require_users(users: Users) -> None:
    """Refuse arrays that are not numbers, or not for the same users."""
    try:
        parts = users.azimuth_deg, users.elevation_deg, users.distance_m
        np.broadcast_shapes(*(np.asarray(part, float).shape for part in parts))
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            "the users' azimuth_deg, elevation_deg and distance_m must be numbers, with one entry "
            "for each user in each"
        ) from None


def drop_users(
    count: int = 1000,
    *,
    azimuth_deg: tuple[float, float] = (-60.0, 60.0),
    elevation_deg: tuple[float, float] = (-30.0, 30.0),
    distance_m: tuple[float, float] = (50.0, 80.0),
    seed: int = 0,
) -> Users:
    """K users, uniform in each of three intervals, as in Section VI before (57).

    Args:
        count: K.
        azimuth_deg: the lowest and the highest φ, in degrees.
        elevation_deg: the same for θ.
        distance_m: the same for the distance from the RIS, in metres.
        seed: chooses the draw.

    Example:
        >>> import rislib
        >>> rislib.drop_users(3, seed=0).distance_m.round().tolist()
        [58.0, 51.0, 57.0]
    """
    low, high = np.transpose(
        [
            require_interval("azimuth_deg", azimuth_deg, -90, 90),
            require_interval("elevation_deg", elevation_deg, -90, 90),
            require_interval("distance_m", distance_m, *DISTANCE_RANGE_M),
        ]
    )
    count = require_int("count", count, 1, MAX_USERS)
    return Users(*random_stream(seed, "users").uniform(low, high, (count, 3)).T)


def path_loss_db(distance_m: ArrayLike, exponent: float = 2.2) -> np.ndarray:
    """β of (57), ``-37.5 - 10 n log10(d / 1 m)`` dB. As in the paper it is a gain, so negative.

    Args:
        distance_m: d, in metres.
        exponent: n, the path loss exponent.

    Returns:
        The gains in dB, in the shape of the distances.

    Example:
        >>> import rislib
        >>> rislib.path_loss_db([1, 100]).tolist()
        [-37.5, -81.5]
    """
    distance = np.asarray(distance_m, dtype=float)
    if not (np.isfinite(distance) & (distance > 0)).all():
        raise InputError("distance_m must be positive and finite")
    exponent = require_number("path_loss_exponent", exponent, *PATH_LOSS_EXPONENT_RANGE)
    return section6_numerical_results.path_loss_db(distance, exponent)


def link_gain(
    users: Users, power_dbm: float, noise_dbm: float, bs_distance_m: float, exponent: float
) -> np.ndarray:
    """P_T β̃ β / σ² of (11) and (42) for each user, linear. Times G_R,0 A, it is the SNR."""
    require_users(users)
    return from_db(
        require_number("power_dbm", power_dbm, *POWER_RANGE_DBM)
        - require_number("noise_dbm", noise_dbm, *POWER_RANGE_DBM)
        + path_loss_db(require_number("bs_distance_m", bs_distance_m, *DISTANCE_RANGE_M), exponent)
        + path_loss_db(users.distance_m, exponent)
    )


def spectral_efficiency(linear_snr: ArrayLike) -> np.ndarray:
    """log2(1 + SNR) of (58), in bit/s/Hz.

    Args:
        linear_snr: a power ratio, not in dB.

    Returns:
        The SE, in the shape of the SNRs.

    Example:
        >>> import rislib
        >>> rislib.spectral_efficiency([1, 15]).round(6).tolist()
        [1.0, 4.0]
    """
    return section6_numerical_results.spectral_efficiency(np.asanyarray(linear_snr))
