"""Decibels, and the unit and the words that a name stands for."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_FLOOR = 1e-300
_UNITS = {  # by a pattern for the end of a name
    r"_db|_db_\d+": "dB",
    "_dbm": "dBm",
    "_dbi": "dBi",
    "_deg": "deg",
    "_se": "bit/s/Hz",
    r"_percent(_of_\w+)?": "%",
    "_m": "m",
    "_mm": "mm",
    "_ns": "ns",
    "_ghz": "GHz",
    "_mhz": "MHz",
    "seconds": "s",
    "rician_factor": "linear",
    "spacing(_z)?|_holds_from|(near|fraunhofer)_distance|dipole_(length|height)": "wavelengths",
}


QUANTITIES = {"dB": "level", "bit/s/Hz": "spectral efficiency", "%": "share", "deg": "angle"}
_WORDS: dict[str, Any] = {  # for a part of a name, between underscores
    "(db|dbm|dbi|deg|m|mm|ns|ghz|mhz)$": "",
    "(los_)?proposed(?=_(min|median|cdf|over))": lambda m: "LoS_Golay" if m[1] else "Algorithm_1",
    "epsilon(?=_(min|worst|ripple|sector|pattern))": "Algorithm_1",
    "expansion(?=_min)": "Golay_expansion",
    "descent": "gradient_method",
    "dual(?=_)": "DP-MaxMin",
    "uni(?!_power)": "UP-MaxMin",
    "half(?!_space)": "half_surface",
    "percent_of": "relative_to_the",
    "percent": "",
    "ny": "elements_per_row",
    "nz": "rows",
    "ula_n": "ULA_elements_per_polarization",
    "min": "minimum",
    "max": "maximum",
    "dp_maxsum": "DP-MaxSum",
    "dp_maxmin": "DP-MaxMin",
    "up_maxmin": "UP-MaxMin",
    "los": "LoS",
    "floor": "lower_bound",
    "epsilon": "ε",
    "rician": "Rician",
    "golay": "Golay",
    **{name: name.upper() for name in ("se", "snr", "cdf", "ula", "upa", "bs", "xpd", "csi")},
}


def words_for(name: str) -> str:
    """A parameter's or a result's name for a figure, without its unit: "lens minimum SE"."""
    words = name
    for part, replacement in _WORDS.items():
        words = re.sub(f"(?<![^_]){part}(?![^_])", replacement, words)
    return " ".join(words.replace("_", " ").split()) or name


def setting_in_words(name: str, value: object) -> str:
    """For a legend or a title: "power = 30 dBm"."""
    return f"{words_for(name)} = {value} {unit_of(name)}".removesuffix("linear").rstrip()


def unit_of(name: str) -> str:
    return next((unit for ending, unit in _UNITS.items() if re.search(f"({ending})$", name)), "")


def to_db(power: ArrayLike) -> np.ndarray:
    """10 log10(power). An exact null gives -3000 dB, so that means and plots stay finite.

    Args:
        power: a power ratio, linear.

    Returns:
        Levels in dB, in the shape of the powers.

    Example:
        >>> import rislib
        >>> rislib.to_db([1, 100]).tolist()
        [0.0, 20.0]
    """
    return 10 * np.log10(np.maximum(power, _FLOOR))


def from_db(level_db: ArrayLike) -> np.ndarray:
    """The power ratio 10^(level / 10).

    Args:
        level_db: in dB.

    Returns:
        Linear ratios, in the shape of the levels.

    Example:
        >>> import rislib
        >>> rislib.from_db([0, 20]).tolist()
        [1.0, 100.0]
    """
    return 10 ** (np.asarray(level_db, dtype=float) / 10)
