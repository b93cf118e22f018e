"""A comparison as a file, and names for MATLAB."""

import re
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import DesignWarning, InputError
from rislib.experiment.results import MARKS, Results
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import Trial
from rislib.files.reading import reading, require_format
from rislib.files.variables import Variables, find_name, list_variables, load_variable
from rislib.files.writing import PathLike, from_json, json_text
from rislib.geometry import Surface
from rislib.model.link import Link, co_polar_share
from rislib.units import to_db

COMPARISON_VERSION = 3
_TRIAL_FIELDS = ("phases", "snr", "ripple_db", "seconds")


_KEYWORDS = (  # of MATLAB and of Octave
    "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect "
    "endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods "
    "endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor "
    "persistent return spmd switch try until unwind_protect unwind_protect_cleanup while"
)


def matlab_name(label: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")
    return (name if name[:1].isalpha() and name not in _KEYWORDS.split() else f"x{name}")[:63]


def open_with_scenario(
    path: Path, kind: str, newest: int
) -> tuple[Variables, Scenario, dict[str, Any]]:
    variables = list_variables(path) or {}
    if not find_name(variables, f"{kind}_version"):
        raise InputError(f"it is not a file of rislib's {kind}: it has no {kind}_version")
    require_format(kind, load_variable(variables, f"{kind}_version").item(), newest)
    record = from_json(load_variable(variables, "scenario").item())
    fields = record["scenario"]
    fields |= {"surface": Surface(**fields["surface"]), "link": Link(**fields["link"])}
    return variables, Scenario(**fields), record


def comparison_arrays(results: Results) -> dict[str, Any]:
    record: dict[str, Any] = {"scenario": asdict(results.scenario), "seeds": results.seeds}
    record |= {"labels": list(results.trials), "built_ins": results.built_ins}
    record |= {name: getattr(results, name) for name in MARKS}
    record["draws_digest"] = results.draws_digest()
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


def has_a_corrected_estimate(scenario: Scenario) -> bool:
    return scenario.csi == "los" and scenario.csi_error_db is not None


def corrected_draws(scenario: Scenario, has_uni: bool) -> list[str]:
    """How the draws behind a file in format 1 or 2 differ from today's, if they do."""
    differences = {
        "the uni-polarized surface lost no power to leakage": has_uni
        and co_polar_share(scenario.link) < 1,
        "the estimate's error was relative to the LoS component alone": has_a_corrected_estimate(
            scenario
        ),
    }
    return [words for words, differs in differences.items() if differs]


def _migrate_to_format_3(results: Results, path: PathLike) -> None:
    """The numbers stay. An offset in the scenario gives back the power that leakage now takes."""
    scenario = results.scenario
    has_uni = any(len(trials[0].phases) == 1 for trials in results.trials.values())
    if has_uni:
        offset = scenario.uni_power_offset_db - float(to_db(co_polar_share(scenario.link)))
        results.scenario = scenario.with_settings(uni_power_offset_db=min(offset, 100))
    if has_a_corrected_estimate(scenario):
        results.stored_digest = np.array([np.nan])  # no method can be added on its draws
    for words in corrected_draws(scenario, has_uni):
        message = f"{path} is from rislib 0.1.0, in which {words}; run it again"
        warnings.warn(message, DesignWarning, stacklevel=4)


def read_comparison(path: PathLike, kind: type[Results]) -> Any:
    with reading(path) as file:
        variables, scenario, record = open_with_scenario(file, "comparison", COMPARISON_VERSION)
        results = kind(scenario, record["seeds"])
        results.built_ins = record["built_ins"]
        results.stored_digest = np.array(record.get("draws_digest", []))
        # The releases that stored no such list ran the exact restore under this name.
        exact = [label for label, name in results.built_ins.items() if name == "algorithm1"]
        record = {"rounded": [], "exact_restore": exact} | record  # which older formats lack
        vars(results).update({name: record[name] for name in MARKS})
        for number, label in enumerate(record["labels"], 1):
            phases, snr, ripple, seconds = (
                load_variable(variables, f"{name}_{number}") for name in _TRIAL_FIELDS
            )
            count = len(results.seeds)
            by_seed = zip(
                phases.reshape(count, phases.shape[1], -1),
                snr.reshape(count, -1),
                ripple.ravel().tolist(),
                seconds.ravel().tolist(),
                strict=True,
            )
            results.trials[label] = [Trial(*fields) for fields in by_seed]
    if "draws_digest" not in record:
        _migrate_to_format_3(results, path)
    return results


def by_polarization(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    """From (seeds, polarizations, N) to a matrix of elements x seeds for H, and one for V."""
    return {f"{name}_{p}": rows.T for p, rows in zip("HV", values.swapaxes(0, 1), strict=False)}
