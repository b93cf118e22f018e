"""Designs as .npz, .mat or .csv files."""

import csv
import io
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import InputError
from rislib.files.reading import MAX_TEXT_BYTES, read_text, reading
from rislib.files.variables import list_variables, load_variable
from rislib.files.writing import PathLike, csv_text, mat_bytes, write_atomically
from rislib.model.configuration import Design
from rislib.model.geometry import Surface

FORMAT_VERSION = 1
_POLARIZATIONS = "HV"


def design_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".npz", ".mat", ".csv"):
        raise InputError(f"{path}: a design's name must end in .npz, .mat or .csv")
    return suffix


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"a design's settings and report cannot hold a {type(value).__name__}")


def _settings_json(design: Design) -> str:
    record = {name: getattr(design, name) for name in ("method", "bits", "settings", "report")}
    return json.dumps(
        {"surface": asdict(design.surface), **record, "history": design.history}, default=_plain
    )


def _variables(design: Design) -> dict[str, Any]:
    surface = design.surface
    variables = {"format_version": FORMAT_VERSION, "settings": _settings_json(design)}
    variables |= {"ny": surface.ny, "nz": surface.nz, "spacing": surface.spacing}
    for name, rows in (
        ("phase", design.phases),
        ("channel", design.channel),
        ("state", design.states),
    ):
        for polarization, row in zip(_POLARIZATIONS, () if rows is None else rows, strict=False):
            variables[f"{name}_{polarization}"] = row
    return variables


def _table(design: Design) -> list[list[Any]]:
    surface = design.surface
    columns = {
        "element": np.tile(np.arange(1, surface.n + 1), surface.polarizations),
        "polarization": np.repeat(list(_POLARIZATIONS[: surface.polarizations]), surface.n),
        "y_wavelengths": surface.positions[..., 0],
        "z_wavelengths": surface.positions[..., 1],
        "phase_rad": design.phases,
        **({} if design.states is None else {"state": design.states}),
        "channel_re": design.channel.real,
        "channel_im": design.channel.imag,
        "format_version": np.full(design.phases.size, FORMAT_VERSION),
        "settings": np.array([_settings_json(design)] + [""] * (design.phases.size - 1), object),
    }
    rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    return [list(columns), *map(list, rows)]


def save_design(design: Design, path: PathLike) -> None:
    """Write a design in the form that the suffix names: .npz, .mat or .csv."""
    suffix = design_suffix(path)
    if suffix == ".csv":
        write_atomically(path, csv_text(_table(design)))
    elif suffix == ".mat":
        # MATLAB does integer arithmetic on integers, which would turn 2*pi*state/4 into a trap.
        variables = _variables(design).items()
        doubles = {
            name: value if isinstance(value, str) else value * 1.0 for name, value in variables
        }
        write_atomically(path, mat_bytes(doubles))
    else:
        buffer = io.BytesIO()
        np.savez(buffer, **_variables(design))
        write_atomically(path, buffer.getvalue())


def _require_version(version: float) -> None:
    if version != FORMAT_VERSION:
        raise InputError(
            f"it has design format {version:g}, and this rislib reads {FORMAT_VERSION}; "
            "upgrade rislib"
        )


def _read_table(path: Path) -> tuple[str, list[Any], list[Any]]:
    """A spreadsheet may have saved it again: sorted, or with semicolons and decimal commas."""
    lines = [line for line in read_text(path).split("\n") if line.strip(",;\t ")]
    start = next((k for k, line in enumerate(lines) if "format_version" in line.lower()), None)
    if start is None:
        raise InputError("it is not a design: it has no column format_version")
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TEXT_BYTES))
    header, *rows = csv.reader(lines[start:], delimiter=max(",;\t", key=lines[start].count))
    header = [label.strip().lower() for label in header]
    if not rows or any(len(row) <= header.index("format_version") for row in rows):
        raise InputError("the file is truncated")

    def cells(name: str) -> list[str]:
        if name not in header:
            raise InputError(f"no column {name} (found: {', '.join(header)})")
        return ["".join(row[header.index(name) :][:1]).strip() for row in rows]

    def numbers(name: str) -> np.ndarray:
        return np.array([cell.replace(",", ".") for cell in cells(name)], dtype=float)

    _require_version(numbers("format_version").max())
    elements, polarizations = numbers("element"), np.char.upper(cells("polarization"))
    phase, channel = numbers("phase_rad"), numbers("channel_re") + 1j * numbers("channel_im")
    phases, channels = [], []
    for polarization in np.unique(polarizations):
        members = np.flatnonzero(polarizations == polarization)
        members = members[np.argsort(elements[members])]
        if not np.array_equal(elements[members], np.arange(1, members.size + 1)):
            raise InputError(f"elements of polarization {polarization} are missing or repeated")
        phases.append(phase[members])
        channels.append(channel[members])
    return max(cells("settings"), key=len), phases, channels


def load_design(path: PathLike) -> Design:
    """Read back what ``save_design`` or ``rislib design`` wrote."""
    with reading(path) as file:
        variables = list_variables(file)
        if variables is None:
            text, phases, channels = _read_table(file)
        else:
            _require_version(load_variable(variables, "format_version").item())
            text = load_variable(variables, "settings").item()
        record = json.loads(text)
        surface = Surface(**record.pop("surface"))
        if variables is not None:
            names = _POLARIZATIONS[: surface.polarizations]
            phases = [load_variable(variables, f"phase_{name}").ravel() for name in names]
            channels = [load_variable(variables, f"channel_{name}").ravel() for name in names]
        if [len(row) for row in phases] != [surface.n] * surface.polarizations:
            raise InputError(
                f"it does not have {surface.n} phases in each polarization; truncated?"
            )
        history = np.array(record.pop("history"), dtype=float)
        return Design(surface, np.array(channels), np.array(phases), history=history, **record)
