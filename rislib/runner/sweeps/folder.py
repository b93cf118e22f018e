"""What a sweep keeps on disk.

A point's folder appears in one rename, once the point has ended, so a folder that exists is whole.
"""

import hashlib
import itertools
import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import rislib
from rislib.checks import InputError, Option
from rislib.companion.records import Curve
from rislib.companion.shipped import library_hash
from rislib.files.reading import reading, require_format, without_sidecars
from rislib.files.writing import PathLike, csv_text, from_json, json_text, write_atomically
from rislib.runner.jobs import Job, Outcome
from rislib.runner.notebooks import Notebook, read_notebook, running_tags
from rislib.runner.sweeps.own_modules import first_changed
from rislib.runner.sweeps.plain import plain_points

FORMAT_VERSION = 3
_MANIFEST, _POINT = "sweep.json", "point.json"
_OWN_COLUMNS = ("status", "cause", "warnings", "folder", "seconds")
Row = dict[str, Any]


def _read_json(path: Path) -> dict[str, Any]:
    with reading(path):
        content = from_json(path.read_bytes())
        if not isinstance(content, dict):
            raise InputError("rislib did not write this file")
        return content


def _read_manifest(folder: Path) -> dict[str, Any]:
    manifest = _read_json(folder / _MANIFEST)
    with reading(folder / _MANIFEST):
        require_format("sweep", manifest.get("format_version"), FORMAT_VERSION)
    if not manifest.keys() >= {"rislib_version", "rislib_sha256", "notebook_sha256", "points"}:
        raise InputError(f"{folder / _MANIFEST} is damaged: it lacks an entry")
    return manifest


def point_key(notebook: Notebook, job: Job) -> str:
    """The same for the same work, however the grid was written."""
    values = {name: entry.default for name, entry in notebook.parameters.items()} | job.parameters
    digest = hashlib.sha256(json.dumps(values, sort_keys=True, default=repr).encode())
    for name in sorted(job.files):
        digest.update(job.files[name].encode())
    return digest.hexdigest()[:12]


def _stored_points(folder: Path) -> list[Path]:
    return without_sidecars((folder / "points").glob("*"))


def point_folders(folder: Path, labels: Sequence[Row], keys: Sequence[str]) -> list[str]:
    """Each point's relative folder: the one it has already, or a new, readable name."""
    existing = {path.name[-12:]: path.name for path in _stored_points(folder)}
    names = []
    for label, key in zip(labels, keys, strict=True):
        text = ",".join(f"{name}={value}" for name, value in label.items())
        names.append(existing.get(key, f"{re.sub(r'[^A-Za-z0-9_.,=+-]', '_', text)[:80]}-{key}"))
    return [f"points/{name}" for name in names]


def _other_part(notebook: Notebook, code_hash: str) -> str:
    """What has this hash: the whole notebook, the cells of other figures, or other code."""
    whole = read_notebook(notebook.path)
    figures = [number for number in range(1, 12) if whole.has_tag(f"figure-{number}")]
    for count in range(len(figures) + 1):
        for part in itertools.combinations(figures, count):
            if (whole.tagged_for(part) if part else whole).code_hash == code_hash:
                listed = ", ".join(f"Fig. {number}" for number in part)
                return f"this notebook's cells for {listed}" if part else "this whole notebook"
    return "another notebook, or of this one before its code changed"


def earlier_release(folder: Path) -> str | None:
    """The version of rislib that filled a folder, if it is not this one."""
    if not (folder / _MANIFEST).exists():
        return None
    manifest = _read_manifest(folder)
    version, has_this_source = (
        manifest["rislib_version"],
        manifest["rislib_sha256"] == library_hash(),
    )
    return None if version == rislib.__version__ or has_this_source else str(version)


def stored_rows(folder: Path, notebook: Notebook, points: Sequence[Row]) -> list[Row | None]:
    """Each point's row in the folder's latest grid, if it has one for this notebook.

    One of ours is known by its name, since its code changes with each release.
    """
    manifest = _read_manifest(folder)
    is_same = manifest["notebook_sha256"] == notebook.code_hash or (
        notebook.is_ours and manifest.get("notebook") == notebook.name
    )
    rows = {
        json_text(listed["parameters"], sort_keys=True): row
        for row, listed in zip(load_sweep(folder), manifest["points"], strict=True)
        if is_same and row["status"] != "pending"
    }
    return [rows.get(json_text(point, sort_keys=True)) for point in points]


