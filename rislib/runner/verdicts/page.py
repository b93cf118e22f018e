"""claims.md: the verdicts, in words."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS, Claim
from rislib.companion.verdicts.wording import (
    CLAIM_OF,
    Table,
    amount,
    cautions,
    condition_of,
    reversing,
    verdict_of,
    with_interval,
)
from rislib.fast.algorithm_1 import PRINTED_EPSILON_FRACTION
from rislib.files.writing import write_atomically
from rislib.runner.verdicts.assumptions import BETTER_SOLVER, CHOICES, THE_PAPERS, in_words
from rislib.runner.verdicts.takeaways import takeaways, verdicts_on_figures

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


def settings_text(settings: Mapping[str, Any]) -> str:
    """Parameters for a Markdown page, in which a user's text must stay text."""
    text = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return re.sub(r"[^\w .,=+-]", lambda match: f"&#{ord(match[0])};", text)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def _holding(entry: Table) -> str:
    return f"{round(entry['holds'] * entry['count'])} of {entry['count']}"


def _measured(entry: Table, unit: str) -> str:
    """A median and its interval. Beside a ripple stands the steadier spread."""
    text = with_interval(entry, unit)
    if "middle" in entry:
        text += f"; {amount(entry['middle'], unit)} from the 5th to the 95th percentile"
    return text


def _criterion(claim: Claim) -> str:
    text = f"{claim.relation} {claim.paper_value:g} {claim.unit}".strip()
    if claim.tolerance > 1e-3:
        text += f", with a tolerance of {claim.tolerance:g}"
    is_order = claim.relation != "about" and not claim.paper_value
    whose = "The paper's order" if is_order else "The paper's number"
    return f"{'Our threshold' if claim.threshold_is_ours else whose}: {text}"


def _if(claim: Claim, entries: Iterable[Table]) -> str:
    return "; or ".join(
        f"if {in_words(e['readings'])} ({amount(e['median'], claim.unit)})" for e in entries
    )


def _verdict(claim: Claim, table: Table) -> str:
    judged = table["claims"][claim.result]
    lines = [f"**{verdict_of(judged)}**"]
    if judged["verdict"] == stored.UNDER_A_READING:
        entry = judged["deciding"]
        lines[0] += f": if {in_words(entry['readings'])}, with {with_interval(entry, claim.unit)}"
    elif judged["verdict"] == stored.UNDER_NONE:
        lines[0] += f"; the nearest value is {with_interval(judged['nearest'], claim.unit)}"
    elif judged["deciding"]["readings"]:
        lines[0] += " as printed. Our defaults differ from the paper, and miss it"
    elif judged["printed"]["count"] and not claim.holds(judged["printed"]["median"]):
        lines[0] += " with our defaults, but not as printed"
    if failing := reversing(claim, judged):
        lines.append(f"With our defaults, it fails {_if(claim, failing)}")
    wide = judged.get("at_half_a_wavelength")
    if wide and BETTER_SOLVER in [entry["readings"] for entry in failing]:
        lines.append(
            f"At a spacing of λ/2 that gradient method gives {amount(wide['median'], claim.unit)}, "
            f"and the claim holds in {_holding(wide)}"
        )
    return ".<br>".join(lines) + "."


def _this_run(row: Table | None, unit: str, claim: Claim | None = None) -> str:
    if row is None:
        return "not run"
    applies = claim and claim.status(row["value"]) != "not applicable"
    remarks = ["holds" if claim.holds(row["value"]) else "misses"] if claim and applies else []
    remarks += [] if row["paper_setting"] else ["not the paper's setting"]
    remarks += [] if row["from_this_run"] else ["from an earlier run"]
    return amount(row["value"], unit) + f" ({'; '.join(remarks)})" * bool(remarks)


