"""claims.md: the verdicts, in words."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, Claim
from rislib.files.writing import write_atomically
from rislib.runner.verdicts.assumptions import BETTER_SOLVER, CHOICES, in_words
from rislib.runner.verdicts.takeaways import takeaways

_BY_RESULT = {claim.result: claim for claim in CLAIMS}
_NOTES = list(dict.fromkeys(claim.note for claim in CLAIMS if claim.note))
_SPACING_NOTE = (
    "**Why the spacing matters.** At λ/4, the elements of the uni-polarized surface are twice as "
    "dense as those of either polarization of the dual-polarized one. Its visible region is "
    "therefore half as large a part of a period of spatial frequency. A solver can move power into "
    "the visible region, and by Parseval's theorem may gain up to 7.07 dB there, against 4.06 dB "
    "on the dual-polarized surface. At λ/2 little is left to move. This holds in the paper's "
    "model, which has no mutual coupling."
)
_SHOWN_CHANGE = 0.005  # a smaller one would not show in two decimals
Table = Mapping[str, Any]


def settings_text(settings: Mapping[str, Any]) -> str:
    """Parameters for a Markdown page, in which a user's text must stay text."""
    text = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return re.sub(r"[^\w .,=+-]", lambda match: f"&#{ord(match[0])};", text)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def _own(table: Table) -> Table:
    """Without what the shipped table has filled in for one in an older format."""
    return table.get("own", table)


def _amount(value: float, unit: str) -> str:
    if math.isnan(value):
        return "none"
    digits = 0 if unit == "wavelengths" else 1 if unit == "%" and value >= 10 else 2
    return f"{value:z.{digits}f} {unit}".strip()


def _count(judged: Table, seeds: int) -> str:
    seeds = judged.get("count", seeds)
    return f"{round(judged['holds'] * seeds)} of {seeds}"


def _range(spread: Table, unit: str) -> str:
    ends = " to ".join(_amount(spread[end], unit).split()[0] for end in ("p10", "p90"))
    return _amount(spread["median"], unit) + f" ({ends})" * (spread["p10"] < spread["p90"])


def _criterion(claim: Claim) -> str:
    text = f"{claim.relation} {claim.paper_value:g} {claim.unit}".strip()
    if claim.tolerance > 1e-3:
        text += f", with a tolerance of {claim.tolerance:g}"
    is_order = claim.relation != "about" and not claim.paper_value
    whose = "The paper's order" if is_order else "The paper's number"
    return f"{'Our threshold' if claim.threshold_is_ours else whose}: {text}"


def _reversing(claim: Claim, judged: Table) -> list[Table]:
    """The single assumptions under which a reproduced claim is not."""
    others = judged["each_reading"] if claim.holds(judged["median"]) else ()
    return [e for e in others if not (claim.holds(e["median"]) or math.isnan(e["median"]))]


def _if(claim: Claim, entries: Iterable[Table]) -> str:
    return "; or ".join(
        f"if {in_words(e['readings'])} ({_amount(e['median'], claim.unit)})" for e in entries
    )


def _verdict(claim: Claim, result: Table, table: Table) -> str:
    judged = table["claims"][claim.result]
    lines = [f"**{stored.VERDICTS[judged['verdict']]}**"]
    if judged["verdict"] == stored.UNDER_A_READING:
        others = judged["holds_under"]
        if result["verdict"] == stored.UNDER_A_READING and claim.result not in table.get(
            "own", {}
        ).get("claims", ()):
            # The set that the summary names comes first.
            lines[0] += ": " + _if(
                claim, [{"readings": result["readings"], "median": result["medians"][claim.result]}]
            )
            others = [entry for entry in others if entry["readings"] != result["readings"]]
            lines += [f"This claim alone is also reproduced {_if(claim, others[:2])}"] * bool(
                others
            )
        else:
            lines[0] += f": {_if(claim, others[:3])}"
    elif judged["verdict"] == stored.UNDER_NONE:
        lines[0] += f"; the nearest value is {_amount(judged['nearest']['median'], claim.unit)}"
    if claim.is_calibrated:
        lines.append("**Calibrated**, so this is no independent confirmation")
    if reversing := _reversing(claim, judged):
        lines.append(f"It fails {_if(claim, reversing)}")
    if BETTER_SOLVER in [e["readings"] for e in reversing] and (
        wide := judged.get("at_half_a_wavelength")
    ):
        lines.append(
            "At a spacing of λ/2 that gradient method gives "
            f"{_amount(wide['median'], claim.unit)}, and the claim holds in "
            f"{_count(wide, _own(table)['reading_seeds'])}"
        )
    if claim.result == "near_field_worst_db":
        distance = _amount(table["observations"]["near_field_holds_from"]["median"], "wavelengths")
        lines.append(f"The distance of 16 is ours. From {distance} on, every direction passes")
    if claim.is_conditional:
        by_algorithm_1 = table["epsilon"]["ula"]["met"][0]["draws"]
        lines.append(
            f"Of {table['seeds']} realizations, Algorithm 1 found such a pair in {by_algorithm_1}, "
            f"and rislib's gradient method in {judged['count'] - by_algorithm_1} of the others"
        )
    return ".<br>".join(lines) + "." * (len(lines) > 1)


