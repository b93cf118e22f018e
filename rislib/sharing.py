"""Lets the notebooks of one ``rislib run`` do a slow search once. Anywhere else it does nothing."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

folder: str | None = None  # private to the run, and gone after it
Search = TypeVar("Search", bound=Callable[..., Any])


def _identity(value: Any) -> Any:
    if is_dataclass(value):
        return type(value).__name__, [_identity(getattr(value, f.name)) for f in fields(value)]
    if isinstance(value, dict):
        return [(key, _identity(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return list(map(_identity, value))
    if hasattr(value, "tobytes"):
        return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
    return value


def shared_in_a_run(search: Search) -> Search:
    """For a function whose result depends on its arguments alone."""

    @wraps(search)
    def wrapped(*arguments: Any, **options: Any) -> Any:
        if folder is None:
            return search(*arguments, **options)
        from rislib.files.writing import write_atomically

        call = inspect.signature(search).bind(*arguments, **options)
        call.apply_defaults()
        call.arguments.pop("progress", None)
        key = repr((search.__name__, _identity(call.arguments)))
        path = Path(folder, hashlib.sha256(key.encode()).hexdigest())
        if not path.exists():
            write_atomically(path, pickle.dumps(search(*arguments, **options)))
        return pickle.loads(path.read_bytes())

    return cast(Search, wrapped)
