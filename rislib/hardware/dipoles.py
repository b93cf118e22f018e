"""A surface of short dipoles that couple to each other. The circuit is written with exp(-jkr)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lu_factor, lu_solve

from rislib.checks import InputError, require_int, require_number
from rislib.fast.array_factor import far_field_powers
from rislib.geometry import Surface, checked_angles, direction_cosines, line_response
from rislib.hardware.conventions import ENGINEERING, PAPER, converted_waves
from rislib.hardware.impedance import impedance_matrix, smallest_gap

MAX_DIPOLES = 1024
_LEAST_GAP = 0.005  # wavelengths; nearer than that, a thin wire's current is no longer a sine
_BLOCK = 2**14


@dataclass(frozen=True)
class Dipoles:
    """Lossless dipoles at a surface's elements, in front of an infinite conducting plane.

    H dipoles lie along y and V dipoles along z; a single polarization is H. Each has a reactive
    load that would give it the design's phase in a uniform surface. The limit is 1,024 elements.

    Args:
        length: of a dipole, in wavelengths.
        height: over the plane, in wavelengths.
        calibrated: set the loads by the mean active impedance at broadside, as the measurement
            of a unit cell does. False sets them by a lone dipole's impedance.

    Example:
        >>> import rislib
        >>> rislib.Dipoles(rislib.Surface(4, 4)).impedance_ohm.shape
        (16, 16)
    """

    surface: Surface
    length: float = 0.2
    height: float = 0.25
    calibrated: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.surface, Surface):
            raise InputError("Dipoles needs a Surface; it does not model a board's cells")
        count = self.surface.polarizations * self.surface.n
        require_int("the number of coupled dipoles", count, 1, MAX_DIPOLES)
        require_number("length", self.length, 0.01, 0.75)
        require_number("height", self.height, 0.01, 10)
        if self.surface.colocated:
            raise InputError("the two dipoles of a colocated cell would cross, and so touch")
        if smallest_gap(self.surface, self.length) < _LEAST_GAP - 1e-12:
            raise InputError(
                f"dipoles of length {self.length:g} would touch at this spacing, or come within "
                f"{_LEAST_GAP} wavelengths; shorten them or widen the spacing"
            )

    @cached_property
    def impedance_ohm(self) -> np.ndarray:
        """Z, less each dipole's own reactance, with the H elements first."""
        return impedance_matrix(self.surface, self.length, self.height)

    @cached_property
    def reference(self) -> np.ndarray:
        """z_ref of each element, by which its load is set, in units of a lone dipole's R."""
        polarizations, count = self.surface.polarizations, self.surface.n
        if not self.calibrated:
            return np.ones(polarizations * count, complex)
        blocks = self.impedance_ohm.reshape(polarizations, count, polarizations, count)
        return np.repeat(np.einsum("pmpn->p", blocks) / count / blocks[0, 0, 0, 0], count)

    @cached_property
    def _network(self) -> tuple[np.ndarray, np.ndarray]:
        """S, which takes the loads' reflections back to the loads, and T D, which feeds them."""
        z = self.impedance_ohm / self.impedance_ohm[0, 0] - 1j * np.diag(self.reference.imag)
        scale, identity = self.reference.real**-0.5, np.eye(len(z))
        transfer = 2 * np.linalg.inv(scale[:, None] * z * scale + identity)
        return np.asfortranarray(identity - transfer), transfer * scale

    def solve(
        self, channel: np.ndarray, reflections: np.ndarray, structural: bool
    ) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """What each element radiates, and the adjoint, all as flat vectors in the paper's sign.

        The adjoint turns the derivative of a real cost by the conjugated weights into its
        gradient in the phases. One LU serves both.
        """
        scattering, feeding = self._network
        waves, loads = (converted_waves(x, PAPER, ENGINEERING) for x in (channel, reflections))
        incident = feeding @ waves
        system = scattering * -loads
        system[np.diag_indices_from(system)] += 1
        factors = lu_factor(system, overwrite_a=True, check_finite=False)
        reflected = loads * lu_solve(factors, incident, check_finite=False)
        currents = reflected @ feeding
        if structural:
            currents -= incident * self.reference.real**-0.5

        def adjoint(gradient_term: np.ndarray) -> np.ndarray:
            return 2 * np.imag(
                reflected * lu_solve(factors, feeding @ gradient_term, check_finite=False)
            )

        return converted_waves(currents, ENGINEERING, PAPER), adjoint

    def fits(self, surface: Surface) -> bool:
        ours, theirs = self.surface.positions, surface.positions
        return ours.shape == theirs.shape and np.allclose(ours, theirs)

    def require_surface(self, surface: Surface) -> None:
        if not self.fits(surface):
            raise InputError("the dipoles are for another surface than the design's")

    def weights(self, design: Any, structural: bool = False) -> np.ndarray:
        """What takes the place of h ⊙ φ, in the paper's convention, of shape (polarizations, N)."""
        self.require_surface(design.surface)
        if design.channel.ndim > 2:
            raise InputError("dipoles are modelled at one frequency; use design.subcarrier(k)")
        parts = (
            design.in_paper_convention(x).ravel() for x in (design.channel, design.reflections)
        )
        return self.solve(next(parts), next(parts), structural)[0].reshape(design.channel.shape)

    def mixing(self, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
        """From each polarization's array sum to the field's two components, on the first axes.

        It is scaled by the mean of the dipoles' own patterns.
        """
        u, v = np.broadcast_arrays(*direction_cosines(azimuth_deg, elevation_deg))
        if not self.surface.dual:
            return np.ones((1, 1, *u.shape), complex)
        azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
        offsets = self.surface.positions[:, 0]
        h, up = (
            np.sinc(self.length * (1 + cosine) / 2)
            * np.sinc(self.length * (1 - cosine) / 2)
            * np.exp(-2j * np.pi * (y * u + z * v))
            for cosine, (y, z) in zip((u, v), offsets, strict=True)
        )
        matrix = np.array(
            [
                [h * np.cos(azimuth), 0 * up],
                [-h * np.sin(azimuth) * np.sin(elevation), up * np.cos(elevation)],
            ]
        )
        return matrix / np.sqrt((np.abs(matrix) ** 2).sum(axis=(0, 1)) / 2)

    def total_field_power(
        self, weights: np.ndarray, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> np.ndarray:
        """What takes the place of the array factor for the weights of ``structural=True``."""
        azimuth, elevation = np.broadcast_arrays(*checked_angles(azimuth_deg, elevation_deg))
        matrices = self.surface.to_matrices(weights)
        powers = np.empty(azimuth.size)
        for start in range(0, azimuth.size, _BLOCK):
            angles = azimuth.flat[start : start + _BLOCK], elevation.flat[start : start + _BLOCK]
            along_y, along_z = (
                line_response(np.arange(count), pitch * cosine)
                for count, pitch, cosine in zip(
                    self.surface.shape, self.surface.pitch, direction_cosines(*angles), strict=True
                )
            )
            sums = ((along_y @ matrices) * along_z).sum(axis=-1)
            fields = (self.mixing(*angles) * sums).sum(axis=1)
            powers[start : start + _BLOCK] = (np.abs(fields) ** 2).sum(axis=0)
        return powers.reshape(azimuth.shape)

    def pattern(self, design: Any, structural: bool = False) -> Callable[..., np.ndarray]:
        """``coupled_factor`` as a function of the angles alone, with the circuit solved once."""
        weights = self.weights(design, structural)
        if structural:
            return partial(self.total_field_power, weights)
        return lambda *angles: far_field_powers(self.surface, weights, *angles).sum(axis=0)

    def settings(self) -> dict[str, Any]:
        """The model as plain values, for a design's ``settings``."""
        return {name: getattr(self, name) for name in ("length", "height", "calibrated")}
