"""A notebook's parameters, in the bundles that rislib's functions take."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from rislib.experiment.scenario import SECTOR_CENTRE, Scenario
from rislib.experiment.trial import BuiltIn, built_in
from rislib.geometry import Surface
from rislib.model.link import Link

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


def scenario_from(settings: Settings) -> Scenario:
    """The ``Scenario`` that the parameters describe."""
    azimuth = settings.get("sector_azimuth_deg", 60)
    elevation = settings.get("sector_elevation_deg", 30)
    budget = "users power_dbm noise_dbm bs_distance_m uni_power_offset_db path_loss_exponent"
    return Scenario(
        Surface(**_picked(settings, "ny", "nz", "spacing", "spacing_z")),
        link_from(settings),
        azimuth_deg=(-azimuth, azimuth),
        elevation_deg=(-elevation, elevation),
        distance_m=(settings.get("min_distance_m", 50), settings.get("max_distance_m", 80)),
        **_picked(settings, *budget.split()),
    ).with_settings(**_picked(settings, *SECTOR_CENTRE))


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
