"""Every figure of the paper, through papermill."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.companion.parameters import converted, require_declared
from rislib.companion.running.execution import EXECUTED, job_count, make_job, run_locally
from rislib.companion.running.gallery import write_gallery
from rislib.companion.running.notebooks import read_notebook, shipped_name, shipped_notebooks
from rislib.companion.running.staging import exclusive_staging
from rislib.companion.verdicts.page import write_claims_page
from rislib.companion.verdicts.stored import is_paper_setting, write_run
from rislib.progress import progress_bar

# The slow ones go first. On a first run, 06 and 08 compile between them all that 07 needs.
_START_ORDER = ("06", "08", "07", "05")


@dataclass
class RunReport:
    paper_setting: bool
    results: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # of those that succeeded
    failures: dict[str, str] = field(default_factory=dict)
    claims: list[dict[str, Any]] = field(default_factory=list)


def _start_order(name: str) -> tuple[int, str]:
    return (*_START_ORDER, name[:2]).index(name[:2]), name


def _promote(staged: Path, out: Path, name: str, failed: bool) -> None:
    """Move a notebook's files into place. Of a failed one, only the notebook is kept."""
    executed = out / "executed"
    executed.mkdir(exist_ok=True)
    (executed / f"{name}.failed.ipynb").unlink(missing_ok=True)
    if (staged / EXECUTED).exists():
        os.replace(staged / EXECUTED, executed / f"{name}{'.failed' * failed}.ipynb")
    if not failed:
        for path in staged.iterdir():
            os.replace(path, out / path.name)


def run_notebooks(
    out: Path, only: Sequence[str], parameters: Mapping[str, Any], jobs: int | None
) -> RunReport:
    """Run the notebooks into ``out``. A parameter goes to every notebook that declares it."""
    names = sorted({*map(shipped_name, only)} or shipped_notebooks(), key=_start_order)
    notebooks = [read_notebook(shipped_notebooks()[name]) for name in names]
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
    work = [make_job(notebook, changed[notebook.name], None, {}) for notebook in notebooks]
    processes = job_count(jobs)
    report = RunReport(all(map(is_paper_setting, changed.values())))
    with exclusive_staging(out) as staging:
        finished = run_locally(work, staging, processes)
        try:
            with closing(finished), progress_bar(len(work), "notebooks", True, 0) as bar:
                for index, staged, outcome in finished:
                    name = names[index]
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
