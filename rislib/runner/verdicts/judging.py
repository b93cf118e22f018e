"""From the values of many seeds to a verdict on each claim, and on all claims together.

In the stored table, a set of assumptions is called ``readings``.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, PAPERS_RESULTS, Claim, Result
from rislib.companion.verdicts.stored import AS_PRINTED, NOT_MEASURED, UNDER_A_READING, UNDER_NONE
from rislib.runner.verdicts.assumptions import (
    CHOICES,
    Assumptions,
    every_set,
    key_of,
    plausible_sets,
)
from rislib.runner.verdicts.measures import AT_HALF_A_WAVELENGTH, MEASURES, Measured

_EPSILON_PERCENT = 2


def _key(result: str, assumptions: Assumptions) -> str:
    """Assumptions that cannot touch the result are left out."""
    return key_of({n: value for n, value in assumptions.items() if n in MEASURES[result].choices})


def _values(seeds: Sequence[Measured], result: str, key: str = "") -> list[float]:
    """A result in each seed that has it. NaN is a seed that misses a claim's condition."""
    values = (seed[result].get(key, np.nan) for seed in seeds)
    return [value for value in values if not np.isnan(value)]


def _spread(values: Sequence[float]) -> dict[str, Any]:
    low, median, high = np.percentile(values or [np.nan], [10, 50, 90]).round(6).tolist()
    return {"median": median, "p10": low, "p90": high, "count": len(values)}


def _under(claim: Claim, seeds: Sequence[Measured], key: str) -> dict[str, Any]:
    values = _values(seeds, claim.result, key)
    return _spread(values) | {"holds": sum(map(claim.holds, values)) / max(1, len(values))}


def _by_seed(seeds: Sequence[Measured], result: str) -> dict[str, Any]:
    return {"values": [round(seed[result][""], 6) for seed in seeds]}


def _judged(claim: Claim, seeds: Sequence[Measured], choices: set[str]) -> dict[str, Any]:
    own = choices.intersection(MEASURES[claim.result].choices)
    tried: dict[str, dict[str, Any]] = {
        key_of(s): {"readings": s} | _under(claim, seeds, key_of(s)) for s in every_set(own)
    }
    default, *others = (tried[key_of(entry)] for entry in plausible_sets(own))
    holding = [entry for entry in others if claim.holds(entry["median"])]
    fewest = [entry for entry in holding if len(entry["readings"]) == len(holding[0]["readings"])]
    verdict = UNDER_A_READING if holding else UNDER_NONE
    if claim.holds(default["median"]) or not default["count"]:
        verdict, fewest = AS_PRINTED if default["count"] else NOT_MEASURED, []
    wide = _under(claim, seeds, AT_HALF_A_WAVELENGTH)
    return {
        **({"at_half_a_wavelength": wide} if wide["count"] else {}),
        **_under(claim, seeds, ""),
        **_by_seed(seeds, claim.result),
        "verdict": verdict,
        "holds_under": sorted(fewest, key=lambda entry: -entry["holds"]),
        "nearest": min([default, *others], key=lambda entry: claim.miss(entry["median"])),
        "each_reading": [entry for entry in tried.values() if len(entry["readings"]) == 1],
    }


def _together(
    claims: Sequence[Claim], seeds: Sequence[Measured], choices: set[str]
) -> dict[str, Any]:
    """The smallest set of assumptions under which the most claims hold at once."""
    medians = {
        (claim.result, key): _spread(_values(seeds, claim.result, key))["median"]
        for claim in claims
        for key in map(key_of, every_set(choices.intersection(MEASURES[claim.result].choices)))
    }

    def under(assumptions: Assumptions) -> dict[str, float]:
        return {c.result: medians[c.result, _key(c.result, assumptions)] for c in claims}

    def failing(assumptions: Assumptions) -> list[str]:
        values = under(assumptions)
        return [claim.result for claim in claims if not claim.holds(values[claim.result])]

    sets = plausible_sets(choices & {name for c in claims for name in MEASURES[c.result].choices})
    best = min(sets, key=lambda assumptions: len(failing(assumptions)))
    return {"sets_tried": len(sets), "best": best, "failing": failing(best), "medians": under(best)}


def _result(
    result: Result, claims: Sequence[Claim], seeds: Sequence[Measured], choices: set[str]
) -> dict[str, Any]:
    """A result is reproduced if all its claims are, under one and the same set of assumptions."""
    own = [claim for claim in claims if claim.result in result.claims]
    found = _together(own, seeds, choices)
    verdict = UNDER_NONE if found["failing"] else UNDER_A_READING if found["best"] else AS_PRINTED
    return vars(result) | {
        "verdict": verdict if len(own) == len(result.claims) else NOT_MEASURED,
        "readings": found["best"],
        "medians": found["medians"],
    }


def _epsilon(array: str, seeds: Sequence[Measured], has_assumptions: bool) -> dict[str, Any]:
    bounds = _values(seeds, f"{array}_floor_percent")
    sets: list[Assumptions] = [{}, {"ties": "leave"}, {"epsilon_reference": "main_peak"}]
    return {
        "impossible": sum(bound > _EPSILON_PERCENT for bound in bounds),
        "met": [
            {
                "readings": entry,
                "draws": int(sum(_values(seeds, f"{array}_epsilon_met", key_of(entry)))),
            }
            for entry in sets[: None if has_assumptions else 1]
        ],
    }


def judge(seeds: Sequence[Measured], reading_seeds: int) -> dict[str, Any]:
    """The table over seeds. The first ``reading_seeds`` of them were run under every assumption."""
    choices = set(CHOICES) if reading_seeds else set()
    measured = [claim for claim in CLAIMS if _values(seeds, claim.result)]
    return {
        "seeds": len(seeds),
        "reading_seeds": reading_seeds,
        "claims": {claim.result: _judged(claim, seeds, choices) for claim in CLAIMS},
        "observations": {
            o.result: _spread(_values(seeds, o.result)) | _by_seed(seeds, o.result)
            for o in OBSERVATIONS
        },
        "epsilon": {array: _epsilon(array, seeds, bool(choices)) for array in ("ula", "upa")},
        "results": [_result(result, measured, seeds, choices) for result in PAPERS_RESULTS],
        "together": _together(measured, seeds, choices),
    }
