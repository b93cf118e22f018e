"""Decibels."""

import numpy as np
from numpy.typing import ArrayLike

_FLOOR = 1e-300


def to_db(power: ArrayLike) -> np.ndarray:
    """10 log10(power). An exact null gives -3000 dB, so that means and plots stay finite."""
    return 10 * np.log10(np.maximum(power, _FLOOR))


def from_db(level_db: ArrayLike) -> np.ndarray:
    """The power ratio of a level in dB."""
    return 10 ** (np.asarray(level_db, dtype=float) / 10)
