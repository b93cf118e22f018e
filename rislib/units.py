"""Decibels, and the unit that a name stands for."""

import re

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
    "spacing|(near|fraunhofer)_distance|dipole_(length|height)": "wavelengths",
    "^n[yz]|ula_n": "elements",
}


def unit_of(name: str) -> str:
    return next((unit for ending, unit in _UNITS.items() if re.search(f"({ending})$", name)), "")


def to_db(power: ArrayLike) -> np.ndarray:
    """10 log10(power). An exact null gives -3000 dB, so that means and plots stay finite.

    Args:
        power: a power ratio, linear.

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

    Example:
        >>> import rislib
        >>> rislib.from_db([0, 20]).tolist()
        [1.0, 100.0]
    """
    return 10 ** (np.asarray(level_db, dtype=float) / 10)
