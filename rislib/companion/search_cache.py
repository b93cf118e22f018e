"""Lets a kernel, or the notebooks of one ``rislib run``, do a slow search once."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from rislib.companion import notes
from rislib.companion.shipped import library_hash
from rislib.fast.remembering import remembering
from rislib.files.writing import write_atomically

MOST_SEARCHES = 32
_found: dict[str, bytes] = {}  # the one that was used last is at the end
_IMPORTED = library_hash()


def _recall(inputs: str, search: Callable[[], Any]) -> Any:
    key = hashlib.sha256(inputs.encode()).hexdigest()
    shared = Path(notes.shared_folder, key) if notes.shared_folder else None
    if shared and shared.exists():
        _found[key] = shared.read_bytes()
    _found[key] = _found.pop(key, b"") or pickle.dumps(search())
    if shared and not shared.exists():
        write_atomically(shared, _found[key])
    if len(_found) > MOST_SEARCHES:
        del _found[next(iter(_found))]
    return pickle.loads(_found[key])


def remembered_searches() -> AbstractContextManager[None]:
    """Inside this, Algorithm 1 and the max-min search are not repeated for the same inputs.

    Once rislib's source has changed, nothing is remembered until the kernel restarts.
    """
    return remembering(_recall if library_hash() == _IMPORTED else None)
