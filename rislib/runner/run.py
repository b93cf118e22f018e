"""Every figure of the paper, through papermill."""

import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import require_declared
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts.stored import CLAIMS_FILE, SEEDS_FILE, is_paper_setting, write_run
from rislib.files.writing import replace_together
from rislib.progress import progress_bar
from rislib.runner.execution import EXECUTED, job_count, run_locally
from rislib.runner.gallery import write_gallery
from rislib.runner.jobs import Inputs, check_effect
from rislib.runner.notebooks import Notebook, read_notebook, running_tags
from rislib.runner.staging import exclusive_staging
from rislib.runner.verdicts.page import write_claims_page

# The slow ones go first, but 07 only after 06, whose searches it can then reuse.
_START_ORDER = ("06", "09", "08", "07", "05", "10", "04", "03")


@dataclass
class RunReport:
    paper_setting: bool
    results: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # of those that succeeded
    failures: dict[str, str] = field(default_factory=dict)
    claims: list[dict[str, Any]] = field(default_factory=list)


def _start_order(name: str) -> tuple[int, str]:
    return (*_START_ORDER, name[:2]).index(name[:2]), name


def _chosen(only: Sequence[str]) -> list[Notebook]:
    chosen: dict[str, Notebook] = {}
    for notebook in map(read_notebook, only or shipped_notebooks().values()):
        if chosen.setdefault(notebook.name, notebook).path != notebook.path:
            raise InputError(f"--only names two notebooks that are called {notebook.name}")
    return [chosen[name] for name in sorted(chosen, key=_start_order)]


def _if_edited(notebook: Notebook) -> dict[str, str]:
    """An edited copy of one of rislib's notebooks need not measure the paper's setting."""
    original = shipped_notebooks().get(notebook.name)
    ours = original and read_notebook(original)
    is_edited = ours and (ours.code_hash, running_tags(ours.text)) != (
        notebook.code_hash,
        running_tags(notebook.text),
    )
    return {"notebook": f"an edited {notebook.name}"} if is_edited else {}


def _for_figures(notebooks: list[Notebook], figures: Sequence[int]) -> list[Notebook]:
    """For each figure, its notebook with only the cells that it needs, under the figure's name."""
    cut = []
    for number in dict.fromkeys(figures):
        found = [notebook for notebook in notebooks if notebook.has_tag(f"figure-{number}")]
        if not found:
            raise InputError(f"no notebook here makes Fig. {number}; the paper has Figs. 1 to 11")
        cut.append(
            replace(
                found[0].only_for(f"figure-{number}"),
                path=found[0].path.with_stem(f"fig{number:02}"),
            )
        )
    return cut


def _gather(staged: Path, ready: Path, name: str, failed: bool) -> None:
    """Set a notebook's files aside. Of a failed one, only the notebook is kept."""
    (ready / "executed").mkdir(parents=True, exist_ok=True)
    if (staged / EXECUTED).exists():
        os.replace(staged / EXECUTED, ready / "executed" / f"{name}{'.failed' * failed}.ipynb")
    for path in [] if failed else _files(staged):
        (ready / path).parent.mkdir(parents=True, exist_ok=True)
        os.replace(staged / path, ready / path)


def _files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())


def _write_pages(out: Path, ready: Path, report: RunReport, changed: Mapping[str, Any]) -> None:
    for name in (CLAIMS_FILE, SEEDS_FILE):
        if (out / name).is_file():
            shutil.copyfile(out / name, ready / name)
    report.claims = write_run(
        ready, report.results, {name: changed[name] for name in report.results}
    )
    write_claims_page(ready)
    write_gallery(out, ready)
    (ready / SEEDS_FILE).unlink(missing_ok=True)


def run_notebooks(
    out: Path,
    only: Sequence[str],
    parameters: Mapping[str, Any],
    jobs: int | None,
    cold: bool = False,
    figures: Sequence[int] = (),
) -> RunReport:
    """Run the notebooks into ``out``. A parameter goes to every notebook that declares it.

    With ``figures``, only those are made, and the claims and the gallery stay as they are.
    """
    notebooks = _for_figures(_chosen(only), figures) if figures else _chosen(only)
    declared = {
        name: entry for notebook in notebooks for name, entry in notebook.parameters.items()
    }
    if "output_dir" in parameters:
        raise InputError("use --out in place of -p output_dir")
    values = {
        name: require_declared(name, declared).convert(name, value)
        for name, value in parameters.items()
    }
    changed = {
        notebook.name: {
            name: values[name]
            for name, entry in notebook.parameters.items()
            if values.get(name, entry.default) != entry.default
        }
        for notebook in notebooks
    }
    inputs, work = Inputs(), []
    for notebook in notebooks:
        check_effect(notebook, [changed[notebook.name]])
        work.append((inputs.job(notebook, changed[notebook.name], None), notebook.path.parent))
        changed[notebook.name] |= _if_edited(notebook)
        changed[notebook.name].pop("figure_style", None)  # it changes no number
    processes = job_count(jobs)
    report = RunReport(all(map(is_paper_setting, changed.values())))
    with exclusive_staging(out) as staging:
        ready = staging / "ready"
        finished = run_locally(work, inputs.contents, staging, processes, cold, staging / "shared")
        try:
            with closing(finished), progress_bar(len(work), "notebooks", True, 0) as bar:
                for index, staged, outcome in finished:
                    name = notebooks[index].name
                    _gather(staged, ready, name, bool(outcome.cause))
                    if outcome.cause:
                        report.failures[name] = outcome.cause
                    else:
                        report.results[name] = outcome.results
                    bar.update()
        finally:  # after Ctrl-C too, the pages must describe the figures that are there
            if report.results and not figures:
                _write_pages(out, ready, report, changed)
            stale = dict.fromkeys(
                out / "executed" / f"{name}.failed.ipynb" for name in report.results
            )
            replace_together(stale | {out / path: ready / path for path in _files(ready)}, staging)
    return report
