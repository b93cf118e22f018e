"""What the columns of a channel table mean, by their labels."""

import re

import numpy as np

from rislib.checks import InputError, shown
from rislib.files.tables import Table

_PARTS = {"re": 0, "real": 0, "i": 0, "im": 1, "imag": 1, "imaginary": 1, "q": 1}
_INDEX_WORDS = {"index", "idx", "element", "elem", "row", "n", "no", "number", "id", "unnamed"}
_POLAR_WORDS = {"mag", "magnitude", "abs", "amp", "amplitude", "phase", "angle", "arg", "db", "deg"}
_SETTLE_BY_HEADER = "label the columns Re 1, Im 1, Re 2, ..."


def _words(label: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    return re.findall(r"[a-z]+|\d+", spaced.lower())


def _without_index(table: Table) -> Table:
    first = table.values[:, 0]
    counts_up = any(np.array_equal(first, np.arange(len(first)) + start) for start in (0, 1))
    if table.values.shape[1] == 1:
        return table
    if table.labels is None:
        if counts_up and len(first) > 3:
            raise InputError("its first column counts up like an index; label it index in a header")
        return table
    words = set(_words(table.labels[0]))
    named_index = bool(words & _INDEX_WORDS) and not words & set(_PARTS)
    if counts_up and (named_index or (len(first) > 3 and not words & set(_PARTS))):
        return Table(table.labels[1:], table.values[:, 1:])
    if named_index and not any(word.isdigit() for word in words):
        raise InputError(
            f"column {shown(table.labels[0])} must count up from 0 or 1; sort the rows"
        )
    return table


def _combined(labels: list[str], values: np.ndarray) -> np.ndarray:
    """Join real and imaginary columns. Complex if the labels say so, else as it came."""
    parts: tuple[list, list] = ([], [])
    others = []
    for column, label in enumerate(labels):
        words = _words(label)
        if set(words) & _POLAR_WORDS or words in (["x"], ["y"], ["z"]):
            raise InputError(f"column {shown(label)} is not a complex, real or imaginary part")
        part = next((_PARTS[word] for word in words if word in _PARTS), None)
        if part is None:
            others.append(label)
        else:
            parts[part].append(([word.zfill(9) for word in words if word not in _PARTS], column))
    if len(others) == len(labels):
        return values
    if others or len(parts[0]) != len(parts[1]) or np.iscomplexobj(values):
        raise InputError(f"its real and imaginary columns do not pair up; {_SETTLE_BY_HEADER}")
    real, imaginary = parts
    if sorted(key for key, _ in real) == sorted(key for key, _ in imaginary):
        real, imaginary = sorted(real), sorted(imaginary)  # by antenna, in any order of columns
    return values[:, [k for _, k in real]] + 1j * values[:, [k for _, k in imaginary]]


def channel_columns(table: Table) -> list[np.ndarray]:
    """One matrix, or H and V if the header names both."""
    table = _without_index(table)
    if table.labels is None:
        return [table.values]
    is_v = np.array([bool({"v", "hv"} & set(_words(label))) for label in table.labels])
    groups = [~is_v, is_v] if 0 < is_v.sum() < is_v.size else [np.ones_like(is_v)]
    labels = np.array(table.labels)
    return [_combined(labels[group].tolist(), table.values[:, group]) for group in groups]
