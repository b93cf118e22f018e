"""What all readers share: limits, text decoding, and errors that name the file."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rislib.checks import MAX_VALUES, InputError
from rislib.files.writing import PathLike

MAX_TEXT_BYTES = 64 * 2**20
_MARKDOWN_FENCE = re.compile(r"(?m)^```\w* *$")  # text that was pasted from a page
_TOUCHSTONE_OPTIONS = re.compile(r"(?im)^ *# *[kmg]?hz +[syz] +(db|ma|ri) +r +\d")


@contextmanager
def reading(path: PathLike) -> Iterator[Path]:
    """Turn every way in which a file can be unreadable into one line that starts with its name."""
    path = Path(path)
    try:
        if not path.is_file():
            raise InputError("it is not a file" if path.exists() else "no such file")
        if path.stat().st_size == 0:
            raise InputError("the file is empty")
        yield path
    except InputError as error:
        raise InputError(f"{path}: ", error) from None
    except PermissionError:
        raise InputError(f"{path}: no permission to read it") from None
    except Exception as error:  # the parsers raise a dozen kinds for a damaged file
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{path}: the file is truncated or damaged ({cause})") from None


def without_sidecars(paths: Iterable[Path]) -> list[Path]:
    """On a USB stick or a share, macOS keeps a file's attributes in ._NAME beside it."""
    return [path for path in paths if not path.name.startswith("._")]


def require_format(kind: str, version: Any, newest: int) -> None:
    if version not in range(1, newest + 1):
        found = f"{kind} format {version}".removesuffix(".0")
        raise InputError(f"it has {found}, and this rislib reads up to {newest}; upgrade rislib")


def require_size(name: str, shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_VALUES:
        size = " x ".join(map(str, shape))
        raise InputError(f"{name} is {size}, past the limit of {MAX_VALUES} values")


def read_text(path: Path, only_numbers_count: bool = False) -> str:
    """UTF-8 or UTF-16. An older code page is let through where it can only garble a title."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"text is limited to {MAX_TEXT_BYTES >> 20} MiB; save it as .npz or .mat")
    raw = path.read_bytes()
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif raw.count(0) > len(raw) // 4:
        text = raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            if not only_numbers_count:
                raise InputError("it is not UTF-8 text; save it as UTF-8") from None
            text = raw.decode("latin-1")
    if "\0" in text:
        raise InputError("it is not a text file")
    if re.fullmatch(r"\.s\d+p", path.suffix.lower()) or _TOUCHSTONE_OPTIONS.search(text[:4096]):
        raise InputError(
            "it is a Touchstone file, which rislib does not read; docs/boards.md has a short "
            "recipe that turns such files into a board's states with scikit-rf"
        )
    return _MARKDOWN_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
