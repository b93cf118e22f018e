"""Users, path loss (57), SNR (10), (42) and spectral efficiency (58)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import MAX_USERS, InputError, require_int, require_interval, require_number
from rislib.model.configuration import Design
from rislib.model.patterns import radiation_pattern
from rislib.seeding import random_stream
from rislib.units import from_db

DISTANCE_RANGE_M = (0.01, 1e7)
POWER_RANGE_DBM = (-300.0, 300.0)


@dataclass(frozen=True, eq=False)
class Users:
    """Where the users are, as seen from the RIS: one entry for each user in each array."""

    azimuth_deg: np.ndarray
    elevation_deg: np.ndarray
    distance_m: np.ndarray


def drop_users(
    count: int = 1000,
    *,
    azimuth_deg: tuple[float, float] = (-60.0, 60.0),
    elevation_deg: tuple[float, float] = (-30.0, 30.0),
    distance_m: tuple[float, float] = (50.0, 80.0),
    seed: int = 0,
) -> Users:
    """K users, uniform in each of the three intervals, as in Section VI."""
    low, high = np.transpose(
        [
            require_interval("azimuth_deg", azimuth_deg, -90, 90),
            require_interval("elevation_deg", elevation_deg, -90, 90),
            require_interval("distance_m", distance_m, *DISTANCE_RANGE_M),
        ]
    )
    count = require_int("count", count, 1, MAX_USERS)
    return Users(*random_stream(seed, "users").uniform(low, high, (count, 3)).T)


def path_loss_db(distance_m: ArrayLike) -> np.ndarray:
    """β of (57), in dB. As in the paper it is a gain, so it is negative."""
    distance = np.asarray(distance_m, dtype=float)
    if not (np.isfinite(distance) & (distance > 0)).all():
        raise InputError("distance_m must be positive and finite")
    return -37.5 - 22 * np.log10(distance)


def snr(
    design: Design,
    users: Users,
    *,
    power_dbm: float = 30.0,
    noise_dbm: float = -110.0,
    bs_distance_m: float = 50.0,
) -> np.ndarray:
    """Each user's SNR (42), linear; on a LoS channel from ``draw_channel`` it equals (10).

    Args:
        power_dbm: P_T, the BS's power in each polarization.
        noise_dbm: σ².
        bs_distance_m: d̃, from the BS to the RIS.
    """
    budget_db = (
        require_number("power_dbm", power_dbm, *POWER_RANGE_DBM)
        - require_number("noise_dbm", noise_dbm, *POWER_RANGE_DBM)
        + path_loss_db(require_number("bs_distance_m", bs_distance_m, *DISTANCE_RANGE_M))
        + path_loss_db(users.distance_m)
    )
    return from_db(budget_db) * radiation_pattern(design, users.azimuth_deg, users.elevation_deg)


def spectral_efficiency(linear_snr: ArrayLike) -> np.ndarray:
    """log2(1 + SNR) of (58), in bit/s/Hz."""
    return np.log1p(linear_snr) / np.log(2)