def _this_run(row: Table | None, unit: str, claim: Claim | None = None) -> str:
    if row is None:
        return "not run"
    applies = claim and claim.status(row["value"]) != "not applicable"
    remarks = ["holds" if claim.holds(row["value"]) else "misses"] if claim and applies else []
    remarks += [] if row["paper_setting"] else ["not the paper's setting"]
    remarks += [] if row["from_this_run"] else ["from an earlier run"]
    return _amount(row["value"], unit) + f" ({'; '.join(remarks)})" * bool(remarks)


def _claim_row(claim: Claim, result: Table, table: Table, run: Table) -> list[str]:
    judged = table["claims"][claim.result]
    typical = _range(judged, claim.unit)
    if claim.is_random:
        typical += f"; holds in {_count(judged, len(judged['values']))}"
    for entry in judged["each_reading"]:
        if entry["readings"] == {"directions": "middle"} and claim.is_random:
            middle = _amount(entry["median"], claim.unit)
            typical += f"<br>From the 5th to the 95th percentile of directions: {middle}"
    note = f" See note {chr(ord('A') + _NOTES.index(claim.note))}." if claim.note else ""
    return [
        f"**{claim.number}.** {claim.statement} ({claim.place}; {claim.setting}).",
        _verdict(claim, result, table),
        f"{typical}<br>*Measured: {claim.measured}.*{note}",
        _criterion(claim),
        _this_run(run.get(claim.result), claim.unit, claim),
    ]


def tally(table: Table) -> str:
    count = Counter(result["verdict"] for result in table["results"])
    parts = [
        f"{count[v]} {words.lower()}"
        for v, words in stored.VERDICTS.items()
        if count[v] or v != stored.NOT_MEASURED
    ]
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}"
    return f"Of the paper's {len(table['results'])} results, we count {listed}."


def _is_random(result: Table) -> bool:
    return any(_BY_RESULT[name].is_random for name in result["claims"])


def _results(table: Table, run: Table) -> list[str]:
    def verdict(result: Table) -> str:
        claims, text = (
            [_BY_RESULT[n] for n in result["claims"]],
            f"**{stored.VERDICTS[result['verdict']]}**",
        )
        if result["verdict"] == stored.UNDER_A_READING:
            text += f": if {in_words(result['readings'])}"
        text += "".join(f". Claim {c.number} is calibrated" for c in claims if c.is_calibrated)
        reversing = (
            e["readings"] for c in claims for e in _reversing(c, table["claims"][c.result])
        )
        return text + ". It depends on the benchmarks' solver" * any(
            "maxmin_solver" in e for e in reversing
        )

    parts = [_table(["Result", "Verdict"], ([r["title"], verdict(r)] for r in table["results"]))]
    for is_random, title, column in (
        (False, "Exact results", "Value"),
        (True, "Random results", "Median (10th to 90th percentile)"),
    ):
        parts.append(f"## {title}")
        for result in (result for result in table["results"] if _is_random(result) == is_random):
            rows = (_claim_row(_BY_RESULT[name], result, table, run) for name in result["claims"])
            header = ["Claim", "Verdict", column, "Needed", "This run"]
            parts += [f"### {result['title']}", _table(header, rows)]
    return parts


def _together(table: Table) -> str:
    together = table["together"]
    best = in_words(together["best"]) or "we keep our defaults"
    if not together["failing"]:
        return f"**One set of assumptions satisfies all measured claims at once:** {best}."
    failing = [_BY_RESULT[result] for result in together["failing"]]
    return (
        "**No one set of assumptions satisfies all claims at once**, among the "
        f"{together['sets_tried']:,} that we tried. The best satisfies "
        f"{len(together['medians']) - len(failing)} of {len(together['medians'])}: {best}. It "
        "leaves:\n" + "".join(f"\n- Claim {claim.number}: {claim.statement}." for claim in failing)
    )


def _effects(name: str, value: Any, table: Table) -> list[str]:
    """The claims that one assumption wins, those that it loses, and those that it only moves."""
    cells: list[list[str]] = [[], [], []]
    for claim in CLAIMS:
        judged = table["claims"][claim.result]
        for entry in judged["each_reading"]:
            before, after = judged["median"], entry["median"]
            if entry["readings"] == {name: value} and abs(after - before) >= _SHOWN_CHANGE:
                column = {1: 0, -1: 1, 0: 2}[claim.holds(after) - claim.holds(before)]
                change = f"{_amount(before, claim.unit).split()[0]} → {_amount(after, claim.unit)}"
                cells[column].append(f"Claim {claim.number}: {change}")
    return ["<br>".join(cell) or "none" for cell in cells]


