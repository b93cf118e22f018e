"""A notebook with all that it needs, so that it can run on any computer."""

import ast
import contextlib
import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import names_in, statements_of
from rislib.companion.records import Value
from rislib.companion.shipped import library_hash
from rislib.runner.notebooks import Notebook, code_cells, source_of, tags_of

_INPUTS = "inputs"
_LAID_OUT_NS = 10**18  # an input's date; any write gives it another


@dataclass(frozen=True)
class Job:
    text: str
    parameters: dict[str, Any]
    files: dict[str, str]  # where each input goes in the job's folder, and its content's hash
    timeout: float | None
    library: str  # rislib's hash
    figures: bool = True


@dataclass(frozen=True)
class Outcome:
    cause: str  # empty after a success
    seconds: float = 0.0
    results: dict[str, Value] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)  # the user's own, and their hashes
    curves: dict[str, Any] = field(default_factory=dict)
    figures: bool = True
    samples: dict[str, Any] = field(default_factory=dict)  # of its figures
    warnings: list[str] = field(default_factory=list)  # each distinct one once


class Inputs:
    """The files that parameters name. Each is read once, so all jobs see one state of it."""

    def __init__(self) -> None:
        self.contents: dict[str, bytes] = {}  # by hash
        self._hashes: dict[str, str] = {}  # by path
        self._library = library_hash()

    def _take(self, path: Path) -> str:
        if str(path) not in self._hashes:
            content = path.read_bytes()
            self._hashes[str(path)] = hashlib.sha256(content).hexdigest()
            self.contents[self._hashes[str(path)]] = content
        return self._hashes[str(path)]

    def job(
        self,
        notebook: Notebook,
        given: Mapping[str, Any],
        timeout: float | None,
        figures: bool = True,
    ) -> Job:
        """A parameter whose name ends in ``_file`` and that names a file takes the file along."""
        parameters, files = dict(given), {}
        for name, entry in notebook.parameters.items():
            value = given.get(name, entry.path)
            if not (name.endswith("_file") and isinstance(value, str) and value):
                continue
            # A default is meant as JupyterLab would read it: from the notebook's folder.
            places: list[Any] = [value] if name in given else [notebook.path.parent / value, value]
            path = next((Path(place) for place in places if os.path.isfile(place)), None)
            if path is None:
                continue
            target = PurePath(value)
            if name in given or target.anchor or ".." in target.parts:
                target = PurePath(_INPUTS, name, path.name)
                if name in given or isinstance(entry.default, str):
                    parameters[name] = target.as_posix()
            files[target.as_posix()] = self._take(path)
        if "output_dir" in notebook.parameters:
            parameters["output_dir"] = "."
        return Job(notebook.text, parameters, files, timeout, self._library, figures)


def check_effect(notebook: Notebook, points: Sequence[Mapping[str, Any]]) -> None:
    """papermill sets a parameter in a new cell, after the parameters cell has used its default."""
    given = points[0].keys()
    changed = {n for point in points for n in given if point[n] != notebook.parameters[n].default}
    (cell,) = (c for c in code_cells(json.loads(notebook.text)) if "parameters" in tags_of(c))
    for statement in statements_of(source_of(cell)):
        reads, sets = (set(names_in(statement, context)) for context in (ast.Load, ast.Store))
        if (used := sorted(reads & changed)) and not (sets and sets <= given):
            raise InputError(
                f"`{ast.unparse(statement).splitlines()[0][:60]}` is in the parameters cell of "
                f"{notebook.path.name}, so it keeps the default of {used[0]}; move it to a later "
                "cell"
            )


@contextlib.contextmanager
def inputs_laid_out(job: Job, contents: Mapping[str, bytes], folder: Path) -> Iterator[None]:
    """Put the inputs into a job's folder. Afterwards, keep only what the notebook wrote there."""
    for name, digest in job.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(contents[digest])
        os.utime(folder / name, ns=(_LAID_OUT_NS, _LAID_OUT_NS))
    yield
    for name in job.files:
        with contextlib.suppress(FileNotFoundError):
            if (folder / name).stat().st_mtime_ns == _LAID_OUT_NS:
                (folder / name).unlink()
        if name.startswith(f"{_INPUTS}/"):  # up to where it would be, had there been no such file
            for written in (folder / name).parent.glob("*"):
                if not (folder / written.name).exists() and written.name != "point.json":
                    written.rename(folder / written.name)
        for parent in PurePath(name).parents[:-1]:
            with contextlib.suppress(OSError):
                (folder / parent).rmdir()
