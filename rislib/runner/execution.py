"""Running notebooks in parallel on this computer."""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import Any

import rislib
from rislib.checks import InputError, require_int
from rislib.companion.shipped import library_hash
from rislib.processes import ONE_THREAD
from rislib.runner.jobs import Job, Outcome, inputs_laid_out

EXECUTED = "notebook.ipynb"  # fixed, because papermill would fill in any {braces} in a path
NEEDS_A_COLD_KERNEL = "a warm kernel would not do what a cold one does"
CANNOT_FORK = "a kernel could not be forked with this version of jupyter_client"
_FIND_RISLIB = (
    "import sys; sys.path.insert(next((k for k, p in enumerate(sys.path) "
    "if p.endswith('-packages')), len(sys.path)), sys.argv.pop(1)); "
)
# If it can, jsonschema imports a parser of IRIs that takes seconds to build. Notebooks hold none.
_SKIP_IRIS = "sys.modules['rfc3987_syntax'] = None; "
Finished = Generator[tuple[int, Path, Outcome], None, None]


def python_running(module: str) -> list[str]:
    """The command for the worker or the kernel, with this very rislib, installed or not."""
    start = f"from rislib.runner.{module} import main; main()"
    program = _FIND_RISLIB + (_SKIP_IRIS if module == "worker" else "") + start
    return [sys.executable, "-P", "-c", program, str(Path(rislib.__file__).absolute().parents[1])]


class Worker:
    """The near end of a worker process, which starts on first use and again after a crash."""

    def __init__(self, cold: bool = False, shared: Path | None = None) -> None:
        self._environment = {**os.environ, **ONE_THREAD}
        for name in ("MPLBACKEND", "JPY_PARENT_PID"):  # Agg would drop a notebook's inline figures
            self._environment.pop(name, None)
        folders = filter(None, self._environment.get("PYTHONPATH", "").split(os.pathsep))
        self._environment["PYTHONPATH"] = os.pathsep.join(
            os.path.abspath(folder)
            for folder in folders
            if os.pathsep not in os.path.abspath(folder)
        )
        self._settings = {"cold": cold, "shared": shared and str(shared.absolute())}
        self._process: Any = None
        self._said = tempfile.TemporaryFile("a+b")  # noqa: SIM115  it lives as long as the worker
        self._closed = False
        self._lock = threading.Lock()

    def _last_words(self, start: int) -> str:
        self._said.seek(max(start, os.fstat(self._said.fileno()).st_size - 4096))
        lines = self._said.read().decode(errors="replace").strip().splitlines()
        return f"; it last said: {lines[-1]}" if lines else ""

    def _ask(self, job: Job, places: dict[str, str]) -> Outcome:
        with self._lock:
            if self._closed:
                return Outcome("interrupted")
            start = os.fstat(self._said.fileno()).st_size
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    python_running("worker"),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._said,
                    env=self._environment,
                    start_new_session=True,  # Ctrl-C is the parent's to handle
                )
        try:
            pickle.dump((job, self._settings | places), self._process.stdin)
            self._process.stdin.flush()
            outcome = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            if (code := self._process.wait()) == -signal.SIGTERM:  # no fault of the notebook's
                raise InputError("the process that ran a notebook was terminated") from None
            outcome = Outcome(f"the process that ran the notebook died (exit code {code})")
        with self._lock:
            if " died" in outcome.cause and not self._closed:
                return replace(outcome, cause=outcome.cause + self._last_words(start))
        return outcome

    def run(self, job: Job, contents: Mapping[str, bytes], folder: Path, beside: Path) -> Outcome:
        """Run a job in a new folder, which then holds the executed notebook and its files.

        ``beside`` is where the notebook's own modules are.
        """
        folder = folder.absolute()
        folder.mkdir(parents=True)
        with inputs_laid_out(job, contents, folder):
            outcome = self._ask(job, {"folder": str(folder), "beside": str(beside)})
        if outcome.cause == CANNOT_FORK:
            warnings.warn(f"kernels start cold, which is slower: {CANNOT_FORK}", stacklevel=1)
        if outcome.cause in (NEEDS_A_COLD_KERNEL, CANNOT_FORK):
            self._settings["cold"] = True
            shutil.rmtree(folder)
            return self.run(job, contents, folder, beside)
        if library_hash() != job.library:
            raise InputError("rislib's source changed while notebooks ran, so they were stopped")
        return replace(
            outcome, cause=" ".join(outcome.cause.replace(str(folder), ".").split())[:500]
        )

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._said.close()
        if self._process is not None:
            with contextlib.suppress(OSError):
                self._process.stdin.close()
            self._process.wait()
            self._process.stdout.close()


def job_count(jobs: int | None) -> int:
    if jobs is not None:
        return require_int("jobs", jobs, 1, 1024)
    from joblib import cpu_count  # it counts a container's CPU quota

    return cpu_count()


def run_locally(
    jobs: Sequence[tuple[Job, Path]],
    contents: Mapping[str, bytes],
    staging: Path,
    processes: int,
    cold: bool = False,
    shared: Path | None = None,
) -> Finished:
    """Run each job with its notebook's folder, and yield its index, folder and outcome as it ends.

    Closing this ends all kernels. ``shared`` is a folder in which the jobs may share searches.
    """
    workers = [Worker(cold, shared) for _ in range(min(processes, len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(index: int) -> tuple[int, Path, Outcome]:
        worker, (job, beside), folder = idle.get(), jobs[index], staging / str(index)
        try:
            return index, folder, worker.run(job, contents, folder, beside)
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
