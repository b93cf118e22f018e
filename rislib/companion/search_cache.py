"""Lets a kernel, or the notebooks of one run or one local sweep, do a slow search once."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from rislib.companion import notes
from rislib.companion.shipped import library_hash
from rislib.fast.remembering import remembering
from rislib.files.writing import write_atomically

MOST_SEARCHES = 32  # in a kernel
MOST_SHARED_BYTES = 32 * 2**20  # a search at the paper's size has 10 kB
_found: dict[str, bytes] = {}  # the one that was used last is at the end
_IMPORTED = library_hash()


def _shared(key: str) -> bytes:
    with suppress(OSError):  # nobody has done it yet
        return Path(notes.shared_folder, key).read_bytes() if notes.shared_folder else b""
    return b""


def _share(key: str, result: bytes) -> None:
    """The oldest go when the folder is full. An error only costs a later point this search."""
    if not notes.shared_folder:
        return
    with suppress(OSError):
        write_atomically(Path(notes.shared_folder, key), result)
        files = [(path.stat(), path) for path in Path(notes.shared_folder).glob("*.search")]
        size = 0
        for about, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            size += about.st_size
            if size > MOST_SHARED_BYTES:
                path.unlink()


def _recall(inputs: str, search: Callable[[], Any]) -> Any:
    key = hashlib.sha256(inputs.encode()).hexdigest() + ".search"
    result = _found.pop(key, b"") or _shared(key)
    if not result:
        result = pickle.dumps(search())
        _share(key, result)
    _found[key] = result
    if len(_found) > MOST_SEARCHES:
        del _found[next(iter(_found))]
    return pickle.loads(result)


def remembered_searches() -> AbstractContextManager[None]:
    """Inside this, Algorithm 1 and the benchmarks' searches are not repeated for the same inputs.

    Once rislib's source has changed, nothing is remembered until the kernel restarts.
    """
    return remembering(_recall if library_hash() == _IMPORTED else None)
