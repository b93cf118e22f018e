"""claims.md: the verdicts, in words."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, Claim
from rislib.files.writing import write_atomically
from rislib.runner.verdicts.readings import CHOICES, in_words
from rislib.runner.verdicts.takeaways import takeaways

_BY_RESULT = {claim.result: claim for claim in CLAIMS}
_NOTES = list(dict.fromkeys(claim.note for claim in CLAIMS if claim.note))
_SPACING_NOTE = (
    "**Why the spacing matters.** At λ/4, the elements of the uni-polarized surface are twice as "
    "dense "
    "as those of either polarization of ours, so only half as much of a period of spatial "
    "frequency is a "
    "real direction. A good solver moves power in from the rest, and by Parseval's theorem may "
    "gain up to "
    "7.07 dB there, against 4.06 dB on the dual-polarized surface. At λ/2 little is left to move. "
    "This holds in the paper's model, which has no mutual coupling."
)
_SHOWN_CHANGE = 0.005  # a smaller one would not show in two decimals


def settings_text(settings: Mapping[str, Any]) -> str:
    """Parameters for a Markdown page, in which a user's text must stay text."""
    text = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return re.sub(r"[^\w .,=+-]", lambda match: f"&#{ord(match[0])};", text)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def _amount(value: float, unit: str) -> str:
    digits = 0 if unit == "wavelengths" else 1 if unit == "%" and value >= 10 else 2
    return f"{value:z.{digits}f} {unit}".strip()


def _count(judged: Mapping[str, Any], seeds: int) -> str:
    return f"{round(judged['holds'] * seeds)} of {seeds}"


def _range(spread: Mapping[str, float], unit: str) -> str:
    ends = " to ".join(_amount(spread[end], unit).split()[0] for end in ("p10", "p90"))
    return _amount(spread["median"], unit) + f" ({ends})" * (spread["p10"] != spread["p90"])


def _number(claim: Claim) -> int:
    return CLAIMS.index(claim) + 1


def _criterion(claim: Claim) -> str:
    text = f"{claim.relation} {claim.paper_value:g} {claim.unit}".strip()
    if claim.tolerance > 1e-3:
        text += f", give or take {claim.tolerance:g}"
    is_order = claim.relation != "about" and not claim.paper_value
    whose = (
        "Our threshold"
        if claim.threshold_is_ours
        else "The paper's order"
        if is_order
        else "The paper's number"
    )
    return f"{whose}: {text}"


def _under_the_better_solver(claim: Claim, table: Mapping[str, Any]) -> str:
    """Said beside a verdict that a better solver for the benchmarks reverses."""
    judged, seeds = table["claims"][claim.result], table["reading_seeds"]
    better = [
        entry
        for entry in judged["each_reading"]
        if entry["readings"] == {"maxmin_solver": "gradient"}
    ]
    if not (better and claim.holds(judged["median"]) and not claim.holds(better[0]["median"])):
        return ""
    text = (
        f"<br>**A better solver for the benchmarks reverses this:** "
        f"{_amount(better[0]['median'], claim.unit)}"
    )
    if wide := judged.get("at_half_a_wavelength"):
        cause = (
            "The cause is the spacing of λ/4. At λ/2"
            if claim.holds(wide["median"])
            else "The spacing of λ/4 is not the whole cause, for at λ/2"
        )
        text += (
            f". {cause} that solver gives {_amount(wide['median'], claim.unit)}, and the claim "
            f"holds in {_count(wide, seeds)}"
        )
    return text


def _this_draw(row: Mapping[str, Any] | None, unit: str, claim: Claim | None = None) -> str:
    if row is None:
        return "not run"
    remarks = ["holds" if claim.holds(row["value"]) else "misses"] if claim else []
    remarks += [] if row["paper_setting"] else ["not the paper's setting"]
    remarks += [] if row["from_this_run"] else ["from an earlier run"]
    return _amount(row["value"], unit) + f" ({'; '.join(remarks)})" * bool(remarks)


def _verdict(claim: Claim, judged: Mapping[str, Any]) -> str:
    text = f"**{judged['verdict'].capitalize()}**"
    if judged["verdict"] == stored.UNDER_A_READING:
        return f"{text}: " + "; or ".join(
            f"if {in_words(entry['readings'])} ({_amount(entry['median'], claim.unit)})"
            for entry in judged["holds_under"][:3]
        )
    if judged["verdict"] == stored.UNDER_NONE:
        return f"{text}; the nearest gives {_amount(judged['nearest']['median'], claim.unit)}"
    return text