def _claim_row(claim: Claim, table: Table, run: Table) -> list[str]:
    judged = table["claims"][claim.result]
    entries = {"": judged}
    if judged["printed"]["readings"] and judged["printed"]["count"]:
        entries = {"As printed: ": judged["printed"], "Our defaults: ": judged}
    values = [
        words + _measured(entry, claim.unit) + f"; holds in {_holding(entry)}" * claim.is_random
        for words, entry in entries.items()
    ]
    note = f" See note {chr(ord('A') + _NOTES.index(claim.note))}." if claim.note else ""
    return [
        f'<a id="claim-{claim.number}"></a>**{claim.number}.** {claim.statement} ({claim.place}; '
        f"{claim.setting}).",
        _verdict(claim, table),
        "<br>".join([*values, f"*Measured: {claim.measured}.*{note}"]),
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
    return any(CLAIM_OF[name].is_random for name in result["claims"])


def _results(table: Table, run: Table) -> list[str]:
    def verdict(result: Table) -> str:
        words = f"**{verdict_of(result)}**" + f": {condition_of(result)}" * bool(
            condition_of(result)
        )
        return " ".join([f"{words}.", *cautions(result, table)])

    parts = [_table(["Result", "Verdict"], ([r["title"], verdict(r)] for r in table["results"]))]
    for is_random, title, column in (
        (False, "Exact results", "Value"),
        (True, "Random results", "Median [95 % interval]"),
    ):
        parts.append(f"## {title}")
        for result in (result for result in table["results"] if _is_random(result) == is_random):
            rows = (_claim_row(CLAIM_OF[name], table, run) for name in result["claims"])
            header = ["Claim", "Verdict", column, "Needed", "This run"]
            parts += [f"### {result['title']}", verdict(result), _table(header, rows)]
    return parts


def _together(table: Table) -> str:
    together = table["together"]
    best = in_words(together["readings"]) or "we keep our defaults"
    if not together["failing"]:
        return f"**One set of assumptions satisfies all measured claims at once:** {best}."
    failing = [CLAIM_OF[result] for result in together["failing"]]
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
                change = f"{amount(before, claim.unit).split()[0]} → {amount(after, claim.unit)}"
                cells[column].append(f"Claim {claim.number}: {change}")
    return ["<br>".join(cell) or "none" for cell in cells]


def _choices(names: Iterable[str], table: Table) -> list[str]:
    parts, header = [], ["Instead", "Now holds", "No longer holds", "Moves, with the same outcome"]
    for name in names:
        choice = CHOICES[name]
        rows = ([f"If {words}", *_effects(name, v, table)] for v, words in choice.others.items())
        parts += [f"**{choice.question}** Our default: {choice.ours}.", _table(header, rows)]
    return parts


def _assumptions(table: Table) -> list[str]:
    return [
        "## Where our defaults depart from the paper",
        "The paper answers these two questions, and our defaults answer them differently. “As "
        "printed” undoes both. Each row here and below changes one answer, on the first "
        f"{table['reading_seeds']} seeds, and lists the medians that move.",
        *_choices(THE_PAPERS, table),
        "## Gaps that we fill",
        "The paper's text leaves these questions open, or suggests a second answer. rislib's "
        "gradient method only shows how much the solver matters: the authors cannot have used it, "
        "so it never counts toward a verdict on a benchmark.",
        *_choices((name for name in CHOICES if name not in THE_PAPERS), table),
    ]


def _epsilon(array: str, table: Table) -> str:
    default, *others = table["epsilon_met"][array]
    bounds = table["observations"][f"{array}_floor_percent"]["values"]
    return (
        f"- On the {array.upper()}, Algorithm 1 meets ε in {default['draws']} of {table['seeds']} "
        "realizations"
        + "".join(
            f"; in {e['draws']} of {table['reading_seeds']} if {in_words(e['readings'])}"
            for e in others
        )
        + f". In {sum(bound > 100 * PRINTED_EPSILON_FRACTION for bound in bounds)}, the lower "
        "bound on the sidepeak lies above the printed ε, so that no method could meet it."
    )


def _observations(table: Table, run: Table) -> list[str]:
    rows = []
    for entry in OBSERVATIONS:
        row = table["observations"][entry.result]
        line_16 = next((e for e in row["each_reading"] if "restore" in e["readings"]), None)
        printed = row["printed"] if row["printed"]["readings"] and row["printed"]["count"] else None
        rows.append(
            [
                f"**{entry.number}.** " * bool(entry.number) + entry.statement,
                *(_measured(e, entry.unit) if e else "the same" for e in (row, line_16, printed)),
                _this_run(run.get(entry.result), entry.unit),
            ]
        )
    header = ["Observation", "Our defaults", "Line 16 as printed", "The sign too", "This run"]
    if not table["reading_seeds"]:
        header, *rows = ([*cells[:2], cells[-1]] for cells in (header, *rows))
    return [
        "## Our observations",
        "The paper asserts none of these, so they get no verdict. It does not compare the SE of a "
        "Golay pair with that of Algorithm 1, and it warns that ε may not be reached. The channel "
        "is Rician unless a row says otherwise.",
        _table(header, rows),
        "\n".join(_epsilon(array, table) for array in table["epsilon_met"]),
    ]


def _table_in_an_older_format(out: Path) -> list[str]:
    own = stored.read_stored(out / stored.SEEDS_FILE)
    if own.get("format_version", stored.FORMAT_VERSION) == stored.FORMAT_VERSION:
        return []
    known = {c.result: (f"{c.statement} ({c.setting})", c.unit) for c in CLAIMS}
    known |= {entry.result: (entry.statement, entry.unit) for entry in OBSERVATIONS}
    rows = (
        [known[name][0], *(amount(row[key], known[name][1]) for key in ("median", "p10", "p90"))]
        for name, row in (own["claims"] | own.get("observations", {})).items()
    )
    return [
        "## This folder's own table",
        f"It is from {own['seeds']} seeds, in an older format that lacks the paper as printed. So "
        "the verdicts above are those that rislib ships. `rislib claims` replaces it.",
        _table(["Claim or observation", "Median", "10th percentile", "90th percentile"], rows),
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
    parts += [
        "\n".join(f"- {sentence}" for sentence in verdicts_on_figures(table)),
        "\n".join(f"{k}. {text}" for k, text in enumerate(takeaways(table), 1)),
        "## Verdicts",
        f"**{tally(table)}** A result is reproduced if all of its claims are, under the same "
        "assumptions.",
        f"A verdict comes from the median over {table['seeds']} realizations of channel, users and "
        "starting phases, at the paper's settings (`rislib claims`). “Reproduced” means with our "
        "defaults, or with the paper followed *as printed*, in line 16 of Algorithm 1 and in the "
        "sign of (52) and (55). Square brackets hold a median's 95 % confidence interval, and a "
        "verdict is *close* if a threshold inside such an interval decides it. “This run” is the "
        "one realization that the figures show, with our defaults.",
        "All tolerances are ours, and so is the threshold wherever the paper has only words. We "
        "worked from the text of the arXiv source, without the paper's plots or the authors' code, "
        "so a miss may well come from a choice of theirs that we have not tried.",
        *_results(table, run),
        "## Notes",
        _SPACING_NOTE,
        "\n".join(f"- **Note {chr(ord('A') + k)}.** {note}" for k, note in enumerate(_NOTES)),
        "## All claims at once",
        _together(table),
        *(_assumptions(table) if table["reading_seeds"] else ()),
        *_observations(table, run),
        *_table_in_an_older_format(out),
    ]
    write_atomically(out / "claims.md", "\n\n".join(parts) + "\n")
    return out / "claims.md"
