"""Where the elements of a surface sit, and how they respond to a direction."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rislib import checks
from rislib.checks import InputError, require_choice, require_int, require_number
from rislib.known_arrays import remember
from rislib.paper import section6_numerical_results

LAYOUTS = ("interleaved", "colocated", "single")


class _OddSizeError(InputError):
    """Polarizations that alternate need an even number of places."""


@dataclass(frozen=True)
class Surface:
    """A RIS in the y-z plane that faces the x axis.

    Args:
        ny: N_y, elements in a row.
        nz: N_z, rows. They alternate V, H, V, ... as in Fig. 2, so nz is even. ``nz=1`` is the
            ULA of (45)-(46), whose ``ny`` elements alternate H, V, H, ...
        spacing: Δ_y, in wavelengths, between neighbours of either polarization.
        spacing_z: Δ_z, in wavelengths, if it differs from Δ_y.
        dual: False gives a uni-polarized surface of ny x nz elements.
        colocated: True puts both polarizations into each of ny x nz cells, of any size.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(16, 16)
        >>> surface.n, surface.shape, surface.pitch
        (128, (16, 8), (0.25, 0.5))
    """

    ny: int
    nz: int
    spacing: float = 0.25
    spacing_z: float | None = None
    dual: bool = True
    colocated: bool = False

    def __post_init__(self) -> None:
        for name in ("ny", "nz"):
            object.__setattr__(
                self, name, require_int(name, getattr(self, name), 1, checks.MAX_SIDE)
            )
        for name in ("spacing",) if self.spacing_z is None else ("spacing", "spacing_z"):
            value = getattr(self, name)
            object.__setattr__(
                self, name, require_number(name, value, checks.MIN_SPACING, checks.MAX_SPACING)
            )
        object.__setattr__(self, "colocated", bool(self.colocated and self.dual))
        if self._interleaved and self.nz > 1 and self.nz % 2:
            raise _OddSizeError(f"nz must be even, as rows alternate V and H, or 1; not {self.nz}")
        if self._interleaved and self.nz == 1 and self.ny % 2:
            raise _OddSizeError(
                f"ny must be even on a ULA, which alternates H and V; not {self.ny}"
            )
        if (count := self.polarizations * self.n) > checks.MAX_ELEMENTS:
            raise InputError(
                f"ny x nz = {count} elements is past the limit of {checks.MAX_ELEMENTS}"
            )
        area = self.aperture[0] * self.aperture[1]
        if area > checks.MAX_AREA:
            raise InputError(
                f"ny, nz and spacing give an area of {area:g} square wavelengths, "
                f"past the limit of {checks.MAX_AREA:g}"
            )

    @classmethod
    def laid_out(
        cls, layout: str, ny: int, nz: int, spacing: float = 0.25, spacing_z: float | None = None
    ) -> "Surface":
        """A surface by the name of its layout: interleaved, colocated or single."""
        require_choice("layout", layout, LAYOUTS)
        try:
            return cls(ny, nz, spacing, spacing_z, layout != "single", layout == "colocated")
        except _OddSizeError as error:
            raise InputError(error, ". The colocated and single layouts take any size") from None

    def scaled(self, factor: float) -> "Surface":
        """The same surface at ``factor`` times the frequency."""
        spacing_z = self.spacing_z and self.spacing_z * factor
        return replace(self, spacing=self.spacing * factor, spacing_z=spacing_z)

    @property
    def _interleaved(self) -> bool:
        return self.dual and not self.colocated

    @property
    def polarizations(self) -> int:
        """2, with H first and V second, or 1."""
        return 2 if self.dual else 1

    @property
    def n(self) -> int:
        """N, elements in one polarization."""
        return self.ny * self.nz // (2 if self._interleaved else 1)

    @property
    def shape(self) -> tuple[int, int]:
        """Elements of one polarization along y and along z, the size of the paper's Υ."""
        if self.nz == 1:
            return self.n, 1
        return self.ny, self.n // self.ny

    @property
    def aperture(self) -> tuple[float, float]:
        """Width and height, in wavelengths."""
        return self.ny * self.spacing, self.nz * (self.spacing_z or self.spacing)

    @property
    def pitch(self) -> tuple[float, float]:
        """Distance between neighbours of one polarization along y and z, in wavelengths."""
        return self.aperture[0] / self.shape[0], self.aperture[1] / self.shape[1]

    @property
    def positions(self) -> np.ndarray:
        """(y, z) of every element in wavelengths, of shape (polarizations, N, 2); y is fastest."""
        row, column = np.divmod(np.arange(self.n), self.shape[0])
        grid = np.stack([column, row], axis=-1) * self.pitch
        positions = np.stack([grid] * self.polarizations)
        if self._interleaved and self.nz == 1:
            positions[1, :, 0] += self.pitch[0] / 2
        elif self._interleaved:
            positions[0, :, 1] += self.pitch[1] / 2
        return positions

    @property
    def centred_positions(self) -> np.ndarray:
        """``positions``, from the centre of the surface, of shape (polarizations, N, 2)."""
        positions = self.positions
        return positions - positions.mean(axis=(0, 1))

    def to_matrices(self, vectors: ArrayLike) -> np.ndarray:
        """Fold vectors of N entries into the matrices Υ of Proposition 1, column by column.

        Returns:
            Matrices of shape (..., N_y, N_z / 2) on the paper's dual-polarized UPA.
        """
        vectors = np.asarray(vectors)
        return vectors.reshape(*vectors.shape[:-1], *self.shape[::-1]).swapaxes(-1, -2)

    def to_vectors(self, matrices: ArrayLike) -> np.ndarray:
        """The inverse of ``to_matrices``, of shape (..., N)."""
        matrices = np.asarray(matrices)
        return matrices.swapaxes(-1, -2).reshape(*matrices.shape[:-2], self.n)