def _claim_row(claim: Claim, table: Mapping[str, Any], run: Mapping[str, Any]) -> list[str]:
    judged = table["claims"][claim.result]
    typical = _range(judged, claim.unit)
    if claim.is_random:
        typical += f"; holds in {_count(judged, len(judged['values']))}"
    for entry in judged["each_reading"]:
        if entry["readings"] == {"directions": "middle"} and claim.is_random:
            middle = _amount(entry["median"], claim.unit)
            typical += f"<br>From the 5th to the 95th percentile of directions: {middle}"
    note = f" See note {chr(ord('A') + _NOTES.index(claim.note))}." if claim.note else ""
    verdict = _verdict(claim, judged) + _under_the_better_solver(claim, table)
    if claim.result == "near_field_worst_db":
        distance = _amount(table["observations"]["near_field_holds_from"]["median"], "wavelengths")
        verdict += f"<br>**It holds as printed from {distance} on;** the distance of 16 is ours"
    return [
        str(_number(claim)),
        f"{claim.statement} ({claim.place}).<br>*Measured: {claim.measured}.*{note}",
        _criterion(claim),
        verdict,
        typical,
        _this_draw(run.get(claim.result), claim.unit, claim),
    ]


def tally(table: Mapping[str, Any]) -> str:
    count = Counter(result["verdict"] for result in table["results"])
    return (
        f"Of the paper's {len(table['results'])} results, {count[stored.AS_PRINTED]} hold as "
        f"printed, "
        f"{count[stored.UNDER_A_READING]} under a reading, and {count[stored.UNDER_NONE]} under "
        "none that we tried."
    )


def _is_random(result: Mapping[str, Any]) -> bool:
    return any(_BY_RESULT[name].is_random for name in result["claims"])


def _results(table: Mapping[str, Any], run: Mapping[str, Any]) -> list[str]:
    def verdict(result: Mapping[str, Any]) -> str:
        readings = f": if {in_words(result['readings'])}" * (
            result["verdict"] == stored.UNDER_A_READING
        )
        is_fragile = any(
            _under_the_better_solver(_BY_RESULT[name], table) for name in result["claims"]
        )
        return (
            f"**{result['verdict'].capitalize()}**{readings}"
            + ". A better solver for the benchmarks reverses some of it" * is_fragile
        )

    rows = (
        [result["title"], "Random" if _is_random(result) else "Exact", verdict(result)]
        for result in table["results"]
    )
    parts = [_table(["Result", "Kind", "Verdict"], rows)]
    for is_random, title, column in (
        (False, "Exact results", "Value"),
        (True, "Random results", "Median (10th to 90th percentile)"),
    ):
        parts.append(f"## {title}")
        for result in (result for result in table["results"] if _is_random(result) == is_random):
            claims = (_claim_row(_BY_RESULT[name], table, run) for name in result["claims"])
            parts += [
                f"### {result['title']}",
                _table(["No.", "Claim", "Needed", "Verdict", column, "This draw"], claims),
            ]
    return parts


def _together(table: Mapping[str, Any]) -> str:
    together = table["together"]
    best = in_words(together["best"]) or "we keep our defaults"
    if not together["failing"]:
        return f"**One set of readings satisfies all claims at once:** {best}."
    failing = "".join(
        f"\n- Claim {_number(_BY_RESULT[result])}: {_BY_RESULT[result].statement}."
        for result in together["failing"]
    )
    return (
        "**No one set of readings satisfies all claims at once**, so a different reading for each "
        f"row is no reproduction. We tried all {together['sets_tried']:,} sets. The best satisfies "
        f"{len(CLAIMS) - len(together['failing'])}: {best}. It leaves:\n{failing}"
    )


