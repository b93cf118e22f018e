"""claims.json, which holds one run, and claims_over_seeds.json, which holds the verdicts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import rislib
from rislib.companion.verdicts.claims import CLAIMS, OBSERVATIONS
from rislib.files.writing import from_json, json_text, write_atomically

FORMAT_VERSION = 6
CLAIMS_FILE, SEEDS_FILE = "claims.json", "claims_over_seeds.json"
CHANGED_CODE = "code"  # among the changed parameters of a run that differs from the reference run
SHIPPED_TABLE = Path(__file__).with_name(SEEDS_FILE)
REPRODUCED, UNDER_A_READING = "holds as printed", "holds under a reading"
UNDER_NONE, NOT_MEASURED = "holds under none that we tried", "not measured"
# A verdict as it is stored, and as people read it.
VERDICTS = {
    REPRODUCED: "Reproduced",
    UNDER_A_READING: "Reproduced under another assumption",
    UNDER_NONE: "Not reproduced",
    NOT_MEASURED: "Not measured",
}
Row = dict[str, Any]


def read_stored(path: Path) -> dict[str, Any]:
    """An earlier run's file. It can always be made again, so a damaged one counts as absent."""
    try:
        stored = from_json(path.read_bytes())
    except (OSError, ValueError):
        return {}
    is_ours = isinstance(stored, dict) and stored.get("format_version") in range(
        1, FORMAT_VERSION + 1
    )
    return stored if is_ours else {}


def write_stored(path: Path, content: Mapping[str, Any]) -> None:
    stored = {"format_version": FORMAT_VERSION, "rislib_version": rislib.__version__, **content}
    write_atomically(path, json_text(stored, indent=1, ensure_ascii=False) + "\n")


def table_over_seeds(out: Path | None = None) -> dict[str, Any]:
    """The folder's own table, or else rislib's. An older format was judged by other rules."""
    own = read_stored(out / SEEDS_FILE) if out else {}
    return own if own.get("format_version") == FORMAT_VERSION else read_stored(SHIPPED_TABLE)


def rows_of_run(out: Path) -> dict[str, Row]:
    """Claims and observations by their recorded name. Format 1 lists both as claims."""
    stored = read_stored(out / CLAIMS_FILE)
    rows = (*stored.get("claims", ()), *stored.get("observations", ()))
    return {row["result"]: row for row in rows}


def is_paper_setting(changed: Mapping[str, Any]) -> bool:
    return not changed.keys() - {"seed"}


def write_run(
    out: Path,
    results: Mapping[str, Mapping[str, Any]],
    changed: Mapping[str, Mapping[str, Any]],
    keep_marks: bool = False,
) -> None:
    """Store what the notebooks that ran measured. The others keep their earlier values, marked.

    ``keep_marks`` is for new verdicts on an old run, whose values have grown no older.
    """
    earlier, verdicts = rows_of_run(out), table_over_seeds(out)["claims"]

    def measured(result: str, notebook: str) -> Row:
        if result in results.get(notebook, ()):
            settings = {name: str(item) for name, item in changed[notebook].items()}
            value, is_new = round(results[notebook][result], 9), True
        elif result in earlier:
            settings = earlier[result]["changed_parameters"]
            value = earlier[result]["value"]
            is_new = keep_marks and earlier[result]["from_this_run"]
        else:
            return {}
        run = {"paper_setting": is_paper_setting(settings), "changed_parameters": settings}
        return {"value": value, **run, "from_this_run": is_new}

    claims = [
        {**vars(claim), **row, "status": claim.status(row["value"])}
        | {name: verdicts[claim.result][name] for name in ("verdict", "is_close", "median")}
        for claim in CLAIMS
        if (row := measured(claim.result, claim.notebook))
    ]
    observations = [
        vars(entry) | row
        for entry in OBSERVATIONS
        if (row := measured(entry.result, entry.notebook))
    ]
    paper_setting = all(row["paper_setting"] for row in claims + observations) and all(
        map(is_paper_setting, changed.values())
    )
    if keep_marks:
        paper_setting = read_stored(out / CLAIMS_FILE)["paper_setting"]
    content = {"paper_setting": paper_setting, "claims": claims, "observations": observations}
    write_stored(out / CLAIMS_FILE, content)
