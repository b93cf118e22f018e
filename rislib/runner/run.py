"""Every figure of the paper, through papermill."""

import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.captions import FIGURES
from rislib.companion.parameters import require_declared
from rislib.companion.reference import other_settings, reference_run
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts.stored import CLAIMS_FILE, SEEDS_FILE, write_run
from rislib.files.writing import replace_together
from rislib.progress import progress_bar
from rislib.runner.execution import EXECUTED, job_count, run_locally
from rislib.runner.gallery import write_gallery
from rislib.runner.jobs import Inputs, check_effect
from rislib.runner.matching import differences
from rislib.runner.notebooks import Notebook, notebook_of_figure, read_notebook
from rislib.runner.staging import exclusive_staging
from rislib.runner.verdicts.page import write_claims_page

# The slow ones go first, but 07 only after 06, whose searches it can then reuse.
_START_ORDER = ("06", "09", "08", "07", "05", "10", "04", "03")
Part = tuple[str, Notebook, list[int]]  # a job's name, and the figures that it is for, if not all


@dataclass
class RunReport:
    results: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # of those that succeeded
    failures: dict[str, str] = field(default_factory=dict)
    changed: dict[str, dict[str, Any]] = field(default_factory=dict)  # each notebook's settings
    edited: list[Path] = field(default_factory=list)  # rislib's notebooks, as a reader changed them
    differences: dict[str, list[str]] = field(default_factory=dict)  # from the reference run
    not_compared: list[str] = field(default_factory=list)
    figures_made: int = 0  # of those that were asked for


def _start_order(name: str) -> tuple[int, str]:
    return (*_START_ORDER, name[:2]).index(name[:2]), name


def _chosen(only: Sequence[str]) -> list[Notebook]:
    chosen: dict[str, Notebook] = {}
    for notebook in map(read_notebook, only or shipped_notebooks().values()):
        if chosen.setdefault(notebook.name, notebook).path != notebook.path:
            raise InputError(f"--only names two notebooks that are called {notebook.name}")
    return [chosen[name] for name in sorted(chosen, key=_start_order)]


def _parts(notebooks: list[Notebook], figures: Sequence[int]) -> list[Part]:
    """A job for each figure; but an edited notebook runs whole, and so once for all of its own."""
    parts: dict[str, Part] = {} if figures else {n.name: (n.name, n, []) for n in notebooks}
    for number in dict.fromkeys(figures):
        notebook = notebook_of_figure(notebooks, number)
        name = f"fig{number:02}" if notebook.is_ours else notebook.name
        parts.setdefault(name, (name, notebook, []))[2].append(number)
    return list(parts.values())


def _other_settings(notebook: Notebook, given: Mapping[str, Any]) -> dict[str, Any]:
    """A default that a reader has edited counts as a value that is given."""
    defaults = {
        name: entry.source if entry.is_computed else entry.default
        for name, entry in notebook.parameters.items()
    }
    if notebook.name not in reference_run():
        return {name: value for name, value in given.items() if name != "figure_style"}
    return other_settings(notebook.name, defaults | dict(given))


def _gather(staged: Path, ready: Path, name: str, failed: bool, figures: list[int]) -> None:
    """Set a notebook's files aside, but for other figures'. Of a failed one, only it is kept."""
    asked_for = tuple(f"fig{number:02}" for number in figures) or ""
    (ready / "executed").mkdir(parents=True, exist_ok=True)
    if (staged / EXECUTED).exists():
        os.replace(staged / EXECUTED, ready / "executed" / f"{name}{'.failed' * failed}.ipynb")
    for path in [] if failed else _files(staged):
        if path.name.startswith(asked_for) or not path.name.startswith(tuple(FIGURES)):
            (ready / path).parent.mkdir(parents=True, exist_ok=True)
            os.replace(staged / path, ready / path)


def _files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())


def _write_claims(out: Path, ready: Path, report: RunReport, changed: Mapping[str, Any]) -> None:
    for name in (CLAIMS_FILE, SEEDS_FILE):
        if (out / name).is_file():
            shutil.copyfile(out / name, ready / name)
    write_run(ready, report.results, {name: changed[name] for name in report.results})
    write_claims_page(ready)
    (ready / SEEDS_FILE).unlink(missing_ok=True)


def run_notebooks(
    out: Path,
    only: Sequence[str],
    parameters: Mapping[str, Any],
    jobs: int | None,
    cold: bool | None = None,
    figures: Sequence[int] = (),
) -> RunReport:
    """Run the notebooks into ``out``. A parameter goes to every notebook that declares it.

    With ``figures``, only those are made, and the claims stay as they are.
    """
    notebooks = _chosen(only)
    parts = _parts(notebooks, figures)
    notebooks = [notebook for _, notebook, _ in parts]
    declared = {
        name: entry for notebook in notebooks for name, entry in notebook.parameters.items()
    }
    if "output_dir" in parameters:
        raise InputError("use --out in place of -p output_dir")
    values = {
        name: require_declared(name, declared).convert(name, value)
        for name, value in parameters.items()
    }
    report, inputs, work, changed = RunReport(), Inputs(), [], {}
    for _, notebook, numbers in parts:
        given = {
            name: values[name]
            for name, entry in notebook.parameters.items()
            if values.get(name, entry.default) != entry.default
        }
        check_effect(notebook, [given])
        work.append((inputs.job(notebook.for_figures(numbers), given, None), notebook.path.parent))
        report.changed[notebook.name] = _other_settings(notebook, given)
        changed[notebook.name] = dict(report.changed[notebook.name])
        if notebook.name in reference_run():
            if not notebook.is_ours:
                changed[notebook.name]["notebook"] = f"an edited {notebook.name}"
            if not notebook.is_ours or _other_settings(notebook, {}):
                report.edited.append(notebook.path)
    processes = job_count(jobs)
    cold = not all(n.is_ours for n in notebooks) if cold is None else cold
    with exclusive_staging(out) as staging:
        ready = staging / "ready"
        finished = run_locally(work, inputs.contents, staging, processes, cold, staging / "shared")
        try:
            with closing(finished), progress_bar(len(work), "notebooks", True, 0) as bar:
                for index, staged, outcome in finished:
                    name, notebook, numbers = parts[index]
                    _gather(staged, ready, name, bool(outcome.cause), numbers)
                    if outcome.cause:
                        report.failures[name] = outcome.cause
                    else:
                        report.results[name] = outcome.results
                        report.figures_made += len(numbers)
                        if notebook.name in reference_run() and not report.changed[notebook.name]:
                            report.differences |= differences(
                                notebook.name, outcome.results, outcome.samples, numbers
                            )
                        else:
                            report.not_compared.append(notebook.name)
                    bar.update()
        finally:  # after Ctrl-C too, the pages must describe the figures that are there
            if report.results and not figures:
                _write_claims(out, ready, report, changed)
            if report.results and (not figures or (out / CLAIMS_FILE).exists()):
                write_gallery(out, ready)
            stale = [out / "executed" / f"{name}.failed.ipynb" for name in report.results]
            stale += [out / f"{picture.stem}_curves.csv" for picture in ready.glob("*.pdf")]
            new = {out / path: ready / path for path in _files(ready)}
            replace_together(dict.fromkeys(stale) | new, staging)
    return report
