"""From the values of many seeds to a verdict on each claim, and on all claims together.

In the stored table, a set of assumptions is called ``readings``.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, PAPERS_RESULTS, Claim
from rislib.companion.verdicts.stored import AS_PRINTED, NOT_MEASURED, UNDER_A_READING, UNDER_NONE
from rislib.experiment.intervals import median_interval, spread_of
from rislib.runner.verdicts.assumptions import (
    CHOICES,
    THE_PAPERS,
    Assumptions,
    every_set,
    in_words,
    key_of,
    plausible_sets,
)
from rislib.runner.verdicts.measures import AT_HALF_A_WAVELENGTH, MEASURES, Measured

Entry = dict[str, Any]  # a result over the seeds, under one set of assumptions
_BY_RESULT = {claim.result: claim for claim in CLAIMS}


def _by_the_median(claim: Claim, entry: Entry) -> bool:
    return claim.holds(entry["median"])


def _by_the_whole_interval(claim: Claim, entry: Entry) -> bool:
    return claim.holds(entry["low"]) and claim.holds(entry["high"])


def _by_its_best_point(claim: Claim, entry: Entry) -> bool:
    return claim.holds(np.clip(claim.paper_value, entry["low"], entry["high"]))


def _distance_from_the_text(assumptions: Assumptions) -> tuple[int, bool, int]:
    """First the gaps that are filled in another way. The paper as printed counts as none."""
    undone = len(assumptions.keys() & THE_PAPERS.keys())
    return len(assumptions) - undone, 0 < undone < len(THE_PAPERS), undone


class _Judge:
    def __init__(self, seeds: Sequence[Measured], choices: set[str]) -> None:
        self.seeds, self.choices, self.stored = seeds, choices, cache(self._over_the_seeds)

    def values(self, result: str, key: str = "") -> list[float]:
        """A result in each seed that has it. NaN is a seed that misses a claim's condition."""
        values = (seed[result].get(key, np.nan) for seed in self.seeds)
        return [value for value in values if not np.isnan(value)]

    def _over_the_seeds(self, result: str, key: str) -> Entry:
        values = self.values(result, key)
        numbers = [*spread_of(values or [np.nan]), *median_interval(values or [np.nan])[::2]]
        names = ("p10", "median", "p90", "low", "high")
        entry = dict(zip(names, np.round(numbers, 6).tolist(), strict=True)) | {
            "count": len(values)
        }
        if claim := _BY_RESULT.get(result):
            entry["holds"] = sum(map(claim.holds, values)) / max(1, len(values))
        return entry

    def under(self, result: str, assumptions: Assumptions) -> Entry:
        """Assumptions that cannot touch the result are left out."""
        own = {
            n: assumptions[n] for n in CHOICES if n in assumptions and n in MEASURES[result].choices
        }
        return {"readings": own} | self.stored(result, key_of(own))

    def row(self, result: str) -> Entry:
        """With our defaults, with each other assumption alone, and with the paper as printed."""

        def with_spread(assumptions: Assumptions) -> Entry:
            entry = self.under(result, assumptions)
            middle = self.under(result, assumptions | {"directions": "middle"})["median"]
            is_a_ripple = abs(middle - entry["median"]) > 0
            return entry | ({"middle": middle} if is_a_ripple else {})

        alone = (s for s in every_set(self.choices & {*MEASURES[result].choices}) if len(s) == 1)
        return with_spread({}) | {
            "values": [round(seed[result][""], 6) for seed in self.seeds],
            "printed": with_spread(THE_PAPERS),
            "each_reading": list(map(with_spread, alone)),
        }

    def together(
        self, claims: Sequence[Claim], holds: Callable[[Claim, Entry], bool] = _by_the_median
    ) -> Entry:
        """The set of assumptions nearest the text under which the most claims hold at once."""

        def failing(assumptions: Assumptions) -> list[str]:
            return [c.result for c in claims if not holds(c, self.under(c.result, assumptions))]

        touching = self.choices & {name for c in claims for name in MEASURES[c.result].choices}
        printed = {name: value for name, value in THE_PAPERS.items() if name in touching}
        sets = plausible_sets(touching)
        best = min(
            sets,
            key=lambda s: (len(failing(s)), s not in ({}, printed), _distance_from_the_text(s)),
        )
        verdict = UNDER_A_READING if best not in ({}, printed) else AS_PRINTED
        return {
            "verdict": UNDER_NONE if failing(best) else verdict,
            "readings": best,
            "in_words": in_words(best),
            "medians": {c.result: self.under(c.result, best)["median"] for c in claims},
            "intervals": {
                c.result: [self.under(c.result, best)[end] for end in ("low", "high")]
                for c in claims
            },
            "failing": failing(best),
            "sets_tried": len(sets),
        }

    def verdict(self, results: Sequence[str]) -> Entry:
        """It is close if a threshold lies in the confidence interval of a deciding median."""
        claims = [_BY_RESULT[result] for result in results]
        found = self.together(claims)
        if not all(map(self.values, results)):
            return found | {"verdict": NOT_MEASURED, "is_close": False}
        if any(np.isnan(self.under(result, {})["low"]) for result in results):
            return found | {"is_close": False}
        is_sure = found["verdict"] == UNDER_NONE or all(
            _by_the_whole_interval(c, self.under(c.result, found["readings"])) for c in claims
        )
        at_best = self.together(claims, _by_its_best_point)["verdict"]
        return found | {"is_close": not is_sure or at_best != found["verdict"]}

    def claim(self, claim: Claim) -> Entry:
        verdict, wide = (
            self.verdict([claim.result]),
            self.stored(claim.result, AT_HALF_A_WAVELENGTH),
        )
        sets = plausible_sets(self.choices & {*MEASURES[claim.result].choices})
        tried = (self.under(claim.result, assumptions) for assumptions in sets)
        return self.row(claim.result) | {
            "verdict": verdict["verdict"],
            "is_close": verdict["is_close"],
            "deciding": self.under(claim.result, verdict["readings"]),
            "nearest": min(tried, key=lambda entry: claim.miss(entry["median"])),
            **({"at_half_a_wavelength": wide} if wide["count"] else {}),
        }

    def epsilon_met(self, array: str) -> list[Entry]:
        sets: list[Assumptions] = [
            {},
            THE_PAPERS,
            {"ties": "leave"},
            {"epsilon_reference": "main_peak"},
        ]
        return [
            {"readings": s, "draws": int(sum(self.values(f"{array}_epsilon_met", key_of(s))))}
            for s in sets[: None if self.choices else 1]
        ]


def judge(seeds: Sequence[Measured], reading_seeds: int) -> dict[str, Any]:
    """The table over seeds. The first ``reading_seeds`` of them were run under every assumption."""
    own = _Judge(seeds, set(CHOICES) if reading_seeds else set())
    return {
        "seeds": len(seeds),
        "reading_seeds": reading_seeds,
        "claims": {claim.result: own.claim(claim) for claim in CLAIMS},
        "observations": {entry.result: own.row(entry.result) for entry in OBSERVATIONS},
        "epsilon_met": {array: own.epsilon_met(array) for array in ("ula", "upa")},
        "results": [vars(result) | own.verdict(result.claims) for result in PAPERS_RESULTS],
        "together": own.together([claim for claim in CLAIMS if own.values(claim.result)]),
    }
