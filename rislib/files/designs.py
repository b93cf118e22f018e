"""Designs as .npz, .mat or .csv files."""

import csv
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import DesignWarning, InputError
from rislib.files.design_records import (
    design_json,
    implied_fields,
    oldest_format,
    read_fields,
)
from rislib.files.reading import MAX_TEXT_BYTES, read_text, reading, require_format
from rislib.files.variables import Variables, find_name, list_variables, load_variable
from rislib.files.writing import PathLike, csv_text, suffix_of, write_arrays, write_atomically
from rislib.hardware.bands import Band
from rislib.hardware.board_spec import checked_states
from rislib.model.design import Design, lacks_its_gain_map

FORMAT_VERSION = 3
_BYTES_PER_VALUE = 52  # two numbers in full, as text
_Arrays = dict[str, list[np.ndarray]]  # a vector for each polarization
_POLARIZATIONS = "HV"


def design_suffix(path: PathLike) -> str:
    return suffix_of(path, "a design's", ".npz", ".mat", ".csv")


def require_storable(path: PathLike, channel_values: int) -> None:
    """Text has a limit, and a design must open again."""
    if design_suffix(path) == ".csv" and channel_values * _BYTES_PER_VALUE > MAX_TEXT_BYTES:
        raise InputError(f"{path}: so many subcarriers do not fit in CSV; use .npz or .mat")


def _variables(design: Design, version: int) -> dict[str, Any]:
    surface = design.surface
    variables = {"format_version": version, "settings": design_json(design, version)}
    variables |= {"ny": surface.ny, "nz": surface.nz, "spacing": surface.spacing}
    for name, rows in (
        ("phase", design.phases),
        ("channel", np.moveaxis(design.channel, -2, 0)),
        ("state", design.states),
    ):
        for polarization, row in zip(_POLARIZATIONS, () if rows is None else rows, strict=False):
            variables[f"{name}_{polarization}"] = row
    return variables


def _subcarrier_suffixes(band: Band | None) -> list[str]:
    return [f"_{k}" for k in range(band.subcarriers)] if band else [""]


def _table(design: Design, version: int) -> list[list[Any]]:
    surface, channels = design.surface, design.channel.reshape(-1, design.phases.size)
    columns = {
        "element": np.tile(np.arange(1, surface.n + 1), surface.polarizations),
        "polarization": np.repeat(list(_POLARIZATIONS[: surface.polarizations]), surface.n),
        "y_wavelengths": surface.positions[..., 0],
        "z_wavelengths": surface.positions[..., 1],
        "phase_rad": design.phases,
        **({} if design.states is None else {"state": design.states}),
        **{
            f"channel_{part}{suffix}": values
            for suffix, channel in zip(_subcarrier_suffixes(design.band), channels, strict=True)
            for part, values in (("re", channel.real), ("im", channel.imag))
        },
        "format_version": np.full(design.phases.size, version),
        "settings": np.array(
            [design_json(design, version)] + [""] * (design.phases.size - 1), object
        ),
    }
    rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    return [list(columns), *map(list, rows)]


def save_design(design: Design, path: PathLike) -> None:
    """Write a design with all its fields, so that ``load_design`` gives it back whole.

    Args:
        design: the phases, with their surface and channel.
        path: ends in .npz, .mat or .csv. The phases in it are in radians.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.save_design(design, "design.mat")
    """
    require_storable(path, design.channel.size)
    if design_suffix(path) == ".csv":
        write_atomically(path, csv_text(_table(design, oldest_format(design))))
    else:
        write_arrays(path, _variables(design, oldest_format(design)))


def _record(text: str) -> dict[str, Any]:
    """The arguments of ``Design``, but for its arrays."""
    record: dict[str, Any] = {"band": None} | read_fields(text)
    if "region" not in record:
        record |= implied_fields(record["surface"], record["settings"])
    if record["method"] == "epsilon" and "max_passes" in record["settings"]:
        record["settings"].setdefault("restore", "exact")  # at first there was no other
    return record


