"""The findings in a few sentences. Each follows from a table's numbers, or is left out."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rislib.companion.verdicts.claims import CLAIMS
from rislib.companion.verdicts.quantities import FLAT_DB
from rislib.runner.verdicts.assumptions import BETTER_SOLVER, Assumptions

_LOS_LEAD = "los_proposed_over_best_se"


class _Numbers:
    """What a table lacks, or did not measure, raises ``KeyError``."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        self.table, self.rows = table, table["claims"] | table["observations"]

    def row(self, name: str, assumptions: Assumptions | None = None) -> Mapping[str, Any]:
        row = self.rows[name]
        if assumptions:
            row = {str(each["readings"]): each for each in row["each_reading"]}[str(assumptions)]
        if math.isnan(row["median"]):
            raise KeyError(name)
        return row

    def __call__(self, name: str, assumptions: Assumptions | None = None) -> float:
        return self.row(name, assumptions)["median"]


def _more(difference: float) -> str:
    if abs(difference) < 0.05:
        return "the same SE as"
    return f"{abs(difference):.1f} bit/s/Hz {'more' if difference > 0 else 'less'} than"


def _flat(median: _Numbers) -> str:
    if (ripple := median("golay_ripple_db")) > 1e-6:
        return f"On a LoS channel, a Golay pair leaves {ripple:.2g} dB of ripple."
    return "On a LoS channel, a Golay pair's array factor is exactly flat, as the paper proves."


def _los_lead(median: _Numbers) -> str:
    text = f"Its worst user gets {_more(median(_LOS_LEAD))} under the best benchmark"
    with suppress(KeyError):
        other = median(_LOS_LEAD, {"maxmin_element_gain": False})
        text += f"; against benchmarks that ignore the element gain, the lead is {other:z.1f}"
    return text + "."


def _algorithm_1(median: _Numbers) -> str:
    return (
        f"On the Rician channel, Algorithm 1 leaves {median('ula_ripple_db'):.1f} dB of ripple on "
        f"the ULA, and {median('upa_ripple_db'):.1f} dB on the 16 x 16 UPA."
    )


def _most_directions(median: _Numbers) -> str:
    share = median("upa_within_3_db_percent")
    return f"On that UPA, {share:.0f} % of directions are within {FLAT_DB} dB of the mean level."


def _without_scattering(median: _Numbers) -> str:
    ripple = median("upa_los_ripple_db")
    is_large = ripple > max(FLAT_DB, median("upa_ripple_db") / 2)
    cause = ", so scattering is not the main cause" * is_large
    return f"On a LoS channel the algorithm leaves {ripple:.1f} dB{cause}."


def _starts(median: _Numbers) -> str:
    return (
        "From the same random phases, rislib's gradient method leaves "
        f"{median('descent_random_start_ripple_db'):.1f} dB on the Rician UPA. Started from a "
        f"Golay pair, Algorithm 1 leaves {median('upa_golay_start_ripple_db'):.1f} dB and the "
        f"gradient method {median('descent_golay_start_ripple_db'):.1f} dB."
    )


def _epsilon_pairs(median: _Numbers) -> str:
    pairs, seeds = median.row("ula_epsilon_pair_ripple_db"), median.table["seeds"]
    by_algorithm_1 = median.table["epsilon"]["ula"]["met"][0]["draws"]
    return (
        f"ULA pairs that satisfy the paper's condition (49) have {pairs['median']:.2f} dB of "
        f"ripple. Algorithm 1 found such a pair in {by_algorithm_1} of {seeds} realizations, and "
        f"the gradient method in {pairs['count'] - by_algorithm_1} of the others."
    )


def _own_starts(median: _Numbers) -> str:
    ripple = median("descent_ripple_db")
    return f"With many starts, mostly Golay pairs, that method leaves {ripple:.1f} dB."


def _shares(median: _Numbers) -> str:
    shares = [median(claim.result) for claim in CLAIMS if "_share_over_" in claim.result]
    return (
        f"The paper's designs give {min(shares):.0f} to {max(shares):.0f} % of users a higher SE "
        "than its benchmarks do, with our solvers for those; the paper names none."
    )


def _better_solver(median: _Numbers) -> str:
    los = median.row(_LOS_LEAD, BETTER_SOLVER)
    lead = median("rician_proposed_over_uni_se", BETTER_SOLVER)
    seeds = median.table["reading_seeds"]
    return (
        "With the gradient method for the max-min benchmarks, the Golay pair has the highest "
        f"minimum SE on the LoS channel in {round(los['holds'] * seeds)} of {seeds} realizations. "
        f"On the Rician channel, Algorithm 1's worst user then gets {_more(lead)} UP-MaxMin's."
    )


_PARAGRAPHS = (
    (_flat, _los_lead),
    (_algorithm_1, _most_directions, _without_scattering),
    (_starts, _own_starts),
    (_epsilon_pairs,),
    (_shares, _better_solver),
)


def takeaways(table: Mapping[str, Any]) -> list[str]:
    numbers, paragraphs = _Numbers(table), []
    for writers in _PARAGRAPHS:
        sentences = []
        with suppress(KeyError):  # a sentence leans on those before it
            for write in writers:
                sentences.append(write(numbers))
        paragraphs.append(" ".join(sentences))
    return list(filter(None, paragraphs))
