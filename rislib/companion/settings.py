"""A notebook's parameters, in the bundles that rislib's functions take."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from rislib.checks import require_number
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import BuiltIn, built_in
from rislib.geometry import Surface
from rislib.model.link import Link
from rislib.model.regions import Region

Settings = Mapping[str, Any]


def _picked(settings: Settings, *names: str, prefix: str = "") -> dict[str, Any]:
    """What a notebook does not set keeps rislib's default."""
    return {name: settings[prefix + name] for name in names if prefix + name in settings}


def link_from(settings: Settings) -> Link:
    """The ``Link`` that the parameters describe. Pass ``globals()``."""
    return Link(**_picked(settings, *(entry.name for entry in fields(Link))))


def algorithm_1_from(settings: Settings) -> dict[str, Any]:
    """The arguments of ``epsilon_design``, but for the seed."""
    return _picked(
        settings,
        "epsilon_fraction",
        "epsilon_reference",
        "alpha",
        "max_passes",
        "max_steps",
        "keep_ties",
        "leave_on_tie",
        "restore",
    )


def sector_from(settings: Settings) -> Region:
    """The users' sector that the parameters describe."""
    intervals = []
    for name, default in ("azimuth_deg", 60), ("elevation_deg", 30):
        centre, half = settings.get(f"centre_{name}", 0), settings.get(f"sector_{name}", default)
        require_number(f"centre_{name}, at this width of the sector,", centre, half - 90, 90 - half)
        intervals.append((centre - half, centre + half))
    return Region(intervals[0], intervals[1])


def scenario_from(settings: Settings) -> Scenario:
    """The ``Scenario`` that the parameters describe."""
    sector: Any = sector_from(settings)
    budget = "users power_dbm noise_dbm bs_distance_m uni_power_offset_db path_loss_exponent"
    return Scenario(
        Surface(**_picked(settings, "ny", "nz", "spacing", "spacing_z")),
        link_from(settings),
        azimuth_deg=sector.azimuth_deg,
        elevation_deg=sector.elevation_deg,
        distance_m=(settings.get("min_distance_m", 50), settings.get("max_distance_m", 80)),
        **_picked(settings, *budget.split()),
    )


def schemes_from(settings: Settings) -> dict[str, BuiltIn]:
    """Algorithm 1 and the paper's three benchmarks by their labels, for ``compare``."""
    maxmin = _picked(settings, "alpha", "max_steps") | _picked(
        settings, "points", "solver", "element_gain", prefix="maxmin_"
    )
    maxmin["max_passes"] = settings["maxmin_passes"]
    return {
        "Algorithm 1": built_in("algorithm1", **algorithm_1_from(settings)),
        "DP-MaxSum": built_in("dp-maxsum", max_passes=settings["maxsum_passes"]),
        "DP-MaxMin": built_in("dp-maxmin", **maxmin),
        "UP-MaxMin": built_in("up-maxmin", **maxmin),
    }
