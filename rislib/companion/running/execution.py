"""Running notebooks in parallel on this computer."""

import contextlib
import json
import os
import queue
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rislib.checks import require_int
from rislib.companion.records import Value, recorded_values
from rislib.companion.running.notebooks import Notebook, checkout_root

EXECUTED = "notebook.ipynb"  # fixed, because papermill would fill in any {braces} in a path
_INPUTS = "inputs"
# If it can, jsonschema imports a parser of IRIs that takes seconds to build. Notebooks hold none.
_START_WORKER = (
    "import sys; sys.modules['rfc3987_syntax'] = None; "
    "from rislib.companion.running.worker import main; main()"
)
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Job:
    """A notebook with all that it needs, so that it can run on any computer."""

    text: str
    parameters: dict[str, Any]
    files: dict[str, bytes]
    timeout: float | None


@dataclass(frozen=True)
class Outcome:
    cause: str  # empty after a success
    seconds: float = 0.0
    results: dict[str, Value] = field(default_factory=dict)


Finished = Generator[tuple[int, Path, Outcome], None, None]


def make_job(
    notebook: Notebook,
    parameters: dict[str, Any],
    timeout: float | None,
    file_cache: dict[str, bytes],
) -> Job:
    """A parameter whose name ends in ``_file`` and that names a file takes the file along."""
    parameters, files = dict(parameters), {}
    for name, value in parameters.items():
        if name.endswith("_file") and isinstance(value, str) and os.path.isfile(value):
            if value not in file_cache:
                file_cache[value] = Path(value).read_bytes()
            parameters[name] = f"{_INPUTS}/{name}/{Path(value).name}"
            files[parameters[name]] = file_cache[value]
    if "output_dir" in notebook.parameters:
        parameters["output_dir"] = "."
    return Job(notebook.text, parameters, files, timeout)


class Worker:
    """The near end of a worker process, which starts on first use and again after a crash."""

    def __init__(self, import_folder: Path | None = None) -> None:
        # One thread each: the results then do not depend on how many jobs run at once.
        self._environment = {**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1")}
        self._environment.pop("MPLBACKEND", None)  # Agg would drop a notebook's inline figures
        folders = [*self._environment.get("PYTHONPATH", "").split(os.pathsep), import_folder]
        folders.append(checkout_root())  # where rislib is, if it runs without being installed
        self._environment["PYTHONPATH"] = os.pathsep.join(
            map(os.path.abspath, filter(None, folders))
        )
        self._process: Any = None
        self._closed = False
        self._lock = threading.Lock()

    def _ask(self, request: dict[str, Any]) -> str:
        with self._lock:
            if self._closed:
                return "interrupted"
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START_WORKER],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=self._environment,
                    text=True,
                    start_new_session=True,  # Ctrl-C is the parent's to handle
                )
        try:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            return f"the process that ran the notebook died (exit code {self._process.wait()})"

    def run(self, job: Job, folder: Path) -> Outcome:
        """Run a job in a new folder, which then holds the executed notebook and its files."""
        folder = folder.absolute()
        folder.mkdir(parents=True)
        for name, content in job.files.items():
            (folder / name).parent.mkdir(parents=True)
            (folder / name).write_bytes(content)
        start = time.monotonic()
        request = {"text": job.text, "parameters": job.parameters, "timeout": job.timeout}
        cause = self._ask({**request, "folder": str(folder), "output": EXECUTED})
        seconds = round(time.monotonic() - start, 2)
        if job.files:
            shutil.rmtree(folder / _INPUTS, ignore_errors=True)
        if cause:
            return Outcome(" ".join(cause.replace(str(folder), ".").split())[:500], seconds)
        return Outcome("", seconds, recorded_values(json.loads((folder / EXECUTED).read_bytes())))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        if self._process is not None:
            with contextlib.suppress(OSError):
                self._process.stdin.close()
            self._process.wait()


def job_count(jobs: int | None) -> int:
    if jobs is not None:
        return require_int("jobs", jobs, 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(
    jobs: Sequence[Job], staging: Path, processes: int, import_folder: Path | None = None
) -> Finished:
    """Yield each job's index, folder and outcome as it ends. Closing this ends all kernels."""
    workers = [Worker(import_folder) for _ in range(min(processes, len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(index: int) -> tuple[int, Path, Outcome]:
        worker = idle.get()
        try:
            return index, staging / str(index), worker.run(jobs[index], staging / str(index))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(max(1, len(workers)))
    try:
        for future in as_completed([threads.submit(run, index) for index in range(len(jobs))]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()
