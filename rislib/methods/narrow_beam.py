"""The user-specific beam of Fig. 4."""

from rislib.geometry import Surface, array_response
from rislib.methods.catalog import paper_channel
from rislib.model.channel import ChannelLike
from rislib.model.design import Design
from rislib.paper.section4_construction import user_specific_phases


def user_design(
    surface: Surface, channel: ChannelLike, azimuth_deg: float, elevation_deg: float = 0.0
) -> Design:
    """The user-specific beam of Fig. 4: ``ω = -arg(h ⊙ a(φ, θ))``, which maximizes (44) there.

    Args:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        azimuth_deg: the user's φ, in degrees.
        elevation_deg: the user's θ, in degrees.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.user_design(surface, rislib.array_response(surface, 60, 60), 30, 30)
        >>> round(float(rislib.array_factor(design, 30, 30)), 6) == 2 * surface.n**2
        True
    """
    given, h = paper_channel(surface, channel)
    phases = user_specific_phases(array_response(surface, azimuth_deg, elevation_deg), h)
    if azimuth_deg or elevation_deg:
        given.require_sign()
    settings = {"azimuth_deg": float(azimuth_deg), "elevation_deg": float(elevation_deg)}
    return Design.from_paper(surface, given, phases, "user", settings=settings)
