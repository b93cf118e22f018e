"""The flags for a surface, its channel and a region, which design and evaluate share."""

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path

from rislib.checks import InputError

SURFACE = ("ny", "nz", "spacing", "spacing_z", "layout")
FEED = ("arrival_azimuth_deg", "arrival_elevation_deg", "feed_m", "feed_gain_dbi")
FILE_FORM = (
    "variables",
    "elements_in",
    "real_columns",
    "polar_units",
    "decimal_mark",
    "axes",
    "draw",
    "element_order",
    "simulator",
)
BAND = ("frequency_ghz", "bandwidth_mhz", "subcarriers")


def add_surface_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("surface").add_argument
    add("--ny", type=int, help="elements in a row")
    add("--nz", type=int, help="rows; even if interleaved, where 1 is a ULA of NY in all")
    add("--spacing", type=float, help="in wavelengths (default: 0.25)")
    add("--spacing-z", type=float, help="between rows, if it differs")
    add(
        "--layout",
        choices=("interleaved", "colocated", "single"),
        help="rows of V and H in turn, as in the paper (default); both in every cell; or one",
    )
    add("--board", metavar="NAME|FILE", help="in place of these: opensourceris, openris or TOML")

    add = parser.add_argument_group("channel: a file, or else line of sight").add_argument
    add("--channel", nargs="+", metavar="FILE", help="one file with H_H and H_V, or H's and V's")
    add(
        "--convention",
        choices=("paper", "engineering"),
        help="the sign of all phases; engineering is exp(-jkr), as in simulators (default: paper)",
    )
    for name in ("azimuth", "elevation"):
        text = f"{name} of the BS or feed (default: 60, and 0 on a board)"
        add(f"--arrival-{name}-deg", type=float, metavar="DEG", help=text)


def add_region_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    for name in ("azimuth", "elevation"):
        add(f"--{name}-deg", nargs=2, type=float, metavar=("LO", "HI"), help="the sector to cover")
    add("--gain-map", metavar="FILE", help="azimuth_deg, elevation_deg and the target gain_db")
    add("--element-gain", action="store_true", help="count the element's own pattern")


def add_further_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a feed near the surface").add_argument
    add("--feed-m", type=float, metavar="D", help="its distance, in the arrival direction")
    add("--feed-gain-dbi", type=float, metavar="G", help="makes it a horn (default: isotropic)")

    add = parser.add_argument_group("a whole band").add_argument
    add("--frequency-ghz", type=float, metavar="F", help="the centre, at which --spacing holds")
    add("--bandwidth-mhz", type=float, metavar="B", help="from the first subcarrier to the last")
    add("--subcarriers", type=int, metavar="N", help="without --channel (default: 33)")

    add = parser.add_argument_group("channel files from other programs").add_argument
    add("--from", dest="simulator", choices=("sionna",), help='paths.cfr of a "VH" planar array')
    add(
        "--axes",
        metavar="NAME,...",
        help="element, row, column, polarization, antenna, path (summed), draw, subcarrier",
    )
    add("--draw", type=int, metavar="K", help="which draw, counted from 0")
    add("--element-order", metavar="A,B", help="seen from the front (default: right,up)")
    add("--variables", nargs="+", metavar="NAME", help="if they are not called H_H and H_V")
    add("--elements-in", choices=("rows", "columns"), help="for a square matrix")
    add("--real-columns", choices=("pairs", "halves", "real"), help="for plain numbers, no header")
    add("--polar-units", metavar="A,B", help="magnitude and phase: db or linear, deg or rad")
    add("--decimal-mark", choices=("point", "comma"), help="if a comma could be either")


def flag(name: str) -> str:
    return "--from" if name == "simulator" else "--" + name.replace("_", "-")


def given(options: argparse.Namespace, names: Iterable[str]) -> list[str]:
    return [name for name in names if getattr(options, name) is not None]


def refuse_unused(options: argparse.Namespace, unused: Mapping[str, Iterable[str]]) -> None:
    """A flag that would be ignored is an error."""
    for case, names in unused.items():
        for name in given(options, names):
            raise InputError(f"{flag(name)} does not apply {case}")


def check_outputs(options: argparse.Namespace, *outputs: str | None) -> None:
    """Before any work: each can be written, and replaces no input and no other output."""
    from rislib.files.writing import require_writable

    if options.plot and Path(options.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{options.plot}: a picture's name must end in .png, .pdf or .svg")
    names = (options.gain_map, options.board, getattr(options, "pattern", None))
    inputs = [Path(name) for name in (*(options.channel or ()), *names) if name]
    paths = [Path(name) for name in (*outputs, options.plot) if name]
    for output in paths:
        require_writable(output)
        if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output} is also an input, and would be overwritten")
        if sum(path.resolve() == output.resolve() for path in paths) > 1:
            raise InputError(f"{output} is named for two outputs")
