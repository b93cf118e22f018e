"""Every figure of the paper, through papermill."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import converted, require_declared
from rislib.companion.running.execution import EXECUTED, job_count, run_locally
from rislib.companion.running.gallery import write_gallery
from rislib.companion.running.jobs import Inputs, check_effect
from rislib.companion.running.notebooks import Notebook, read_notebook, shipped_notebooks
from rislib.companion.running.staging import exclusive_staging
from rislib.companion.verdicts.page import write_claims_page
from rislib.companion.verdicts.stored import is_paper_setting, write_run
from rislib.progress import progress_bar

# The slow ones go first, but 07 only after 06, whose searches it can then reuse.
_START_ORDER = ("06", "09", "08", "07", "05")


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
    is_edited = original and read_notebook(original).code_hash != notebook.code_hash
    return {"notebook": f"an edited {notebook.name}"} if is_edited else {}


def _promote(staged: Path, out: Path, name: str, failed: bool) -> None:
    """Move a notebook's files into place. Of a failed one, only the notebook is kept."""
    executed = out / "executed"
    executed.mkdir(exist_ok=True)
    (executed / f"{name}.failed.ipynb").unlink(missing_ok=True)
    if (staged / EXECUTED).exists():
        os.replace(staged / EXECUTED, executed / f"{name}{'.failed' * failed}.ipynb")
    if not failed:
        for path in [path for path in staged.rglob("*") if not path.is_dir()]:
            target = out / path.relative_to(staged)
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(path, target)


def run_notebooks(
    out: Path,
    only: Sequence[str],
    parameters: Mapping[str, Any],
    jobs: int | None,
    cold: bool = False,
) -> RunReport:
    """Run the notebooks into ``out``. A parameter goes to every notebook that declares it."""
    notebooks = _chosen(only)
    declared = {
        name: entry for notebook in notebooks for name, entry in notebook.parameters.items()
    }
    if "output_dir" in parameters:
        raise InputError("use --out in place of -p output_dir")
    values = {
        name: converted(name, value, require_declared(name, declared).kind)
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
    processes = job_count(jobs)
    report = RunReport(all(map(is_paper_setting, changed.values())))
    with exclusive_staging(out) as staging:
        finished = run_locally(work, inputs.contents, staging, processes, cold, staging / "shared")
        try:
            with closing(finished), progress_bar(len(work), "notebooks", True, 0) as bar:
                for index, staged, outcome in finished:
                    name = notebooks[index].name
                    _promote(staged, out, name, bool(outcome.cause))
                    if outcome.cause:
                        report.failures[name] = outcome.cause
                    else:
                        report.results[name] = outcome.results
                    bar.update()
        finally:  # after Ctrl-C too, the pages must describe the figures that are there
            if report.results:
                report.claims = write_run(
                    out, report.results, {name: changed[name] for name in report.results}
                )
                write_claims_page(out)
                write_gallery(out)
    return report
