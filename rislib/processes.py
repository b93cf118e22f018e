"""What all of rislib's processes share: one thread each, and an orderly end after a signal."""

import contextlib
import signal
import threading
from collections.abc import Iterator

# A worker's environment. With one thread, its results do not depend on how many run at once.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _end_in_order(number: int, _frame: object) -> None:
    signal.signal(number, signal.SIG_IGN)
    raise SystemExit(128 + number)


@contextlib.contextmanager
def sigterm_unwinds() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, which would otherwise skip every ``finally``."""
    is_ours = _is_main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if is_ours:
        signal.signal(signal.SIGTERM, _end_in_order)
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Either signal takes effect only after this block."""
    arrived: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if _is_main_thread() else ()
    handlers = {
        number: signal.signal(number, lambda number, _frame: arrived.append(number))
        for number in signals
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if arrived:
        signal.raise_signal(arrived[0])
