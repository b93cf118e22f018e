"""What the columns of a channel table mean, by their labels. An unknown label is refused."""

import re
from dataclasses import dataclass

import numpy as np

from rislib.checks import InputError, Option, shown
from rislib.files.tables import Table, words_of

_PARTS = {"re": 0, "real": 0, "i": 0, "im": 1, "imag": 1, "imaginary": 1, "q": 1}
_MAGNITUDE_UNITS = {"db": "db", "lin": "linear", "linear": "linear"}
_PHASE_UNITS = {word: word[:3] for word in ("deg", "degree", "degrees", "rad", "radian", "radians")}
_LINEAR_WORDS = {"mag", "magnitude", "abs", "amp", "amplitude"}
_MAGNITUDE_WORDS = {*_MAGNITUDE_UNITS, *_LINEAR_WORDS, "gain"}
_PHASE_WORDS = {*_PHASE_UNITS, "phase", "angle", "ang", "arg", "phi"}
_INDEX_WORDS = {"index", "idx", "element", "elem", "row", "n", "no", "number", "id", "unnamed"}
_CHANNEL_WORDS = {
    "a",
    "ant",
    "antenna",
    "bs",
    "tx",
    "port",
    "m",
    "c",
    "col",
    "column",
    "var",
    "element",
    "elem",
    "ch",
    "chan",
    "channel",
    "coef",
    "coeff",
    "coefficient",
    "field",
    "e",
    "g",
    "s",
    "value",
    "val",
    "data",
    "complex",
    "part",
    "of",
    "pol",
    "polarization",
    "polarisation",
}
_SPELLED_OUT = {"horizontal": "hh", "vertical": "vv"}
_POLARIZATION_WORDS = {"h", "v", "hh", "vv", "hv", "vh", *_SPELLED_OUT}
# A lone h may just be the channel's letter. Any other run of letters names a cross-polar term.
_POLARIZATIONS = {
    "": "",
    "h": "",
    "hh": "H",
    "hhh": "H",
    "v": "V",
    "hv": "V",
    "vv": "V",
    "hvv": "V",
}
_NOT_CHANNEL = "is not a complex, real or imaginary part of a channel"


@dataclass(frozen=True)
class _Column:
    label: str
    values: np.ndarray

    @property
    def words(self) -> list[str]:
        return words_of(re.sub(r"\b[mµ]?V ?/ ?m\b|\[m?V\]|\ba\.u\.", "", self.label))

    @property
    def is_complex(self) -> bool:
        return bool(self.values.imag.any())

    @property
    def role(self) -> str:
        words = set(self.words)
        if part := [word for word in self.words if word in _PARTS]:
            return (
                "other"
                if words & (_MAGNITUDE_WORDS | _PHASE_WORDS)
                else ("re", "im")[_PARTS[part[0]]]
            )
        if words & _PHASE_WORDS:
            return "other" if words & _MAGNITUDE_WORDS else "phase"
        return "magnitude" if words & _MAGNITUDE_WORDS and not self.is_complex else "whole"

    @property
    def name(self) -> list[str]:
        """What the two columns of one antenna have in common."""
        roles = {*_PARTS, *_MAGNITUDE_WORDS, *_PHASE_WORDS}
        return [
            word.zfill(9) if word.isdigit() else word for word in self.words if word not in roles
        ]

    @property
    def letters(self) -> str:
        return "".join(_SPELLED_OUT.get(w, w) for w in self.words if w in _POLARIZATION_WORDS)

    @property
    def is_known(self) -> bool:
        return all(w.isdigit() or w in _CHANNEL_WORDS | _POLARIZATION_WORDS for w in self.name)


def from_polar(
    magnitude: np.ndarray, phase: np.ndarray, magnitude_unit: str, phase_unit: str
) -> np.ndarray:
    if magnitude_unit == "linear" and np.any(magnitude < 0):
        raise InputError(
            "a linear magnitude is negative; for dB, say so with ", Option("polar_units")
        )
    with np.errstate(over="ignore", invalid="ignore"):  # refused later, as infinite values
        magnitude = 10 ** (magnitude / 20) if magnitude_unit == "db" else magnitude
        return magnitude * np.exp(1j * (np.radians(phase) if phase_unit == "deg" else phase))


def _counts_up(values: np.ndarray) -> bool:
    return any(np.array_equal(values, np.arange(len(values)) + start) for start in (0, 1))


def _is_index(column: _Column) -> bool:
    words = set(column.words)
    if column.role != "whole" or column.is_complex:
        return False
    is_named = bool(words & _INDEX_WORDS) or not words
    if _counts_up(column.values):
        return is_named or len(column.values) > 3
    if words and words <= _INDEX_WORDS:
        raise InputError(f"column {shown(column.label)} must count up from 0 or 1; sort the rows")
    return False


def _paired(first: list[_Column], second: list[_Column]) -> list[tuple[_Column, _Column]]:
    if sorted(c.name for c in first) == sorted(c.name for c in second):  # in any order of columns
        first, second = (sorted(part, key=lambda column: column.name) for part in (first, second))
    return list(zip(first, second, strict=True))


