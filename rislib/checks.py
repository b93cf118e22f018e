"""The error for bad input, the size limits, and checks that name the bad argument."""

import difflib
import math
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import Any, NamedTuple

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
BEAMWIDTH_RANGE_DEG = (1.0, 360.0)
PATH_LOSS_EXPONENT_RANGE = (0.0, 10.0)
MAX_SEED = 2**63 - 1
STYLES = ("screen", "ieee")  # of figures
_SYMBOLS = {  # of the paper, as people type them
    "rician_factor": "kappa κ",
    "ny": "N_y Ny",
    "nz": "N_z Nz",
    "spacing": "Delta_y delta_y Δ_y Δy spacing_y",
    "spacing_z": "Delta_z delta_z Δ_z Δz",
    "bs_antennas": "M",
    "bs_spacing": "Delta_B delta_B Δ_B",
    "users": "K",
    "max_passes": "L1 L_1 l1",
    "max_steps": "L2 L_2 l2",
    "alpha": "α",
    "epsilon_fraction": "epsilon eps ε",
    "power_dbm": "P_T PT Pt P",
    "noise_dbm": "sigma sigma2 sigma_squared σ²",
    "departure_deg": "vartheta ϑ AoD",
    "xpd_db": "XPD xpd",
}


class Option(NamedTuple):
    """An argument that a message names, and perhaps a value for it."""

    name: str
    value: str | int = ""

    def __str__(self) -> str:
        return f"`{self.name}`" if self.value == "" else f"`{self.name}={self.value!r}`"


class InputError(ValueError):
    """Input that rislib cannot use. The message names the cause."""

    def __init__(self, *parts: object) -> None:
        """The parts are texts, options, and other errors whose options are kept."""
        self._parts = [p for part in parts for p in getattr(part, "_parts", [part])]
        super().__init__(worded(self, str))

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback. The notes have that of a user's method."""
        return [f"{type(self).__name__}: {self}", *getattr(self, "__notes__", ())]


def worded(error: InputError, option: Callable[[Option], str]) -> str:
    """The message, with each option as the caller's users know it."""
    return "".join(option(p) if isinstance(p, Option) else str(p) for p in error._parts)


class DesignWarning(UserWarning):
    """A design may not do what its report says, for the reason in the message."""


def shown(value: object) -> str:
    """A value as one short line, for a message."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def require_int(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    if int(value) < low:
        raise InputError(f"{name} must be at least {low}, not {value}")
    if int(value) > high:
        raise InputError(f"{name} = {value} is past the limit of {high}")
    return int(value)


def require_number(name: str, value: Any, low: float, high: float) -> float:
    if not is_number(value):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    if not low <= value <= high:  # NaN fails too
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


def _is_misspelt(name: str, known: str) -> bool:
    """Word by word, since min_power_dbm is near max_power_dbm, and yet another quantity."""
    words, own = name.lower().split("_"), known.lower().split("_")
    if "".join(words) == "".join(own) or (len(name) > 2 and known.startswith(name)):
        return True
    return len(words) == len(own) and all(
        difflib.SequenceMatcher(None, *pair).ratio() > 0.65 for pair in zip(words, own, strict=True)
    )


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name or a symbol of the paper, with the name that was meant."""
    names = sorted(known)
    if name == "q" and "xpd_db" in names:
        return InputError(f"q is no {kind}: q = 1 / (1 + XPD) follows from xpd_db, so set that")
    meant = [own for own, symbols in _SYMBOLS.items() if name in symbols.split()]
    if not (meant and kind in ("parameter", "setting")):
        meant = difflib.get_close_matches(name, [n for n in names if _is_misspelt(name, n)], 1, 0)
    close = [own for own in meant if own in names]
    hint = f"did you mean {close[0]}?" if close else f"known: {', '.join(names) or 'none'}"
    return InputError(f"unknown {kind} {shown(name)}; {hint}")
