"""The setting of Figs. 9 to 11."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rislib.checks import (
    MAX_USERS,
    InputError,
    require_choice,
    require_int,
    require_interval,
    require_number,
    shown,
)
from rislib.geometry import Surface
from rislib.model.design import Design
from rislib.model.link import Link
from rislib.model.link_budget import DISTANCE_RANGE_M, POWER_RANGE_DBM, Users, drop_users
from rislib.model.patterns import snr
from rislib.model.regions import Region
from rislib.model.sources import draw_channel


@dataclass(frozen=True)
class Scenario:
    """The setting of Section VI. The defaults are those of Fig. 10.

    Seed s has the channel ``draw_channel(surface, link, s)`` and the users ``drop_users(seed=s)``.

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        users: K, how many.
        power_dbm: P_T, the BS's power in each polarization.
        noise_dbm: σ².
        bs_distance_m: d̃, from the BS to the RIS.
        azimuth_deg: the users' lowest and highest φ.
        elevation_deg: the same for θ.
        distance_m: the same for their distance from the RIS.
        uni_power_offset_db: extra power for a uni-polarized surface.

    Example:
        >>> import rislib
        >>> rislib.Scenario().with_line_of_sight().halved().surface.nz
        8
    """

    surface: Surface = field(default_factory=lambda: Surface(16, 16))
    link: Link = field(default_factory=Link)
    users: int = 1000
    power_dbm: float = 30.0
    noise_dbm: float = -110.0
    bs_distance_m: float = 50.0
    azimuth_deg: tuple[float, float] = (-60.0, 60.0)
    elevation_deg: tuple[float, float] = (-30.0, 30.0)
    distance_m: tuple[float, float] = (50.0, 80.0)
    uni_power_offset_db: float = 0.0

    def __post_init__(self) -> None:
        for name, kind in (("surface", Surface), ("link", Link)):
            if not isinstance(getattr(self, name), kind):
                raise InputError(
                    f"{name} must be a {kind.__name__}, not {shown(getattr(self, name))}"
                )
        vars(self).update(
            users=require_int("users", self.users, 1, MAX_USERS),
            power_dbm=require_number("power_dbm", self.power_dbm, *POWER_RANGE_DBM),
            noise_dbm=require_number("noise_dbm", self.noise_dbm, *POWER_RANGE_DBM),
            bs_distance_m=require_number("bs_distance_m", self.bs_distance_m, *DISTANCE_RANGE_M),
            azimuth_deg=require_interval("azimuth_deg", self.azimuth_deg, -90, 90),
            elevation_deg=require_interval("elevation_deg", self.elevation_deg, -90, 90),
            distance_m=require_interval("distance_m", self.distance_m, *DISTANCE_RANGE_M),
            uni_power_offset_db=require_number(
                "uni_power_offset_db", self.uni_power_offset_db, -100, 100
            ),
        )

    @property
    def sector(self) -> Region:
        """The directions in which the users may be."""
        return Region(self.azimuth_deg, self.elevation_deg)

    def with_line_of_sight(self) -> "Scenario":
        """The same with no scattering and no leakage, as in Fig. 9."""
        return replace(self, link=replace(self.link, rician_factor=math.inf, xpd_db=math.inf))

    def halved(self, along: str = "z") -> "Scenario":
        """The same with half the rows (``"z"``) or columns (``"y"``), as in Fig. 11."""
        ny, nz = self.surface.ny, self.surface.nz
        if nz >= 4 and (require_choice("along", along, ("y", "z")) == "z" or ny == 1):
            nz = 2 * (nz // 4)
        else:
            ny = max(1, ny // 2) if nz > 1 else max(2, 2 * (ny // 4))
        return replace(self, surface=replace(self.surface, ny=ny, nz=nz))

    def draw_channel(self, seed: int) -> np.ndarray:
        """h_p of (41) for one seed."""
        return draw_channel(self.surface, self.link, seed)

    def drop_users(self, seed: int) -> Users:
        """The users for one seed."""
        return drop_users(
            self.users,
            azimuth_deg=self.azimuth_deg,
            elevation_deg=self.elevation_deg,
            distance_m=self.distance_m,
            seed=seed,
        )

    def snr(self, design: Design, users: Users) -> np.ndarray:
        """Each user's SNR (42), linear."""
        power_dbm = self.power_dbm + (0 if design.surface.dual else self.uni_power_offset_db)
        return snr(
            design,
            users,
            power_dbm=power_dbm,
            noise_dbm=self.noise_dbm,
            bs_distance_m=self.bs_distance_m,
        )
