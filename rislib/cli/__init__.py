"""The command line. Heavy imports wait until a command runs, so that --help answers at once."""

import sys
import warnings
from collections.abc import Sequence

import rislib
from rislib.checks import DesignWarning, InputError, Option, worded
from rislib.cli import flags, notebooks
from rislib.cli.parsing import Parser, shield_parameters


def _parser() -> Parser:
    parser = Parser(
        prog="rislib",
        description="Broad beams from dual-polarized surfaces: a companion to arXiv:2410.07134.",
        epilog="Each command has examples: rislib COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"rislib {rislib.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    notebooks.add_commands(commands)
    for add in (flags.add_compare, flags.add_design, flags.add_evaluate):
        add(commands)
    return parser


def _as_flag(option: Option) -> str:
    name = {"simulator": "from", "distance_m": "feed-m"}.get(option.name, option.name)
    return f"--{name.replace('_', '-')} {option.value}".strip()


def _show_warning(message: Warning | str, *_place: object, **_options: object) -> None:
    print("rislib: warning:", message, file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # a Windows console may lack λ and ε
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(
        shield_parameters(sys.argv[1:] if arguments is None else arguments)
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DesignWarning)
            warnings.showwarning = _show_warning
            return options.run(options)
    except InputError as error:
        cause = worded(error, _as_flag)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        cause = "this computer ran out of memory"
    except KeyboardInterrupt:
        print("rislib: interrupted", file=sys.stderr)
        return 130
    print("rislib: error:", " ".join(cause.splitlines()), file=sys.stderr)
    return 2
