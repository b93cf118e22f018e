"""What the commands' parsers share."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import Any, NoReturn

from rislib.checks import STYLES, InputError

_SHIELD = "\0"  # no real argument can hold it


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message.replace(_SHIELD, '')} (see --help)\n")


def add_command(commands: Any, name: str, summary: str, examples: str, run: Any = None) -> Parser:
    """By default the module of its name runs it, and is imported only then."""
    parser = commands.add_parser(name, help=summary, description=summary, epilog=examples)
    parser.set_defaults(run=run or (lambda flags: import_module(f"rislib.cli.{name}").run(flags)))
    return parser


def shield_parameters(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from taking the value in ``-p noise_dbm -1e2`` for a flag."""
    shielded = list(arguments)
    for k in range(len(shielded) - 2):
        if shielded[k] == "-p":
            shielded[k + 2] = _SHIELD + shielded[k + 2]
    return shielded


def add_parameter_flag(parser: Parser, description: str) -> None:
    parser.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        type=lambda text: text.removeprefix(_SHIELD),
        help=description,
    )


def by_name(pairs: Iterable[Sequence[Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{name} is given twice")
        values[name] = value
    return values


class MethodNames:
    """Choices that are looked up only when they are needed, since that imports every method."""

    def __init__(self, for_design: bool = False) -> None:
        self._for_design = for_design

    def __iter__(self) -> Iterator[str]:
        from rislib.methods.catalog import methods

        return (
            n for n, method in methods().items() if method.flags is not None or not self._for_design
        )


def add_style_flag(parser: Parser) -> None:
    parser.add_argument(
        "--style", choices=STYLES, help="ieee: 3.5 or 7.16 inches wide, with serif text of 8 pt"
    )
