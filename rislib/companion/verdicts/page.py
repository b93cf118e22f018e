"""claims.json, and the page that shows it beside the table over many seeds."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import rislib
from rislib.companion.verdicts.claims import CLAIMS, PARTLY_FACTOR
from rislib.files.writing import write_atomically

FORMAT_VERSION = 1
CLAIMS_FILE, SEEDS_FILE = "claims.json", "claims_over_seeds.json"
_SIGNS = {"about": "", "at least": "≥ ", "at most": "≤ "}


def read_stored(path: Path) -> dict[str, Any]:
    """An earlier run's file. It can always be made again, so a damaged one counts as absent."""
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    is_ours = isinstance(stored, dict) and stored.get("format_version") == FORMAT_VERSION
    return stored if is_ours else {}


def write_stored(path: Path, content: Mapping[str, Any]) -> None:
    stored = {"format_version": FORMAT_VERSION, "rislib_version": rislib.__version__, **content}
    write_atomically(path, json.dumps(stored, indent=1, ensure_ascii=False) + "\n")


def is_paper_setting(changed: Mapping[str, Any]) -> bool:
    return not changed.keys() - {"seed"}


def write_claims(
    out: Path, results: Mapping[str, Mapping[str, Any]], changed: Mapping[str, Mapping[str, Any]]
) -> list[dict[str, Any]]:
    """Judge the claims of the notebooks that ran. The others keep their earlier rows, marked."""
    earlier = {row["result"]: row for row in read_stored(out / CLAIMS_FILE).get("claims", ())}
    rows = []
    for claim in CLAIMS:
        if claim.result in results.get(claim.notebook, ()):
            value = results[claim.notebook][claim.result]
            settings = {name: str(item) for name, item in changed[claim.notebook].items()}
            row = {**vars(claim), "value": round(value, 9), "status": claim.status(value)}
            row |= {"paper_setting": is_paper_setting(settings), "changed_parameters": settings}
            rows.append({**row, "from_this_run": True})
        elif claim.result in earlier:
            rows.append({**earlier[claim.result], "from_this_run": False})
    content = {
        "paper_setting": all(row["paper_setting"] for row in rows)
        and all(map(is_paper_setting, changed.values())),
        "claims": rows,
    }
    write_stored(out / CLAIMS_FILE, content)
    write_claims_page(out)
    return rows


def settings_text(settings: Mapping[str, Any]) -> str:
    """Parameters for a Markdown page, in which a user's text must stay text."""
    text = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return re.sub(r"[^\w .,=+-]", lambda match: f"&#{ord(match[0])};", text)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def _claim_cells(row: Mapping[str, Any], notes: list[str], spread: Mapping[str, Any]) -> list[str]:
    remarks = [f"note {notes.index(row['note']) + 1}"] if row["note"] else []
    remarks += [] if row["paper_setting"] else ["not the paper's setting"]
    remarks += [] if row["from_this_run"] else ["from an earlier run"]
    cells = [
        row["statement"],
        f"{_SIGNS[row['relation']]}{row['paper_value']:g} {row['unit']}",
        f"{row['tolerance']:g}",
        f"{row['value']:z.2f}",
        f"**{row['status']}**" + (f" ({'; '.join(remarks)})" if remarks else ""),
    ]
    if not spread:
        return cells
    if row["result"] not in spread:
        return [*cells, "not random", ""]
    many = spread[row["result"]]
    return [
        *cells,
        "{median:z.2f} ({p10:z.2f} to {p90:z.2f})".format(**many),
        f"{many['holds']:.0%}",
    ]


def _readings_section(seeds: Mapping[str, Any]) -> list[str]:
    rows = [
        [
            reading["question"],
            reading["ours"],
            f"{reading['other']} ({settings_text(reading['parameters'])})".removesuffix(" ()"),
            "<br>".join(
                f"`{name}` {ours:z.2f} → {other:z.2f}"
                for name, (ours, other) in reading["results"].items()
            ),
        ]
        for reading in seeds["readings"]
    ]
    return [
        "## Readings",
        "Where the paper leaves a choice open, we took one reading and measured another on "
        f"the same {seeds['reading_seeds']} seeds. The numbers are medians of what notebooks "
        "05 and 06 record; `_met` is a share of the seeds, and `_se` is in bit/s/Hz. The range "
        "of powers in Fig. 11, 10 to 40 dBm, is also ours; it cannot reorder the curves.",
        _table(["Question", "Our reading", "Other reading", "Ours → other"], rows),
    ]


def write_claims_page(out: Path) -> Path:
    rows = read_stored(out / CLAIMS_FILE).get("claims", [])
    seeds = read_stored(out / SEEDS_FILE)
    parts = ["# The paper's claims, measured"]
    changed = {name: value for row in rows for name, value in row["changed_parameters"].items()}
    if changed:
        warning = "" if is_paper_setting(changed) else "**This is not the paper's setting.** "
        parts.append(f"{warning}Changed: {settings_text(changed)}.")
    parts.append(
        "A claim is *reproduced* if the measured value misses the paper's by no more than the "
        f"tolerance, *partly* within {PARTLY_FACTOR} times the tolerance, and otherwise "
        "*not reproduced*. The tolerances are ours."
    )
    header = ["Claim", "Paper", "Tolerance", "This run", "Status"]
    if seeds:
        header += [f"{seeds['seeds']} seeds: median (10th to 90th percentile)", "Holds in"]
        parts.append(
            f"The last two columns are from `rislib claims` with rislib {seeds['rislib_version']}, "
            "at the paper's settings. A claim holds in a draw if it is reproduced there."
        )
        measured = {row["result"] for row in rows}
        rows += [
            {**vars(claim), "value": float("nan"), "status": "not run"}
            | {"paper_setting": True, "from_this_run": True}
            for claim in CLAIMS
            if claim.is_random and claim.result not in measured
        ]
    else:
        parts.append("One draw proves little: `rislib claims --out` this folder adds 20 seeds.")
    notes = list(dict.fromkeys(row["note"] for row in rows if row["note"]))
    parts.append(
        _table(header, (_claim_cells(row, notes, seeds.get("claims", {})) for row in rows))
    )
    parts.append("\n".join(f"{number}. {note}" for number, note in enumerate(notes, 1)))
    parts += _readings_section(seeds) if seeds.get("readings") else []
    write_atomically(out / "claims.md", "\n\n".join(filter(None, parts)) + "\n")
    return out / "claims.md"
