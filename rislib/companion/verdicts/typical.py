"""For the foot of a figure: the verdict, and where one realization lies among the many."""

from collections.abc import Mapping
from typing import Any

from rislib.companion import notes
from rislib.companion.reference import other_settings
from rislib.companion.showing import say
from rislib.companion.verdicts.claims import CLAIMS, RESULTS
from rislib.companion.verdicts.stored import table_over_seeds
from rislib.companion.verdicts.wording import figure_verdict

_CHANGE_NO_CLAIM = {"seed", "points", "min_power_dbm", "max_power_dbm"}


def show_verdict(figure: int) -> None:
    """Our verdict on a figure of the paper. It is over many seeds, at the paper's settings."""
    say(figure_verdict(figure, table_over_seeds(), "../figures/claims.md"))


def atypical(figure: int, values: Mapping[str, Any], table: Mapping[str, Any] | None = None) -> str:
    """Names the claims on a figure whose value lies outside the middle 80 % of the seeds."""
    if table is None and other_settings(RESULTS, notes.parameters).keys() - _CHANGE_NO_CLAIM:
        return "We cannot say, since this realization is not at the paper's settings."
    table = table or table_over_seeds()
    sentences = []
    for claim in CLAIMS:
        if (
            str(figure) in claim.place.split()
            and claim.result in values.keys() & table["claims"].keys()
        ):
            value, many = values[claim.result], table["claims"][claim.result]
            if not many["p10"] <= round(value, 6) <= many["p90"]:
                side = "below the 10th" if value < many["p10"] else "above the 90th"
                sentences.append(
                    f"For the claim “{claim.statement}” it gives {value:z.1f} {claim.unit}, "
                    f"{side} percentile; the median is {many['median']:z.1f} {claim.unit}."
                )
    among = f"{table['seeds']} realizations at the paper's settings"
    if not sentences:
        return f"On every claim about the figure, it lies within the middle 80 % of {among}."
    return " ".join([f"It is atypical among {among}.", *sentences])
