"""rislib evaluate."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import rislib
from rislib.checks import InputError
from rislib.cli import link_flags
from rislib.cli.link_flags import BAND, FEED, FILE_FORM, SURFACE, given, refuse_unused

_USAGE = "%(prog)s (--board NAME --pattern FILE | DESIGN) [--plot FILE] [--out FILE] [options]"
_EXAMPLES = """\
examples:
  rislib evaluate --board opensourceris --pattern pattern.hex --feed-m 1 \\
                  --arrival-azimuth-deg -30 --azimuth-deg -45 45 --elevation-deg -15 15
  rislib evaluate design.npz --plot beam.png --out beam.mat
  rislib evaluate design.npz --feed-m 1.2

A stored design keeps its own surface, channel and region, except for what a flag changes."""


def add_command(commands: Any) -> None:
    summary = "measure and plot the beam of a pattern or of a stored design"
    parser = commands.add_parser(
        "evaluate", help=summary, description=summary, epilog=_EXAMPLES, usage=_USAGE
    )
    parser.set_defaults(run=_run)
    add = parser.add_argument_group("what to evaluate").add_argument
    add("file", nargs="?", metavar="DESIGN", help="the same as --pattern")
    add(
        "--pattern", "--design", metavar="FILE", help="what rislib design's --export or --out wrote"
    )
    link_flags.add_surface_flags(parser)
    link_flags.add_region_flags(parser.add_argument_group("region"))
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help="level_db in steps of 1 deg, as .npz or .mat")
    add("--plot", metavar="FILE", help="a picture of beam and pattern, as .png, .pdf or .svg")
    link_flags.add_further_flags(parser)


def _fill_in_the_stored_feed(options: argparse.Namespace, design: Any) -> None:
    feed = design.settings.get("feed", {})
    stored = {
        "arrival_azimuth_deg": feed.get("azimuth_deg", design.settings.get(FEED[0])),
        "arrival_elevation_deg": feed.get("elevation_deg", design.settings.get(FEED[1])) or None,
        "feed_m": feed.get("distance_m"),
        "feed_gain_dbi": feed.get("gain_dbi"),
        "bandwidth_mhz": design.band and design.band.bandwidth_mhz,
        "subcarriers": design.band and design.band.subcarriers,
    }
    if stored["arrival_azimuth_deg"] is None:
        if options.arrival_azimuth_deg is None:
            raise InputError(
                "the design does not say where its channel came from; give --channel, or a whole "
                "feed with --arrival-azimuth-deg"
            )
        return
    if design.surface.nz > 1:
        stored["arrival_elevation_deg"] = stored["arrival_elevation_deg"] or 0.0
    if not options.board and (stored["feed_m"] or design.band):
        stored["frequency_ghz"] = feed.get("frequency_ghz")
    for name, value in stored.items():
        if getattr(options, name) is None:
            setattr(options, name, value)


def _board_for(options: argparse.Namespace, design: Any) -> Any:
    """The board of the flag, or else the design's own, if it has one."""
    from rislib.cli import link

    if not options.board:
        own = design.settings.get("board")
        return own and rislib.Board(**own)
    board: Any = link.surface_of(options)
    if design.alphabet is None and (design.bits, len(board.states)) != (1, 2):
        raise InputError("the design has phases, and not this board's states; leave out --board")
    ours, theirs = board.surface, design.surface
    if replace(ours, spacing=theirs.spacing, spacing_z=theirs.spacing_z) != theirs:
        raise InputError("the design has another size or layout than the board")
    return board


def _stored_design(options: argparse.Namespace) -> Any:
    import numpy as np

    from rislib.cli import link, report

    design = rislib.load_design(options.pattern)
    refuse_unused(options, {"to a stored design, which has its own surface": SURFACE})
    board = _board_for(options, design)
    is_moved = board and not np.allclose(board.surface.positions, design.surface.positions)
    if not (options.channel or is_moved or given(options, (*FEED, *BAND))):
        refuse_unused(options, {"without --channel": FILE_FORM})
        if options.convention not in (None, design.convention):
            raise InputError(f"the design has the {design.convention} convention")
        print(f"the design's own channel, {design.convention} convention")
        if not options.board:
            return replace(design, report={})
        origin = {key: design.settings[key] for key in ("feed",) if key in design.settings}
        channel = rislib.Channel(design.channel, design.convention, design.band, origin)
    else:
        if not options.channel:
            _fill_in_the_stored_feed(options, design)
        if not (options.simulator or board):
            options.convention = options.convention or design.convention
        channel = link.channel_of(options, board or design.surface)
        print(report.describe_channel(design.surface, channel))
    region = ("azimuth_deg", "elevation_deg", "element_gain", "gain_map_sha256")
    kept = {k: v for k, v in design.settings.items() if k in (*region, "coupling", "structural")}
    if board:
        moved = board.design(channel, design.states, design.method)
        return replace(moved, settings=moved.settings | kept)
    values: Any = channel.in_convention(design.convention)
    return replace(design, channel=values, settings=kept, report={})


def _region(options: argparse.Namespace, settings: dict[str, Any]) -> Any:
    from rislib.cli import link

    is_new = options.azimuth_deg or options.elevation_deg
    if "gain_map_sha256" in settings and not (options.gain_map or is_new):
        raise InputError("a design does not hold its gain map; give --gain-map again, or a sector")
    region = link.region_of(options)
    if region.gain_map is not None and "gain_map_sha256" not in settings:
        return region
    return rislib.Region(
        options.azimuth_deg or settings.get("azimuth_deg"),
        options.elevation_deg or settings.get("elevation_deg"),
        region.gain_map,
        options.element_gain or settings.get("element_gain", False),
    )


def _run(options: argparse.Namespace) -> int:
    import numpy as np

    from rislib.cli import link, report
    from rislib.design.region.method import report_coverage, warn_of_an_unchosen_sign
    from rislib.files.designs import is_design
    from rislib.files.writing import write_arrays
    from rislib.hardware.dipoles import levels_db
    from rislib.model.regions import Target

    if bool(options.file) == bool(options.pattern):
        raise InputError("name one file to evaluate, with --pattern FILE")
    options.pattern = options.pattern or options.file
    if options.out and Path(options.out).suffix.lower() not in (".npz", ".mat"):
        raise InputError(f"{options.out}: the levels' name must end in .npz or .mat")
    link_flags.check_outputs(options, options.out)
    if is_design(options.pattern):
        design = _stored_design(options)
        region = _region(options, design.settings)
    else:
        surface = link.surface_of(options)
        region, channel = link.region_of(options), link.channel_of(options, surface)
        design = rislib.load_pattern(surface, options.pattern, channel)
        print(report.describe_channel(design.surface, channel))
        warn_of_an_unchosen_sign(channel, Target(design.surface, region))
    report_coverage(design, region)
    print(report.describe_report(design))
    if options.out:
        angles = np.arange(-90.0, 91)
        levels = levels_db(design, angles, angles[:, None])
        write_arrays(
            options.out, {"azimuth_deg": angles, "elevation_deg": angles, "level_db": levels}
        )
        print(f"wrote {options.out}")
    if options.plot:
        rislib.plots.save_figure(rislib.plots.plot_design(design), options.plot)
        print(f"wrote {options.plot}")
    return 0
