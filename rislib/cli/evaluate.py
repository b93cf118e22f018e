"""rislib evaluate."""

import argparse
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

import rislib
from rislib.checks import DesignWarning, InputError
from rislib.cli import link, report
from rislib.cli.flags import BAND, FEED, FILE_FORM, SURFACE, given, refuse_unused
from rislib.files.designs import is_design
from rislib.files.patterns import pattern_made_for, unsigned_pattern
from rislib.files.writing import suffix_of, write_arrays
from rislib.hardware.board_spec import cells_of
from rislib.methods.catalog import board_channel
from rislib.model.design import lacks_its_gain_map
from rislib.model.patterns import levels_db
from rislib.model.regions import Target
from rislib.model.report import with_report


def _fill_in(options: argparse.Namespace, stored: dict[str, Any]) -> None:
    for name, value in stored.items():
        if getattr(options, name) is None:
            setattr(options, name, value)


def _stored_feed(options: argparse.Namespace, design: Any) -> dict[str, Any]:
    """The flags that would make the design's own channel again."""
    feed, band = design.feed, design.band
    if feed is None:
        if options.arrival_azimuth_deg is None:
            raise InputError(
                "the design does not say where its channel came from; give --channel, or a whole "
                "feed with --arrival-azimuth-deg"
            )
        return {}
    is_level = design.surface.nz == 1 and not feed.elevation_deg
    return {
        "arrival_azimuth_deg": feed.azimuth_deg,
        "arrival_elevation_deg": None if is_level else feed.elevation_deg,
        "feed_m": feed.distance_m,
        "feed_gain_dbi": feed.gain_dbi,
        "bandwidth_mhz": band and band.bandwidth_mhz,
        "subcarriers": band and band.subcarriers,
        "frequency_ghz": feed.frequency_ghz
        if (feed.distance_m or band) and not options.board
        else None,
    }


def _new_channel(options: argparse.Namespace, surface: Any, known: dict[str, Any]) -> Any:
    """The channel of the flags. What they leave open is as in the file that is evaluated."""
    if known and not (options.simulator or isinstance(surface, rislib.Board)):
        _fill_in(options, {"convention": known["convention"]})
    if known and options.channel and not options.simulator:
        _fill_in(options, {"element_order": str(known["element_order"])})
    channel = link.channel_of(options, surface)
    band = known.get("band")
    if band and channel.band and options.bandwidth_mhz is None:
        channel = replace(channel, band=replace(band, subcarriers=channel.band.subcarriers))
    print(report.describe_channel(cells_of(surface), channel))
    return channel


def _board_for(options: argparse.Namespace, design: Any) -> Any:
    """The board of the flag, or else the design's own, if it has one."""
    if not options.board:
        return design.board
    board: Any = link.surface_of(options)
    if design.alphabet is None and (design.bits, len(board.states)) != (1, 2):
        raise InputError("the design has phases, and not this board's states; leave out --board")
    ours, theirs = board.surface, design.surface
    if replace(ours, spacing=theirs.spacing, spacing_z=theirs.spacing_z) != theirs:
        raise InputError("the design has another size or layout than the board")
    return board


def _region(options: argparse.Namespace, design: Any) -> Any:
    own, region = design.region or rislib.Region(), link.region_of(options)
    is_new = options.azimuth_deg or options.elevation_deg
    if lacks_its_gain_map(design) and not (options.gain_map or is_new):
        raise InputError("this file does not hold its gain map; give --gain-map again, or a sector")
    if region.gain_map and not (own.gain_map or lacks_its_gain_map(design)):
        return region
    return rislib.Region(
        options.azimuth_deg or own.azimuth_deg,
        options.elevation_deg or own.elevation_deg,
        region.gain_map or (None if is_new else own.gain_map),
        options.element_gain or own.element_gain,
    )


def _stored_design(options: argparse.Namespace) -> tuple[Any, Any]:
    with warnings.catch_warnings(action="ignore", category=DesignWarning):  # _region asks for it
        design = rislib.load_design(options.pattern)
    refuse_unused(options, {"to a stored design, which has its own surface": SURFACE})
    board, channel, region = _board_for(options, design), design.channel, _region(options, design)
    is_moved = board and not np.allclose(board.surface.positions, design.surface.positions)
    if options.channel or is_moved or given(options, (*FEED, *BAND)):
        _fill_in(options, {} if options.channel else _stored_feed(options, design))
        channel = _new_channel(options, board or design.surface, vars(design))
    else:
        refuse_unused(options, {"without --channel": FILE_FORM})
        if options.convention not in (None, design.convention):
            raise InputError(f"the design has the {design.convention} convention")
        print(f"the design's own channel, {design.convention} convention")
    if board:
        return board.design(board_channel(channel), design.states, design.method), region
    return replace(design.with_channel(channel), report={}), region


def _exported_pattern(options: argparse.Namespace) -> tuple[Any, Any]:
    surface, region = link.surface_of(options), link.region_of(options)
    known = pattern_made_for(surface, options.pattern)
    if known and options.convention not in (None, known["convention"]):
        raise InputError(f"the pattern has the {known['convention']} convention")
    channel = _new_channel(options, surface, known)
    is_open = not (known or options.convention or options.board or options.simulator)
    design = rislib.load_pattern(
        surface, options.pattern, channel.assuming("paper") if is_open else channel
    )
    if options.channel:  # it shares the open sign, so the wrong one only mirrors the beam
        is_the_same = Target(cells_of(surface), region).is_symmetric()
    else:  # phases of 0 and π are their own negatives
        is_the_same = np.allclose(design.reflections.imag, 0, atol=1e-6)
    if is_open and not is_the_same:
        raise unsigned_pattern()
    return design, region


def run(options: argparse.Namespace) -> int:
    if bool(options.file) == bool(options.pattern):
        raise InputError("name one file to evaluate, with --pattern FILE")
    options.pattern = options.pattern or options.file
    if options.out:
        suffix_of(options.out, "the levels'", ".npz", ".mat")
    link.check_outputs(options, options.out)
    read = _stored_design if is_design(options.pattern) else _exported_pattern
    design = with_report(*read(options))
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
