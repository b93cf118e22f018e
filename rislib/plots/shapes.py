"""Arrays as a plot needs them. matplotlib would draw most other shapes, and wrongly."""

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, shown


def _real(name: str, values: ArrayLike) -> np.ndarray:
    array = np.asanyarray(values)
    if array.dtype.kind not in "fiub" or not array.size:
        raise InputError(f"{shown(name)} must hold real numbers")
    return np.ma.filled(array.astype(float), np.nan)


def vector(name: str, values: ArrayLike, size: int | None = None) -> np.ndarray:
    """From a list, a row or a column, as MATLAB's files give them."""
    array = _real(name, values)
    if array.size != max(array.shape, default=1) or size not in (None, array.size):
        wanted = f"a vector of {size}" if size else "a vector"
        raise InputError(f"{shown(name)} has shape {array.shape}, but must be {wanted}")
    return array.ravel()


def samples(name: str, values: ArrayLike) -> np.ndarray:
    """All values of any shape, sorted."""
    array = np.sort(_real(name, values), axis=None)
    if not np.isfinite(array).all():
        raise InputError(f"{shown(name)} holds NaN or infinite values")
    return array


def level_map(name: str, values: ArrayLike, side: int | None = None) -> np.ndarray:
    array = _real(name, values)
    if array.ndim != 2 or min(array.shape) < 2 or (side and array.shape != (side, side)):
        raise InputError(
            f"{shown(name)} has shape {array.shape}, but needs a row for each elevation and a "
            "column for each azimuth"
        )
    return array


def half_space_angles(values: ArrayLike) -> np.ndarray:
    angles = vector("angles_deg", values)
    if not np.allclose(angles, np.linspace(-90, 90, angles.size)):
        raise InputError("the angles of a map must run evenly from -90 to 90")
    return angles