def _assumptions(table: Table) -> list[str]:
    parts = [
        "## Assumptions",
        "The paper's text leaves these questions open. Each row changes one of our answers, on the "
        f"first {_own(table)['reading_seeds']} seeds, and lists the medians that move. "
        "rislib's gradient method only shows how much the solver matters: the authors cannot have "
        "used it, so it never counts toward a verdict on a benchmark.",
    ]
    for name, choice in CHOICES.items():
        rows = ([f"If {words}", *_effects(name, v, table)] for v, words in choice.others.items())
        header = [
            "Other assumption",
            "Now holds",
            "No longer holds",
            "Moves, with the same outcome",
        ]
        parts += [f"**{choice.question}** Our default: {choice.ours}.", _table(header, rows)]
    return parts


def _observations(table: Table, run: Table) -> list[str]:
    rows = (
        [
            f"**{entry.number}.** " * bool(entry.number) + entry.statement,
            _range(table["observations"][entry.result], entry.unit),
            _this_run(run.get(entry.result), entry.unit),
        ]
        for entry in OBSERVATIONS
    )
    lines = []
    for array, found in table["epsilon"].items():
        default, *others = found["met"]
        lines.append(
            f"- On the {array.upper()}, Algorithm 1 meets ε in {default['draws']} of "
            f"{table['seeds']} realizations"
            + "".join(
                f"; in {e['draws']} of {table['reading_seeds']} if {in_words(e['readings'])}"
                for e in others
            )
            + f". In {found['impossible']}, the lower bound on the sidepeak lies above the printed "
            "ε, so that no method could meet it."
        )
    return [
        "## Our observations",
        "The paper asserts none of these, so they get no verdict. It does not compare the SE of a "
        "Golay pair with that of Algorithm 1, and it warns that ε may not be reached. The channel "
        "is Rician unless a row says otherwise.",
        _table(["Observation", "Median (10th to 90th percentile)", "This run"], rows),
        "\n".join(lines),
    ]


def _table_in_format_1(out: Path) -> list[str]:
    own = stored.read_stored(out / stored.SEEDS_FILE)
    if own.get("format_version") != 1:
        return []
    known = {c.result: (f"{c.statement} ({c.setting})", c.unit) for c in CLAIMS}
    known |= {entry.result: (entry.statement, entry.unit) for entry in OBSERVATIONS}
    rows = ([known[name][0], _range(row, known[name][1])] for name, row in own["claims"].items())
    return [
        "## This folder's own table",
        f"It is from {own['seeds']} seeds, in an older format that has too few assumptions for a "
        "verdict. `rislib claims` replaces it.",
        _table(["Claim or observation", "Median (10th to 90th percentile)"], rows),
    ]


def write_claims_page(out: Path) -> Path:
    run, table = stored.rows_of_run(out), stored.table_over_seeds(out)
    parts = ["# The paper's claims, measured"]
    changed = {n: value for row in run.values() for n, value in row["changed_parameters"].items()}
    if changed:
        warning = "**This is not the paper's setting.** " * (not stored.is_paper_setting(changed))
        parts.append(
            f"{warning}Changed: {settings_text(changed)}. That affects only the column “This run”."
        )
    if "own" in table:
        parts.append(
            f"This folder's table, of {table['own']['seeds']} seeds, is in an older format. The "
            "claims that it lacks, and the verdicts on whole results, come from the table that "
            "rislib ships."
        )
    parts += [
        "\n".join(f"{k}. {text}" for k, text in enumerate(takeaways(_own(table)), 1)),
        "## Verdicts",
        f"**{tally(table)}** A result is reproduced if all of its claims are, under the same "
        "assumptions.",
        f"A verdict comes from the median over {table['seeds']} realizations of channel, users and "
        "starting phases, at the paper's settings (`rislib claims`). “Reproduced” means with our "
        "default assumptions. Those correct what we take for misprints, among them the sign in "
        "(52) and (55), and fill in what the text leaves open. “This run” is the one realization "
        "that the figures show. All tolerances are ours, and so is the threshold wherever the "
        "paper has only words. We worked from the text of the arXiv source, without the paper's "
        "plots or the authors' code, so a miss may well come from a choice of theirs that we have "
        "not tried.",
        *_results(table, run),
        "## Notes",
        _SPACING_NOTE,
        "\n".join(f"- **Note {chr(ord('A') + k)}.** {note}" for k, note in enumerate(_NOTES)),
        "## All claims at once",
        _together(table),
        *(_assumptions(table) if _own(table)["reading_seeds"] else ()),
        *_observations(table, run),
        *_table_in_format_1(out),
    ]
    write_atomically(out / "claims.md", "\n\n".join(parts) + "\n")
    return out / "claims.md"
