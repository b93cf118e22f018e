"""The gain of one element."""

import numpy as np
from numpy.typing import ArrayLike

from rislib.model.geometry import checked_angles

_PEAK_DBI = 8.0
_BEAMWIDTH_DEG = 90.0
_MAX_LOSS_DB = 30.0


def element_gain_db(azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> np.ndarray:
    """G_R,0(φ, θ) of (56), in dBi: 8 at broadside, 3 dB less at 45° along either axis."""
    azimuth, elevation = checked_angles(azimuth_deg, elevation_deg)
    # (56) also caps each axis's loss, which the cap on their sum makes redundant.
    loss = 12 * (azimuth / _BEAMWIDTH_DEG) ** 2 + 12 * (elevation / _BEAMWIDTH_DEG) ** 2
    return _PEAK_DBI - np.minimum(loss, _MAX_LOSS_DB)
