"""A notebook run over a grid of parameters."""

import itertools
import math
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from rislib.checks import STYLES, InputError, Option, require_choice, require_number, unknown_name
from rislib.companion.records import Curve
from rislib.files.writing import PathLike, write_together
from rislib.progress import progress_bar
from rislib.runner.execution import job_count, run_locally
from rislib.runner.jobs import Inputs, check_effect
from rislib.runner.notebooks import read_notebook
from rislib.runner.staging import exclusive_staging
from rislib.runner.sweeps import folder as sweep_folder
from rislib.runner.sweeps.cluster import run_on_cluster
from rislib.runner.sweeps.folder import Row
from rislib.runner.sweeps.grid import grid_points
from rislib.runner.sweeps.listing import recorded_names
from rislib.runner.sweeps.own_modules import modules_to_send

_SUMMARIES = ("summary.png", "summary.pdf", "summary_curves.csv")


def _drawable(rows: list[Row]) -> list[str]:
    columns = list(rows[0])
    recorded = columns[columns.index("seconds") + 1 :]
    return [
        name for name in recorded if any(isinstance(row[name], int | float | Curve) for row in rows)
    ]


def _require_recorded(wanted: Sequence[str], names: Collection[str]) -> None:
    for name in wanted:
        if name not in names and name.removeprefix("result_") not in names:
            raise unknown_name("result to plot", name, names)


def _has_no_effect(rows: list[Row], name: str, swept: list[str], result: str) -> bool:
    """Whether the rows that differ only in this parameter agree, apart from rounding errors."""
    groups: dict[str, list[Any]] = {}
    for row in rows:
        if isinstance(value := row[result], int | float | Curve):
            others = repr([row[other] for other in swept if other != name])
            groups.setdefault(others, []).append(
                value.x + value.y if isinstance(value, Curve) else [value]
            )
    pairs = [pair for group in groups.values() for pair in itertools.pairwise(group)]
    return bool(pairs) and all(
        len(first) == len(second) and all(map(partial(math.isclose, rel_tol=1e-12), first, second))
        for first, second in pairs
    )


def _write_summary(
    folder: Path, rows: list[Row], swept: list[str], wanted: Sequence[str], **look: Any
) -> None:
    # matplotlib is slow to import, so only now.
    from rislib.plots.canvas import figure_files, print_csv
    from rislib.plots.sweeps import plot_sweep

    if not (results := _drawable(rows)):
        return
    # A result that has a parameter's name has a prefix.
    wanted = [
        f"result_{name}" if f"result_{name}" in results and name not in results else name
        for name in wanted
    ]
    _require_recorded(wanted, results)
    varying = [name for name in results if len({repr(row[name]) for row in rows} - {"None"}) > 1]
    drawn = wanted or (varying or results)[:1]
    for result, name in itertools.product(drawn, swept):
        if _has_no_effect(rows, name, swept, result):
            warnings.warn(f"{result} is the same at every value of {name}", stacklevel=3)
    figure = plot_sweep(rows, swept, drawn, **look)
    contents: list[Any] = [*figure_files(figure)[1:], print_csv(figure)]
    write_together(folder, dict(zip(_SUMMARIES, contents, strict=True)))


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
    require_choice("style", style or STYLES[0], STYLES)
    require_choice("log", log or "x", ("x", "y", "xy"))
    require_choice("interval", interval, ("spread", "confidence"))
    wanted, (seen, are_all) = (
        [plot] if isinstance(plot, str) else list(plot),
        recorded_names(source),
    )
    if are_all:
        _require_recorded(wanted, seen)
    inputs = Inputs()
    work = [inputs.job(source, point, timeout, figures) for point in points]
    folder = Path(out)
    with exclusive_staging(folder) as staging:
        modules = sweep_folder.require_same_origin(folder, source)
        names = sweep_folder.point_folders(
            folder,
            [{name: point[name] for name in grid} for point in points],
            [sweep_folder.point_key(source, job) for job in work],
        )
        outcomes = [sweep_folder.read_outcome(folder / name) for name in names]
        if good := [done for done in outcomes if done and not done.cause]:
            seen += [name for done in good for name in done.results | done.curves]
            _require_recorded(wanted, seen)
        write_together(folder, dict.fromkeys(_SUMMARIES))  # they may show another grid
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
            finished = run_locally(placed, inputs.contents, staging, processes, cold)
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
                        _require_recorded(wanted, seen)
                    bar.update()
        finally:
            rows = sweep_folder.write_table(folder)
        if figures or wanted:
            swept = [sweep_folder.parameter_column(name) for name in grid]
            _write_summary(folder, rows, swept, wanted, style=style, log=log, interval=interval)
    return rows
