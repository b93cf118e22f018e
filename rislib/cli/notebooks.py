"""rislib run, sweep, claims and notebooks."""

import argparse
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.cli.parsing import add_command, add_parameter_flag, add_style_flag, by_name

_RUN_EXAMPLES = """\
examples:
  rislib run --out figures
  rislib run --figure 9 --style ieee --out print
  rislib run --out small --only 04 06 -p ny 8 -p seed 3"""
_SWEEP_EXAMPLES = """\
examples:
  rislib sweep 06 --list
  rislib sweep 06 --grid ny=8,16 --no-figures --plot rician_proposed_cdf --out cdfs
  rislib sweep 04_golay_construction --grid ny=8,16 --grid nz=8,16 --out sizes
  rislib sweep 05 --grid rician_factor=1,3,10 --grid seed=0:4 --plot upa_ripple_db --out kappa
  rislib sweep --figure 11 --grid ny=8,14 --plot half_proposed_min_se --out minima
  rislib sweep my.ipynb --config grid.yaml --out mine

A range is first:last or first:step:last, both ends included, as in MATLAB.
Run the same command again to resume."""
_JOBS = "processes (default: one for each core)"


def _add_figure_flag(parser: argparse.ArgumentParser) -> None:
    words = "run only what this figure of the paper needs"
    parser.add_argument(
        "--figure", nargs="+", action="extend", type=int, default=[], metavar="N", help=words
    )


def _add_kernel_flags(parser: Any) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--cold", action="store_true", default=None, help="start each kernel from nothing")
    warm = "fork kernels that have done their imports, as by default only rislib's notebooks get"
    add("--warm", action="store_false", default=None, dest="cold", help=warm)


def add_commands(commands: Any) -> None:
    command = partial(add_command, commands)
    parser = command("run", "regenerate every figure and the table of claims", _RUN_EXAMPLES, _run)
    add = parser.add_argument
    add("--out", type=Path, default=Path("figures"), metavar="DIR", help="default: figures")
    add(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="NOTEBOOK",
        help="number, name or path",
    )
    _add_figure_flag(parser)
    add_style_flag(parser)
    add_parameter_flag(parser, "set a parameter in every notebook that has it")
    add("--check", action="store_true", help="exit with 1 unless all matches the reference run")
    add("--jobs", type=int, metavar="N", help=_JOBS)
    _add_kernel_flags(parser)

    parser = command("sweep", "run a notebook over a grid of parameters", _SWEEP_EXAMPLES, _sweep)
    add = parser.add_argument
    add("notebook", nargs="?", help="name or number of one of rislib's, or the path of your own")
    add("--grid", action="append", default=[], metavar="NAME=VALUES", help="values and ranges")
    add("--config", metavar="FILE", help="YAML with grid, parameters, notebook, plot; flags win")
    add_parameter_flag(parser, "set a parameter at every point")
    add("--out", type=Path, metavar="DIR", help="the sweep's folder")
    add(
        "--list",
        action="store_true",
        help="show its parameters and recorded names, and run nothing",
    )
    _add_figure_flag(parser)
    add("--log", choices=("x", "y", "xy"), default="", help="logarithmic axes in the summary")
    add("--interval", choices=("spread", "confidence"), default="spread", help="over the seeds")
    add("--no-figures", action="store_true", help="neither draw nor store the points' figures")
    add_style_flag(parser)
    add("--plot", action="append", default=[], metavar="RESULT", help="a result or curve to draw")
    add("--jobs", type=int, metavar="N", help=_JOBS)
    add("--timeout", type=float, default=3600, metavar="SECONDS", help="per point (default: 3600)")
    add("--retry-failed", action="store_true", help="run failed points again")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    _add_kernel_flags(parser)

    example = "example:\n  rislib claims --out figures\n\nIt takes about half an hour on two cores."
    add = command("claims", "judge the claims over many seeds", example, _claims).add_argument
    add("--out", type=Path, default=Path("figures"), metavar="DIR", help="default: figures")
    add("--work", type=Path, default=Path("sweeps/claims"), metavar="DIR", help="to resume from")
    add("--seeds", type=int, default=100, metavar="N", help="default: 100")
    add(
        "--reading-seeds",
        type=int,
        default=20,
        metavar="N",
        help="for the other assumptions (default: 20)",
    )
    add("--jobs", type=int, metavar="N", help=_JOBS)

    example = "example:\n  rislib notebooks reading && jupyter lab reading"
    add = command("notebooks", "copy the notebooks out for reading", example, _copy).add_argument
    add("folder", type=Path, metavar="DIR")
    add("--overwrite", action="store_true", help="replace copies that you have changed")


