"""The sign of a phase. This file is the only place that turns one convention into the other.

Under ``"engineering"`` a longer path lags, as exp(-jkr). The paper's (3) is the conjugate of that.
"""

import numpy as np

PAPER, ENGINEERING = CONVENTIONS = ("paper", "engineering")


def converted_waves(values: np.ndarray, given: str, wanted: str) -> np.ndarray:
    """Channels, reflection coefficients or weights, in the wanted convention."""
    return values if given == wanted else values.conj()


def converted_phases(phases: np.ndarray, given: str, wanted: str) -> np.ndarray:
    """The same for angles."""
    return phases if given == wanted else -phases
