"""rislib design."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

import rislib
from rislib.checks import MAX_SEED, InputError, require_int, require_number

_EXAMPLES = """\
examples:
  rislib design --ny 16 --nz 16 --out design.npz --plot design.png
  rislib design --ny 8 --nz 8 --channel channel.mat --bits 2 --out design.csv
  rislib design --ny 8 --nz 8 --channel H.csv V.csv --method maxmin \\
                --azimuth-deg -60 60 --elevation-deg -30 30 --out design.mat
  rislib design --ny 128 --nz 1 --method epsilon --out ula.npz

Levels are the array factor over the flat level, which a perfect complementary pair gives.
The model has no mutual coupling."""
_LAYOUT_OPTIONS = ("variables", "elements_in", "real_columns", "decimal_mark")


def add_command(commands: Any) -> None:
    summary = "choose the phases of your own surface"
    parser = commands.add_parser("design", help=summary, description=summary, epilog=_EXAMPLES)
    parser.set_defaults(run=_run)
    add = parser.add_argument_group("surface").add_argument
    add("--ny", type=int, required=True, help="elements in a row")
    add("--nz", type=int, required=True, help="rows, an even number; 1 is a ULA of NY in all")
    add("--spacing", type=float, default=0.25, help="in wavelengths (default: 0.25)")
    add("--spacing-z", type=float, help="between rows, if it differs")

    add = parser.add_argument_group("channel").add_argument
    add("--channel", nargs="+", metavar="FILE", help="one file with H_H and H_V, or H's and V's")
    for name in ("azimuth", "elevation"):
        text = f"{name} of a LoS link, without --channel (default: 60)"
        add(f"--arrival-{name}-deg", type=float, metavar="DEG", help=text)
    add("--variables", nargs=2, metavar=("H", "V"), help="if they are not called H_H and H_V")
    add("--elements-in", choices=("rows", "columns"), help="for a square matrix")
    add("--real-columns", choices=("pairs", "halves", "real"), help="for plain numbers, no header")
    add("--decimal-mark", choices=("point", "comma"), help="if a comma could be either")

    add = parser.add_argument_group("beam").add_argument
    add(
        "--method",
        choices=("flat", "maxmin", "epsilon", "golay"),
        default="flat",
        help="flat (default) and maxmin are rislib's region design; epsilon (Algorithm 1) and "
        "golay are the paper's, and use the region only to measure",
    )
    add("--bits", type=int, metavar="B", help="allow 2^B phases (default: continuous)")
    for name in ("azimuth", "elevation"):
        add(f"--{name}-deg", nargs=2, type=float, metavar=("LO", "HI"), help="the sector to cover")
    add("--gain-map", metavar="FILE", help="azimuth_deg, elevation_deg and the gain_db wanted")
    add("--element-gain", action="store_true", help="count the element's own pattern")
    add("--effort", type=float, help="scales the work of flat and maxmin (default: 1)")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")

    add = parser.add_argument_group("output").add_argument
    add("--out", required=True, metavar="FILE", help="the design, as .npz, .mat or .csv")
    add("--plot", metavar="FILE", help="a picture of pattern and phases, as .png, .pdf or .svg")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _check(options: argparse.Namespace) -> None:
    from rislib.files.designs import design_suffix
    from rislib.files.writing import require_writable

    design_suffix(options.out)
    require_int("--seed", options.seed, 0, MAX_SEED)
    if options.plot and Path(options.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{options.plot}: a picture's name must end in .png, .pdf or .svg")
    inputs = [Path(name) for name in (*(options.channel or ()), options.gain_map) if name]
    for output in map(Path, filter(None, (options.out, options.plot))):
        require_writable(output)
        if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output} is also an input, and would be overwritten")
    if len(options.channel or ()) > 2:
        raise InputError("--channel takes one file, or two: H and then V")
    arrival = ("arrival_azimuth_deg", "arrival_elevation_deg")
    unused = {
        "with --channel": arrival if options.channel else (),
        "without --channel": () if options.channel else _LAYOUT_OPTIONS,
        "to a ULA": arrival[1:] if options.nz == 1 else (),
        "to Algorithm 1, whose phases are continuous": ("bits",) * (options.method == "epsilon"),
        f"to --method {options.method}": ("effort",) * (options.method in ("epsilon", "golay")),
    }
    for case, names in unused.items():
        for name in names:
            if getattr(options, name) is not None:
                raise InputError(f"{_flag(name)} does not apply {case}")


def _channel(options: argparse.Namespace, surface: "rislib.Surface") -> tuple[Any, dict[str, Any]]:
    """The channel, and where it came from."""
    if options.channel:
        layout = {
            name: getattr(options, name) for name in _LAYOUT_OPTIONS if getattr(options, name)
        }
        names = [Path(name).name for name in options.channel]
        return rislib.load_channel(surface, *options.channel, **layout), {"channel_files": names}
    angles = {"arrival_azimuth_deg": 60.0, "arrival_elevation_deg": 60.0 * (surface.nz > 1)}
    for name in angles:
        if getattr(options, name) is not None:
            angles[name] = require_number(_flag(name), getattr(options, name), -90, 90)
    return rislib.array_response(surface, *angles.values()), angles


def _run(options: argparse.Namespace) -> int:
    surface = rislib.Surface(options.ny, options.nz, options.spacing, options.spacing_z)
    _check(options)
    gain_map = rislib.load_gain_map(options.gain_map) if options.gain_map else None
    region = rislib.Region(
        options.azimuth_deg, options.elevation_deg, gain_map, options.element_gain
    )
    channel, origin = _channel(options, surface)
    if options.method == "golay":
        design = rislib.golay_design(surface, channel, bits=options.bits)
    elif options.method == "epsilon":
        design = rislib.epsilon_design(surface, channel, seed=options.seed, progress=True)
    else:
        design = rislib.region_design(
            surface, channel, region, method=options.method, bits=options.bits,
            effort=1.0 if options.effort is None else options.effort,
            seed=options.seed, progress=True,
        )  # fmt: skip
    if "worst_db" not in design.report:
        from rislib.model.regions import Target

        design.report.update(asdict(rislib.measure_coverage(design, region)))
        design.settings.update(Target(surface, region).settings())
    design.settings.update(origin)
    rislib.save_design(design, options.out)
    _print_report(design)
    print(f"wrote {options.out}")
    if options.plot:
        rislib.plots.save_figure(rislib.plots.plot_design(design), options.plot)
        print(f"wrote {options.plot}")
    return 0


def _print_report(design: "rislib.Design") -> None:
    report = design.report
    print(
        f"worst direction: {report['worst_db']:+z.2f} dB, at azimuth "
        f"{report['worst_azimuth_deg']:z.1f} deg and elevation "
        f"{report['worst_elevation_deg']:z.1f} deg\n"
        f"ripple:          {report['ripple_db']:z.2f} dB\n"
        f"Parseval bound:  {report['bound_db']:+z.2f} dB\n"
        "Levels are over the flat level of a perfect pair. The model has no mutual coupling."
    )
    if "epsilon_met" in report:
        left = design.history[-1] / design.history[0] if design.history[0] else 0.0
        verdict = "met" if report["epsilon_met"] else "not met"
        print(f"epsilon {verdict}: the sidepeak fell to {left:.1%} of its start")