def _read_table(path: Path) -> tuple[dict[str, Any], _Arrays]:
    """A spreadsheet may have saved it again: sorted, or with semicolons and decimal commas."""
    lines = [line for line in read_text(path).split("\n") if line.strip(",;\t ")]
    start = next((k for k, line in enumerate(lines) if "format_version" in line.lower()), None)
    if start is None:
        raise InputError("it is not a design: it has no column format_version")
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TEXT_BYTES))
    header, *rows = csv.reader(lines[start:], delimiter=max(",;\t", key=lines[start].count))
    places = {label.strip().lower(): place for place, label in enumerate(header)}
    if not rows or any(len(row) <= places["format_version"] for row in rows):
        raise InputError("the file is truncated")

    def cells(name: str) -> list[str]:
        if name not in places:
            raise InputError(f"no column {name} (found: {', '.join(list(places)[:12])})")
        return ["".join(row[places[name] : places[name] + 1]).strip() for row in rows]

    def numbers(name: str) -> np.ndarray:
        texts = [cell.replace(",", ".").replace("\u2212", "-") for cell in cells(name)]
        return np.array(texts, dtype=float)

    require_format("design", numbers("format_version").max(), FORMAT_VERSION)
    record = _record(max(cells("settings"), key=len))
    elements, polarizations = numbers("element"), np.char.upper(cells("polarization"))
    channel = [
        numbers(f"channel_re{suffix}") + 1j * numbers(f"channel_im{suffix}")
        for suffix in _subcarrier_suffixes(record["band"])
    ]
    columns = {"phase": numbers("phase_rad"), "channel": np.array(channel)}
    columns |= {"state": numbers("state")} if "state" in places else {}
    arrays: _Arrays = {name: [] for name in columns}
    for polarization in np.unique(polarizations):
        members = np.flatnonzero(polarizations == polarization)
        members = members[np.argsort(elements[members])]
        if not np.array_equal(elements[members], np.arange(1, members.size + 1)):
            raise InputError(f"elements of polarization {polarization} are missing or repeated")
        for name, column in columns.items():
            arrays[name].append(column[..., members].ravel())
    return record, arrays


def _read_variables(variables: Variables) -> tuple[dict[str, Any], _Arrays]:
    require_format("design", load_variable(variables, "format_version").item(), FORMAT_VERSION)
    record = _record(load_variable(variables, "settings").item())
    polarizations = _POLARIZATIONS[: record["surface"].polarizations]
    names = ["phase", "channel"]
    if find_name(variables, "state_H"):
        names.append("state")
    return record, {
        name: [load_variable(variables, f"{name}_{p}").ravel() for p in polarizations]
        for name in names
    }


def _require_agreement(record: dict[str, Any], phases: np.ndarray, states: np.ndarray) -> None:
    """The file says it twice, so an edit of one of the two must not pass unseen."""
    if "alphabet" in record:
        allowed = np.angle(record["alphabet"])
    else:
        allowed = 2 * np.pi * np.arange(2 ** record["bits"]) / 2 ** record["bits"]
    expected = allowed[checked_states(states, allowed.size)]
    for p, n in np.argwhere(np.abs(np.exp(1j * expected) - np.exp(1j * phases)) > 1e-6):
        raise InputError(
            f"state and phase_rad disagree in the row of element {n + 1} of {_POLARIZATIONS[p]}: "
            f"state {states[p, n]:g} has the phase {expected[p, n] % (2 * np.pi):.6f}, "
            f"not {phases[p, n]:.6f}"
        )


def is_design(path: PathLike) -> bool:
    """Whether a file says that it is one, as opposed to an exported pattern."""
    with reading(path) as file:
        variables = list_variables(file)
        if variables is None:
            return "format_version" in read_text(file, only_numbers_count=True).lower()
        return bool(find_name(variables, "settings") and not find_name(variables, "grid_H"))


def load_design(path: PathLike) -> Design:
    """Read back what ``save_design`` or ``rislib design`` wrote, in any released format.

    Args:
        path: a .npz, .mat or .csv file.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.save_design(design, "design.csv")
        >>> rislib.load_design("design.csv").method
        'golay'
    """
    with reading(path) as file:
        variables = list_variables(file)
        record, arrays = _read_table(file) if variables is None else _read_variables(variables)
        surface = record["surface"]
        if [len(row) for row in arrays["phase"]] != [surface.n] * surface.polarizations:
            raise InputError(
                f"it does not have {surface.n} phases in each polarization; truncated?"
            )
        phases = np.array(arrays["phase"])
        if "state" in arrays and (record["bits"] or "alphabet" in record):
            _require_agreement(record, phases, np.array(arrays["state"]))
        if "alphabet" in record:
            if "state" not in arrays:
                raise InputError("it is for a board, but has no states")
            record["indices"] = np.array(arrays["state"])
        channel = np.reshape(arrays["channel"], (surface.polarizations, -1, surface.n))
        channel = channel.swapaxes(0, 1) if record["band"] else channel.reshape(phases.shape)
        design = Design(channel=channel, phases=phases, **record)
    if lacks_its_gain_map(design):
        warnings.warn(
            f"{path} does not hold its gain map, so give a region when you measure it",
            DesignWarning,
            stacklevel=2,
        )
    return design
