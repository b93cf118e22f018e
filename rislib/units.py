"""Decibels."""

import numpy as np
from numpy.typing import ArrayLike

_FLOOR = 1e-300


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
