"""The setting of Figs. 9 to 11."""

import math
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rislib.checks import (
    MAX_BITS,
    MAX_USERS,
    PATH_LOSS_EXPONENT_RANGE,
    InputError,
    require_choice,
    require_int,
    require_interval,
    require_number,
    shown,
    unknown_name,
)
from rislib.geometry import Surface
from rislib.model.design import Design
from rislib.model.link import Link, draw_channel
from rislib.model.link_budget import DISTANCE_RANGE_M, POWER_RANGE_DBM, Users, drop_users
from rislib.model.patterns import snr
from rislib.model.regions import Region
from rislib.seeding import random_stream
from rislib.units import from_db

_SECTOR_CENTRE = ("centre_azimuth_deg", "centre_elevation_deg")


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
        bits: hold every method to the 2^bits phases 2πk / 2^bits. None leaves them continuous.
        csi_error_db: the power of a white error in the methods' channel estimate, relative to the
            true channel's. With ``csi="full"`` this is the estimate's NMSE. None is no error.
        csi: ``"los"`` gives the methods only the channel's LoS component, and ``"full"`` all of
            it. The SE is always that on the true channel.
        path_loss_exponent: that of (57), for both links. The path loss at 1 m and the element's
            peak gain only shift the SNR, so change ``power_dbm`` for those.

    Example:
        >>> import rislib
        >>> rislib.Scenario().with_line_of_sight().halved().surface.nz
        8
        >>> rislib.Scenario().with_settings(ny=8, rician_factor=10, bits=2).link.rician_factor
        10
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
    bits: int | None = None
    csi_error_db: float | None = None
    csi: str = "full"
    path_loss_exponent: float = 2.2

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
            path_loss_exponent=require_number(
                "path_loss_exponent", self.path_loss_exponent, *PATH_LOSS_EXPONENT_RANGE
            ),
        )
        if self.bits is not None:
            vars(self)["bits"] = require_int("bits", self.bits, 1, MAX_BITS)
        if self.csi_error_db is not None:
            error_db = require_number("csi_error_db", self.csi_error_db, -math.inf, 100)
            vars(self)["csi_error_db"] = error_db
        if (
            require_choice("csi", self.csi, ("full", "los")) == "los"
            and not self.link.rician_factor
        ):
            raise InputError("csi='los' needs a LoS component, and rician_factor = 0 has none")

    def settings(self) -> dict[str, Any]:
        """Every field of the surface, the link and the scenario, by its name."""
        own = {name: v for name, v in vars(self).items() if name not in ("surface", "link")}
        return vars(self.surface) | vars(self.link) | own

    def with_settings(self, **fields: Any) -> "Scenario":
        """A copy in which any fields of the scenario, its surface or its link are changed.

        ``centre_azimuth_deg`` and ``centre_elevation_deg`` move the users' sector, at its width.
        """
        for name in ("azimuth_deg", "elevation_deg"):
            if f"centre_{name}" in fields:
                low, high = require_interval(name, fields.get(name, getattr(self, name)), -90, 90)
                half = (high - low) / 2
                centre = fields.pop(f"centre_{name}")
                centre = require_number(f"centre_{name}", centre, half - 90, 90 - half)
                fields[name] = centre - half, centre + half
        for name in fields.keys() - self.settings().keys() - {"surface", "link"}:
            raise unknown_name("setting", name, [*self.settings(), *_SECTOR_CENTRE])
        for name, kind in (("surface", Surface), ("link", Link)):
            part: Any = fields.get(name, getattr(self, name))
            if isinstance(part, kind):
                fields[name] = replace(
                    part, **{n: fields.pop(n) for n in vars(part) if n in fields}
                )
        return replace(self, **fields)

    @property
    def sector(self) -> Region:
        """The directions in which the users may be."""
        return Region(self.azimuth_deg, self.elevation_deg)

    def with_line_of_sight(self) -> "Scenario":
        """The same with no scattering and no leakage, as in Fig. 9."""
        return self.with_settings(rician_factor=math.inf, xpd_db=math.inf)

    def halved(self, along: str = "z") -> "Scenario":
        """The same with half the rows (``"z"``) or columns (``"y"``), as in Fig. 11.

        If that axis cannot be halved, the other is. If neither can, the size is rounded down, with
        a warning. Two rows never become one.
        """
        sides = dict(zip(("ny", "nz"), self.surface.shape, strict=True))  # of one polarization
        first = "n" + require_choice("along", along, ("y", "z"))
        steps = {name: getattr(self.surface, name) // side for name, side in sides.items()}
        if steps["nz"] * (sides["nz"] // 2) == 1:  # one row is a ULA, which has another channel
            sides["nz"] = 1
        name = min(sides, key=lambda name: (sides[name] % 2, sides[name] == 1, name != first))
        half = self.with_settings(
            **{name: steps[name] * (sides[name] // 2)} if sides[name] > 1 else {}
        )
        if sides[name] % 2:
            warnings.warn(
                f"a {self.surface.ny} x {self.surface.nz} surface cannot be halved exactly; "
                f"the smaller one is {half.surface.ny} x {half.surface.nz}",
                stacklevel=2,
            )
        return half

    def draw_channel(self, seed: int) -> np.ndarray:
        """h_p of (41) for one seed."""
        return draw_channel(self.surface, self.link, seed)

    def estimate_channel(self, seed: int) -> np.ndarray:
        """What the methods are told of h_p: ``ĥ = h + e``, of shape (polarizations, N).

        The error e is white, and ``E‖e‖² / ‖h‖²`` is ``csi_error_db``. With ``csi="los"``, it is
        added to the channel without scattering, times √(κ / (κ + 1)), in place of h.
        """
        known = self.draw_channel(seed)
        power = np.mean(np.abs(known) ** 2)
        if self.csi == "los":
            known = self.with_line_of_sight().draw_channel(seed)
            known *= math.sqrt(1 - 1 / (self.link.rician_factor + 1))
        if self.csi_error_db is not None:
            variance = from_db(self.csi_error_db) * power
            noise = random_stream(seed, "channel estimate").standard_normal((*known.shape, 2))
            known += np.sqrt(variance / 2) * (noise @ [1, 1j])
        return known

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
            element_beamwidth_deg=self.link.element_beamwidth_deg,
            path_loss_exponent=self.path_loss_exponent,
        )
