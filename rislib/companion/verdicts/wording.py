"""Numbers and verdicts in words, for the report, the gallery and the notebooks alike."""

import math
import re
from collections.abc import Mapping
from typing import Any

from rislib.companion.verdicts.claims import BENCHMARKS, CLAIMS, OF_FIGURE, Claim
from rislib.companion.verdicts.stored import AS_PRINTED, UNDER_NONE, VERDICTS

Table = Mapping[str, Any]
CLAIM_OF = {claim.result: claim for claim in CLAIMS}
_FAR_ABOVE = 10  # percentage points


def amount(value: float, unit: str, digits: int | None = None) -> str:
    if math.isnan(value):
        return "none"
    if digits is None:
        digits = 0 if unit == "wavelengths" else 1 if unit == "%" and value >= 10 else 2
    return f"{value:z.{digits}f} {unit}".strip()


def rounded(entry: Table, unit: str) -> str:
    """A median, with only the decimals that its confidence interval supports."""
    width = entry["high"] - entry["low"]
    is_wide = width > 2 and abs(entry["median"]) > 5
    return amount(entry["median"], unit, 0 if is_wide else 1 if width > 0.2 else None)


def with_interval(entry: Table, unit: str) -> str:
    """A median, with its 95 % confidence interval in square brackets."""
    ends = ", ".join(amount(entry[end], unit).split()[0] for end in ("low", "high"))
    return amount(entry["median"], unit) + f" [{ends}]" * (entry["low"] < entry["high"])


def verdict_of(result: Table) -> str:
    return VERDICTS[result["verdict"]] + " (close)" * result["is_close"]


def condition_of(result: Table) -> str:
    """What a verdict needs, in words that follow it."""
    if result["verdict"] == UNDER_NONE or not result["readings"]:
        return ""
    differs = "; our defaults differ, and miss it" * (result["verdict"] == AS_PRINTED)
    return f"if {result['in_words']}{differs}"


def cautions(result: Table, table: Table) -> list[str]:
    """What a reader should know beside a result's verdict, in whole sentences."""
    rows, said = {name: table["claims"][name] for name in result["claims"]}, []
    shares = {name: result["medians"][name] for name in rows if "_share_over_" in name}
    for name, row in rows.items():
        claim, printed = CLAIM_OF[name], row["printed"]
        if claim.is_calibrated:
            said.append(f"Claim {claim.number} is calibrated, so it confirms nothing.")
        if claim.stricter:
            strict = table["observations"][claim.stricter]
            levels = f"we measure {rounded(strict, 'dB')}"
            if strict["printed"]["readings"] and strict["printed"]["count"]:
                levels += f", and {rounded(strict['printed'], 'dB')} as printed"
            passes = min(strict["median"], strict["printed"]["median"]) <= 3
            said.append(
                f"The rule is ours, and the verdict {'does not depend' if passes else 'depends'} "
                "on it. A stricter one allows 3 dB from the deepest dip to the highest peak, "
                f"where {levels}."
            )
        if claim.holds(row["median"]) and printed["count"] and not claim.holds(printed["median"]):
            said.append(
                f"Claim {claim.number} holds with our defaults, but as printed, with no other "
                f"change, it gives {with_interval(printed, claim.unit)} and misses."
            )
        if shares.get(name, 0) > claim.paper_value + _FAR_ABOVE and name in shares:
            said.append(
                f"The test is one-sided, so {shares[name]:.0f} % passes for “over "
                f"{claim.paper_value:g} %” in claim {claim.number}."
            )
    if shares:
        papers = {name: CLAIM_OF[name].paper_value for name in shares}
        theirs, ours = (min(each, key=each.__getitem__) for each in (papers, shares))
        if papers[theirs] < papers[ours]:
            rivals = (BENCHMARKS[name.split("_over_")[1][:9]] for name in (theirs, ours))
            said.append("The paper's closest rival is {}, and ours is {}.".format(*rivals))
    if any("maxmin_solver" in e["readings"] for n in rows for e in reversing(CLAIM_OF[n], rows[n])):
        said.append("It depends on the benchmarks' solver.")
    return said


def reversing(claim: Claim, row: Table) -> list[Table]:
    """The single assumptions under which a claim that holds with our defaults does not."""
    others = row["each_reading"] if claim.holds(row["median"]) else ()
    return [entry for entry in others if entry["count"] and not claim.holds(entry["median"])]


def result_of_figure(figure: int, table: Table) -> tuple[Table, Claim]:
    """Of the results that a figure shows, the one with the weakest verdict; and its claim."""
    found = (
        (next(r for r in table["results"] if name in r["claims"]), CLAIM_OF[name])
        for name in OF_FIGURE[figure]
    )
    return max(found, key=lambda f: (list(VERDICTS).index(f[0]["verdict"]), f[0]["is_close"]))


def figure_verdict(figure: int, table: Table, page: str) -> str:
    """The paper's statement, our number, the verdict and a link to its row, in Markdown."""
    result, claim = result_of_figure(figure, table)
    row, statement = table["claims"][claim.result], claim.statement
    if not re.match(r"Algorithm|DP-", statement):
        statement = statement[0].lower() + statement[1:]
    ours = rounded(row, claim.unit)
    if result["readings"] and result["medians"][claim.result] != row["median"]:
        low, high = result["intervals"][claim.result]
        entry = {"median": result["medians"][claim.result], "low": low, "high": high}
        ours = f"{rounded(entry, claim.unit)} that way and {ours} with our defaults"
    elif row["printed"]["readings"] and row["printed"]["count"]:
        ours = f"{rounded(row['printed'], claim.unit)} as printed and {ours} with our defaults"
    condition = f" if {result['in_words']}" * bool(condition_of(result))
    notes = [f"medians of {table['seeds']} realizations"] * claim.is_random
    notes += [f"our threshold is {claim.paper_value:g} {claim.unit}"] * claim.threshold_is_ours
    notes += [f"our tolerance is {claim.tolerance:g} {claim.unit}"] * (claim.tolerance > 1e-3)
    notes += [f"[claim {claim.number}]({page}#claim-{claim.number})"]
    measured = claim.measured + "," * ("," in claim.measured)
    return (
        f"**Fig. {figure}: {verdict_of(result).lower()}**{condition}; the paper states that "
        f"{statement}, and {measured} is {ours} ({'; '.join(notes)})."
    )
