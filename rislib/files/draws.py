"""The channel realizations that go to MATLAB, and the phases that come back."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from rislib.checks import DesignWarning, InputError
from rislib.experiment.phases import as_radians
from rislib.experiment.results import checked_seeds
from rislib.experiment.scenario import Scenario
from rislib.files.comparisons import (
    by_polarization,
    corrected_draws,
    has_a_corrected_estimate,
    open_with_scenario,
)
from rislib.files.designs import is_design, load_design
from rislib.files.reading import reading
from rislib.files.variables import Variables, find_name, list_variables, load_variable
from rislib.files.writing import PathLike, json_text
from rislib.model.design import Design

DRAWS_VERSION = 3
# At these values they stay out of the digest, which is then that of format 2.
_NEW_IN_FORMAT_3 = {"element_beamwidth_deg": 90, "path_loss_exponent": 2.2}


def digest(scenario: Scenario, seeds: Sequence[int]) -> str:
    """Names the draws. It is made from their settings, since their last bits vary by machine."""
    settings = {
        name: v for name, v in scenario.settings().items() if v != _NEW_IN_FORMAT_3.get(name)
    }
    return hashlib.sha256(json_text([settings, seeds], sort_keys=True).encode()).hexdigest()[:16]


def _as_seen(scenario: Scenario, seeds: Sequence[int], prefix: str = "") -> dict[str, np.ndarray]:
    channels = np.array([scenario.estimate_channel(seed) for seed in seeds])
    places = zip("HV", scenario.surface.positions, strict=False)
    return by_polarization(f"{prefix}h", channels) | {f"{prefix}position_{p}": v for p, v in places}


def _numbers(scenario: Scenario, seeds: Sequence[int], version: int) -> dict[str, np.ndarray]:
    arrays, users = _as_seen(scenario, seeds), [scenario.drop_users(seed) for seed in seeds]
    for name in ("azimuth_deg", "elevation_deg", "distance_m"):
        arrays[f"user_{name}"] = np.transpose([getattr(drop, name) for drop in users])
    names = ("ny", "nz", "spacing", "power_dbm", "noise_dbm", "bs_distance_m")
    plain = {name: scenario.settings()[name] for name in names} | {"seeds": seeds}
    plain |= {
        f"sector_{name}": getattr(scenario, name) for name in ("azimuth_deg", "elevation_deg")
    }
    if version > 1:
        plain["bits"] = scenario.bits or 0
        if scenario.surface.dual:
            arrays |= _as_seen(scenario.with_settings(dual=False), seeds, "uni_")
    if version > 2:
        plain |= {name: scenario.settings()[name] for name in _NEW_IN_FORMAT_3}
    return arrays | {name: np.array(value, float) for name, value in plain.items()}


def draws_arrays(scenario: Scenario, seeds: Sequence[int]) -> dict[str, Any]:
    """All that a method in another program may be told, with a column for each seed."""
    return _numbers(scenario, seeds, DRAWS_VERSION) | {
        "draws_version": np.array(DRAWS_VERSION),
        "scenario": json_text({"scenario": asdict(scenario), "seeds": seeds}),
        "digest": digest(scenario, seeds),
    }


def read_draws(path: PathLike, for_phases: bool = False) -> tuple[Scenario, tuple[int, ...]]:
    """The file's scenario and seeds, once it is known to hold the very draws that they give.

    ``for_phases`` says that phases were made from this file, and will be scored on today's draws.
    """
    with reading(path) as file:
        variables, scenario, record = open_with_scenario(file, "draws", DRAWS_VERSION)
        seeds = checked_seeds(record["seeds"], scenario)
        version = load_variable(variables, "draws_version").item()
        if for_phases and version < 3 and has_a_corrected_estimate(scenario):
            raise InputError(
                "it is from rislib 0.1.0, whose channel estimate had a smaller error than the "
                "other methods get now; write the draws again, and make the phases for those"
            )
        for name, ours in _numbers(scenario, seeds, version).items():
            is_uni = name.startswith("uni_") or not scenario.surface.dual
            if version < 3 and "h_" in name[:6] and (old := corrected_draws(scenario, is_uni)):
                message = f"{path} is from rislib 0.1.0, in which {old[0]}; write it again"
                warnings.warn(message, DesignWarning, stacklevel=2)
                continue
            theirs = np.squeeze(load_variable(variables, name))
            if theirs.shape != ours.squeeze().shape or not np.allclose(
                theirs, ours.squeeze(), 1e-6, 1e-9
            ):
                raise InputError(
                    f"its {name} does not match its scenario; write the draws again, with "
                    "--write-draws"
                )
        return scenario, seeds


def _phases(variables: Variables, name: str, count: int, seeds: int) -> tuple[np.ndarray, str]:
    """Of shape (seeds, N), with a warning or "". One column serves all seeds."""
    values = load_variable(variables, name)
    if values.dtype.kind not in "fiuc":
        raise InputError(f"{name} must hold numbers")
    if values.shape not in ((count, seeds), (count, 1), (1, count), (count,)):
        raise InputError(
            f"{name} is {' x '.join(map(str, values.shape))}, but must be {count} x {seeds}, "
            "elements x seeds, or one column for all seeds"
        )
    phases, warning = as_radians(values.reshape(count, -1).T, f"the phases in {name}")
    return np.broadcast_to(phases, (seeds, count)), warning


def _stored_design(path: PathLike, scenario: Scenario) -> Design:
    """It keeps its convention, states and coupling, and must be for the scenario's surface."""
    design = load_design(path)
    own, wanted = design.surface, replace(scenario.surface, dual=design.surface.dual)
    if own.positions.shape != wanted.positions.shape or not np.allclose(
        own.positions, wanted.positions
    ):
        raise InputError(f"{path}: it is a design for {own}, and the scenario has {wanted}")
    message = f"{path}: it is one design, which serves all seeds, whatever channel it was made for"
    warnings.warn(message, DesignWarning, stacklevel=3)
    return replace(design, surface=wanted)


