"""What happens in a kernel before it takes its first cell, whether it starts cold or warm."""

import hashlib
import json
import os
import sys
from importlib import machinery
from pathlib import Path
from typing import Any

import rislib
from rislib.companion import notes, search_cache

SETTINGS = "settings.json"  # beside the connection file


def _watch_own_modules(beside: Path | None) -> None:
    """Note the content of each module that is the user's own, at the moment it is imported."""
    not_own = [Path(sys.prefix), Path(sys.base_prefix), Path(rislib.__file__).parent, Path.cwd()]

    class Watched(machinery.SourceFileLoader):
        def get_code(self, fullname: str) -> Any:
            path, source = Path(self.path).absolute(), self.get_data(self.path)
            name = path.relative_to(beside) if beside and path.is_relative_to(beside) else path
            notes.leave("modules", {name.as_posix(): hashlib.sha256(source).hexdigest()})
            # Not from a .pyc, which misses an edit of equal length within one second.
            return self.source_to_code(source, self.path)

    finder_for = machinery.FileFinder.path_hook(
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (Watched, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )

    def hook(entry: str) -> Any:
        folder = Path(entry).absolute()
        for root in not_own:
            # A notebook may itself lie inside Python's folders.
            holds_notebook = (
                beside and beside.is_relative_to(root) and folder.is_relative_to(beside)
            )
            if folder.is_relative_to(root) and not holds_notebook:
                raise ImportError
        if any(part.endswith("-packages") for part in folder.parts):
            raise ImportError
        return finder_for(entry)

    sys.path_hooks.insert(0, hook)
    sys.path_importer_cache.clear()


def run_kernel(connection_file: str) -> None:
    from ipykernel.kernelapp import IPKernelApp

    settings = json.loads(Path(connection_file).with_name(SETTINGS).read_bytes())
    os.chdir(settings["folder"])
    notes.file, search_cache.folder = settings["notes"], settings["shared"]
    beside = settings["beside"]
    # Where IPython puts a notebook's folder: a random.py there must not replace Python's.
    place = next(
        (k for k, path in enumerate(sys.path) if path.endswith("-packages")), len(sys.path)
    )
    sys.path[place:place] = ["", beside] if beside else [""]
    if beside and os.pathsep not in beside:  # for programs that the notebook starts
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), beside]))
    _watch_own_modules(beside and Path(beside))
    sys.argv = ["ipykernel_launcher", "-f", connection_file]
    parent = int(os.environ.get("JPY_PARENT_PID") or os.getppid())
    # Kernels that share IPython's history file wait for its lock.
    IPKernelApp.launch_instance(
        [*sys.argv[1:], "--HistoryManager.hist_file=:memory:"], parent_handle=parent
    )
    # The control thread must end before the output thread does, or it hangs until it is killed.
    if control := IPKernelApp.instance().control_thread:
        control.join(1)


def main() -> None:
    run_kernel(sys.argv[1])
