"""A comparison as a file, and the draws and phases that go to MATLAB and come back."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import InputError
from rislib.experiment.results import Results
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import Trial
from rislib.files.reading import reading
from rislib.files.variables import Variables, find_name, list_variables, load_variable
from rislib.files.writing import PathLike, from_json, json_text
from rislib.geometry import Surface
from rislib.model.link import Link

COMPARISON_VERSION = DRAWS_VERSION = 1
_TRIAL_FIELDS = ("phases", "snr", "ripple_db", "seconds")
_MOST_RADIANS = 45  # seven turns, or else an eighth of a turn in degrees


def arrays_suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".npz", ".mat"):
        raise InputError(f"{path}: the name must end in .npz or .mat")
    return suffix


def matlab_name(label: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")
    return (name if name[:1].isalpha() else f"x{name}")[:63]


def _opened(path: Path, kind: str, newest: int) -> tuple[Variables, Scenario, dict[str, Any]]:
    variables = list_variables(path) or {}
    if not find_name(variables, f"{kind}_version"):
        raise InputError(f"it is not a file of rislib's {kind}: it has no {kind}_version")
    if (version := load_variable(variables, f"{kind}_version").item()) not in range(1, newest + 1):
        raise InputError(f"it has {kind} format {version:g}; upgrade rislib")
    record = from_json(load_variable(variables, "scenario").item())
    fields = record["scenario"]
    fields |= {"surface": Surface(**fields["surface"]), "link": Link(**fields["link"])}
    return variables, Scenario(**fields), record


def comparison_arrays(results: Results) -> dict[str, Any]:
    record = {
        "scenario": asdict(results.scenario),
        "seeds": results.seeds,
        "labels": list(results.trials),
    }
    record |= {"built_ins": results.built_ins, "on_dipoles": results.on_dipoles}
    arrays: dict[str, Any] = {
        "comparison_version": COMPARISON_VERSION,
        "scenario": json_text(record),
    }
    for number, trials in enumerate(results.trials.values(), 1):
        arrays |= {
            f"{name}_{number}": np.array([getattr(t, name) for t in trials])
            for name in _TRIAL_FIELDS
        }
    return arrays


def read_comparison(path: PathLike) -> Results:
    with reading(path) as file:
        variables, scenario, record = _opened(file, "comparison", COMPARISON_VERSION)
        results = Results(scenario, record["seeds"])
        results.built_ins, results.on_dipoles = record["built_ins"], record["on_dipoles"]
        for number, label in enumerate(record["labels"], 1):
            phases, snr, ripple, seconds = (
                load_variable(variables, f"{name}_{number}") for name in _TRIAL_FIELDS
            )
            count = len(results.seeds)
            by_seed = zip(
                phases.reshape(count, phases.shape[1], -1),
                snr.reshape(count, scenario.users),
                ripple.ravel().tolist(),
                seconds.ravel().tolist(),
                strict=True,
            )
            results.trials[label] = [Trial(*fields) for fields in by_seed]
        return results


def by_polarization(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    """From (seeds, polarizations, N) to a matrix of elements x seeds for H, and one for V."""
    return {f"{name}_{p}": rows.T for p, rows in zip("HV", values.swapaxes(0, 1), strict=False)}


def draws_arrays(scenario: Scenario, seeds: Sequence[int]) -> dict[str, Any]:
    """All that a method in another program may be told, with a column for each seed."""
    surface, users = scenario.surface, [scenario.drop_users(seed) for seed in seeds]
    arrays = by_polarization("h", np.array([scenario.draw_channel(seed) for seed in seeds]))
    for name in ("azimuth_deg", "elevation_deg", "distance_m"):
        arrays[f"user_{name}"] = np.transpose([getattr(drop, name) for drop in users])
    arrays |= {f"position_{p}": places for p, places in zip("HV", surface.positions, strict=False)}
    plain = {name: getattr(surface, name) for name in ("ny", "nz", "spacing")}
    plain |= {name: getattr(scenario, name) for name in ("power_dbm", "noise_dbm", "bs_distance_m")}
    plain |= {
        "seeds": seeds,
        "sector_azimuth_deg": scenario.azimuth_deg,
        "sector_elevation_deg": scenario.elevation_deg,
    }
    described = json_text({"scenario": asdict(scenario), "seeds": seeds})
    return (
        arrays
        | {n: np.array(v, float) for n, v in plain.items()}
        | {"draws_version": np.array(DRAWS_VERSION), "scenario": described}
    )


def read_draws(path: PathLike) -> tuple[Scenario, tuple[int, ...]]:
    """The file's scenario and seeds, once it is known to hold the very draws that they give."""
    with reading(path) as file:
        variables, scenario, record = _opened(file, "draws", DRAWS_VERSION)
        seeds = Results(scenario, record["seeds"]).seeds
        for name, ours in draws_arrays(scenario, seeds).items():
            theirs = np.squeeze(load_variable(variables, name))
            if name != "scenario" and (
                theirs.shape != np.squeeze(ours).shape
                or not np.allclose(theirs, np.squeeze(ours), 1e-6, 1e-9)
            ):
                raise InputError(
                    f"its {name} does not match its scenario; write the draws again, with "
                    f"--write-draws"
                )
        return scenario, seeds


def read_phases(path: PathLike, surface: Surface, seeds: Sequence[int]) -> np.ndarray:
    """``phase_H`` and ``phase_V``, as an array of shape (seeds, polarizations, N)."""
    with reading(path) as file:
        if (variables := list_variables(file)) is None:
            raise InputError("it must be a .mat or .npz file with phase_H and phase_V")
        if find_name(variables, "seeds") and not np.array_equal(
            load_variable(variables, "seeds").ravel(), np.array(seeds, float)
        ):
            raise InputError("its seeds are not those of the draws")
        if not surface.dual and find_name(variables, "phase_V"):
            raise InputError("it has phase_V, but the surface has one polarization")
        found = []
        for name in ("phase_H", "phase_V")[: surface.polarizations]:
            phases, wanted = load_variable(variables, name), (surface.n, len(seeds))
            if phases.dtype.kind not in "fiu":
                raise InputError(
                    f"{name} must hold real numbers, in radians; of a complex one, take angle()"
                )
            if phases.shape != wanted and not (
                len(seeds) == 1 and phases.squeeze().shape == wanted[:1]
            ):
                size = " x ".join(map(str, phases.shape))
                raise InputError(
                    f"{name} is {size}, but must be {surface.n} x {len(seeds)}: elements x seeds"
                )
            if not np.isfinite(phases).all():
                raise InputError(f"{name} holds NaN or infinite values")
            if _MOST_RADIANS <= (largest := np.abs(phases.astype(float)).max()) <= 720:
                raise InputError(
                    f"{name} reaches {largest:.0f}, which looks like degrees; use deg2rad, or "
                    "mod(phase, 2*pi) if they are radians"
                )
            found.append(phases.reshape(wanted).T.astype(float))
        return np.stack(found, axis=1)
