"""Lets the notebooks of one ``rislib run`` do a slow search once. Anywhere else it does nothing."""

import hashlib
import importlib
import pickle
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from rislib.files.writing import write_atomically

folder: str | None = None  # private to the run, and gone after it
# Where the methods call the paper's searches. By then a channel is a plain array of numbers.
_SEARCHES = {
    "rislib.methods.algorithm_1": "algorithm_1",
    "rislib.methods.maxmin": "maxmin_by_search",
}


def _cached(search: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(search)
    def wrapped(surface: Any, channel: Any, *settings: Any, progress: bool = False) -> Any:
        if folder is None:
            return search(surface, channel, *settings, progress=progress)
        exact = [
            item.tobytes() if hasattr(item, "tobytes") else item for item in (channel, *settings)
        ]
        key = repr((search.__name__, surface, exact)).encode()
        path = Path(folder, hashlib.sha256(key).hexdigest())
        if not path.exists():
            found = search(surface, channel, *settings, progress=progress)
            write_atomically(path, pickle.dumps(found))
        return pickle.loads(path.read_bytes())

    return wrapped


def share_searches() -> None:
    """Put the cache in front of the searches, if this is a kernel of a run."""
    for path, name in _SEARCHES.items() if folder else ():
        module = importlib.import_module(path)
        if not hasattr(getattr(module, name), "__wrapped__"):
            setattr(module, name, _cached(getattr(module, name)))
