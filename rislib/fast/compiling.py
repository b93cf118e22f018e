"""How kernels are compiled, and kept for the next run wherever that is possible."""

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from numba import njit

try:
    from numba.core.caching import FunctionCache
except ImportError:  # Numba does not promise it; without it, each run compiles
    FunctionCache = object  # type: ignore[assignment, misc]


_SOURCES: dict[str, list[bytes]] = {}  # the lines of each file with a kernel, when it was imported


def _lines_of(file: str) -> list[bytes]:
    with contextlib.suppress(OSError):
        return Path(file).read_bytes().splitlines()
    return []


def edited_kernel_files() -> list[str]:
    """Their compiled code stays as it was until Python restarts, even after a reload."""
    return [Path(file).name for file, lines in _SOURCES.items() if _lines_of(file) != lines]


class _OptionalCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, and nothing more."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling raises a dozen kinds
            with contextlib.suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments)


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """``numba.njit(cache=True)``, but it also runs where no cache can be read or written."""
    if function is None:
        return partial(kernel, **options)
    if (file := function.__code__.co_filename) not in _SOURCES:
        _SOURCES[file] = _lines_of(file)
    compiled: Any = njit(**options)(function)
    with contextlib.suppress(Exception):  # no folder is writable, or Numba's cache has changed
        compiled._cache = _OptionalCache(function)
    return compiled


# Numba compiles its complex product once for each error model, with the fastmath of the first
# kernel that needs it. Fast kernels therefore keep an error model to themselves; otherwise
# Algorithm 1 would round differently depending on what ran first after installing.
fast_kernel: Any = partial(kernel, fastmath=True, error_model="numpy")
