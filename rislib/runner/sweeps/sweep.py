"""A notebook run over a grid of parameters."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rislib.checks import STYLES, InputError, Option, require_choice, require_number
from rislib.files.writing import PathLike, write_together
from rislib.progress import progress_bar
from rislib.runner.execution import job_count, run_locally
from rislib.runner.jobs import Inputs, check_effect
from rislib.runner.notebooks import Notebook, code_of, read_notebook
from rislib.runner.staging import exclusive_staging
from rislib.runner.sweeps import folder as sweep_folder
from rislib.runner.sweeps.cluster import run_on_cluster
from rislib.runner.sweeps.folder import Row
from rislib.runner.sweeps.grid import grid_points
from rislib.runner.sweeps.listing import recorded_names
from rislib.runner.sweeps.own_modules import modules_to_send
from rislib.runner.sweeps.summary import SUMMARIES, require_recorded, write_summary

_READS_A_CLOCK = re.compile(r"(?m)^\s*((import|from)\b.*\b(time|timeit|datetime)\b|%%?time)")


def _require_known_files(notebook: Notebook, given: Collection[str]) -> None:
    """A resumed sweep would otherwise mix the results of two states of a file."""
    for name, entry in notebook.parameters.items():
        if name.endswith("_file") and entry.is_computed and not (name in given or entry.path):
            raise InputError(
                f"the default of {name} is computed, so a change to that file would go unnoticed; "
                "write it as plain text, or set it with -p"
            )


def _rows_of_an_earlier_release(
    folder: Path, version: str, notebook: Notebook, points: Sequence[Row], retry_failed: bool
) -> list[Row]:
    """Such a folder can be drawn again. New points would stand beside uncorrected ones."""
    found = sweep_folder.stored_rows(folder, notebook, points)
    rows = [row for row in found if row and not (retry_failed and row["cause"])]
    if len(rows) < len(points):
        raise InputError(
            f"{folder} holds results of rislib {version}, so it takes no new points; choose "
            "another ",
            Option("out"),
        )
    warnings.warn(f"nothing ran: these are the results of rislib {version}", stacklevel=3)
    return rows


def _require_same_modules(known: dict[str, str], imported: Mapping[str, str]) -> None:
    for name, digest in imported.items():
        if known.setdefault(name, digest) != digest:
            raise InputError(
                f"the module {name} changed during the sweep; undo that to resume, or choose "
                "another ",
                Option("out"),
            )


def sweep(
    notebook: PathLike,
    grid: Mapping[str, Any],
    out: PathLike,
    *,
    parameters: Mapping[str, Any] | None = None,
    plot: str | Sequence[str] = (),
    jobs: int | None = None,
    timeout: float = 3600,
    retry_failed: bool = False,
    scheduler: str | None = None,
    progress: bool = False,
    cold: bool | None = None,
    figures: bool = True,
    style: str | None = None,
    figure: int | Sequence[int] = (),
    log: str = "",
    interval: str = "spread",
) -> list[Row]:
    """Run a notebook at every point of a grid, skipping the points that ``out`` already holds.

    Args:
        notebook: the name of one of rislib's notebooks, or the path of your own.
        grid: each swept parameter's values. The last name varies fastest.
        out: the folder for ``results.csv``, the summary plot and a folder for each point.
        parameters: values for all points.
        plot: the recorded results or curves to draw; by default the first that varies.
        jobs: local processes; by default one for each core.
        timeout: seconds for each point.
        retry_failed: run again the points that failed before.
        scheduler: the address of a Dask scheduler, to use in place of local processes.
        progress: show a progress bar.
        cold: True starts each kernel from nothing, and False as a fork with its imports done. By
            default only rislib's own notebooks get such warm kernels.
        figures: False draws nothing but a summary that ``plot`` asks for.
        style: ``"ieee"`` makes the summary fit for print.
        figure: run only the cells that this figure of the paper needs, or these figures.
        log: the summary's logarithmic axes: ``"x"``, ``"y"`` or ``"xy"``.
        interval: its band over the seeds: ``"spread"`` or ``"confidence"``, as in a comparison.

    Returns:
        The rows of ``results.csv``, as dictionaries, with any curves. A failed point is a row, not
        an exception.

    Example:
        >>> import rislib
        >>> rows = rislib.sweep("02", {"ny": [4]}, "sizes", figures=False)
        >>> rows[0]["status"], rows[0]["elements_per_polarization"]
        ('ok', 32)
    """
    source = read_notebook(notebook).for_figures([figure] if isinstance(figure, int) else figure)
    cold = not source.is_ours if cold is None else cold
    points = grid_points(source.parameters, grid, parameters or {})
    processes = job_count(jobs)
    timeout = require_number("timeout", timeout, 0.001, 1e6)
    check_effect(source, points)
    _require_known_files(source, points[0])
    require_choice("style", style or STYLES[0], STYLES)
    require_choice("log", log or "x", ("x", "y", "xy"))
    require_choice("interval", interval, ("spread", "confidence"))
    wanted = [plot] if isinstance(plot, str) else list(plot)
    seen, are_all = recorded_names(source)
    folder, inputs = Path(out), Inputs()
    version = sweep_folder.earlier_release(folder)
    if are_all and not version:
        require_recorded(wanted, seen)
    work = [inputs.job(source, point, timeout, figures) for point in points]
    swept = [sweep_folder.parameter_column(name) for name in grid]
    look = {"style": style, "log": log, "interval": interval}
    with exclusive_staging(folder) as staging:
        if version:
            rows = _rows_of_an_earlier_release(folder, version, source, points, retry_failed)
            if figures or wanted:
                write_summary(folder, rows, swept, wanted, **look)
            return rows
        modules = sweep_folder.require_same_origin(folder, source)
        names = sweep_folder.point_folders(
            folder,
            [{name: point[name] for name in grid} for point in points],
            [sweep_folder.point_key(source, job) for job in work],
        )
        outcomes = [sweep_folder.read_outcome(folder / name) for name in names]
        if good := [done for done in outcomes if done and not done.cause]:
            seen += [name for done in good for name in done.results | done.curves]
            require_recorded(wanted, seen)
        write_together(folder, dict.fromkeys(SUMMARIES))  # they may show another grid
        sweep_folder.write_manifest(folder, source, points, names)
        todo = [
            k
            for k, done in enumerate(outcomes)
            if done is None or (retry_failed if done.cause else figures and not done.figures)
        ]
        missing = [work[k] for k in todo]
        if scheduler and missing:
            sources = modules_to_send(source)
            finished = run_on_cluster(missing, inputs.contents, sources, staging, scheduler, cold)
        else:
            placed = [(job, source.path.parent) for job in missing]
            # A notebook that times its own code must not get a search from another point.
            shared = None if _READS_A_CLOCK.search(code_of(source.text)) else staging / "shared"
            finished = run_locally(placed, inputs.contents, staging, processes, cold, shared)
        try:
            sweep_folder.write_table(folder)  # so that even a kill leaves no older grid's table
            with (
                closing(finished),
                progress_bar(len(todo), "points", progress and bool(todo), 0) as bar,
            ):
                for index, staged, outcome in finished:
                    k = todo[index]
                    _require_same_modules(modules, outcome.modules)
                    sweep_folder.store_point(staged, folder / names[k], points[k], outcome)
                    if not outcome.cause:
                        seen += (outcome.results | outcome.curves).keys() - set(seen)
                        require_recorded(wanted, seen)
                    bar.update()
        finally:
            rows = sweep_folder.write_table(folder)
        stored = filter(None, (sweep_folder.read_outcome(folder / name) for name in names))
        for words in dict.fromkeys(words for done in stored for words in done.warnings):
            warnings.warn(words, stacklevel=2)
        if figures or wanted:
            write_summary(folder, rows, swept, wanted, **look)
    return rows
