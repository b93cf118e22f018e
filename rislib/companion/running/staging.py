"""The scratch folder in which a run or a sweep works, until a result is whole."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from rislib.checks import InputError
from rislib.files.writing import require_writable

_STAGING = ".staging-"


@contextlib.contextmanager
def exclusive_staging(folder: Path) -> Iterator[Path]:
    """Hold an output folder against other runs, and yield a scratch folder inside it."""
    require_writable(folder / "results")
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"another sweep or run is using {folder}; wait for it to end") from None
    try:
        yield Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
    finally:
        for staging in folder.glob(f"{_STAGING}*"):  # a killed run's too
            shutil.rmtree(staging, ignore_errors=True)
        lock.release()
