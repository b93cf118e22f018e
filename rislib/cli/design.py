"""rislib design."""

import argparse
import warnings
from typing import Any

import rislib
from rislib.checks import MAX_SEED, DesignWarning, InputError, require_int
from rislib.cli import link, report
from rislib.cli.flags import refuse_unused
from rislib.files.designs import design_suffix, require_storable
from rislib.files.patterns import export_suffix
from rislib.hardware.board_spec import cells_of
from rislib.methods.catalog import Task, method_named
from rislib.model.regions import Target
from rislib.model.report import with_report


def _has_the_papers_sign_by_default(options: argparse.Namespace) -> bool:
    """With a channel's file, the phases have that file's sign, whichever it is."""
    return not (options.channel or options.board or options.convention)


def _check(options: argparse.Namespace, surface: Any) -> None:
    if not (options.out or options.export):
        raise InputError("say where the result goes, with --out or --export")
    if options.out:
        design_suffix(options.out)
    if options.export:
        states = len(surface.states) if options.board else None
        export_suffix(options.export, cells_of(surface), states)
        if _has_the_papers_sign_by_default(options):
            raise InputError(
                "exported phases need a sign convention, and the wrong one gives another beam; "
                "add --convention engineering for hardware or a simulator, or --convention paper"
            )
    require_int("--seed", options.seed, 0, MAX_SEED)
    link.check_outputs(options, options.out, options.export)
    method = method_named(options.method)
    unused = {
        f"to {method.label} (--method {options.method})": sorted(
            {"bits", "effort", "restore"} - set(method.flags or ())
        ),
        "to a board, which has states of its own": ["bits"] if options.board else [],
    }
    refuse_unused(options, unused)


def _design(options: argparse.Namespace, surface: Any, channel: Any, region: Any) -> Any:
    is_symmetric = Target(cells_of(surface), region).is_symmetric()
    if not is_symmetric:
        channel.require_sign()
        if _has_the_papers_sign_by_default(options):
            warnings.warn(
                "the design has the paper's sign, and its file says so; for hardware or a "
                "simulator, add --convention engineering",
                DesignWarning,
                stacklevel=1,
            )
    method, values = method_named(options.method), vars(options) | {"progress": True}
    flags = {name: values[name] for name in method.flags or () if values[name] is not None}
    channel = channel.in_convention(channel.convention or "paper")
    design = method.run(Task(surface, channel, region, options.seed, options=flags))
    return design if design.region else with_report(design, region)


def run(options: argparse.Namespace) -> int:
    surface = link.surface_of(options)
    _check(options, surface)
    region, channel = link.region_of(options), link.channel_of(options, surface)
    cells = cells_of(surface)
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
