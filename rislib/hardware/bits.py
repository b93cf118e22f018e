"""Phase shifters with few bits."""

import numpy as np

_TIE = 1e-9  # of a step; rounding errors must not decide a tie


def nearest_states(phases: np.ndarray, bits: int) -> np.ndarray:
    """For each phase in radians, the s from 0 to 2^bits - 1 for which 2π s / 2^bits is nearest.

    A tie goes to the next state up, so all states are equally likely. NumPy's rounding would send
    every tie to an even state, and half of the phases of a design with one more bit are ties.
    """
    steps = np.asarray(phases) * 2**bits / (2 * np.pi)
    return np.floor(steps + 0.5 + _TIE).astype(np.int64) % 2**bits


def rounded_phases(phases: np.ndarray, bits: int) -> np.ndarray:
    """The phases of ``nearest_states``, in radians, in the same shape."""
    return nearest_states(phases, bits) * (2 * np.pi / 2**bits)


def have_bits(phases: np.ndarray, bits: int) -> bool:
    """Whether rounding would leave the phases as they are, to within 1e-6 rad."""
    errors = np.exp(1j * phases) - np.exp(1j * rounded_phases(phases, bits))
    return bool(np.abs(errors).max() <= 1e-6)