def read_designs(path: PathLike, scenario: Scenario, seeds: Sequence[int]) -> list[Design]:
    """One for each seed: from ``phase_H`` and ``phase_V``, ``uni_phase_H``, or a design's file."""
    with reading(path) as file:
        variables = list_variables(file)
    if is_design(path) and (variables is None or find_name(variables, "format_version")):
        return [_stored_design(path, scenario)] * len(seeds)
    with reading(path):
        if variables is None:
            raise InputError("it must be a .mat or .npz file with phase_H and phase_V")
        if find_name(variables, "seeds") and not np.array_equal(
            load_variable(variables, "seeds").ravel(), np.array(seeds, float)
        ):
            raise InputError("its seeds are not those of the draws")
        has_digest = bool(find_name(variables, "digest"))
        if has_digest and load_variable(variables, "digest").ravel().tolist() != [
            digest(scenario, seeds)
        ]:
            raise InputError("its digest is that of other draws; make the phases again for these")
        surface, names = scenario.surface, ("phase_H", "phase_V")[: scenario.surface.polarizations]
        if find_name(variables, "uni_phase_H"):
            surface, names = scenario.with_settings(dual=False).surface, ("uni_phase_H",)
        for other in sorted({"phase_H", "phase_V"} - {*names}):
            if find_name(variables, other):
                raise InputError(f"it has {other} beside {names[0]}, which is for one polarization")
        found, remarks = zip(
            *(_phases(variables, n, surface.n, len(seeds)) for n in names), strict=True
        )
        is_for_any_draw = len(seeds) > 1 and all(np.all(each == each[0]) for each in found)
        if not (has_digest or is_for_any_draw):
            raise InputError(
                "it has no digest, so its phases may be for other draws; save the variable digest "
                "of the draws' file in it"
            )
    for remark in filter(None, remarks):
        warnings.warn(f"{path}: {remark}", DesignWarning, stacklevel=2)
    ones = np.ones((len(names), surface.n))  # a comparison puts each design on its true channel
    return [Design(surface, ones, phases) for phases in np.stack(found, axis=1)]
