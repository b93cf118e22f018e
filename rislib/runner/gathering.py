"""The files that the notebooks of one run wrote, until they replace the old ones together."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from rislib.companion.captions import FIGURES
from rislib.companion.reference import reference_run
from rislib.files.reading import without_sidecars
from rislib.runner.execution import EXECUTED
from rislib.runner.notebooks import Notebook

_ENDINGS = (".png", ".pdf", ".mat", "_curves.csv")  # of a figure's files


class Part(NamedTuple):
    """One job of a run."""

    name: str
    notebook: Notebook
    figures: list[int]  # of the paper; empty for all that the notebook makes

    def wants(self, file: str) -> bool:
        """An edited notebook runs whole, and so draws figures that were not asked for."""
        asked_for = tuple(f"fig{number:02}" for number in self.figures)
        return not asked_for or file.startswith(asked_for) or not file.startswith(tuple(FIGURES))


def _files(folder: Path) -> list[Path]:
    found = without_sidecars(folder.rglob("*"))
    return sorted(path.relative_to(folder) for path in found if not path.is_dir())


def _figures_of(notebook: Notebook) -> list[str]:
    return reference_run().get(notebook.name, {}).get("files", [])


class Gathering:
    """Each file belongs to one notebook. Ours keep their figures' names even if they fail."""

    def __init__(self, ready: Path, notebooks: Sequence[Notebook]) -> None:
        self.ready = ready
        self._writers: dict[str, str] = {}  # by path in lower case, as on Windows and macOS
        for notebook in notebooks:
            for file in (stem + end for stem in _figures_of(notebook) for end in _ENDINGS):
                self._writers.setdefault(file, notebook.name)

    def _clash(self, notebook: Notebook, files: list[Path]) -> str:
        for path in files:
            writer = self._writers.get(path.as_posix().lower(), notebook.name)
            if writer != notebook.name:
                return (
                    f"it writes {path.as_posix()}, as {writer} does; give that file another name, "
                    "or run this notebook with --only into a folder of its own"
                )
        return ""

    def add(self, part: Part, staged: Path, cause: str) -> str:
        """Returns the cause of the job's failure, if any. Then only its notebook is kept."""
        files = [
            path for path in _files(staged) if path != Path(EXECUTED) and part.wants(path.name)
        ]
        cause = cause or self._clash(part.notebook, files)
        (self.ready / "executed").mkdir(parents=True, exist_ok=True)
        if (staged / EXECUTED).exists():
            name = f"{part.name}.failed.ipynb" if cause else f"{part.name}.ipynb"
            os.replace(staged / EXECUTED, self.ready / "executed" / name)
        for path in [] if cause else files:
            self._writers[path.as_posix().lower()] = part.notebook.name
            (self.ready / path).parent.mkdir(parents=True, exist_ok=True)
            os.replace(staged / path, self.ready / path)
        return cause

    def not_made(self, part: Part) -> list[str]:
        """The figures that a job should have written, and did not, by their files' names."""
        if part.figures:
            starts = tuple(f"fig{number:02}" for number in part.figures)
            expected = [name for name in FIGURES if name.startswith(starts)]
        else:
            expected = _figures_of(part.notebook)
        return [name for name in expected if not (self.ready / f"{name}.png").exists()]

    def moves(
        self, out: Path, succeeded: Iterable[str], not_made: Iterable[str]
    ) -> dict[Path, Path | None]:
        """For ``replace_together``. An older file goes if it would pass for one of this run."""
        stale = [out / "executed" / f"{name}.failed.ipynb" for name in succeeded]
        stale += [out / f"{picture.stem}_curves.csv" for picture in self.ready.glob("*.pdf")]
        stale += [out / f"{name}{ending}" for name in not_made for ending in _ENDINGS]
        new = {out / path: self.ready / path for path in _files(self.ready)}
        return dict.fromkeys(stale) | new
