"""rislib design."""

import argparse
import warnings
from typing import Any

import rislib
from rislib.checks import MAX_SEED, DesignWarning, InputError, require_int
from rislib.cli import link_flags
from rislib.cli.parsing import MethodNames

_USAGE = "%(prog)s (--ny NY --nz NZ | --board NAME) [--channel FILE] --out FILE [options]"
_EXAMPLES = """\
examples:
  rislib design --ny 16 --nz 16 --out design.npz --plot design.png
  rislib design --ny 8 --nz 8 --channel channel.mat --bits 2 --out design.csv
  rislib design --ny 8 --nz 8 --channel H.csv V.csv --method maxmin \\
                --azimuth-deg -60 60 --elevation-deg -30 30 --out design.mat
  rislib design --ny 128 --nz 1 --method epsilon --out ula.npz
  rislib design --ny 12 --nz 8 --spacing 0.5 --channel cfr.npy --from sionna --export w.npz
  rislib design --board opensourceris --feed-m 1 --arrival-azimuth-deg -30 --method maxmin \\
                --azimuth-deg -45 45 --elevation-deg -15 15 --export pattern.hex

Levels are the array factor relative to the mean level, which a perfect complementary pair gives.
The model has no mutual coupling."""


def add_command(commands: Any) -> None:
    summary = "choose the phases of your own surface"
    parser = commands.add_parser(
        "design", help=summary, description=summary, epilog=_EXAMPLES, usage=_USAGE
    )
    parser.set_defaults(run=_run)
    link_flags.add_surface_flags(parser)

    group = parser.add_argument_group("beam")
    add = group.add_argument
    add(
        "--method",
        choices=MethodNames(for_design=True),
        default="flat",
        metavar="NAME",
        help="%(choices)s. flat (default), maxmin and sidepeak are rislib's; algorithm1 (or "
        "epsilon) and golay are the paper's",
    )
    add("--bits", type=int, metavar="B", help="allow 2^B phases (default: continuous)")
    link_flags.add_region_flags(group)
    add("--effort", type=float, help="scales the work of flat and maxmin (default: 1)")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")

    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help="the design, as .npz, .mat or .csv")
    add("--export", metavar="FILE", help="weights or states to load: .npz, .mat, .csv or .hex")
    add("--plot", metavar="FILE", help="a picture of pattern and phases, as .png, .pdf or .svg")
    link_flags.add_further_flags(parser)


def _check(options: argparse.Namespace, surface: Any) -> None:
    from rislib.files.designs import design_suffix
    from rislib.files.patterns import export_suffix
    from rislib.hardware.board_spec import cells_of
    from rislib.methods.catalog import method_named

    if not (options.out or options.export):
        raise InputError("say where the result goes, with --out or --export")
    if options.out:
        design_suffix(options.out)
    if options.export:
        states = len(surface.states) if options.board else None
        export_suffix(options.export, cells_of(surface), states)
    require_int("--seed", options.seed, 0, MAX_SEED)
    link_flags.check_outputs(options, options.out, options.export)
    method = method_named(options.method)
    unused = {
        f"to {method.label} (--method {options.method})": sorted(
            {"bits", "effort"} - set(method.flags or ())
        ),
        "to a board, which has states of its own": ("bits",) * bool(options.board),
    }
    link_flags.refuse_unused(options, unused)


def _design(options: argparse.Namespace, surface: Any, channel: Any, region: Any) -> Any:
    from rislib.hardware.board_spec import cells_of
    from rislib.methods.catalog import Task, method_named
    from rislib.model.regions import Target
    from rislib.model.report import with_report

    is_symmetric = Target(cells_of(surface), region).is_symmetric()
    is_ours = not (options.channel or options.board or options.convention)
    if is_ours and (options.export or not is_symmetric):
        warnings.warn(
            "the phases have the paper's sign, as none was chosen; hardware and simulators need "
            "--convention engineering, or the beam goes elsewhere",
            DesignWarning,
            stacklevel=1,
        )
    if not is_symmetric:
        channel.warn_if_unsigned()
    method, values = method_named(options.method), vars(options) | {"progress": True}
    flags = {name: values[name] for name in method.flags or () if values[name] is not None}
    channel = channel.in_convention(channel.convention or "paper")
    design = method.run(Task(surface, channel, region, options.seed, options=flags))
    return design if design.region else with_report(design, region)


def _run(options: argparse.Namespace) -> int:
    from rislib.cli import link, report
    from rislib.files.designs import require_storable

    surface = link.surface_of(options)
    _check(options, surface)
    region, channel = link.region_of(options), link.channel_of(options, surface)
    cells = link.cells_of(surface)
    if options.out and channel.band:
        require_storable(options.out, channel.band.subcarriers * cells.polarizations * cells.n)
    print(report.describe_channel(cells, channel), flush=True)
    design = _design(options, surface, channel, region)
    print(report.describe_report(design))
    for path, write in ((options.out, rislib.save_design), (options.export, rislib.export_pattern)):
        if path:
            write(design, path)
            print(f"wrote {path}")
    if options.plot:
        rislib.plots.save_figure(rislib.plots.plot_design(design), options.plot)
        print(f"wrote {options.plot}")
    return 0
