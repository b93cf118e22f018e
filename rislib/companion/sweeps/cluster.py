"""Running notebooks on a Dask cluster. Jobs and their files travel over Dask's own connection."""

import contextlib
import io
import logging
import tempfile
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.running.execution import Finished, Job, Outcome, Worker
from rislib.companion.running.notebooks import library_hash

_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 300


def _run_remotely(job: Job, expected_hash: str) -> tuple[Outcome, bytes]:
    if library_hash() != expected_hash:
        raise InputError("a Dask worker has another version of rislib; install this one there")
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory() as parent, contextlib.closing(Worker()) as worker:
        folder = Path(parent, "point")
        outcome = worker.run(job, folder)
        with zipfile.ZipFile(packed, "w") as archive:
            for path in folder.rglob("*"):
                archive.write(path, path.relative_to(folder))
    return outcome, packed.getvalue()


def _collect(future: Any, folder: Path) -> Outcome:
    from distributed import KilledWorker

    folder.mkdir(parents=True)
    try:
        outcome, packed = future.result()
    except KilledWorker:
        return Outcome("every Dask worker that ran this point died")
    except InputError:
        raise
    except Exception as error:  # the cluster's fault, so the point stays to be run
        raise InputError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(folder)
    return outcome


def run_on_cluster(jobs: Sequence[Job], staging: Path, address: str) -> Finished:
    """As ``run_locally``. Dask runs a job again elsewhere if its worker is lost."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install rislib with its extra 'dask'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting = {
            index: client.submit(_run_remotely, job, library_hash(), pure=False)
            for index, job in enumerate(jobs)
        }
        last_worker_seen = time.monotonic()
        while waiting:
            # A lost result is computed again, so only a future that is done can be collected.
            for index in [
                k for k, future in waiting.items() if future.status not in ("pending", "lost")
            ]:
                folder = staging / str(index)
                yield index, folder, _collect(waiting.pop(index), folder)
            time.sleep(0.2)
            if waiting and client.status == "running" and client.nthreads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > _NO_WORKER_SECONDS:
                raise InputError(f"the scheduler has had no worker for {_NO_WORKER_SECONDS} s")
