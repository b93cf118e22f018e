"""rislib compare."""

import argparse
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import rislib
from rislib.checks import InputError, shown
from rislib.cli.link_flags import flag, given, refuse_unused
from rislib.cli.parsing import MethodNames, add_parameter_flag, add_style_flag, by_name
from rislib.processes import sigterm_unwinds, uninterrupted

_EXAMPLES = """\
examples:
  rislib compare --with golay chirp sidepeak --seeds 0:9 --out results
  rislib compare --with golay expansion --bits 2 --csi-error-db -10 -p bs_antennas 8 --out results
  rislib compare --seeds 0:19 --write-draws draws.mat
  rislib compare --draws draws.mat --phases mine.mat --with golay --out results

The defaults are those of Fig. 10; --rician-factor inf gives Fig. 9."""
_NUMBERS = ("table.txt", "table.csv", "table.tex", "se.mat", "comparison.npz")
_FIGURES = [
    name + end
    for name in ("cdf", "minimum_se", "pattern")
    for end in (".png", ".pdf", "_curves.csv")
]
_OF_SURFACE = {"ny": int, "nz": int, "spacing": float}
_OF_LINK = {"rician_factor": float, "arrival_azimuth_deg": float, "arrival_elevation_deg": float}
_OF_SCENARIO = {"users": int, "power_dbm": float, "noise_dbm": float}
_OF_THE_METHODS = {
    "bits": (int, "hold every method to 2^X phases"),
    "csi_error_db": (float, "the NMSE of the channel estimate that the methods get"),
    "csi": (str, "los gives the methods only the LoS component"),
}
_SECTOR = ("azimuth_deg", "elevation_deg")


def add_command(commands: Any) -> None:
    summary = "put methods, or your own phases, into the experiment of Figs. 9 to 11"
    parser = commands.add_parser("compare", help=summary, description=summary, epilog=_EXAMPLES)
    parser.set_defaults(run=_run)
    add = parser.add_argument
    add(
        "--with",
        dest="built_ins",
        nargs="+",
        action="extend",
        choices=MethodNames(),
        metavar="NAME",
        help="%(choices)s",
    )
    add(
        "--phases",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help="phase_H and phase_V, or uni_phase_H: elements x seeds, or one column, in radians; "
        "or a stored design",
    )
    add("--draws", type=Path, metavar="FILE", help="what --write-draws wrote; it sets the scenario")
    add(
        "--write-draws",
        type=Path,
        metavar="FILE",
        help="channels, users and positions, as .mat or .npz",
    )
    add("--seeds", metavar="A:B", help="values and ranges, both ends included (default: 0:9)")
    add("--out", type=Path, metavar="DIR", help="for the figures, the table and se.mat")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add_style_flag(parser)
    add("--log-cdf", action="store_true", help="a logarithmic axis, to show the worst users")
    add("--columns", nargs="+", metavar="NAME", help="of the table, such as minimum_se mean_se")
    add("--interval", choices=("spread", "confidence"), default="spread", help="in the table")
    add = parser.add_argument_group("scenario").add_argument
    for name, kind in (_OF_SURFACE | _OF_LINK | _OF_SCENARIO).items():
        add(flag(name), type=kind, metavar="X")
    for name in _SECTOR:
        add(flag(name), nargs=2, type=float, metavar=("LO", "HI"), help="where the users are")
    for name, (value_type, words) in _OF_THE_METHODS.items():
        add(flag(name), type=value_type, metavar="X", help=words)
    add_parameter_flag(parser, "set any field of the scenario, its surface or its link")


def _setting(options: argparse.Namespace) -> tuple[Any, Any]:
    from rislib.companion.parameters import Parameter, converted
    from rislib.files.draws import read_draws
    from rislib.runner.sweeps.grid import axis_values

    base, own_seeds = read_draws(options.draws) if options.draws else (rislib.Scenario(), range(10))
    flags = given(options, (*_OF_SURFACE, *_OF_LINK, *_OF_SCENARIO, *_SECTOR, *_OF_THE_METHODS))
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


def _check_outputs(options: argparse.Namespace) -> None:
    from rislib.files.writing import require_writable

    if options.write_draws:
        refuse_unused(options, {"with --write-draws": ("draws", "phases", "out")})
    if bool(options.write_draws) == bool(options.phases or options.built_ins) or not (
        options.out or options.write_draws
    ):
        raise InputError(
            "give either --write-draws, or --out with methods from --with and --phases"
        )
    inputs = [path for path in (options.draws, *(options.phases or ())) if path and path.exists()]
    for output in (
        [options.write_draws]
        if options.write_draws
        else [options.out / name for name in (*_NUMBERS, *_FIGURES)]
    ):
        require_writable(output)
        if output.exists() and any(map(output.samefile, inputs)):
            raise InputError(f"{output} is also an input, and would be overwritten")


def _add_designs(comparison: Any, label: str, designs: list[Any]) -> None:
    import numpy as np

    by_seed = dict(zip(comparison.seeds, designs, strict=True))
    comparison.add(label, lambda _surface, _h, seed: by_seed[seed])
    comparison.trials[label] = [
        replace(trial, seconds=np.nan) for trial in comparison.trials[label]
    ]


def _run(options: argparse.Namespace) -> int:
    from rislib.experiment.latex import as_latex
    from rislib.experiment.metrics import checked_columns
    from rislib.files import comparisons, draws
    from rislib.files.writing import arrays_bytes, write_arrays, write_together
    from rislib.methods.catalog import method_named
    from rislib.plots.canvas import figure_files, print_csv

    _check_outputs(options)
    columns = checked_columns(options.columns)  # before the methods run
    comparison = rislib.Comparison(*_setting(options))
    scenario, seeds = comparison.scenario, comparison.seeds
    if options.write_draws:
        comparisons.arrays_suffix(options.write_draws)
        write_arrays(options.write_draws, draws.draws_arrays(scenario, seeds))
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
    own = [draws.read_designs(path, scenario, seeds) for path in files]
    table = partial(comparison.table, columns=columns, interval=options.interval)
    variable_of = dict(zip(labels, variables, strict=True))

    def write_numbers() -> None:
        contents: list[Any] = [
            *map(table, ("text", "csv", "latex")),
            arrays_bytes(".mat", {variable_of[label]: se.T for label, se in comparison.se.items()}),
            arrays_bytes(".npz", comparisons.comparison_arrays(comparison)),
        ]
        numbers = dict(zip(_NUMBERS, contents, strict=True))
        write_together(options.out, dict.fromkeys(_FIGURES) | numbers)  # no old figure stays
        print(f"{table()}\nwrote {options.out}", flush=True)

    failure = None
    with sigterm_unwinds():
        try:
            for label, designs in zip(labels, own, strict=False):
                _add_designs(comparison, label, designs)
            chosen = dict(zip(labels[len(files) :], built_ins, strict=True))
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
        pictures = [each for f in figures for each in (*figure_files(f)[1:], print_csv(f))]
        write_together(options.out, dict(zip(_FIGURES, pictures, strict=True)))
    if failure:
        raise failure
    return 0
