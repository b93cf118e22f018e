"""Tables of numbers in text, as MATLAB, Octave, NumPy, pandas and spreadsheets write them.

docs/files.md states the rule for what is a comment, a header, a label and a damaged row.
"""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rislib.checks import InputError, Option, shown
from rislib.files.reading import read_text

DECIMAL_MARKS = {"point": ".", "comma": ","}
# Delimiter and decimal mark, in the order in which they are tried. A space is any run of blanks.
_DIALECTS = (
    (",", "."),
    (";", "."),
    ("\t", "."),
    (" ", "."),
    (";", ","),
    ("\t", ","),
    (" ", ","),
    (",", ","),
)
_Row = tuple[int, list[str]]
_UNIT = re.compile(
    r"[\[(]?([mµ]?V( ?/ ?m)?|dB[im]?|deg(rees?)?|°|rad(ians?)?|[mc]?m|[GMk]?Hz|lin(ear)?|a\.u\.|-)?"
    r"[\])]?",
    re.IGNORECASE,
)
_POLARIZATION = re.compile(r"(h_?)?[hv]{1,2}|", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    labels: list[str] | None  # one for each column, if there is a header
    values: np.ndarray  # as they lie in the file; complex if any cell is written so
    row_labels: list[str] | None = None
    damage: str = ""  # it counts only once this reading of the commas has been chosen

    def transposed(self) -> "Table":
        """For a reader that knows the row labels as names of its quantities."""
        return Table(self.row_labels, self.values.T, self.labels)


class _MisfitError(InputError):
    """The text does not fit a dialect. The dialect that got furthest has the best message."""

    def __init__(self, message: str, cells_read: int, rows: int = 0) -> None:
        super().__init__(message)
        self.cells_read, self.rows = cells_read, rows


def words_of(label: str) -> list[str]:
    """A label's words and numbers, in lower case: gainDb, gain_db and Gain (dB) are alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label.replace("dB", " db").replace("°", " deg"))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def _number(cell: str, mark: str) -> complex | float | None:
    if mark == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        cell = re.sub(r"\s*([-+()*])\s*", r"\1", cell.lower()).replace("+-", "-")
    cell = re.sub(r"\*?i(?=\)?$)", "j", cell)
    try:
        return complex(cell) if "j" in cell else None  # to a spreadsheet, (5) means -5
    except ValueError:
        return None


def _is_number(cell: str, mark: str) -> bool:
    """For telling data from a header, in which a lone i or j is a name."""
    return cell.lower() not in ("i", "j") and _number(cell, mark) is not None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = re.sub(r"(?<=\d)\s+([-+])\s+", r"\1", line).split()
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def _joined_header(above: list[str], below: list[str], width: int) -> list[str]:
    """One header from two rows, if the lower has the units or the upper the polarizations."""
    if len(above) == width >= len(below) and all(map(_UNIT.fullmatch, below)):
        if width > 1 or below[0].upper() != "V":  # under a title, that is a polarization
            units = [cell.strip("[]()") for cell in below] + [""] * width
            return [f"{a} [{unit}]" if unit else a for a, unit in zip(above, units, strict=False)]
    elif 1 < len(above) <= width == len(below) and all(map(_POLARIZATION.fullmatch, above)):
        # A merged cell has its text in its first column.
        filled = above + [""] * (width - len(above))
        for k in range(1, width):
            filled[k] = filled[k] or filled[k - 1]
        return [f"{a} {b}" for a, b in zip(filled, below, strict=True)]
    return below


def _first_data_row(rows: list[_Row], mark: str) -> int:
    """The first row that has numbers in at least half of the places where the last row has."""
    last = rows[-1][1]
    wanted = sum(_is_number(cell, mark) for cell in last) or len(last)
    is_complex = any(cell.endswith(("j)", "j", "i")) for cell in last)
    for position, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        numbers = sum(_is_number(cell, mark) for cell in filled)
        # pandas and spreadsheets name their columns 0, 1, 2, ...
        is_over_labels = not cells[0] and last[0] and not _is_number(last[0], mark)
        if (
            position == 0
            and len(filled) > 1
            and _counts_up(filled)
            and (is_complex or is_over_labels)
        ):
            continue
        if numbers == len(filled) or (
            len(cells) == len(last) and 2 * numbers >= min(wanted, len(filled))
        ):
            return position
    raise _MisfitError("it holds no rows of numbers", 0)


def _header(above: list[_Row], lines: list[str], width: int, delimiter: str) -> list[str]:
    """The last line above the data that has a cell for each column.

    A comment is taken only if no other line will do. Over one column every line would, so
    sentences come last.
    """
    candidates: list[tuple[bool, bool, int, list[str]]] = []
    cells: list[str] = []
    for number, own in above:
        if delimiter == " " and len(own) != width:
            own = _split_at_gaps(lines[number - 1])
        cells = _joined_header(cells, own, width)
        if len(cells) == width - 1 and lines[number - 1].rstrip().endswith(delimiter) and width > 2:
            cells = [*cells, ""]  # over a last column of labels
        if len(cells) == width:
            is_short = width > 1 or len(cells[0].split()) <= 2
            candidates.append((is_short, not _is_comment(lines[number - 1]), number, cells))
    return max(candidates)[-1] if candidates else []


def _split_at_gaps(line: str) -> list[str]:
    """For a header over columns with blanks between them, whose labels have blanks too."""
    line = line.lstrip("#%! ").strip()
    gaps = re.split(r"\s{2,}|\t", line)
    return gaps if len(gaps) > 1 else re.split(r"\s+(?![\[(])", line)


def _is_comment(line: str) -> bool:
    return line.lstrip().removeprefix('"').startswith(("#", "%", "!"))


def _is_damaged(cells: list[str], used: list[int], mark: str) -> bool:
    """A spreadsheet's errors start with #, as comments do, and differ from language to language."""
    first, others = cells[0] if cells else "", ["".join(cells[k : k + 1]) for k in used if k]
    if not first.startswith("#") or _is_number(first.lstrip("# "), mark):  # a row put aside
        return False
    fits = all(_is_number(cell, mark) or cell.startswith("#") for cell in others)
    return fits and bool(others or re.fullmatch(r"#[^\sa-z]+", first))


def _without_notes(rows: list[_Row]) -> list[_Row]:
    """Drop a column that its header calls a note or a comment."""
    for position, (_, cells) in enumerate(rows[:20]):
        for column, cell in enumerate(cells):
            if len(cells) > 1 and re.fullmatch("(note|comment|remark)s?", cell, re.IGNORECASE):
                trimmed = [
                    (line, row[:column] + row[column + 1 :]) for line, row in rows[position:]
                ]
                return rows[:position] + [row for row in trimmed if row[1]]
    return rows


def _parse(lines: list[str], delimiter: str, mark: str) -> Table:
    rows = [
        (number, cells)
        for number, line in enumerate(lines, 1)
        if (cells := _split(line.lstrip("#%! ") if _is_comment(line) else line, delimiter))
    ]
    every = _without_notes(rows)
    rows = [row for row in every if not _is_comment(lines[row[0] - 1])]
    if not rows:
        raise _MisfitError("it holds no rows of numbers", 0)
    rows = rows[_first_data_row(rows, mark) :]
    widest, width = max(((line, len(cells)) for line, cells in rows), key=lambda row: row[1])
    # The header may name last columns that are empty, such as the imaginary parts.
    delimiters = 0 if delimiter == " " else min(lines[n - 1].count(delimiter) for n, _ in rows)
    padded = max(width, delimiters + 1)
    top = [row for row in every if row[0] < rows[0][0]]
    header = _header(top, lines, width, delimiter) or _header(top, lines, padded, delimiter)
    columns = {k: ["".join(cells[k : k + 1]) for _, cells in rows] for k in range(width)}
    columns = {k: cells for k, cells in columns.items() if any(cells)}
    labels = [
        k
        for k, cells in columns.items()
        if (header or k == min(columns))
        and not any(_is_number(cell, mark) for cell in cells)
        and 2 * sum(cell[:1].isalpha() for cell in cells) > len(cells)
    ]
    used = [k for k in columns if k not in labels] or list(columns)
    values: list[complex | float] = []
    for line, cells in rows:
        if len(cells) < width and (
            delimiter == " " or lines[line - 1].count(delimiter) < width - 1
        ):
            raise _MisfitError(
                f"line {line} has {len(cells)} values where line {widest} has {width}; "
                "is the file truncated?",
                len(values) + len(cells) - 1,
            )
        for column in used:
            cell, place = "".join(cells[column : column + 1]), f"line {line}, column {column + 1}"
            if (value := _number(cell, mark)) is None:
                fault = f": {shown(cell)} is not a number" if cell else " is empty"
                raise _MisfitError(place + fault, len(values), len(rows) if width > 1 else 0)
            values.append(value)
    if lines[-1].strip() and len(values) > 7:
        _require_last_cell_whole([cells[column] for _, cells in rows for column in used])
    matrix = np.array(values).reshape(len(rows), len(used))
    above = max(
        (
            number
            for number, _ in every
            if number < rows[0][0] and not _is_comment(lines[number - 1])
        ),
        default=0,
    )
    damage = (
        f"line {number}, column 1: {shown(cells[0])} is not a number"
        for number, text in enumerate(lines[above:], above + 1)
        if _is_comment(text)
        and len(cells := _split(text, delimiter)) <= width
        and _is_damaged(cells, used, mark)
    )
    names = [header[k] for k in used] if header else None
    return Table(names, matrix, columns[labels[0]] if labels else None, next(damage, ""))


def _require_last_cell_whole(cells: list[str]) -> None:
    """With no final newline, a last number that lacks what all others end with was cut off."""
    for ending in (r"[ij]\)?$", r"e[-+]\d\d+\)?$"):
        has_it = [bool(re.search(ending, cell, re.IGNORECASE)) for cell in cells]
        if all(has_it[:-1]) and not has_it[-1]:
            raise InputError(
                f"the file seems truncated in its last number, {shown(cells[-1])}; "
                "if it is whole, end the file with a newline"
            )


def _without_markers(lines: list[str]) -> list[str]:
    """Blank out the BEGIN and END that an instrument puts around its data."""
    begins = [k for k, line in enumerate(lines) if re.fullmatch(r"BEGIN([ _][\w ]*)?[,;\s]*", line)]
    ends = [
        k
        for k, line in enumerate(lines)
        if re.fullmatch(r"(?i)(end|eof)([ _][\w ]*)?[,;\s]*", line)
    ]
    if len(begins) > 1:
        raise InputError(f"it holds {len(begins)} blocks of data; save each in a file of its own")
    if begins and not ends:
        raise InputError("the file is truncated: it has BEGIN and no END")
    return ["" if k in begins or k in ends[-1:] else line for k, line in enumerate(lines)]


def _best_reading(path: Path, decimal_mark: str | None) -> Table:
    text = read_text(path, only_numbers_count=True).replace("\u2212", "-").replace("\xa0", " ")
    lines = _without_markers(text.split("\n"))
    last_line = next((line for line in reversed(lines) if re.search(r"^[^#%!]*\d", line)), "")
    tables: dict[str, Table] = {}
    misfits = []
    for delimiter, mark in _DIALECTS:
        if mark in tables or (decimal_mark and mark != DECIMAL_MARKS[decimal_mark]):
            continue
        if tables and ("," not in text or "." in last_line):
            continue
        try:
            tables[mark] = _parse(lines, delimiter, mark)
        except _MisfitError as misfit:
            misfits.append(misfit)
    if not tables:
        raise max(misfits, key=lambda misfit: misfit.cells_read)
    readings = sorted(tables.values(), key=lambda table: -len(table.values))
    first, last = readings[0], readings[-1]
    for failed in misfits:  # one bad cell must not turn the rows above it into titles
        if first.values.shape[1] == 1 and failed.rows > len(first.values):
            raise failed
    if len(first.values) > len(last.values) or first.values.shape == last.values.shape:
        return first
    if first.labels:  # a header with a name for every comma-separated column
        return first
    raise InputError(
        "its commas could separate columns or be decimal marks; settle it with ",
        *(Option("decimal_mark", "point"), " or ", Option("decimal_mark", "comma")),
    )


def read_table(path: Path, decimal_mark: str | None = None) -> Table:
    if (table := _best_reading(path, decimal_mark)).damage:
        raise InputError(table.damage)
    return table
