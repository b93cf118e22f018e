"""The scratch folder in which a run or a sweep works, until a result is whole."""

import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from filelock import AcquireReturnProxy, BaseFileLock, FileLock, SoftFileLock, Timeout

from rislib.checks import InputError
from rislib.files.writing import require_writable
from rislib.processes import sigterm_unwinds

_STAGING = ".staging-"


def _has_flock(folder: Path) -> bool:
    """Some cluster file systems lack it, which filelock may take for another's lock."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _hold(folder: Path) -> AcquireReturnProxy:
    busy = f"another sweep or run is using {folder}; wait for it to end"
    lock: BaseFileLock = FileLock(folder / ".lock")
    if not _has_flock(folder):
        lock = SoftFileLock(folder / ".lock-holder")
        busy += f", or delete {lock.lock_file} if it was killed on another computer"
    try:
        return lock.acquire(timeout=0.5)  # its first attempt may only clear a killed run's lock
    except Timeout:
        raise InputError(busy) from None


@contextlib.contextmanager
def exclusive_staging(folder: Path) -> Iterator[Path]:
    """Hold an output folder against other runs, and yield a scratch folder inside it."""
    require_writable(folder / "results")
    folder.mkdir(parents=True, exist_ok=True)
    with sigterm_unwinds(), _hold(folder):
        try:
            yield Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        finally:
            for staging in folder.glob(f"{_STAGING}*"):  # a killed run's too
                shutil.rmtree(staging, ignore_errors=True)