def _say_what_was_changed(report: Any) -> None:
    from rislib.companion.reference import reference_run, settings_in_words

    notebooks: dict[str, list[str]] = {}
    for name, settings in sorted(report.changed.items()):
        if settings and name in reference_run():
            notebooks.setdefault(settings_in_words(settings), []).append(name[:2])
    for words, numbers in notebooks.items():
        print(
            f"Changed settings, which are not compared with the reference run: "
            f"{words} in notebook {', '.join(numbers)}."
        )
    for path in dict.fromkeys(report.edited):
        print(f"{path} was edited. Undo that, or in a clone: git restore notebooks/{path.name}")
    if notebooks or report.edited:
        print("To get the default figures back, run again with no -p and no edited notebook.")


def _run(options: argparse.Namespace) -> int:
    from rislib.companion.captions import FIGURES
    from rislib.runner.matching import any_differs, summary
    from rislib.runner.run import run_notebooks

    start = time.monotonic()
    style = [["figure_style", options.style]] if options.style else []
    parameters = by_name(options.parameters + style)
    report = run_notebooks(
        options.out, options.only, parameters, options.jobs, options.cold, options.figure
    )
    for name, cause in sorted(report.failures.items()):
        print(f"{name} failed: {cause}", file=sys.stderr)
    for file in report.not_made:
        title = FIGURES[file][0].partition(":")[0]
        print(f"{title} was not made: no cell wrote {file}.png", file=sys.stderr)
    total, good = len(report.results) + len(report.failures), len(report.results)
    if options.figure:
        total, good = len(set(options.figure)), report.figures_made
    elapsed = time.monotonic() - start
    done = "figures were made" if options.figure else "notebooks ran"
    print(f"{good} of {total} {done} in {elapsed:.0f} s; see {options.out}")
    for line in summary(report.differences):
        print(line)
    if any_differs(report.differences):
        print("After a change on purpose, `make notebooks` makes the new results the reference.")
        if not report.edited:
            print("If you changed no code, please report it: rounding does not explain that.")
    elif report.differences:
        print("git may still show changed files, since last digits and pixels vary by computer.")
    _say_what_was_changed(report)
    if report.results and not options.figure:
        print(f"Which of the paper's results are reproduced: {options.out / 'claims.md'}")
    if options.check and report.not_compared:
        names = ", ".join(sorted(set(report.not_compared)))
        print(f"The check fails: there is nothing to compare {names} with.", file=sys.stderr)
    differs = report.not_compared or any(report.differences.values())
    return 1 if report.failures or report.not_made or (options.check and differs) else 0


def _sweep(options: argparse.Namespace) -> int:
    from rislib.companion.shipped import shipped_notebooks
    from rislib.runner.notebooks import notebook_of_figure, read_notebook
    from rislib.runner.sweeps.grid import SweepConfig, read_config
    from rislib.runner.sweeps.listing import listing
    from rislib.runner.sweeps.sweep import sweep

    config = read_config(options.config) if options.config else SweepConfig()
    notebook, figure = options.notebook or config.notebook, options.figure
    if figure and not notebook:
        shipped = [read_notebook(path) for path in shipped_notebooks().values()]
        notebook = str(notebook_of_figure(shipped, figure[0]).path)
    if not notebook:
        raise InputError("name a notebook, such as 04_golay_construction")
    if options.list:
        print(listing(read_notebook(notebook).for_figures(figure)))
        return 0
    if not options.out:
        raise InputError("say where the sweep goes, with --out")
    for axis in options.grid:
        if "=" not in axis:
            raise InputError(
                f"--grid takes NAME=VALUES, not {axis!r}; a YAML file goes to --config"
            )
    swept = by_name(axis.split("=", 1) for axis in options.grid)
    fixed = by_name(options.parameters)
    rows = sweep(
        notebook,
        {name: values for name, values in config.grid.items() if name not in fixed} | swept,
        options.out,
        parameters={name: value for name, value in config.parameters.items() if name not in swept}
        | fixed,
        plot=options.plot or config.plot,
        jobs=options.jobs,
        timeout=options.timeout,
        retry_failed=options.retry_failed,
        scheduler=options.scheduler,
        progress=True,
        cold=options.cold,
        figures=not options.no_figures,
        style=options.style,
        figure=figure,
        log=options.log,
        interval=options.interval,
    )
    failed = [row for row in rows if row["status"] != "ok"]
    for row in failed[:10]:
        print(f"{row['folder']} failed: {row['cause']}", file=sys.stderr)
    print(f"{len(rows) - len(failed)} of {len(rows)} points ok; see {options.out / 'results.csv'}")
    if failed:
        print("To run the failed points again, add --retry-failed.")
    return 1 if failed else 0


def _claims(options: argparse.Namespace) -> int:
    from rislib.runner.verdicts.many_seeds import run_many_seeds

    page = run_many_seeds(
        options.out, options.work, options.seeds, options.reading_seeds, options.jobs
    )
    print(f"wrote {page}")
    return 0


def _copy(options: argparse.Namespace) -> int:
    from rislib.runner.notebooks import copy_notebooks

    print(
        f"copied {copy_notebooks(options.folder, options.overwrite)} notebooks to {options.folder}"
    )
    return 0
