"""rislib compare."""

import argparse
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import rislib
from rislib.checks import InputError, shown
from rislib.cli.flags import SCENARIO, given, refuse_unused
from rislib.cli.parsing import by_name
from rislib.companion.parameters import Parameter, converted
from rislib.experiment.latex import as_latex
from rislib.experiment.metrics import checked_columns
from rislib.files import comparisons, writing
from rislib.files.draws import draws_arrays, read_designs, read_draws
from rislib.methods.catalog import method_named
from rislib.plots import canvas
from rislib.processes import sigterm_unwinds, uninterrupted
from rislib.runner.sweeps.grid import axis_values

_NUMBERS = ("table.txt", "table.csv", "table.tex", "se.mat", "comparison.npz")
_FIGURES = [
    name + end
    for name in ("cdf", "minimum_se", "pattern")
    for end in (".png", ".pdf", "_curves.csv")
]


def _setting(options: argparse.Namespace) -> tuple[Any, Any]:
    own_seeds: Any
    base, own_seeds = rislib.Scenario(), range(10)
    if options.draws:
        base, own_seeds = read_draws(options.draws, for_phases=bool(options.phases))
    flags = given(options, SCENARIO)
    settings = by_name([*options.parameters, *((name, getattr(options, name)) for name in flags)])
    defaults = rislib.Scenario().settings()
    for name, _ in options.parameters:
        kind = type(defaults.get(name))
        settings[name] = converted(
            name, settings[name], kind if kind in (bool, int, float) else None
        )
    scenario = base.with_settings(**settings)
    seeds = (
        own_seeds
        if options.seeds is None
        else tuple(axis_values("--seeds", options.seeds, Parameter(int, 0)))
    )
    if len(seeds) == 1 and seeds[0] > 1 and (options.seeds or "").strip().isdigit():
        (seed,) = seeds
        warnings.warn(
            f"--seeds {seed} runs that one seed; for {seed} seeds, write --seeds 0:{seed - 1}",
            stacklevel=1,
        )
    if options.draws and (scenario, seeds) != (base, own_seeds):
        what = "seeds" if scenario == base else "scenario"
        raise InputError(
            f"{options.draws}: its draws do not match the {what} of the flags; leave those out"
        )
    return scenario, seeds


def _takes_restore(name: str) -> bool:
    return "restore" in (method_named(name).flags or ())


def _built_in(name: str, restore: str | None) -> Any:
    return rislib.built_in(name, restore=restore) if restore and _takes_restore(name) else name


def _check_outputs(options: argparse.Namespace) -> None:
    if options.write_draws:
        refuse_unused(options, {"with --write-draws": ("draws", "phases", "out")})
        writing.suffix_of(options.write_draws, "the", ".npz", ".mat")
    if bool(options.write_draws) == bool(options.phases or options.built_ins) or not (
        options.out or options.write_draws
    ):
        raise InputError(
            "give either --write-draws, or --out with methods from --with and --phases"
        )
    if not any(map(_takes_restore, options.built_ins or ())):
        refuse_unused(options, {"without --with algorithm1": ["restore"]})
    outputs = [options.out / name for name in (*_NUMBERS, *_FIGURES) if options.out]
    writing.require_apart([options.write_draws, *outputs], [options.draws, *(options.phases or ())])


def _add_designs(comparison: Any, label: str, designs: list[Any]) -> None:
    by_seed = dict(zip(comparison.seeds, designs, strict=True))
    comparison.add(label, lambda _surface, _h, seed: by_seed[seed])
    comparison.trials[label] = [
        replace(trial, seconds=np.nan) for trial in comparison.trials[label]
    ]


def run(options: argparse.Namespace) -> int:
    _check_outputs(options)
    columns = checked_columns(options.columns)  # before the methods run
    comparison = rislib.Comparison(*_setting(options))
    scenario, seeds = comparison.scenario, comparison.seeds
    if options.write_draws:
        writing.write_arrays(options.write_draws, draws_arrays(scenario, seeds))
        print(f"wrote {options.write_draws}: {scenario.surface.n} elements x {len(seeds)} seeds")
        return 0
    files, built_ins = options.phases or [], options.built_ins or []
    labels = [path.stem for path in files] + [method_named(name).label for name in built_ins]
    variables = [comparisons.matlab_name(name) for name in (*labels[: len(files)], *built_ins)]
    for names in (variables, labels):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"two methods would be called {shown(twice[0])}; rename a file, or drop one"
            )
    for label in labels:  # before the methods run
        as_latex(comparison.full_label(label))
    own = [read_designs(path, scenario, seeds) for path in files]
    table = partial(comparison.table, columns=columns, interval=options.interval)
    variable_of = dict(zip(labels, variables, strict=True))

    def write_numbers() -> None:
        rates = {variable_of[label]: se.T for label, se in comparison.se.items()}
        contents: list[Any] = [
            *map(table, ("text", "csv", "latex")),
            writing.arrays_bytes(".mat", rates),
            writing.arrays_bytes(".npz", comparisons.comparison_arrays(comparison)),
        ]
        numbers = dict(zip(_NUMBERS, contents, strict=True))
        writing.write_together(options.out, dict.fromkeys(_FIGURES) | numbers)  # old figures go
        print(f"{table()}\nwrote {options.out}", flush=True)

    failure = None
    with sigterm_unwinds():
        try:
            for label, designs in zip(labels, own, strict=False):
                _add_designs(comparison, label, designs)
            chosen = {method_named(n).label: _built_in(n, options.restore) for n in built_ins}
            comparison.run(chosen, options.jobs, True)
        except InputError as error:
            if not comparison.trials:
                raise
            failure = InputError(error, f". The methods that were done are in {options.out}")
        finally:
            with uninterrupted():
                if comparison.trials:
                    write_numbers()
        figures = (
            comparison.plot_cdf(options.style, log=options.log_cdf),
            comparison.plot_minimum_se(style=options.style),
            comparison.plot_pattern(style=options.style),
        )
        pictures = [
            each for f in figures for each in (*canvas.figure_files(f)[1:], canvas.print_csv(f))
        ]
        writing.write_together(options.out, dict(zip(_FIGURES, pictures, strict=True)))
    if failure:
        raise failure
    return 0
