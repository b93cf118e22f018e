"""Where one draw lies among the many, in words for the foot of a figure."""

from collections.abc import Mapping
from typing import Any

from rislib.companion.verdicts.claims import CLAIMS
from rislib.companion.verdicts.stored import table_over_seeds


def atypical(figure: int, values: Mapping[str, Any], table: Mapping[str, Any] | None = None) -> str:
    """Names the claims on a figure whose value lies outside the middle 80 % of the seeds."""
    table = table or table_over_seeds()
    sentences = []
    for claim in CLAIMS:
        if str(figure) in claim.place.split() and claim.result in values:
            value, many = values[claim.result], table["claims"][claim.result]
            if not many["p10"] <= round(value, 6) <= many["p90"]:
                side = "below the 10th" if value < many["p10"] else "above the 90th"
                sentences.append(
                    f"For the claim “{claim.statement}” it gives {value:z.1f} {claim.unit}, "
                    f"{side} percentile; the median is {many['median']:z.1f} {claim.unit}."
                )
    among = f"{table['seeds']} draws at the paper's settings"
    if not sentences:
        return f"This draw lies within the middle 80 % of {among}, on every claim about the figure."
    return " ".join([f"This draw is atypical among {among}.", *sentences])