def _polar(magnitude: _Column, phase: _Column, given: tuple[str, ...] | None) -> np.ndarray:
    stated = [
        next((units[word] for word in column.words if word in units), None)
        for column, units in ((magnitude, _MAGNITUDE_UNITS), (phase, _PHASE_UNITS))
    ]
    if given and any(own not in (None, unit) for own, unit in zip(stated, given, strict=True)):
        raise InputError(
            Option("polar_units"), f" contradicts {shown(magnitude.label)} and {shown(phase.label)}"
        )
    if stated[0] is None and set(magnitude.words) & _LINEAR_WORDS:
        stated[0] = "linear"
    magnitude_unit, phase_unit = given or stated
    if magnitude_unit is None or phase_unit is None:
        raise InputError(
            f"column {shown(magnitude.label)} {_NOT_CHANNEL}; with {shown(phase.label)} it may be "
            "a magnitude and a phase, so give their units: ",
            Option("polar_units", "db,deg"),
            " or linear,deg, or with rad",
        )
    return from_polar(magnitude.values.real, phase.values.real, magnitude_unit, phase_unit)


def _matrix(columns: list[_Column], units: tuple[str, ...] | None, has_axes: bool) -> np.ndarray:
    """Complex if the labels say so, or else as it came."""
    by_role = {
        role: [column for column in columns if column.role == role]
        for role in ("whole", "re", "im", "magnitude", "phase", "other")
    }
    whole, real, imaginary, magnitudes, phases, others = by_role.values()
    others += [column for column in whole if not column.is_complex and not column.is_known]
    others += [column for column in (*magnitudes, *phases) if whole or real or imaginary]
    others += [column for column in (*real, *imaginary, *phases) if column.is_complex]
    if others:
        raise InputError(f"column {shown(others[0].label)} {_NOT_CHANNEL}; remove it")
    if len(magnitudes) != len(phases):
        lone, lacking = (
            (magnitudes, "phase") if len(magnitudes) > len(phases) else (phases, "magnitude")
        )
        raise InputError(f"column {shown(lone[-1].label)} has no {lacking} to go with it")
    if len(real) != len(imaginary) or (real and whole):
        odd = shown((whole or columns)[-1].label)
        raise InputError(
            f"its real and imaginary columns do not pair up with {odd}; "
            "label the columns Re 1, Im 1, Re 2, ..."
        )
    strangers = [column for column in columns if not column.is_known]
    if strangers and len(whole + real + magnitudes) > 1 and not has_axes:
        raise InputError(
            f"column {shown(strangers[0].label)} is not recognizably a BS antenna; say what the "
            "columns are, as in ",
            Option("axes", "element,antenna"),
            " or ",
            Option("axes", "element,subcarrier"),
        )
    values = [re.values + 1j * im.values for re, im in _paired(real, imaginary)]
    values += [_polar(magnitude, phase, units) for magnitude, phase in _paired(magnitudes, phases)]
    return np.transpose(values or [column.values for column in whole])


def channel_columns(
    table: Table, polar_units: tuple[str, ...] | None, has_axes: bool
) -> dict[str, np.ndarray]:
    """A matrix for H, for V, or for both; under "" if the header does not say."""
    words = {word for label in table.row_labels or () for word in words_of(label)}
    if words & {*_PARTS, *_MAGNITUDE_WORDS, *_PHASE_WORDS, *_POLARIZATION_WORDS} or (
        words and not table.labels and words & _CHANNEL_WORDS
    ):
        table = table.transposed()
    if table.labels is None:
        if table.values.shape[1] > 1 and len(table.values) > 3 and _counts_up(table.values[:, 0]):
            raise InputError("its first column counts up like an index; label it index in a header")
        return {"": table.values}
    columns = list(map(_Column, table.labels, table.values.T))
    if len(columns) > 1:
        columns = [column for column in columns if not _is_index(column)]
    if not columns:
        raise InputError("it holds only index columns")
    letters = {column.letters for column in columns}
    for column in columns:
        if column.letters not in _POLARIZATIONS or (column.letters == "hv" and "vv" in letters):
            raise InputError(
                f"column {shown(column.label)} seems to be a cross-polar term; keep only what "
                "the H elements and the V elements receive, labelled H_H and H_V"
            )
    groups: dict[str, list[_Column]] = {}
    has_v = any(_POLARIZATIONS[run] == "V" for run in letters)
    for column in columns:
        polarization = _POLARIZATIONS[column.letters]
        if not polarization and has_v and column.letters == "h":
            polarization = "H"
        groups.setdefault(polarization, []).append(column)
    if "" in groups and len(groups) > 1:
        raise InputError(
            f"column {shown(groups[''][0].label)} {_NOT_CHANNEL} for H or for V; label or remove it"
        )
    return {key: _matrix(group, polar_units, has_axes) for key, group in sorted(groups.items())}
