"""A sweep's points on a Dask worker."""

import io
import tempfile
import threading
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.shipped import library_hash
from rislib.runner.execution import Worker
from rislib.runner.jobs import Job

_IMPORTED = library_hash()
_IDLE_SECONDS = 30  # a sweep that was killed cannot say that it has ended
_lock = threading.Lock()
_sweep_of: dict[Worker, str] = {}
_idle: dict[Worker, threading.Timer] = {}
_stopped: set[str] = set()


def _borrow(sweep: str, cold: bool) -> Worker:
    with _lock:
        if sweep in _stopped:
            raise InputError("the sweep was stopped")
        for worker in _idle:
            if _sweep_of[worker] == sweep:
                _idle.pop(worker).cancel()
                return worker
        worker = Worker(cold)
        _sweep_of[worker] = sweep
        return worker


def _retire(worker: Worker) -> None:
    with _lock:
        if _idle.pop(worker, None) is None:
            return
        del _sweep_of[worker]
    worker.close()


def _give_back(worker: Worker) -> None:
    with _lock:
        if worker in _sweep_of:
            timer = _idle[worker] = threading.Timer(_IDLE_SECONDS, _retire, [worker])
            timer.daemon = True
            timer.start()


def stop(sweep: str) -> None:
    """End a sweep's kernels on this worker."""
    with _lock:
        _stopped.add(sweep)
        workers = [worker for worker, owner in _sweep_of.items() if owner == sweep]
        for worker in workers:
            del _sweep_of[worker]
            if timer := _idle.pop(worker, None):
                timer.cancel()
    for worker in workers:
        worker.close()


def _packed(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
        for path in filter(Path.exists, folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()


def run_point(
    sweep: str,
    cold: bool,
    fields: Mapping[str, Any],
    contents: Mapping[str, bytes],
    modules: Mapping[str, bytes],
) -> tuple[dict[str, Any], bytes] | str:
    """Returns the outcome's fields and the point's folder as a ZIP, or why it cannot run here."""
    if library_hash() != _IMPORTED:
        return "rislib changed under a running Dask worker; restart the worker"
    if fields["library"] != _IMPORTED:
        return "a Dask worker has another version of rislib; install this one there"
    with tempfile.TemporaryDirectory() as parent:
        folder, beside = Path(parent, "point"), Path(parent, "modules")
        for name, source in modules.items():
            (beside / name).parent.mkdir(parents=True, exist_ok=True)
            (beside / name).write_bytes(source)
        try:
            worker = _borrow(sweep, cold)
            try:
                outcome = worker.run(Job(**fields), contents, folder, beside)
            finally:
                _give_back(worker)
        except InputError as error:
            return f"on a Dask worker, {error}"
        return asdict(outcome), _packed(folder)
