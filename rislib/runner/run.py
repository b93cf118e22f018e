"""Every figure of the paper, through papermill."""

import shutil
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import require_declared
from rislib.companion.reference import other_settings, reference_run
from rislib.companion.shipped import OUR_NOTEBOOKS, numbered_notebooks
from rislib.companion.verdicts.stored import CHANGED_CODE, CLAIMS_FILE, SEEDS_FILE, write_run
from rislib.files.writing import replace_together
from rislib.progress import progress_bar
from rislib.runner.execution import job_count, run_locally
from rislib.runner.gallery import write_gallery
from rislib.runner.gathering import Gathering, Part
from rislib.runner.jobs import Inputs, Outcome, check_effect
from rislib.runner.matching import DIFFERS, any_differs, differences, part_of
from rislib.runner.notebooks import Notebook, notebook_of_figure, read_notebook
from rislib.runner.staging import exclusive_staging
from rislib.runner.verdicts.page import write_claims_page

# The slow ones go first, but 07 and 11 only after 06, whose searches they can then reuse.
_START_ORDER = ("06", "09", "08", "07", "05", "10", "11", "04", "03")


@dataclass
class RunReport:
    results: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # of those that succeeded
    failures: dict[str, str] = field(default_factory=dict)
    changed: dict[str, dict[str, Any]] = field(default_factory=dict)  # each notebook's settings
    edited: list[Path] = field(default_factory=list)  # rislib's notebooks, as a reader changed them
    differences: dict[str, list[str]] = field(default_factory=dict)  # from the reference run
    differing: list[str] = field(default_factory=list)  # the notebooks that have such a difference
    not_compared: list[str] = field(default_factory=list)
    not_made: list[str] = field(default_factory=list)  # the figures' files that no cell wrote
    figures_made: int = 0  # of those that were asked for


def _start_order(name: str) -> tuple[bool, int, str]:
    """Ours come first, so that a figure's number means our notebook, and a file is ours."""
    return name not in OUR_NOTEBOOKS, (*_START_ORDER, name[:2]).index(name[:2]), name


def _chosen(only: Sequence[str]) -> list[Notebook]:
    chosen: dict[str, Notebook] = {}
    for notebook in map(read_notebook, only or numbered_notebooks().values()):
        if chosen.setdefault(notebook.name, notebook).path != notebook.path:
            raise InputError(f"--only names two notebooks that are called {notebook.name}")
    return [chosen[name] for name in sorted(chosen, key=_start_order)]


def _parts(notebooks: list[Notebook], figures: Sequence[int]) -> list[Part]:
    """A job for each figure; but an edited notebook runs whole, and so once for all of its own."""
    if not figures:
        return [Part(notebook.name, notebook, []) for notebook in notebooks]
    parts: dict[str, Part] = {}
    for number in dict.fromkeys(figures):
        notebook = notebook_of_figure(notebooks, number)
        name = f"fig{number:02}" if notebook.is_ours else notebook.name
        parts.setdefault(name, Part(name, notebook, [])).figures.append(number)
    return list(parts.values())


def _other_settings(notebook: Notebook, given: Mapping[str, Any]) -> dict[str, Any]:
    """A default that a reader has edited counts as a value that is given."""
    defaults = {name: entry.value for name, entry in notebook.parameters.items()}
    if notebook.name not in reference_run():
        return {name: value for name, value in given.items() if name != "figure_style"}
    return other_settings(notebook.name, defaults | dict(given))


def _take(
    report: RunReport, gathering: Gathering, part: Part, staged: Path, outcome: Outcome
) -> None:
    """Put what one job made among the new files, and into the report."""
    name = part.notebook.name
    if cause := gathering.add(part, staged, outcome.cause):
        report.failures[part.name] = cause
        return
    report.results[part.name] = outcome.results
    missing = gathering.not_made(part)
    report.not_made += missing
    report.figures_made += len(part.figures) - len(missing) if part.figures else 0
    if name in reference_run() and not report.changed[name]:
        found = differences(name, outcome.results, outcome.samples, part.figures)
        for file in missing:
            found[part_of(name, file)].insert(0, f"{DIFFERS}: this run did not write {file}")
        report.differences |= found
        if any_differs(found):
            report.differing.append(name)
    else:
        report.not_compared.append(name)


def _write_claims(out: Path, ready: Path, report: RunReport, changed: Mapping[str, Any]) -> None:
    for name in (CLAIMS_FILE, SEEDS_FILE):
        if (out / name).is_file():
            shutil.copyfile(out / name, ready / name)
    for name in report.differing:
        changed[name][CHANGED_CODE] = "differs from the reference run"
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
    notebooks = [part.notebook for part in parts]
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
        gathering, ended = Gathering(staging / "ready", notebooks), {}
        finished = run_locally(work, inputs.contents, staging, processes, cold, staging / "shared")
        try:
            with closing(finished), progress_bar(len(work), "notebooks", True, 0) as bar:
                for index, staged, outcome in finished:
                    ended[index] = staged, outcome
                    bar.update()
        finally:  # after Ctrl-C too, the pages must describe the figures that are there
            for index in sorted(ended):
                _take(report, gathering, parts[index], *ended[index])
            if report.results and not figures:
                _write_claims(out, gathering.ready, report, changed)
            if report.results and (not figures or (out / CLAIMS_FILE).exists()):
                write_gallery(out, gathering.ready, without=report.not_made)
            replace_together(gathering.moves(out, report.results, report.not_made), staging)
    for words in dict.fromkeys(w for k in sorted(ended) for w in ended[k][1].warnings):
        warnings.warn(words, stacklevel=2)
    return report
