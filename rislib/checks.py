"""The error for bad input, the size limits, and checks that name the bad argument."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

MAX_SIDE = 2048
MAX_ELEMENTS = 65_536
MIN_SPACING = 0.001
MAX_SPACING = 8.0
MAX_AREA = 16_384.0  # square wavelengths; sets how many directions a pattern needs
MAX_BS_ANTENNAS = 256
MAX_SUBCARRIERS = 16_384
MAX_VALUES = MAX_ELEMENTS * MAX_BS_ANTENNAS  # in one channel
MAX_DIRECTIONS = 50_000_000
MAX_USERS = 10_000_000
MAX_ITERATIONS = 1_000_000
MAX_BITS = 16
MAX_BENCHMARK_POINTS = 400
EFFORT_RANGE = (0.01, 100.0)
MAX_SEED = 2**63 - 1
STYLES = ("screen", "ieee")  # of figures


class InputError(ValueError):
    """Input that rislib cannot use. The message names the cause."""


class DesignWarning(UserWarning):
    """A design may not do what its report says, for the reason in the message."""


def shown(value: object) -> str:
    """A value as one short line, for a message."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def require_int(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    if int(value) < low:
        raise InputError(f"{name} must be at least {low}, not {value}")
    if int(value) > high:
        raise InputError(f"{name} = {value} is past the limit of {high}")
    return int(value)


def require_number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    number: Any = value
    if not low <= number <= high:  # NaN fails too
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {value}")
    return float(value)


def require_interval(name: str, value: Any, low: float, high: float) -> tuple[float, float]:
    try:
        first, last = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, low and high, not {shown(value)}") from None
    first, last = (require_number(name, end, low, high) for end in (first, last))
    if first > last:
        raise InputError(f"{name} must run from low to high, not from {first:g} to {last:g}")
    return first, last


def require_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {shown(value)}")
    return value


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    names = sorted(known)
    close = [other for other in names if len(name) > 2 and other.startswith(name)]
    close += difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]}?" if close else f"known: {', '.join(names) or 'none'}"
    return InputError(f"unknown {kind} {shown(name)}; {hint}")
