"""A process that runs notebooks through papermill, one JSON request to a line.

It outlives a notebook, which saves importing papermill each time, and it ends its kernel and
itself as soon as its input closes, so that no kernel outlives a killed parent.
"""

import contextlib
import json
import os
import queue
import shutil
import sys
import tempfile
import threading
import uuid
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
import zmq
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

_LONGEST_SOCKET_FOLDER = 70  # a socket's whole path may have about 100 bytes


def _kernel_manager(sockets: str) -> type[AsyncKernelManager]:
    class ThisPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            self.connection_file = os.path.join(sockets, "kernel.json")
            # Kernels that start together race for TCP ports.
            if os.name == "posix" and zmq.has("ipc") and len(sockets) < _LONGEST_SOCKET_FOLDER:
                self.transport, self.ip = "ipc", os.path.join(sockets, uuid.uuid4().hex[:8])

        @property
        def kernel_spec(self) -> KernelSpec:
            command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(argv=command, language="python", display_name="Python")

    return ThisPython


def _kill_kernel() -> None:
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()


def _cause(error: BaseException, notebook_file: str) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        return f"cell In [{error.exec_count}]: {error.ename}: {error.evalue}"
    where = ""
    with contextlib.suppress(OSError, ValueError):
        counts = [
            cell.get("execution_count") or 0 for cell in nbformat.read(notebook_file, 4).cells
        ]
        where = f"cell In [{max(counts)}]: " if max(counts) else ""
    if isinstance(error, DeadKernelError):
        return f"{where}the kernel died"
    return f"{where}{type(error).__name__}: {error}"


def _execute(request: dict[str, Any], sockets: str) -> str:
    """Run one notebook in its folder. Returns the cause of its failure, or nothing."""
    finished, late = threading.Event(), threading.Event()

    def enforce_time_limit() -> None:
        wait = request["timeout"]
        while not finished.wait(wait):
            late.set()
            _kill_kernel()
            wait = 0.2

    clock = threading.Thread(target=enforce_time_limit, daemon=True)
    clock.start()
    try:
        with contextlib.chdir(request["folder"]):
            papermill.execute_notebook(
                nbformat.reads(request["text"], 4),
                request["output"],
                request["parameters"],
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=True,
                kernel_manager_class=_kernel_manager(sockets),
            )
    except Exception as error:
        if late.is_set():
            return f"timed out after {request['timeout']:g} s"
        return _cause(error, str(Path(request["folder"], request["output"])))
    finally:
        finished.set()
        clock.join()
        _kill_kernel()
    return ""


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever else is printed must stay out of the replies
    sockets = tempfile.mkdtemp(prefix="rislib-")
    requests: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line)
        _kill_kernel()
        shutil.rmtree(sockets, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        print(json.dumps(_execute(json.loads(requests.get()), sockets)), file=replies, flush=True)
