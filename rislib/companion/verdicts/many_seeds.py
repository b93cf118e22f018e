"""The random claims over many seeds, and the other readings of what the paper leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import InputError, require_int
from rislib.companion.sweeps.folder import Row
from rislib.companion.sweeps.grid import MAX_POINTS
from rislib.companion.sweeps.sweep import sweep
from rislib.companion.verdicts.claims import CLAIMS, EPSILON, RESULTS
from rislib.companion.verdicts.page import SEEDS_FILE, write_claims_page, write_stored
from rislib.files.writing import require_writable


@dataclass(frozen=True)
class Reading:
    question: str
    ours: str
    other: str
    notebook: str
    parameters: Mapping[str, Any]
    results: tuple[str, ...]
    other_results: tuple[str, ...] = ()  # when the other reading is another measure of one run


_MAXMIN = (
    "los_share_over_dp_maxmin_percent",
    "rician_proposed_over_dual_se",
    "rician_dual_over_uni_se",
)
_SOLVER = "Solver of DP-MaxMin and UP-MaxMin"
_SEARCH = "Algorithm 1's search, 200 passes, element gain counted"
_SHARES = tuple(claim.result for claim in CLAIMS if "_share_" in claim.result)
# fmt: off
READINGS = (
    Reading("BS antenna gain", "(56) at the departure angle", "0 dBi",
            EPSILON, {"bs_element_gain": False}, ("ula_mean_db",)),
    Reading("N = 64 in Fig. 5", "in each polarization", "in all",
            EPSILON, {"ula_n": 32}, ("ula_mean_db", "ula_ripple_db")),
    Reading("A step that leaves F equal", "kept, as in the pseudo-code", "undone, as in the prose",
            EPSILON, {"keep_ties": False}, ("upa_sidepeak_percent", "upa_ripple_db")),
    Reading("ε is 2 % of", "the initial sidepeak, as printed", "the main peak",
            EPSILON, {"epsilon_reference": "main_peak"},
            ("ula_epsilon_met", "upa_epsilon_met", "upa_ripple_db")),
    Reading("Sign in (52) and (55)", "scatterers around the LoS path", "as printed",
            EPSILON, {"printed_correlation_sign": True}, ("ula_mean_db", "upa_ripple_db")),
    Reading("Solver of DP-MaxSum", "1000 fixed-point steps", "the leading eigenvector's phases",
            RESULTS, {"maxsum_passes": 0}, ("los_share_over_dp_maxsum_percent",)),
    Reading(_SOLVER, _SEARCH, "1000 passes", RESULTS, {"maxmin_passes": 1000}, _MAXMIN),
    Reading(_SOLVER, _SEARCH, "element gain not counted",
            RESULTS, {"maxmin_element_gain": False}, _MAXMIN),
    Reading(_SOLVER, _SEARCH, "rislib's gradient method",
            RESULTS, {"maxmin_solver": "gradient"}, _MAXMIN),
    Reading(_SOLVER, _SEARCH, "gradient method, element gain not counted",
            RESULTS, {"maxmin_solver": "gradient", "maxmin_element_gain": False}, _MAXMIN),
    Reading("Power of the uni-polarized surface's BS", "P_T", "2 P_T, as both polarizations have",
            RESULTS, {"uni_power_offset_db": 3.0103},
            ("los_share_over_up_maxmin_percent", "rician_dual_over_uni_se")),
    Reading("128 elements in Fig. 11", "16 x 8", "8 x 16",
            RESULTS, {"halve_along": "y"}, ("gap_growth_se",)),
    Reading("Share of users with a higher SE", "user by user", "above the CDFs' crossing",
            RESULTS, {}, _SHARES,
            tuple(name.replace("share_over", "crossing") for name in _SHARES)),
)
# fmt: on


def summarize_claims(rows_by_notebook: Mapping[str, list[Row]]) -> dict[str, dict[str, float]]:
    summary = {}
    for claim in CLAIMS:
        if claim.is_random:
            values = [row[claim.result] for row in rows_by_notebook[claim.notebook]]
            low, median, high = np.percentile(values, [10, 50, 90]).tolist()
            holds = float(np.mean([claim.status(value) == "reproduced" for value in values]))
            summary[claim.result] = {"median": median, "p10": low, "p90": high, "holds": holds}
    return summary


def _compared(reading: Reading, ours: list[Row], other: list[Row]) -> dict[str, Any]:
    def typical(rows: list[Row], name: str) -> float:
        values = [row[name] for row in rows]
        return float(np.mean(values) if isinstance(values[0], bool) else np.median(values))

    names = zip(reading.results, reading.other_results or reading.results, strict=True)
    return {
        **{key: getattr(reading, key) for key in ("question", "ours", "other", "parameters")},
        "results": {name: [typical(ours, name), typical(other, twin)] for name, twin in names},
    }


def run_many_seeds(out: Path, work: Path, seeds: int, reading_seeds: int, jobs: int | None) -> Path:
    """Sweep in ``work``, which makes the job resumable, and write the table and page in ``out``."""
    seeds = require_int("seeds", seeds, 1, MAX_POINTS)
    reading_seeds = min(seeds, require_int("reading-seeds", reading_seeds, 0, MAX_POINTS))
    require_writable(out / SEEDS_FILE)

    def rows(notebook: str, count: int, parameters: Mapping[str, Any]) -> list[Row]:
        table = sweep(
            notebook, {"seed": range(count)}, work / notebook,
            parameters=parameters, jobs=jobs, retry_failed=True, progress=True,
        )  # fmt: skip
        for row in table:
            if row["cause"]:
                raise InputError(f"{notebook} failed for seed {row['seed']}: {row['cause']}")
        return table

    baseline = {notebook: rows(notebook, seeds, {}) for notebook in (EPSILON, RESULTS)}
    readings = [
        _compared(
            reading,
            baseline[reading.notebook][:reading_seeds],
            rows(reading.notebook, reading_seeds, reading.parameters),
        )
        for reading in (READINGS if reading_seeds else ())
    ]
    table = {
        "seeds": seeds,
        "claims": summarize_claims(baseline),
        "reading_seeds": reading_seeds,
        "readings": readings,
    }
    write_stored(out / SEEDS_FILE, table)
    return write_claims_page(out)