def require_same_origin(folder: Path, notebook: Notebook) -> dict[str, str]:
    """Returns the user's modules that the folder's points imported, with their hashes."""
    if not (folder / _MANIFEST).exists():
        if any((folder / name).exists() for name in ("results.csv", "summary.png", "points")):
            raise InputError(
                f"{folder} holds results that are not a sweep's; choose another ", Option("out")
            )
        return {}
    manifest, outcomes = _read_manifest(folder), map(read_outcome, _stored_points(folder))
    modules = {name: digest for done in outcomes if done for name, digest in done.modules.items()}
    if manifest["notebook_sha256"] != notebook.code_hash:
        origin = _other_part(notebook, manifest["notebook_sha256"])
    elif manifest.get("running_tags") != running_tags(notebook.text):
        origin = "this notebook before the tags that say what runs changed"
    elif manifest["rislib_sha256"] != library_hash():
        origin = "rislib before its source changed"
    elif name := first_changed(modules, notebook.path.parent):
        origin = f"the module {name} before it changed"
    else:
        return modules
    raise InputError(f"{folder} holds results of {origin}; choose another ", Option("out"))


def write_manifest(
    folder: Path, notebook: Notebook, points: Sequence[Row], folders: Sequence[str]
) -> None:
    manifest = {
        "format_version": FORMAT_VERSION,
        "notebook": notebook.name,
        "notebook_sha256": notebook.code_hash,
        "running_tags": running_tags(notebook.text),
        "rislib_version": rislib.__version__,
        "rislib_sha256": library_hash(),
        "points": [
            {"parameters": point, "folder": name}
            for point, name in zip(points, folders, strict=True)
        ],
    }
    write_atomically(folder / _MANIFEST, json_text(manifest, indent=1))


def read_outcome(point_folder: Path) -> Outcome | None:
    """None for a point that has yet to run, or whose record was damaged."""
    try:
        stored = _read_json(point_folder / _POINT)
        results, modules = dict(stored["results"]), dict(stored.get("modules", {}))
        curves = {name: Curve(*curve) for name, curve in stored.get("curves", {}).items()}
        return Outcome(
            str(stored["cause"]),
            stored["seconds"],
            results,
            modules,
            curves,
            stored.get("figures", True),
            warnings=list(map(str, stored.get("warnings", ()))),
        )
    except (InputError, KeyError, TypeError, ValueError):
        return None


def store_point(staged: Path, point_folder: Path, parameters: Row, outcome: Outcome) -> None:
    record = {"parameters": parameters, **asdict(outcome)}
    del record["samples"]
    write_atomically(staged / _POINT, json_text(record, indent=1))
    point_folder.parent.mkdir(exist_ok=True)
    if point_folder.exists():
        point_folder.rename(staged.with_suffix(".old"))
    staged.rename(point_folder)


def parameter_column(name: str) -> str:
    return f"parameter_{name}" if name in _OWN_COLUMNS else name


def load_sweep(folder: PathLike) -> list[Row]:
    """The table of a sweep folder's latest grid, as ``sweep`` returns it. Nothing is run.

    Args:
        folder: the sweep's ``out``; or a folder of notebooks that plain papermill executed. Each of
            those is a row, whose ``folder`` is its file, and one that did not finish is ``failed``.

    Example:
        >>> import rislib
        >>> rows = rislib.sweep("02", {"ny": [4]}, "sizes", figures=False)
        >>> rislib.load_sweep("sizes") == rows
        True
    """
    folder = Path(folder)
    points: Sequence[tuple[Row, str, Outcome | None]]
    if (folder / _MANIFEST).exists() or not folder.is_dir():
        listed = _read_manifest(folder)["points"]
        with reading(folder / _MANIFEST):
            points = [
                (dict(p["parameters"]), p["folder"], read_outcome(folder / p["folder"]))
                for p in listed
            ]
    else:
        points = plain_points(folder)
    names, rows = dict.fromkeys(name for parameters, *_ in points for name in parameters), []
    has_warnings = any(stored and stored.warnings for *_, stored in points)
    for parameters, place, stored in points:
        outcome = stored or Outcome("")
        status = "pending" if stored is None else "failed" if outcome.cause else "ok"
        row = {parameter_column(name): parameters.get(name) for name in names}
        row |= {"status": status, "cause": outcome.cause}
        if has_warnings:
            row["warnings"] = "\n".join(outcome.warnings)
        row |= {"folder": place, "seconds": outcome.seconds if stored else None}
        for name, value in (outcome.results | outcome.curves).items():
            row[f"result_{name}" if name in row else name] = value
        rows.append(row)
    columns = dict.fromkeys(name for row in rows for name in row)
    return [columns | row for row in rows]


def write_table(folder: Path) -> list[Row]:
    rows = load_sweep(folder)
    curves = {name for row in rows for name, value in row.items() if isinstance(value, Curve)}
    columns = [name for name in rows[0] if name not in curves]
    table = csv_text([columns, *([row[name] for name in columns] for row in rows)])
    write_atomically(folder / "results.csv", table.encode(errors="backslashreplace"))
    return rows
