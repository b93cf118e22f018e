"""From the shared flags to a surface, a channel and a region."""

import argparse
from dataclasses import replace
from typing import Any

from rislib.checks import InputError, require_number
from rislib.cli.flags import FEED, FILE_FORM, SURFACE, flag, given, refuse_unused
from rislib.files.boards import load_board
from rislib.files.channels import read_channel
from rislib.files.gain_maps import load_gain_map
from rislib.files.writing import require_apart, suffix_of
from rislib.geometry import Surface, array_response
from rislib.hardware.bands import Band
from rislib.hardware.board_spec import cells_of
from rislib.model.board import Board
from rislib.model.channel import Channel
from rislib.model.regions import Region
from rislib.model.sources import feed_channel

_SUBCARRIERS = 33


def surface_of(options: argparse.Namespace) -> Surface | Board:
    if options.board:
        refuse_unused(options, {"with --board, which describes the surface": SURFACE})
        if options.convention == "paper":
            raise InputError("a board always has the engineering convention")
        return load_board(options.board)
    if options.ny is None or options.nz is None:
        raise InputError("give the surface, with --ny and --nz or with --board")
    if options.simulator and options.spacing is None:
        raise InputError("--from sionna needs --spacing, which its file does not hold")
    layout = options.layout or ("colocated" if options.simulator else "interleaved")
    spacing = 0.25 if options.spacing is None else options.spacing
    return Surface.laid_out(layout, options.ny, options.nz, spacing, options.spacing_z)


def check_outputs(options: argparse.Namespace, *outputs: str | None) -> None:
    if options.plot:
        suffix_of(options.plot, "a picture's", ".png", ".pdf", ".svg")
    names = (options.gain_map, options.board, getattr(options, "pattern", None))
    require_apart([*outputs, options.plot], [*(options.channel or ()), *names])


def region_of(options: argparse.Namespace) -> Region:
    gain_map = load_gain_map(options.gain_map) if options.gain_map else None
    return Region(options.azimuth_deg, options.elevation_deg, gain_map, options.element_gain)


def _from_files(options: argparse.Namespace, surface: Surface | Board) -> Channel:
    refuse_unused(options, {"with --channel": (*FEED, "subcarriers")})
    if len(options.channel) > 2:
        raise InputError("--channel takes one file, or two: H and then V")
    names = given(options, (*FILE_FORM, "convention", "frequency_ghz", "bandwidth_mhz"))
    return read_channel(surface, *options.channel, **{n: getattr(options, n) for n in names})


def _line_of_sight(options: argparse.Namespace, surface: Surface | Board) -> Channel:
    cells, is_board = cells_of(surface), isinstance(surface, Board)
    is_planar = options.feed_m is None and options.feed_gain_dbi is None
    is_narrow = options.bandwidth_mhz is None
    unused: dict[str, Any] = {"without --channel": FILE_FORM}
    if cells.nz == 1 and is_planar:
        unused["to a ULA"] = ["arrival_elevation_deg"]
    if is_narrow:
        unused["without --bandwidth-mhz"] = ["subcarriers"]
    if is_narrow and is_planar and not is_board:
        unused["without --bandwidth-mhz or --feed-m"] = ["frequency_ghz"]
    refuse_unused(options, unused)
    default = 0.0 if is_board else 60.0
    angles = {
        "arrival_azimuth_deg": default,
        "arrival_elevation_deg": default if cells.nz > 1 else 0.0,
    }
    for name in given(options, angles):
        angles[name] = require_number(flag(name), getattr(options, name), -90, 90)
    if is_planar and is_narrow and not is_board:
        channel = Channel(array_response(cells, *angles.values()), "paper")
    else:
        frequency_ghz = options.frequency_ghz or getattr(surface, "frequency_ghz", None)
        count = _SUBCARRIERS if options.subcarriers is None else options.subcarriers
        channel = feed_channel(
            surface,
            *angles.values(),
            distance_m=options.feed_m,
            gain_dbi=options.feed_gain_dbi,
            frequency_ghz=options.frequency_ghz,
            band=None if is_narrow else Band(count, frequency_ghz, options.bandwidth_mhz),
        )
    convention = "engineering" if is_board else options.convention or "paper"
    return replace(channel.in_convention(convention), origin=channel.origin | angles)


def channel_of(options: argparse.Namespace, surface: Surface | Board) -> Channel:
    return (_from_files if options.channel else _line_of_sight)(options, surface)
