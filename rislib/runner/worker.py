"""A process that runs notebooks through papermill, one pickled request after another.

It outlives a notebook, which saves importing papermill each time, and it ends its kernel and
itself as soon as its input closes, so that no kernel outlives a killed parent.
"""

import contextlib
import ctypes
import json
import logging
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
import zmq
from jupyter_client.kernelspec import KernelSpec
from papermill.translators import translate_parameters

from rislib.companion import notes
from rislib.runner.causes import cause_of, fault_in, swallowed_error
from rislib.runner.engine import ENGINE, PromptClient, PromptManager
from rislib.runner.execution import CANNOT_FORK, EXECUTED, NEEDS_A_COLD_KERNEL, python_running
from rislib.runner.forking import Template
from rislib.runner.jobs import Job, Outcome
from rislib.runner.kernel import ENVIRONMENT, SETTINGS
from rislib.runner.notebooks import code_of

_LONGEST_SOCKET_FOLDER = 70  # a socket's whole path may have about 100 bytes
_PR_SET_CHILD_SUBREAPER = 36


class _Runner:
    def __init__(self, template: Template | None) -> None:
        self.template, self.scratch = template, tempfile.mkdtemp(prefix="rislib-")
        self._manager: Any = None

    def _manager_class(self, template: Template | None) -> type:
        runner, scratch = self, self.scratch

        class ThisPython(PromptManager):
            def __init__(self, **options: Any) -> None:
                super().__init__(client_factory=PromptClient, **options)
                self.connection_file = os.path.join(scratch, "kernel.json")
                # Kernels that start together race for TCP ports.
                if (
                    os.name == "posix"
                    and zmq.has("ipc")
                    and len(os.fsencode(scratch)) < _LONGEST_SOCKET_FOLDER
                ):
                    self.transport, self.ip = "ipc", os.path.join(scratch, uuid.uuid4().hex[:8])
                if template:
                    self.provisioner = template.provisioner(self)
                runner._manager = self

            @property
            def kernel_spec(self) -> KernelSpec:
                return KernelSpec(language="python", display_name="Python")

            def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
                """With no templating, which would fill in any {braces} in a path."""
                return [*python_running("kernel"), self.connection_file]

        return ThisPython

    def kill_kernel(self) -> None:
        """With all that it started, even if it has died and left them behind."""
        group = getattr(getattr(self._manager, "provisioner", None), "pgid", None)
        with contextlib.suppress(OSError):
            if group and sys.platform != "win32":
                os.killpg(group, signal.SIGKILL)
        spared = self.template and self.template.pid
        family = [p for p in psutil.Process().children(recursive=True) if p.pid != spared]
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()

    def _reap(self) -> None:
        with contextlib.suppress(ChildProcessError):
            while sys.platform == "linux" and os.waitpid(-1, os.WNOHANG)[0]:
                pass

    def _papermill(self, job: Job, folder: str, template: Template | None, notes_file: Path) -> str:
        """Returns the cause of a failure, or nothing."""
        with contextlib.chdir(folder):
            try:
                executed = papermill.execute_notebook(
                    nbformat.reads(job.text, 4),
                    EXECUTED,
                    job.parameters,
                    engine_name=ENGINE,
                    kernel_name="python3",
                    language="python",
                    progress_bar=False,
                    request_save_on_cell_execute=True,
                    kernel_manager_class=self._manager_class(template),
                )
            except Exception as error:
                if template and isinstance(error, AttributeError | TypeError):  # not a cell's
                    return CANNOT_FORK
                if ENVIRONMENT in notes.collect(notes_file)["faults"]:
                    return NEEDS_A_COLD_KERNEL
                saved = None
                with contextlib.suppress(OSError, ValueError):
                    saved = nbformat.read(EXECUTED, 4)
                return cause_of(error, saved)
        left = notes.collect(notes_file)
        overrides = (f"cell In [{cell}]: {words}" for cell, words in left["overrides"].items())
        return (
            fault_in(executed) or swallowed_error(executed, left["faults"]) or next(overrides, "")
        )

    def run(self, job: Job, settings: dict[str, Any]) -> Outcome:
        notes_file = Path(self.scratch, "notes")
        notes_file.write_bytes(b"")
        for_the_kernel = settings | {
            "figures": job.figures,
            "notes": str(notes_file),
            "injected": translate_parameters("python3", "python", job.parameters),
            "watched": [name for name in job.parameters if name != "output_dir"],
        }
        Path(self.scratch, SETTINGS).write_text(json.dumps(for_the_kernel))
        is_warm = not settings["cold"] and self.template and self.template.suits(settings["beside"])
        template = self.template if is_warm else None
        finished, late = threading.Event(), threading.Event()

        def enforce_time_limit() -> None:
            wait = job.timeout
            while not finished.wait(wait):
                late.set()
                self.kill_kernel()
                wait = 0.2

        start, clock = time.monotonic(), threading.Thread(target=enforce_time_limit, daemon=True)
        clock.start()
        try:
            cause = self._papermill(job, settings["folder"], template, notes_file)
        finally:
            finished.set()
            clock.join()
            self.kill_kernel()
            self._manager = None
            self._reap()
        if cause and late.is_set():
            cause = f"timed out after {job.timeout:g} s"
        seconds = round(time.monotonic() - start, 2)
        left = notes.collect(notes_file)
        outcome = Outcome(cause, seconds, figures=job.figures, warnings=list(left["warnings"]))
        if cause:
            return outcome
        kinds = ("results", "modules", "curves", "samples")
        found: dict[str, Any] = {kind: left[kind] for kind in kinds}
        return replace(outcome, **found)


def main() -> None:
    # Our own pipes move aside, so that nothing else prints to them and no kernel holds them.
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    (job, settings), template = pickle.load(incoming), None
    if not settings["cold"]:
        # Imports read files such as matplotlibrc from the working folder, which must be as empty
        # of them as the one in which a cold kernel starts.
        os.chdir(Path(__file__).parent)
        template = Template.start(code_of(job.text), job.figures, [incoming, replies])
    logging.disable()  # papermill's log repeats what the cause says
    if sys.platform == "linux":  # a dead kernel's children then become ours, and can be found
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    runner, requests = _Runner(template), queue.SimpleQueue[tuple[Job, dict[str, Any]]]()

    def listen() -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(incoming))
        runner.template = None
        runner.kill_kernel()
        shutil.rmtree(runner.scratch, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(runner.run(job, settings), replies)
        replies.flush()
        job, settings = requests.get()
