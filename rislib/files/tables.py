"""Tables of numbers in text, as MATLAB, Octave, NumPy, pandas and spreadsheets write them."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rislib.checks import InputError, shown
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
# #DIV/0!, #NAME?, #N/A and their translations, as a line's first cell.
_SPREADSHEET_ERROR = re.compile(r"(#(?:[^\s,;a-z#]+[!?]|N/[A-Z]|NV|\u041d/\u0414)) *(?:[,;\t]|$)")


@dataclass(frozen=True)
class Table:
    labels: list[str] | None  # one for each column, if there is a header
    values: np.ndarray  # complex if any cell is written so, else real


class _MisfitError(InputError):
    """The text does not fit a dialect. The dialect that got furthest has the best message."""

    def __init__(self, message: str, cells_read: int) -> None:
        super().__init__(message)
        self.cells_read = cells_read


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
    return cell not in ("I", "J") and _number(cell, mark) is not None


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


def _separate_header(
    rows: list[_Row], comments: set[int], mark: str
) -> tuple[list[str], list[_Row]]:
    """The last row above the numbers, and the rows of numbers."""
    width = len(rows[-1][1])
    header: list[str] = []
    for position, (line, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        numbers = sum(_is_number(cell, mark) for cell in filled)
        # pandas names its columns 0, 1, 2, ...
        numbered = len(filled) > 1 and _counts_up(filled) and not header
        numbered = numbered and any(cell.endswith(("j)", "j", "i")) for cell in rows[-1][1])
        is_data = numbers == len(filled) or (len(cells) == width and 2 * numbers >= len(filled))
        if is_data and not numbered and line not in comments:
            return header, [row for row in rows[position:] if row[0] not in comments]
        header = _joined_header(header, cells, width)
    raise _MisfitError("it holds no rows of numbers", 0)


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
    comments = {
        number for number, line in enumerate(lines, 1) if line.lstrip().startswith(("#", "%", "!"))
    }
    rows = [
        (number, cells)
        for number, line in enumerate(lines, 1)
        if (cells := _split(line.lstrip("#%! ") if number in comments else line, delimiter))
    ]
    rows = _without_notes(rows)
    while rows and rows[-1][0] in comments:
        rows.pop()
    if not rows:
        raise _MisfitError("it holds no rows of numbers", 0)
    header, rows = _separate_header(rows, comments, mark)
    widest, width = max(((line, len(cells)) for line, cells in rows), key=lambda row: row[1])
    used = [k for k in range(width) if any("".join(cells[k : k + 1]) for _, cells in rows)]
    row_labels = [cells[min(used[0], len(cells) - 1)] for _, cells in rows]
    labelled_rows = len(used) > 2 and all(
        re.search("[a-z]", label, re.IGNORECASE)
        and not re.match(r"[-+(.\d]", label)
        and not _is_number(label, mark)
        for label in row_labels
    )
    used = used[labelled_rows:]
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
                raise _MisfitError(place + fault, len(values))
            values.append(value)
    if lines[-1].strip() and len(values) > 7:
        _require_last_cell_whole([cells[column] for _, cells in rows for column in used])
    matrix = np.array(values).reshape(len(rows), len(used))
    if labelled_rows:
        return Table(row_labels, matrix.T)
    return Table([header[k] for k in used] if len(header) == width else None, matrix)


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


def _refuse_errors_that_look_like_comments(lines: list[str]) -> None:
    for number, line in enumerate(lines, 1):
        if error := _SPREADSHEET_ERROR.match(line.strip()):
            raise InputError(f"line {number}, column 1: {shown(error[1])} is not a number")


def read_table(path: Path, decimal_mark: str | None = None) -> Table:
    text = read_text(path, only_numbers_count=True).replace("\u2212", "-").replace("\xa0", " ")
    lines = _without_markers(text.split("\n"))
    _refuse_errors_that_look_like_comments(lines)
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
    if len(first.values) > len(last.values) or first.values.shape == last.values.shape:
        return first
    if first.labels:  # a header with a name for every comma-separated column
        return first
    raise InputError(
        "its commas could separate columns or be decimal marks; "
        "settle it with --decimal-mark point or --decimal-mark comma"
    )
