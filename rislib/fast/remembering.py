"""The searches whose results a notebook may ask to have remembered. By default none is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any

Memory = Callable[[str, Callable[[], Any]], Any]  # takes a search's inputs as text, and the search
_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(memory: Memory | None) -> Iterator[None]:
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


def rememberable(search: Callable[..., Any]) -> Callable[..., Any]:
    """Its inputs come by position: arrays, and values that their ``repr`` gives in full.

    A keyword, such as ``progress``, must not change its result.
    """

    @wraps(search)
    def wrapped(*inputs: Any, **display: bool) -> Any:
        run, memory = partial(search, *inputs, **display), _memory.get()
        if memory is None:
            return run()
        exact = [(x.shape, x.dtype, x.tobytes()) if hasattr(x, "dtype") else x for x in inputs]
        return memory(repr((search.__name__, exact)), run)

    return wrapped
