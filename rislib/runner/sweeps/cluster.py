"""Running notebooks on a Dask cluster. Jobs and their files travel over Dask's own connection."""

import contextlib
import io
import logging
import sys
import time
import uuid
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rislib.checks import InputError, Option
from rislib.runner.execution import Finished
from rislib.runner.jobs import Job, Outcome

_CONNECT_SECONDS = 10
_QUIET_SECONDS = 5  # with no worker, before saying so


def _caller() -> Callable[..., Any]:
    """A nested function travels by value, so a computer without rislib can unpack it and say so."""

    def call(name: str, *arguments: Any) -> Any:
        try:
            from rislib.runner.sweeps import remote
        except ImportError as error:
            return f"a Dask worker lacks this version of rislib ({error}); install it there"
        return getattr(remote, name)(*arguments)

    return call


def _collect(future: Any, folder: Path) -> Outcome:
    from distributed import KilledWorker

    folder.mkdir(parents=True)
    try:
        answer = future.result()
    except KilledWorker:
        return Outcome("every Dask worker that ran this point died")
    if isinstance(answer, str):
        raise InputError(answer)
    with zipfile.ZipFile(io.BytesIO(answer[1])) as archive:
        archive.extractall(folder)
    return Outcome(**answer[0])


def _as_they_end(client: Any, waiting: dict[int, Any], staging: Path, address: str) -> Finished:
    last_worker_seen = time.monotonic()
    while waiting:
        # A lost result is computed again, so only a future that is done can be collected.
        for index in [k for k, f in waiting.items() if f.status not in ("pending", "lost")]:
            folder = staging / str(index)
            yield index, folder, _collect(waiting.pop(index), folder)
        time.sleep(0.1)
        if client.status != "running":
            raise ConnectionError
        if not waiting or client.nthreads():
            last_worker_seen = time.monotonic()
        elif time.monotonic() - last_worker_seen > _QUIET_SECONDS:
            print(f"\nWaiting for a Dask worker to join {address}; Ctrl-C stops.", file=sys.stderr)
            last_worker_seen = float("inf")


def run_on_cluster(
    jobs: Sequence[Job],
    contents: Mapping[str, bytes],
    modules: Mapping[str, bytes],
    staging: Path,
    address: str,
    cold: bool,
) -> Finished:
    """As ``run_locally``. Dask runs a job again elsewhere if its worker is lost."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            Option("scheduler"), " needs Dask: install rislib with its extra 'dask'"
        ) from None
    # Dask gives some of its loggers levels of their own.
    for logger in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    sweep, call, waiting = uuid.uuid4().hex, _caller(), {}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Tasks of their own, so that each is sent once, and outlives the loss of a worker.
            sent = {
                digest: client.submit(bytes, contents[digest], pure=False) for digest in contents
            }
            sent_modules: Any = client.submit(dict, dict(modules), pure=False)
        for index, job in enumerate(jobs):
            needed = {digest: sent[digest] for digest in job.files.values()}
            arguments = (sweep, cold, asdict(job), needed, sent_modules)
            waiting[index] = client.submit(call, "run_point", *arguments, pure=False)
        yield from _as_they_end(client, waiting, staging, address)
    except InputError:
        raise
    except Exception as error:  # the cluster's fault, so the points stay to be run
        is_lost = isinstance(error, OSError) and not error.filename
        if is_lost or client.status != "running" or "scheduler" in str(error):
            raise InputError(f"lost the Dask scheduler at {address}; run again to resume") from None
        raise InputError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
    finally:
        with contextlib.suppress(Exception):
            if client.status == "running":
                client.cancel(list(waiting.values()))
                client.run(call, "stop", sweep, on_error="ignore")
        with contextlib.suppress(Exception):
            client.close(timeout=2)