def _effects(name: str, value: Any, table: Mapping[str, Any]) -> list[str]:
    """The claims that one reading wins, those that it loses, and those that it only moves."""
    cells: list[list[str]] = [[], [], []]
    for claim in CLAIMS:
        judged = table["claims"][claim.result]
        for entry in judged["each_reading"]:
            before, after = judged["median"], entry["median"]
            if entry["readings"] == {name: value} and abs(after - before) >= _SHOWN_CHANGE:
                column = {1: 0, -1: 1, 0: 2}[claim.holds(after) - claim.holds(before)]
                change = f"{_amount(before, claim.unit).split()[0]} → {_amount(after, claim.unit)}"
                cells[column].append(f"Claim {_number(claim)}: {change}")
    return ["<br>".join(cell) or "none" for cell in cells]


def _readings(table: Mapping[str, Any]) -> list[str]:
    parts = [
        "## Readings",
        "The paper leaves these questions open. Each row changes one of our answers, on the same "
        f"{table['reading_seeds']} seeds, and lists the medians that move. The range of powers in "
        "Fig. 11, 10 to 40 dBm, is ours too; it cannot reorder the curves.",
    ]
    for name, choice in CHOICES.items():
        rows = ([f"If {words}", *_effects(name, v, table)] for v, words in choice.others.items())
        header = ["Other reading", "Now holds", "No longer holds", "Moves, with the same outcome"]
        parts += [f"**{choice.question}** Our default: {choice.ours}.", _table(header, rows)]
    return parts


def _observations(table: Mapping[str, Any], run: Mapping[str, Any]) -> list[str]:
    rows = (
        [
            entry.statement,
            _range(table["observations"][entry.result], entry.unit),
            _this_draw(run.get(entry.result), entry.unit),
        ]
        for entry in OBSERVATIONS
    )
    lines = []
    for array, found in table["epsilon"].items():
        default, *others = found["met"]
        lines.append(
            f"- On the {array.upper()}, Algorithm 1 meets ε in {default['draws']} of "
            f"{table['seeds']} draws"
            + "".join(f"; in {entry['draws']} if {in_words(entry['readings'])}" for entry in others)
            + f". In {found['impossible']} draws the floor lies above the printed ε, so that no "
            "method could meet it."
        )
    return [
        "## Our observations",
        "The paper asserts none of these, so they are not in the tally. It warns that ε may not "
        "be reached, and its average of Fig. 4 is a mean of dB values, not of powers.",
        _table(["Observation", "Median (10th to 90th percentile)", "This draw"], rows),
        "\n".join(lines),
    ]


def _table_in_format_1(out: Path) -> list[str]:
    own = stored.read_stored(out / stored.SEEDS_FILE)
    if own.get("format_version") != 1:
        return []
    known = {entry.result: (entry.statement, entry.unit) for entry in CLAIMS}
    known |= {entry.result: (entry.statement, entry.unit) for entry in OBSERVATIONS}
    rows = ([known[name][0], _range(row, known[name][1])] for name, row in own["claims"].items())
    return [
        "## This folder's own table",
        f"It is from {own['seeds']} seeds, in an older format that has too few readings for a "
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
            f"{warning}Changed: {settings_text(changed)}. That affects only the column “This draw”."
        )
    if "own_seeds" in table:
        parts.append(
            f"This folder's table, of {table['own_seeds']} seeds, is in an older format. The "
            f"claims that it "
            "lacks, and the verdicts on whole results, come from the table that rislib ships."
        )
    parts += [
        "\n".join(f"{k}. {sentence}" for k, sentence in enumerate(takeaways(table), 1)),
        "## Verdicts",
        f"**{tally(table)}** A result holds if all of its claims do, under the same readings.",
        f"A verdict comes from the median over {table['seeds']} draws of channel, users and "
        "starting phases, at the paper's settings (`rislib claims`). “As printed” means with its "
        "evident misprints mended, and with our default wherever it is silent. “This draw” is the "
        "run that made the figures. All tolerances are ours, and so is the threshold wherever the "
        "paper has only words. We have neither the authors' code nor their draw, so a miss may "
        "well be a choice of theirs that we have not thought of.",
        *_results(table, run),
        "## Notes",
        _SPACING_NOTE,
        "\n".join(f"- **Note {chr(ord('A') + k)}.** {note}" for k, note in enumerate(_NOTES)),
        "## All claims at once",
        _together(table),
        *(_readings(table) if table["reading_seeds"] else ()),
        *_observations(table, run),
        *_table_in_format_1(out),
    ]
    write_atomically(out / "claims.md", "\n\n".join(parts) + "\n")
    return out / "claims.md"
