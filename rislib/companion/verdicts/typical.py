"""Where one realization lies among the many, in words for the foot of a figure."""

import json
from collections.abc import Mapping
from typing import Any

from rislib.companion import notes
from rislib.companion.parameters import declared_parameters
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts.claims import CLAIMS, RESULTS
from rislib.companion.verdicts.stored import table_over_seeds

_CHANGE_NO_CLAIM = {
    "seed",
    "points",
    "output_dir",
    "figure_style",
    "min_power_dbm",
    "max_power_dbm",
}


def _settings_were_changed() -> bool:
    cells = json.loads(shipped_notebooks()[RESULTS].read_bytes())["cells"]
    (cell,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", ()))
    defaults = declared_parameters("".join(cell["source"]))
    names = (notes.parameters.keys() & defaults.keys()) - _CHANGE_NO_CLAIM
    return any(notes.parameters[name] != defaults[name].default for name in names)


def atypical(figure: int, values: Mapping[str, Any], table: Mapping[str, Any] | None = None) -> str:
    """Names the claims on a figure whose value lies outside the middle 80 % of the seeds."""
    if table is None and _settings_were_changed():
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
