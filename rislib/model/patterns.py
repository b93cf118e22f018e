"""What a design sends in each direction, in the model that it was made for."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError
from rislib.fast.array_factor import far_field_powers, near_field_power
from rislib.geometry import element_gain_db
from rislib.hardware.dipoles import Dipoles
from rislib.model.design import Design, require_coupling
from rislib.model.link_budget import Users, link_gain
from rislib.units import from_db, to_db

Coupling = Dipoles | Literal["own"] | None


class Beam:
    """A design's weights in one model, in the paper's sign. Every measure and plot takes them."""

    def __init__(
        self, design: Design, coupling: Coupling = "own", structural: bool | None = None
    ) -> None:
        if not isinstance(design, Design):
            raise InputError(f"expected a Design, not a {type(design).__name__}")
        if coupling == "own" and structural is None:
            structural = design.structural
        self.coupling = design.coupling if coupling == "own" else coupling or None
        self.design, self.structural = design, bool(structural)
        require_coupling(design.surface, design.band, self.coupling, self.structural)
        if self.coupling:
            self.weights = self.coupling.weights(design, self.structural)
        else:
            self.weights = design.in_paper_convention(design.weights)

    def require_separable(self, quantity: str) -> None:
        if self.structural:
            raise InputError(
                f"the total field of structural=True mixes H and V, so it has no {quantity}"
            )

    def by_polarization(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> np.ndarray:
        self.require_separable("power for each polarization")
        surface, band = self.design.surface, self.design.band
        return far_field_powers(
            surface, self.weights, azimuth_deg, elevation_deg, band.scales if band else None
        )

    def __call__(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> np.ndarray:
        if self.coupling and self.structural:
            return self.coupling.total_field_power(self.weights, azimuth_deg, elevation_deg)
        return self.by_polarization(azimuth_deg, elevation_deg).sum(axis=0)


def array_factor(
    design: Design,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    per_polarization: bool = False,
    coupling: Coupling = "own",
    structural: bool | None = None,
) -> np.ndarray:
    """``A(φ, θ) = Σ_p |(h_p ⊙ φ_p)ᵀ a_p(φ, θ)|²`` of (12) and (44), as a linear power.

    ``array_factor(design, angles, angles[:, None])`` is a grid with a row for each elevation. Over
    a band, A is the mean over the subcarriers. Plain versions: ``array_factor`` in
    ``rislib.paper.section2_system_model`` for (12), and in ``section5a_channel`` for (44).

    Args:
        design: the phases, with their surface and channel.
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.
        per_polarization: keep H and V apart, on a new first axis.
        coupling: by default the design's own; or other ``Dipoles``; or None for the paper's model.
        structural: take the dipoles' total field, as in ``coupled_factor``. By default a design on
            its own dipoles has the field that it was made for.

    Returns:
        A, in the shape to which the angles broadcast.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.array_factor(design, [-40, 0, 75], 10).round(6).tolist()
        [16.0, 16.0, 16.0]
    """
    beam = Beam(design, coupling, structural)
    return (beam.by_polarization if per_polarization else beam)(azimuth_deg, elevation_deg)


def coupled_factor(
    design: Design,
    dipoles: Dipoles,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    structural: bool = False,
    per_polarization: bool = False,
) -> np.ndarray:
    """(44) with the currents of coupled dipoles in place of h ⊙ φ, as a linear power.

    It tends to the paper's array factor as the coupling vanishes.

    Args:
        design: the phases, with their surface and channel.
        dipoles: the elements, on the design's surface.
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.
        structural: give the *total field*, which a user would receive: the power of all currents,
            with the term that no load can change, over the mean of the dipoles' own patterns. It
            leaves out the bare plane's reflection. Without it, this is the *controlled field*, like
            for like with (44).
        per_polarization: keep H and V of the controlled field apart.

    Returns:
        The powers, in the shape to which the angles broadcast.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.coupled_factor(design, rislib.Dipoles(surface), [0, 30]).round(1).tolist()
        [15.4, 15.6]
    """
    return array_factor(
        design,
        azimuth_deg,
        elevation_deg,
        per_polarization=per_polarization,
        coupling=dipoles,
        structural=structural,
    )


def levels_db(design: Design, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> np.ndarray:
    """The array factor in dB, relative to the mean level Σ|h|²."""
    return to_db(array_factor(design, azimuth_deg, elevation_deg) / design.flat_level)


def radiation_pattern(
    design: Design,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    coupling: Coupling = "own",
    element_beamwidth_deg: float = 90.0,
) -> np.ndarray:
    """G_R,0(φ, θ) A(φ, θ), the array factor (44) times the element gain (56), as a linear power.

    Args:
        design: the phases, with their surface and channel.
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.
        coupling: by default the design's own; or other ``Dipoles``; or None for the paper's model.
        element_beamwidth_deg: Δφ = Δθ of (56).

    Returns:
        The powers, in the shape to which the angles broadcast.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.to_db(rislib.radiation_pattern(design, [0, 45])).round(1).tolist()
        [20.0, 17.0]
    """
    factor = array_factor(design, azimuth_deg, elevation_deg, coupling=coupling)
    return factor * from_db(element_gain_db(azimuth_deg, elevation_deg, element_beamwidth_deg))


def near_field_factor(
    design: Design, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, distance: float
) -> np.ndarray:
    """(44) with each element's exact distance r_n in place of a plane wave (Remark 1).

    An element sends ``(d / r_n) exp(j 2π (r_n - d))``, so the result tends to ``array_factor`` far
    away.

    Args:
        design: the phases, with their surface and channel.
        azimuth_deg: φ, in degrees.
        elevation_deg: θ, in degrees. It broadcasts against the azimuth.
        distance: d, from the surface's centre, in wavelengths.

    Returns:
        The powers, in the shape to which the angles broadcast.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> [round(float(rislib.near_field_factor(design, 30, 0, d)), 1) for d in (2, 2000)]
        [15.6, 16.0]
    """
    beam = Beam(design)
    beam.require_separable("near field here")
    if design.band is not None:
        raise InputError("the near field is for one frequency; use design.subcarrier(k)")
    return near_field_power(design.surface, beam.weights, azimuth_deg, elevation_deg, distance)


def snr(
    design: Design,
    users: Users,
    *,
    power_dbm: float = 30.0,
    noise_dbm: float = -110.0,
    bs_distance_m: float = 50.0,
    coupling: Coupling = "own",
    element_beamwidth_deg: float = 90.0,
    path_loss_exponent: float = 2.2,
) -> np.ndarray:
    """Each user's SNR (42), ``P_T β̃ β G_R,0 A / σ²``, linear. On a LoS channel it is (10).

    Plain version of G_R,0 A: ``rislib.paper.section6_numerical_results.received_powers``.

    Args:
        design: the phases, with their surface and channel.
        users: where they are.
        power_dbm: P_T, the BS's power in each polarization, in dBm.
        noise_dbm: σ², in dBm.
        bs_distance_m: d̃, from the BS to the RIS, in metres.
        coupling: by default the design's own; or other ``Dipoles``; or None for the paper's model.
        element_beamwidth_deg: Δφ = Δθ of (56).
        path_loss_exponent: that of (57).

    Returns:
        Linear SNRs, of shape (users,).

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.to_db(rislib.snr(design, rislib.drop_users(2))).round(1).tolist()
        [6.7, 7.9]
    """
    gain = link_gain(users, power_dbm, noise_dbm, bs_distance_m, path_loss_exponent)
    directions = users.azimuth_deg, users.elevation_deg
    return gain * radiation_pattern(
        design, *directions, coupling=coupling, element_beamwidth_deg=element_beamwidth_deg
    )