def checked_angles(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Finite angles that broadcast to no more than the limit of directions."""
    try:
        azimuth = np.asarray(azimuth_deg, dtype=float)
        elevation = np.asarray(elevation_deg, dtype=float)
        count = np.broadcast(azimuth, elevation).size
    except (TypeError, ValueError):
        raise InputError(
            "azimuth_deg and elevation_deg must be numbers in shapes that broadcast; "
            "for a grid, pass elevation_deg[:, None]"
        ) from None
    require_int("the number of directions", count, 0, checks.MAX_DIRECTIONS)
    if not (np.isfinite(azimuth).all() and np.isfinite(elevation).all()):
        raise InputError("azimuth_deg and elevation_deg must be finite")
    return azimuth, elevation


def direction_cosines(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """u = sin φ cos θ and v = sin θ, so that (5) reads ψ_y = 2π Δ_y u and ψ_z = 2π Δ_z v."""
    azimuth, elevation = map(np.radians, checked_angles(azimuth_deg, elevation_deg))
    return np.sin(azimuth) * np.cos(elevation), np.sin(elevation)


def line_response(indices: ArrayLike, cycles_per_element: ArrayLike) -> np.ndarray:
    """exp(-j 2π f n), with the frequencies f on the leading axes and the indices n on the last."""
    return np.exp(-2j * np.pi * np.multiply.outer(cycles_per_element, indices))


def array_response(surface: Surface, azimuth_deg: float, elevation_deg: float = 0.0) -> np.ndarray:
    """a_p(φ, θ) of (2)-(6), or (45)-(46) on a ULA.

    The element at (y, z) wavelengths has ``exp(-j 2π (y sin φ cos θ + z sin θ))``. This is also the
    LoS channel of unit gain from that direction, as (12) uses it. Plain version:
    ``rislib.paper.section2_system_model.array_response``.

    Args:
        surface: the RIS.
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees.

    Returns:
        a_p, of shape (polarizations, N).

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> response = rislib.array_response(rislib.Surface(3, 2), 30)
        >>> np.angle(response[1, 1:], deg=True).round().tolist()
        [-45.0, -90.0]
    """
    u, v = direction_cosines(
        require_number("azimuth_deg", azimuth_deg, -90, 90),
        require_number("elevation_deg", elevation_deg, -90, 90),
    )
    positions = surface.positions
    response = np.exp(-2j * np.pi * (positions[..., 0] * u + positions[..., 1] * v))
    return remember(response, convention="paper")


def bs_response(antennas: int, departure_deg: float, spacing: float = 0.5) -> np.ndarray:
    """b(ϑ) of (8): antenna m, counted from 0, has ``exp(-j 2π m Δ_B sin ϑ)``.

    Plain version: ``rislib.paper.section2_system_model.bs_response``.

    Args:
        antennas: M.
        departure_deg: ϑ, in degrees.
        spacing: Δ_B, in wavelengths.

    Returns:
        b, of shape (M,).

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> np.angle(rislib.bs_response(2, 30)[1], deg=True).round().item()
        -90.0
    """
    antennas = require_int("antennas", antennas, 1, checks.MAX_BS_ANTENNAS)
    departure = np.radians(require_number("departure_deg", departure_deg, -90, 90))
    spacing = require_number("spacing", spacing, checks.MIN_SPACING, checks.MAX_SPACING)
    return line_response(np.arange(antennas), spacing * np.sin(departure))


def element_gain_db(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, beamwidth_deg: float = 90.0
) -> np.ndarray:
    """G_R,0 of (56), in dBi: ``8 - min(12 (φ / Δφ)² + 12 (θ / Δθ)², 30)``.

    Args:
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.
        beamwidth_deg: Δφ = Δθ, the half-power beamwidth. The peak stays at 8 dBi.

    Returns:
        The gains, in the shape to which the angles broadcast.

    Example:
        >>> import rislib
        >>> rislib.element_gain_db([0, 45]).tolist()
        [8.0, 5.0]
    """
    beamwidth = require_number("element_beamwidth_deg", beamwidth_deg, *checks.BEAMWIDTH_RANGE_DEG)
    angles = checked_angles(azimuth_deg, elevation_deg)
    return section6_numerical_results.element_gain_db(*angles, beamwidth)
