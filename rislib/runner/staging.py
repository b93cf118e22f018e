"""The scratch folder in which a run or a sweep works, until a result is whole."""

import contextlib
import os
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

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


@contextlib.contextmanager
def _held_by_a_file(path: Path, busy: str) -> Iterator[None]:
    """A lock for any file system. It is stale once its process on this computer is gone."""
    with contextlib.suppress(OSError, ValueError, psutil.AccessDenied):
        host, pid = path.read_text().split()
        try:
            is_gone = psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            is_gone = True
        if host == socket.gethostname() and is_gone:
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(f"{socket.gethostname()} {os.getpid()}")
    except FileExistsError:
        raise InputError(f"{busy}, or delete {path} if it was killed on another computer") from None
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def _held(folder: Path) -> Iterator[None]:
    busy = f"another sweep or run is using {folder}; wait for it to end"
    with contextlib.ExitStack() as stack:
        if not _has_flock(folder):
            stack.enter_context(_held_by_a_file(folder / ".lock-holder", busy))
        else:
            try:
                stack.enter_context(FileLock(folder / ".lock", timeout=0))
            except Timeout:
                raise InputError(busy) from None
        yield


@contextlib.contextmanager
def exclusive_staging(folder: Path) -> Iterator[Path]:
    """Hold an output folder against other runs, and yield a scratch folder inside it."""
    require_writable(folder / "results")
    folder.mkdir(parents=True, exist_ok=True)
    with sigterm_unwinds(), _held(folder):
        try:
            yield Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        finally:
            for staging in folder.glob(f"{_STAGING}*"):  # a killed run's too
                shutil.rmtree(staging, ignore_errors=True)
