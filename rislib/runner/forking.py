"""Warm kernels: each is forked from a process that has done the imports, and never runs a cell."""

import contextlib
import gc
import importlib
import os
import re
import signal
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import psutil
from jupyter_client.provisioning import LocalProvisioner

from rislib.runner.kernel import run_kernel

_KERNEL_MODULES = ("ipykernel.kernelapp", "ipykernel.debugger", "IPython.display", "numpy.random")


def _warm_up_plots() -> None:
    from rislib.plots.canvas import figure_files, panels

    figure, axes = panels()
    axes.plot([0, 1], label="φ")
    figure.legend()
    figure.colorbar(axes.imshow([[0, 1]]))
    figure_files(figure)


def _warm_up_rislib() -> None:
    import rislib

    importlib.import_module("scipy.io")
    importlib.import_module("rislib.companion.helpers")
    importlib.import_module("rislib.methods.catalog").methods()
    surface = rislib.Surface(2, 2)
    rislib.measure_coverage(rislib.golay_design(surface, rislib.array_response(surface, 0)))


def _preload(code: str, figures: bool) -> None:
    """Only what the notebook is likely to use, and nothing that looks for a running kernel."""
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # as a kernel sets it
    for name in _KERNEL_MODULES:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    if re.search(r"matplotlib|rislib\.(plots|companion)", code):
        importlib.import_module("rislib.plots.canvas")
        if figures:
            _warm_up_plots()
    if re.search(r"\b(Surface|Scenario|scenario_from)\b", code):
        _warm_up_rislib()


def _become_a_kernel(connection_file: str) -> None:
    if sys.platform != "linux":
        raise NotImplementedError
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    sys.modules.pop("rfc3987_syntax", None)
    # Python's random and Numba's seed themselves anew after a fork. NumPy's does not.
    sys.modules["numpy.random"].seed()
    run_kernel(connection_file, is_warm=True)
    sys.exit()  # not os._exit: files that the notebook left open are flushed, as in a cold kernel


def _serve(requests: int, replies: int) -> None:
    if sys.platform != "linux":
        raise NotImplementedError
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    pid = 0
    while connection_file := os.read(requests, 4096):
        if (pid := os.fork()) == 0:
            os.close(requests)
            os.close(replies)
            _become_a_kernel(os.fsdecode(connection_file))
        os.write(replies, str(pid).encode())
    with contextlib.suppress(OSError):  # the worker is gone, so its kernel goes too
        if pid:
            os.killpg(pid, signal.SIGKILL)
    os._exit(0)


class _Kernel(psutil.Process):
    """As much of a ``Popen`` as jupyter_client uses, for a process that is not our child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with contextlib.suppress(psutil.NoSuchProcess):
            if self.is_running() and self.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            super().send_signal(number)


@dataclass(frozen=True)
class Template:
    """The process that kernels are forked from."""

    pid: int
    _requests: int
    _replies: int
    _imported: set[str]

    @classmethod
    def start(cls, code: str, figures: bool, private_files: list[IO[bytes]]) -> "Template | None":
        """None where a fork is unsafe: off Linux, or once a library has started a thread."""
        if sys.platform != "linux":
            return None
        gc.disable()  # imports make much and drop little
        _preload(code, figures)
        gc.enable()
        if psutil.Process().num_threads() > 1:
            return None
        (asked, requests), (replies, answering) = os.pipe(), os.pipe()
        gc.freeze()  # or each kernel's collector would copy every page
        if (pid := os.fork()) == 0:
            os.close(requests)
            os.close(replies)
            for file in private_files:
                file.close()
            _serve(asked, answering)
        os.close(asked)
        os.close(answering)
        imported = {name.partition(".")[0] for name in sys.modules} - sys.stdlib_module_names
        return cls(pid, requests, replies, imported - {"rislib"})

    def suits(self, beside: str) -> bool:
        """Whether a kernel from here would act as a cold one does."""
        shadows = any(
            Path(beside, f"{name}.py").exists() or Path(beside, name, "__init__.py").exists()
            for name in self._imported
        )
        is_alive = _Kernel(self.pid).poll() is None if psutil.pid_exists(self.pid) else False
        return is_alive and not shadows

    def provisioner(self, manager: Any) -> LocalProvisioner:
        requests, replies = self._requests, self._replies

        class Forking(LocalProvisioner):
            async def launch_kernel(self: Any, cmd: list[str], **_options: Any) -> Any:
                os.write(requests, os.fsencode(cmd[-1]))
                self.pid = self.pgid = int(os.read(replies, 64))
                self.process = _Kernel(self.pid)
                return self.connection_info

        return Forking(kernel_id=manager.kernel_id, kernel_spec=manager.kernel_spec, parent=manager)
