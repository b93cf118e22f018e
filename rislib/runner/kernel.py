"""What happens in a kernel before it takes its first cell, whether it starts cold or warm."""

import contextlib
import hashlib
import json
import os
import sys
import warnings
from importlib import machinery
from pathlib import Path
from typing import Any

import rislib
from rislib.companion import notes
from rislib.runner.overrides import overridden, override_in_words

SETTINGS = "settings.json"  # beside the connection file
ENVIRONMENT = "environment"  # among the faults
_WATCHED = {"os.putenv", "os.unsetenv", "open", "os.chdir"}  # audit events
_SETTINGS_FILES = ("matplotlibrc", ".numba_config.yaml")  # read from the working folder


def _note_source(path: Path, beside: Path) -> bytes:
    path, source = path.absolute(), path.read_bytes()
    name = path.relative_to(beside) if path.is_relative_to(beside) else path
    notes.leave("modules", {name.as_posix(): hashlib.sha256(source).hexdigest()})
    return source


def _watch_own_modules(beside: Path) -> None:
    """Note the content of each module that is the user's own, at the moment it is imported."""
    not_own = [Path(sys.prefix), Path(sys.base_prefix), Path(rislib.__file__).parent, Path.cwd()]

    class Watched(machinery.SourceFileLoader):
        def get_code(self, fullname: str) -> Any:
            # Not from a .pyc, which misses an edit of equal length within one second.
            return self.source_to_code(_note_source(Path(self.path), beside), self.path)

    finder_for = machinery.FileFinder.path_hook(
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (Watched, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )

    def hook(entry: str) -> Any:
        folder = Path(entry).absolute()
        for root in not_own:
            # A notebook may itself lie inside Python's folders.
            holds_notebook = beside.is_relative_to(root) and folder.is_relative_to(beside)
            if folder.is_relative_to(root) and not holds_notebook:
                raise ImportError
        if any(part.endswith("-packages") for part in folder.parts):
            raise ImportError
        return finder_for(entry)

    sys.path_hooks.insert(0, hook)
    sys.path_importer_cache.clear()


def _let_run_look_beside(shell: Any, beside: Path) -> None:
    """``%run`` would look only in the point's folder."""
    from IPython.utils.path import get_py_filename

    def find(name: str) -> str:
        with contextlib.suppress(OSError):
            if not os.path.isabs(name):
                return get_py_filename(name)
        path = get_py_filename(str(beside / os.path.expanduser(name)))
        _note_source(Path(path), beside)
        return path

    run = shell.find_line_magic("run")
    shell.register_magic_function(lambda line: run(line, file_finder=find), "line", "run")


def _note_tracebacks(shell: Any) -> None:
    """A widget's ``Output`` and ``%run`` show an exception, and let their cell succeed."""
    show = shell.showtraceback

    def noted(exc_tuple: Any = None, *arguments: Any, **options: Any) -> Any:
        error = (exc_tuple or sys.exc_info())[1]
        if error and not (isinstance(error, SystemExit) and not error.code):
            cell = len(shell.history_manager.input_hist_raw) - 1
            notes.leave("faults", {str(cell): f"{type(error).__name__}: {error}"})
        return show(exc_tuple, *arguments, **options)

    shell.showtraceback = noted


def _note_warnings() -> None:
    """Nobody watches this notebook, so whoever started it is told."""
    show = warnings.showwarning

    def noted(message: Any, *arguments: Any, **options: Any) -> None:
        notes.leave("warnings", {" ".join(str(message).split()): None})
        show(message, *arguments, **options)

    warnings.showwarning = noted
    warnings.filterwarnings("ignore", "To exit: use")  # IPython's answer to sys.exit()


def _note_overrides(shell: Any, injected: str, names: list[str]) -> None:
    """Once papermill's cell has set these parameters, no later cell may replace one."""
    values: dict[str, Any] = {}

    def after_a_cell(result: Any) -> None:
        source = result.info.raw_cell
        for name in overridden(source, values, shell.user_ns)[:1]:
            notes.leave("overrides", {str(result.execution_count): override_in_words(name)})
        if values or source == injected:
            values.update({name: shell.user_ns[name] for name in names if name in shell.user_ns})

    shell.events.register("post_run_cell", after_a_cell)


def _start_again_cold() -> None:
    notes.leave("faults", {ENVIRONMENT: ""})
    os._exit(0)


def _give_up_where_warm_differs(app: Any) -> None:
    """A library reads its settings when it is imported, which in a warm kernel is long past.

    So the kernel starts again cold if the user's IPython files ran, which may have done anything;
    if an environment variable changes; or if a library's settings file is in the working folder.
    """
    startup = [Path(folder, "startup") for folder in app.config_file_paths]
    scripts = [
        path for folder in startup for kind in ("py", "ipy") for path in folder.glob(f"*.{kind}")
    ]
    if (
        app.loaded_config_files
        or scripts
        or os.getenv("PYTHONSTARTUP")
        or any(map(os.path.exists, _SETTINGS_FILES))
    ):
        _start_again_cold()

    kernel = os.getpid()

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _WATCHED or os.getpid() != kernel:  # a forked child inherits the hook
            return
        if event in ("os.putenv", "os.unsetenv"):
            name, value, *_ = [*map(os.fsdecode, arguments), None]
            is_threadpoolctls = name == "KMP_DUPLICATE_LIB_OK"
            matters = os.environ.get(name or "") != value and not is_threadpoolctls
        elif not isinstance(path := arguments[0], str | os.PathLike):
            return
        elif event == "open":
            matters = os.path.basename(path) in _SETTINGS_FILES and arguments[2] & os.O_CREAT
        else:
            matters = any(Path(path, name).exists() for name in _SETTINGS_FILES)
        if matters:
            _start_again_cold()

    sys.addaudithook(audit)


def run_kernel(connection_file: str, is_warm: bool = False) -> None:
    from ipykernel.kernelapp import IPKernelApp

    settings = json.loads(Path(connection_file).with_name(SETTINGS).read_bytes())
    os.chdir(settings["folder"])
    notes.file, notes.shared_folder = settings["notes"], settings["shared"]
    beside, notes.wants_figures = settings["beside"], settings["figures"]
    # Where IPython puts a notebook's folder: a random.py there must not replace Python's.
    place = next(
        (k for k, path in enumerate(sys.path) if path.endswith("-packages")), len(sys.path)
    )
    sys.path[place:place] = ["", beside]
    if os.pathsep not in beside:  # for programs that the notebook starts
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), beside]))
    _watch_own_modules(Path(beside))
    sys.argv = ["ipykernel_launcher", "-f", connection_file]
    parent = int(os.environ.get("JPY_PARENT_PID") or os.getppid())
    # Kernels that share IPython's history file wait for its lock.
    app = IPKernelApp.instance(parent_handle=parent)
    # Its warning about TCP would otherwise be the last words of a kernel that dies.
    app.initialize([*sys.argv[1:], "--HistoryManager.hist_file=:memory:", "--log-level=ERROR"])
    shell: Any = app.shell
    _note_tracebacks(shell)
    _note_warnings()
    _note_overrides(shell, settings["injected"], settings["watched"])
    _let_run_look_beside(shell, Path(beside))
    if not notes.wants_figures:  # which covers those that pyplot shows
        shell.display_formatter.active_types = [
            kind for kind in shell.display_formatter.active_types if not kind.startswith("image/")
        ]
    if is_warm:
        _give_up_where_warm_differs(app)
    app.start()
    # The control thread must end before the output thread does, or it hangs until it is killed.
    if control := getattr(app, "control_thread", None):
        control.join(1)


def main() -> None:
    run_kernel(sys.argv[1])
