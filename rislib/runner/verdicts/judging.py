"""From the values of many seeds to a verdict on each claim, and on all claims together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, PAPERS_RESULTS, Claim, Result
from rislib.companion.verdicts.stored import AS_PRINTED, UNDER_A_READING, UNDER_NONE
from rislib.runner.verdicts.measures import AT_HALF_A_WAVELENGTH, MEASURES, Measured
from rislib.runner.verdicts.readings import CHOICES, Readings, every_set, key_of

_EPSILON_PERCENT = 2


def _values(seeds: Sequence[Measured], result: str, readings: Readings) -> list[float]:
    """A result in each seed that has it. Readings that cannot touch it are left out."""
    key = key_of({n: value for n, value in readings.items() if n in MEASURES[result].choices})
    return [seed[result][key] for seed in seeds if key in seed[result]]


def _spread(values: Sequence[float]) -> dict[str, float]:
    low, median, high = np.percentile(values, [10, 50, 90]).round(6).tolist()
    return {"median": median, "p10": low, "p90": high}


def _under(claim: Claim, seeds: Sequence[Measured], readings: Readings) -> dict[str, Any]:
    values = _values(seeds, claim.result, readings)
    holds = float(np.mean([claim.holds(value) for value in values]))
    return {"readings": readings, **_spread(values), "holds": holds}


def _judged(claim: Claim, seeds: Sequence[Measured], choices: set[str]) -> dict[str, Any]:
    default, *others = (
        _under(claim, seeds, readings)
        for readings in every_set(choices.intersection(MEASURES[claim.result].choices))
    )
    holding = [entry for entry in others if claim.holds(entry["median"])]
    fewest = [entry for entry in holding if len(entry["readings"]) == len(holding[0]["readings"])]
    verdict = UNDER_A_READING if holding else UNDER_NONE
    if claim.holds(default["median"]):
        verdict, fewest = AS_PRINTED, []
    wide = [
        seed[claim.result][AT_HALF_A_WAVELENGTH]
        for seed in seeds
        if AT_HALF_A_WAVELENGTH in seed[claim.result]
    ]
    return {
        **(
            {
                "at_half_a_wavelength": _spread(wide)
                | {"holds": float(np.mean(list(map(claim.holds, wide))))}
            }
            if wide
            else {}
        ),
        **{name: default[name] for name in ("median", "p10", "p90", "holds")},
        "values": np.round(_values(seeds, claim.result, {}), 6).tolist(),
        "verdict": verdict,
        "holds_under": sorted(fewest, key=lambda entry: -entry["holds"]),
        "nearest": min([default, *others], key=lambda entry: claim.miss(entry["median"])),
        "each_reading": [entry for entry in others if len(entry["readings"]) == 1],
    }


def _together(
    claims: Sequence[Claim], seeds: Sequence[Measured], choices: set[str]
) -> dict[str, Any]:
    """The smallest set of readings under which the most claims hold at once."""
    holding = {
        claim.result: {
            key_of(readings): claim.holds(float(np.median(_values(seeds, claim.result, readings))))
            for readings in every_set(choices.intersection(MEASURES[claim.result].choices))
        }
        for claim in claims
    }

    def failing(readings: Readings) -> list[str]:
        return [
            result
            for result, by_key in holding.items()
            if not by_key[
                key_of({n: v for n, v in readings.items() if n in MEASURES[result].choices})
            ]
        ]

    sets = every_set(
        choices & {name for claim in claims for name in MEASURES[claim.result].choices}
    )
    best = min(sets, key=lambda readings: len(failing(readings)))
    return {"sets_tried": len(sets), "best": best, "failing": failing(best)}


def _result(result: Result, seeds: Sequence[Measured], choices: set[str]) -> dict[str, Any]:
    """A result holds if all its claims do, under one and the same set of readings."""
    found = _together([claim for claim in CLAIMS if claim.result in result.claims], seeds, choices)
    verdict = UNDER_NONE if found["failing"] else UNDER_A_READING if found["best"] else AS_PRINTED
    return {
        "title": result.title,
        "claims": result.claims,
        "verdict": verdict,
        "readings": found["best"],
    }


def _epsilon(array: str, seeds: Sequence[Measured], has_readings: bool) -> dict[str, Any]:
    floors = _values(seeds, f"{array}_floor_percent", {})
    readings: list[Readings] = [{}, {"ties": "leave"}, {"epsilon_reference": "main_peak"}]
    return {
        "impossible": sum(floor > _EPSILON_PERCENT for floor in floors),
        "met": [
            {"readings": entry, "draws": int(sum(_values(seeds, f"{array}_epsilon_met", entry)))}
            for entry in readings[: None if has_readings else 1]
        ],
    }


def judge(seeds: Sequence[Measured], reading_seeds: int) -> dict[str, Any]:
    """The table over seeds. The first ``reading_seeds`` of them were run under every reading."""
    choices = set(CHOICES) if reading_seeds else set()
    return {
        "seeds": len(seeds),
        "reading_seeds": reading_seeds,
        "claims": {claim.result: _judged(claim, seeds, choices) for claim in CLAIMS},
        "observations": {o.result: _spread(_values(seeds, o.result, {})) for o in OBSERVATIONS},
        "epsilon": {array: _epsilon(array, seeds, bool(choices)) for array in ("ula", "upa")},
        "results": [_result(result, seeds, choices) for result in PAPERS_RESULTS],
        "together": _together(CLAIMS, seeds, choices),
    }
