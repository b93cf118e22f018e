"""A user's phases: which unit they are in, and how they are held to a number of bits."""

from dataclasses import replace

import numpy as np

from rislib.checks import InputError
from rislib.hardware.bits import have_bits, rounded_phases
from rislib.model.design import Design

_MOST_RADIANS = 45  # seven cycles; a larger value is more often in degrees
_UNAMBIGUOUS = "unit complex numbers, exp(1j * radians), are unambiguous"


def _are_degrees(values: np.ndarray) -> bool:
    """Unwrapped radians may be large too, but do not fill 360 evenly, nor step by 22.5."""
    fills_a_circle = any(
        start <= values.min() < start + 20
        and start + 340 < values.max() <= start + 360
        and abs(np.median(values) - start - 180) < 60
        for start in (0, -180)
    )
    return bool(fills_a_circle or (values.any() and not np.any(values % 22.5)))


def as_radians(values: np.ndarray, name: str) -> tuple[np.ndarray, str]:
    """The one rule for Python and for files. Returns the phases, and a warning or ""."""
    if not np.isfinite(values).all():
        raise InputError(f"{name} hold NaN or infinite values")
    if values.dtype.kind == "c":
        if not np.allclose(np.abs(values), 1, rtol=0, atol=1e-6):
            raise InputError(
                f"{name} are complex, and must then have magnitude 1, since an element only shifts "
                "the phase; for scaled or rounded weights, give np.angle(weights) (MATLAB: angle)"
            )
        return np.angle(values), ""
    values = values.astype(float)
    if _are_degrees(values):
        raise InputError(f"{name} look like degrees; give radians ({_UNAMBIGUOUS})")
    if np.all(np.abs(values) == 1) and np.ptp(values):
        raise InputError(f"{name} are ±1, which could be radians or reflections; {_UNAMBIGUOUS}")
    if np.ptp(values) and not np.any(values % 1):
        raise InputError(
            f"{name} are whole numbers, as states are; give radians, which for b bits are "
            f"2 * pi * states / 2^b ({_UNAMBIGUOUS})"
        )
    if (largest := np.abs(values).max()) >= _MOST_RADIANS:
        return (
            values,
            f"{name} reach {largest:.0f}, and count as radians, not degrees; {_UNAMBIGUOUS}",
        )
    return values, ""


def held_to_bits(design: Design, bits: int) -> tuple[Design, bool]:
    """The design with 2^bits phases, and whether it had to be rounded."""
    if design.alphabet is not None:
        raise InputError("its design has a board's states, which cannot be held to bits")
    if design.bits == bits:
        return design, False
    # Without coupling, a phase that is common to a polarization changes no power.
    for offset in (0, design.phases[:, :1] if design.coupling is None else 0):
        if have_bits(design.phases - offset, bits):
            return replace(design, phases=design.phases - offset, bits=bits), False
    return replace(design, phases=rounded_phases(design.phases, bits), bits=bits), True
