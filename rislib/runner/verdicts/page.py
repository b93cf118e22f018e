"""claims.md: the verdicts, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rislib.companion.reference import settings_in_words
from rislib.companion.showing import as_text
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.assumptions import CHOICES, key_of
from rislib.companion.verdicts.claims import BENCHMARKS, CLAIM_OF, CLAIMS, OBSERVATIONS, Claim
from rislib.companion.verdicts.wording import (
    SENTENCES,
    Table,
    amount,
    changes,
    first_number,
    losses,
    measured_sentences,
    verdict_of,
    with_interval,
)
from rislib.files.writing import write_atomically

_TEXT = SENTENCES["page"]
_SIGN = key_of({"printed_correlation_sign": True})
_CROSSING = key_of({"counting": "crossing"})
# By whether a claim holds at our setting, and under another assumption.
_OUTCOMES = {(True, False): "**Verdict lost**", (False, True): "Holds", (False, False): "Undecided"}
# Each measure's name for Algorithm 1, and for the Golay pair on the same channel.
_OF_BOTH_DESIGNS = {
    "Ripple (dB)": ("upa_ripple_db", "golay_scattered_ripple_db"),
    "Spread (dB)": ("upa_spread_db", "golay_scattered_spread_db"),
    "Spread over one polarization's": (
        "upa_spread_over_one_polarization",
        "golay_scattered_spread_over_one_polarization",
    ),
    "5th percentile in the sector (dB)": (
        "epsilon_sector_5th_percentile_db",
        "golay_scattered_sector_5th_percentile_db",
    ),
}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def _heading(title: str) -> str:
    """JupyterLab follows a link only to an explicit anchor."""
    return f'## {title}<a id="{title.lower().replace(" ", "-")}"></a>'


def _this_run(row: Table | None, unit: str) -> str:
    if row is None:
        return "not run"
    remarks = []
    if stored.CHANGED_CODE in row["changed_parameters"]:
        remarks.append("changed code")
    elif not row["paper_setting"]:
        remarks.append("changed settings")
    if not row["from_this_run"]:
        remarks.append("from an earlier run")
    value = amount(row["value"], unit)
    return f"{value} ({'; '.join(remarks)})" if remarks else value


def _needed(claim: Claim) -> str:
    words = f"{claim.paper_value:g}"
    if claim.tolerance > 1e-3:
        words += f" ± {claim.tolerance:g}"
    words = f"{claim.relation} {words} {claim.unit}".removeprefix("about ").strip()
    return f"{words} (ours)" if claim.threshold_is_ours else words


def _over_the_seeds(claim: Claim, row: Table) -> str:
    words = with_interval(row, claim.unit)
    return f"{words}<br>{row['holds']} of {row['count']} hold" if claim.is_random else words


def _claim_row(claim: Claim, table: Table, run: Table) -> list[str]:
    """A share of users is shown both ways, since its verdict may rest on either."""
    row = table["claims"][claim.result]
    measured, this_run = _over_the_seeds(claim, row), _this_run(run.get(claim.result), claim.unit)
    if at_the_crossing := row["readings"].get(_CROSSING):
        own = _this_run(run.get(claim.result.replace("share_over", "crossing")), claim.unit)
        crossing = _over_the_seeds(claim, at_the_crossing)
        measured = f"User by user: {measured}<br>At the crossing: {crossing}"
        this_run = f"User by user: {this_run}<br>At the crossing: {own}"
    title = f"**{claim.number}.** {claim.statement}: *{claim.measured}*"
    return [f'<a id="claim-{claim.number}"></a>{title}', _needed(claim), measured, this_run]


def _results(table: Table, run: Table) -> Iterator[str]:
    count = Counter(result["verdict"] for result in table["results"])
    tally = (f"{count[v]} {words.lower()}" for v, words in stored.VERDICTS.items() if count[v])
    yield f"Of the paper's {len(table['results'])} results, we count {' and '.join(tally)}."
    rows = (
        [
            f"[{r['title']}](claims.md#claim-{first_number(r)})",
            verdict_of(r),
            "; or ".join(losses(r, table)),
        ]
        for r in table["results"]
    )
    yield _table(["Result", "Verdict", "[Lost if](#other-assumptions)"], rows)
    yield _heading("The claims")
    yield _TEXT["claims"]
    for result in table["results"]:
        rows = (_claim_row(CLAIM_OF[name], table, run) for name in result["claims"])
        own = SENTENCES[str(first_number(result))]
        yield f"### {result['title']}"
        yield _table(["Claim", "Needed", "We measure", "This run"], rows)
        yield " ".join(measured_sentences([*own.get("caveats", ()), *own.get("notes", ())], table))


def _shares(table: Table) -> str:
    rows = []
    for link, channel in ("los", "LoS"), ("rician", "Rician"):
        for scheme, label in BENCHMARKS.items():
            name = f"{link}_share_over_{scheme}_percent"
            both = table["claims"][name], table["observations"][f"{link}_crossing_{scheme}_percent"]
            papers = f"over {CLAIM_OF[name].paper_value:g} %"
            rows.append([channel, label, papers, *(with_interval(each, "%") for each in both)])
    return _table(["Channel", "Benchmark", "Paper", "User by user", "At the crossing"], rows)


def _both_designs(table: Table) -> str:
    found, rows = table["claims"] | table["observations"], []
    for sign in ("Corrected", "Kept") if table["reading_seeds"] else ("Corrected",):
        for k, design in enumerate(("Algorithm 1", "Golay pair")):
            entries = [found[names[k]] for names in _OF_BOTH_DESIGNS.values()]
            entries = [entry["readings"][_SIGN] if sign == "Kept" else entry for entry in entries]
            rows.append([sign, design, *(with_interval(entry, "") for entry in entries)])
    return _table(["Sign of (55)", "Design", *_OF_BOTH_DESIGNS], rows)


def _effects(key: str, table: Table) -> str:
    """What one assumption does to the claims, each as its verdict judges it."""
    said = [
        f"{_OUTCOMES[held, holds]}, {words}"
        for result in table["results"]
        for held, holds, words in changes(result, key, table)
        if not (held and holds)
    ]
    return "<br>".join(said) or "Same outcome"


def _assumptions(table: Table) -> str:
    rows = (
        [choice.ours if k == 0 else "", f"If {words}", _effects(key_of({name: value}), table)]
        for name, choice in CHOICES.items()
        for k, (value, words) in enumerate(choice.others.items())
        if table["reading_seeds"] or not choice.needs_a_search
    )
    return _table(["Our setting", "Instead", "Effect"], rows)


def _observations(table: Table, run: Table) -> str:
    shown = {name for names in _OF_BOTH_DESIGNS.values() for name in names}
    rows = (
        [
            f"**{entry.number}.** {entry.statement}" if entry.number else entry.statement,
            with_interval(table["observations"][entry.result], entry.unit),
            _this_run(run.get(entry.result), entry.unit),
        ]
        for entry in OBSERVATIONS
        if entry.result in table["observations"].keys() - shown and "_crossing_" not in entry.result
    )
    return _table(["Observation", "We measure", "This run"], rows)


def _table_in_an_older_format(out: Path) -> list[str]:
    own = stored.read_stored(out / stored.SEEDS_FILE)
    if own.get("format_version", stored.FORMAT_VERSION) == stored.FORMAT_VERSION:
        return []
    known = {c.result: (f"{c.statement}: {c.measured} ({c.setting})", c.unit) for c in CLAIMS}
    known |= {entry.result: (entry.statement, entry.unit) for entry in OBSERVATIONS}
    rows = (
        [known[name][0], *(amount(row[key], known[name][1]) for key in ("median", "p10", "p90"))]
        for name, row in (own["claims"] | own.get("observations", {})).items()
    )
    return [
        "## This folder's own table",
        f"It is from {own['seeds']} seeds, in an older format that has the exact restore as its "
        "setting. So the verdicts above are those that rislib ships. `rislib claims` replaces it.",
        _table(["Claim or observation", "Median", "10th percentile", "90th percentile"], rows),
    ]


def write_claims_page(out: Path) -> Path:
    run, table = stored.rows_of_run(out), stored.table_over_seeds(out)

    def text(name: str) -> str:
        return " ".join(measured_sentences(_TEXT[name], table))

    parts = ["# The paper's claims, measured"]
    changed = {n: v for row in run.values() for n, v in row["changed_parameters"].items()}
    if changed.pop(stored.CHANGED_CODE, None):
        parts.append(text("changed_code"))
    if changed:
        words = as_text(settings_in_words(changed))
        parts.append(f"**Changed settings: {words}.** That affects only the column “This run”.")
    parts += [text("opening"), _heading("Verdicts"), *_results(table, run)]
    for name, title, rows in (
        ("shares", "Shares of users", _shares(table)),
        ("designs", "The Golay pair beside Algorithm 1", _both_designs(table)),
        ("assumptions", "Other assumptions", _assumptions(table)),
        ("observations", "Our observations", _observations(table, run)),
    ):
        parts += [_heading(title), text(name), rows, text(f"after_{name}")]
    parts += _table_in_an_older_format(out)
    write_atomically(out / "claims.md", "\n\n".join(filter(None, parts)) + "\n")
    return out / "claims.md"
