"""Damage in a MATLAB v5 file that SciPy would miss, or crash on."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Literal

from rislib.checks import InputError

_HEADER_BYTES = 128
_MATRIX = 14
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_NUMERIC_CLASSES = (4, *range(6, 16))
_COMPLEX_FLAG = 0x800
_Order = Literal["little", "big"]


def _word(file: IO[bytes], position: int, order: _Order) -> int:
    file.seek(position)
    return int.from_bytes(file.read(4), order)


def _elements(
    file: IO[bytes], start: int, end: int, order: _Order, padded: bool
) -> Iterator[tuple[int, int, int]]:
    """The type, first byte and end of each tagged element."""
    while start < end:
        kind = _word(file, start, order)
        size = 0 if kind >> 16 else _word(file, start + 4, order)  # a small one lives in its tag
        if start + 8 + size > end:
            raise InputError("the file is truncated or damaged")
        yield kind & 0xFFFF, start + 8, start + 8 + size
        start += 8 + size + (-size % 8 if padded else 0)


def require_sound_mat(path: Path) -> None:
    """A compressed variable has a checksum, so only the others need a look inside."""
    with path.open("rb") as file:
        order: _Order = "little" if file.read(_HEADER_BYTES).endswith(b"IM") else "big"
        for kind, start, end in _elements(file, _HEADER_BYTES, path.stat().st_size, order, False):
            flags = _word(file, start + 8, order)
            if kind == _MATRIX and flags & 0xFF in _NUMERIC_CLASSES:
                parts = [part for part, _, _ in _elements(file, start, end, order, True)]
                # Flags, size, name, real part and, if flagged, imaginary part.
                if len(parts) != 4 + bool(flags & _COMPLEX_FLAG) or set(parts) - _NUMBER_TYPES:
                    raise InputError("the file is damaged")
