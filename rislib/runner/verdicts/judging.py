"""From the values of many seeds to a verdict on each claim and on each result.

In the stored table, an assumption is called a ``reading``.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rislib.companion.verdicts.assumptions import (
    BETTER_SOLVER,
    CHOICES,
    Assumptions,
    in_words,
    key_of,
    one_at_a_time,
)
from rislib.companion.verdicts.claims import (
    CLAIM_OF,
    CLAIMS,
    MAIN_NUMBERS,
    OBSERVATIONS,
    PAPERS_RESULTS,
    Claim,
)
from rislib.companion.verdicts.quantities import FLAT_DB
from rislib.companion.verdicts.stored import NOT_MEASURED, REPRODUCED, UNDER_A_READING, UNDER_NONE
from rislib.experiment.intervals import median_interval, spread_of
from rislib.runner.verdicts.measures import MEASURES, Measured

Entry = dict[str, Any]  # a result over the seeds, under one assumption
_DIPS = "a few deep dips are allowed"


def _entry(name: str, seeds: Sequence[Measured], key: str) -> Entry:
    """NaN is a seed that misses a claim's condition."""
    values = [seed[name][key] for seed in seeds if not np.isnan(seed[name][key])]
    numbers = [*spread_of(values or [np.nan]), *median_interval(values or [np.nan])[::2]]
    names = ("p10", "median", "p90", "low", "high")
    entry = dict(zip(names, np.round(numbers, 6).tolist(), strict=True))
    entry |= {"count": len(values), "sum": round(sum(values), 6)}
    rule = CLAIM_OF.get(name.replace("golay_scattered_sector", "epsilon_sector"))  # Fig. 8's rule
    return entry | ({"holds": sum(map(rule.holds, values))} if rule else {})


def _row(name: str, seeds: Sequence[Measured]) -> Entry:
    """An assumption's ``baseline`` is the median at the defaults, on the seeds that it ran on."""
    readings = {}
    for key in filter(None, seeds[0][name]):
        own = [seed for seed in seeds if key in seed[name]]
        readings[key] = _entry(name, own, key) | {"baseline": _entry(name, own, "")["median"]}
    values = [round(seed[name][""], 6) for seed in seeds]
    return _entry(name, seeds, "") | {"values": values, "readings": readings}


def _by_the_median(claim: Claim, entry: Entry) -> bool:
    return claim.holds(entry["median"])


def _by_the_whole_interval(claim: Claim, entry: Entry) -> bool:
    return claim.holds(entry["low"]) and claim.holds(entry["high"])


def _by_any_point(claim: Claim, entry: Entry) -> bool:
    nearest = np.clip(claim.paper_value, entry["low"], entry["high"])
    return any(map(claim.holds, (entry["low"], nearest, entry["high"])))


def _needed(rows: Mapping[str, Entry], holds: Callable[[Claim, Entry], bool]) -> Assumptions | None:
    """The first assumption, if any is needed, under which all these claims hold at once."""
    others = (each for each in one_at_a_time(CHOICES) if each != BETTER_SOLVER)
    for assumption in [{}, *others]:
        key = key_of(assumption)
        entries = {name: row["readings"].get(key, row) for name, row in rows.items()}
        if all(holds(CLAIM_OF[name], entry) for name, entry in entries.items()):
            return assumption
    return None


def _verdict(names: Sequence[str], all_rows: Mapping[str, Entry]) -> Entry:
    """It is close if another point of a median's confidence interval would change it."""
    rows = {name: all_rows[name] for name in names}
    if not all(row["count"] for row in rows.values()):
        return {"verdict": NOT_MEASURED, "in_words": "", "is_close": False}
    needed = _needed(rows, _by_the_median)
    has_intervals = not any(np.isnan(row["low"]) for row in rows.values())
    others = (_needed(rows, rule) for rule in (_by_the_whole_interval, _by_any_point))
    is_close = has_intervals and any(other != needed for other in others)
    if needed is None:
        return {"verdict": UNDER_NONE, "in_words": "", "is_close": is_close}
    ripples = (all_rows[CLAIM_OF[name].stricter] for name in names if CLAIM_OF[name].stricter)
    has_dips = any(ripple["median"] > FLAT_DB for ripple in ripples)
    words = ", and ".join(filter(None, [in_words(needed), _DIPS if has_dips else ""]))
    verdict = UNDER_A_READING if words else REPRODUCED
    return {"verdict": verdict, "in_words": words, "is_close": is_close}


def typical_seeds(rows: Mapping[str, Entry]) -> list[int]:
    """Those whose main numbers all lie between the 10th and the 90th percentile of the seeds."""
    inside = [
        [row["p10"] <= value <= row["p90"] for value in row["values"]]
        for row in map(rows.__getitem__, MAIN_NUMBERS)
    ]
    return np.flatnonzero(np.all(inside, axis=0)).tolist()


def judge(seeds: Sequence[Measured], reading_seeds: int) -> dict[str, Any]:
    """The table over seeds. The first ``reading_seeds`` of them were run under every assumption."""
    rows = {name: _row(name, seeds) for name in MEASURES}
    return {
        "seeds": len(seeds),
        "reading_seeds": reading_seeds,
        "typical_seeds": typical_seeds(rows),
        "claims": {c.result: rows[c.result] | _verdict([c.result], rows) for c in CLAIMS},
        "observations": {entry.result: rows[entry.result] for entry in OBSERVATIONS},
        "epsilon_met": {name: rows[name] for name in ("ula_epsilon_met", "upa_epsilon_met")},
        "results": [vars(result) | _verdict(result.claims, rows) for result in PAPERS_RESULTS],
    }
