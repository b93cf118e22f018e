"""The gain of one element."""

import numpy as np
from numpy.typing import ArrayLike

from rislib.paper.section2_geometry import checked_angles

_PEAK_DBI = 8.0
_BEAMWIDTH_DEG = 90.0
_MAX_LOSS_DB = 30.0


def element_gain_db(azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> np.ndarray:
    """G_R,0 of (56), in dBi: ``8 - min(12 (φ / 90°)² + 12 (θ / 90°)², 30)``.

    Args:
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.

    Example:
        >>> import rislib
        >>> rislib.element_gain_db([0, 45]).tolist()
        [8.0, 5.0]
    """
    azimuth, elevation = checked_angles(azimuth_deg, elevation_deg)
    # (56) also caps each axis's loss, which the cap on their sum makes redundant.
    loss = 12 * (azimuth / _BEAMWIDTH_DEG) ** 2 + 12 * (elevation / _BEAMWIDTH_DEG) ** 2
    return _PEAK_DBI - np.minimum(loss, _MAX_LOSS_DB)
