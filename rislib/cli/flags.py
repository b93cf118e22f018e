"""The flags of compare, design and evaluate, apart so that ``rislib --help`` needs no NumPy."""

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rislib.checks import InputError
from rislib.cli.parsing import MethodNames, add_command, add_parameter_flag, add_style_flag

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
_OF_SURFACE = {"ny": int, "nz": int, "spacing": float}
_OF_LINK = {"rician_factor": float, "arrival_azimuth_deg": float, "arrival_elevation_deg": float}
_OF_SCENARIO = {"users": int, "power_dbm": float, "noise_dbm": float}
_OF_THE_METHODS = {
    "bits": (int, "hold every method to 2^X phases"),
    "csi_error_db": (float, "the NMSE of the channel estimate that the methods get"),
    "csi": (str, "los gives the methods only the LoS component"),
}
_SECTOR = ("azimuth_deg", "elevation_deg")
SCENARIO = (*_OF_SURFACE, *_OF_LINK, *_OF_SCENARIO, *_SECTOR, *_OF_THE_METHODS)
_COMPARE_EXAMPLES = """\
examples:
  rislib compare --with golay chirp sidepeak --seeds 0:9 --out results
  rislib compare --with golay expansion --bits 2 --csi-error-db -10 -p bs_antennas 8 --out results
  rislib compare --seeds 0:19 --write-draws draws.mat
  rislib compare --draws draws.mat --phases mine.mat --with golay --out results

The defaults are those of Fig. 10; --rician-factor inf gives Fig. 9."""
_DESIGN_EXAMPLES = """\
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
_EVALUATE_EXAMPLES = """\
examples:
  rislib evaluate --board opensourceris --pattern pattern.hex --feed-m 1 \\
                  --arrival-azimuth-deg -30 --azimuth-deg -45 45 --elevation-deg -15 15
  rislib evaluate design.npz --plot beam.png --out beam.mat
  rislib evaluate design.npz --feed-m 1.2

A stored design keeps its own surface, channel and region, except for what a flag changes."""


def _add_surface_flags(parser: argparse.ArgumentParser) -> None:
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
        help="the sign of all phases; engineering is exp(-jkr), as in simulators and on boards",
    )
    for name in ("azimuth", "elevation"):
        text = f"{name} of the BS or feed (default: 60, and 0 on a board)"
        add(f"--arrival-{name}-deg", type=float, metavar="DEG", help=text)


def _add_region_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    for name in ("azimuth", "elevation"):
        add(f"--{name}-deg", nargs=2, type=float, metavar=("LO", "HI"), help="the sector to cover")
    add("--gain-map", metavar="FILE", help="azimuth_deg, elevation_deg and the target gain_db")
    add("--element-gain", action="store_true", help="count the element's own pattern")


def _add_further_flags(parser: argparse.ArgumentParser) -> None:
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


def _add_restore_flag(group: Any) -> None:
    words = "line 16 of algorithm1; exact is quicker, but not the paper's (default: printed)"
    group.add_argument("--restore", choices=("printed", "exact"), help=words)


def add_compare(commands: Any) -> None:
    summary = "put methods, or your own phases, into the experiment of Figs. 9 to 11"
    parser = add_command(commands, "compare", summary, _COMPARE_EXAMPLES)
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
    _add_restore_flag(parser)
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


def add_design(commands: Any) -> None:
    summary = "choose the phases of your own surface"
    parser = add_command(commands, "design", summary, _DESIGN_EXAMPLES)
    parser.usage = "%(prog)s (--ny NY --nz NZ | --board NAME) [--channel FILE] --out FILE [options]"
    _add_surface_flags(parser)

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
    _add_region_flags(group)
    add("--effort", type=float, help="scales the work of flat and maxmin (default: 1)")
    _add_restore_flag(group)
    add("--seed", type=int, default=0, metavar="S", help="default: 0")

    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help="the design, as .npz, .mat or .csv")
    add("--export", metavar="FILE", help="weights or states to load: .npz, .mat, .csv or .hex")
    add("--plot", metavar="FILE", help="a picture of pattern and phases, as .png, .pdf or .svg")
    _add_further_flags(parser)


def add_evaluate(commands: Any) -> None:
    summary = "measure and plot the beam of a pattern or of a stored design"
    parser = add_command(commands, "evaluate", summary, _EVALUATE_EXAMPLES)
    parser.usage = (
        "%(prog)s (--board NAME --pattern FILE | DESIGN) [--plot FILE] [--out FILE] [options]"
    )
    add = parser.add_argument_group("what to evaluate").add_argument
    add("file", nargs="?", metavar="DESIGN", help="the same as --pattern")
    add(
        "--pattern", "--design", metavar="FILE", help="what rislib design's --export or --out wrote"
    )
    _add_surface_flags(parser)
    _add_region_flags(parser.add_argument_group("region"))
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help="level_db in steps of 1 deg, as .npz or .mat")
    add("--plot", metavar="FILE", help="a picture of beam and pattern, as .png, .pdf or .svg")
    _add_further_flags(parser)


def flag(name: str) -> str:
    return "--from" if name == "simulator" else "--" + name.replace("_", "-")


def given(options: argparse.Namespace, names: Iterable[str]) -> list[str]:
    return [name for name in names if getattr(options, name) is not None]


def refuse_unused(options: argparse.Namespace, unused: Mapping[str, Iterable[str]]) -> None:
    """A flag that would be ignored is an error."""
    for case, names in unused.items():
        for name in given(options, names):
            raise InputError(f"{flag(name)} does not apply {case}")
