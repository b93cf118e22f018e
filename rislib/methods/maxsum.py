"""The paper's benchmark DP-MaxSum."""

from typing import Any

from numpy.typing import ArrayLike

from rislib.fast.benchmarks import maxsum
from rislib.geometry import Surface, element_gain_db
from rislib.methods.catalog import Method, Task, checked_gains_db, paper_channel
from rislib.model.channel import ChannelLike
from rislib.model.design import Design
from rislib.model.link_budget import Users, path_loss_db, require_users
from rislib.units import from_db


def benchmark_maxsum_design(
    surface: Surface,
    channel: ChannelLike,
    users: Users,
    *,
    max_passes: int = 1000,
    element_beamwidth_deg: float = 90.0,
    path_loss_exponent: float = 2.2,
    user_gains_db: ArrayLike | None = None,
) -> Design:
    """DP-MaxSum: maximize the users' sum power ``Σ_k β_k G_k A_k = φᴴ Q φ``, with perfect CSI.

    The paper names no solver. This one repeats φ ← exp(j arg(Qφ)) from the leading eigenvector of
    Q. ``history`` holds the sum, which never falls.

    Plain version of its powers: ``rislib.paper.section6_numerical_results.received_powers``.

    Args:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        users: where they are.
        max_passes: how often to repeat.
        element_beamwidth_deg: Δφ = Δθ of (56).
        path_loss_exponent: that of (57).
        user_gains_db: β_k G_k of each user in dB, in place of (56) and (57).

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.draw_channel(surface, rislib.Link(), seed=0)
        >>> design = rislib.benchmark_maxsum_design(surface, channel, rislib.drop_users(20))
        >>> bool(design.history[-1] > design.history[0])
        True
    """
    given, h = paper_channel(surface, channel)
    given.require_sign()
    require_users(users)
    directions = users.azimuth_deg, users.elevation_deg
    element_db = element_gain_db(*directions, element_beamwidth_deg)
    gains_db = path_loss_db(users.distance_m, path_loss_exponent) + element_db
    settings: dict[str, Any] = {}
    if user_gains_db is not None:
        gains_db = checked_gains_db("user_gains_db", user_gains_db, gains_db.shape)
        settings["user_gains_db"] = "given"
    found = maxsum(surface, h, directions, from_db(gains_db), max_passes)
    method = "dp-maxsum" if surface.dual else "up-maxsum"
    settings["max_passes"] = int(max_passes)
    return Design.from_paper(
        surface, given, found.phases, method, settings=settings, history=found.history
    )


def _for_the_users(task: Task) -> Design:
    assert task.users
    told = {name: getattr(task, name) for name in ("element_beamwidth_deg", "path_loss_exponent")}
    return benchmark_maxsum_design(task.surface, task.channel, task.users, **told | task.options)


METHODS = (Method(("dp-maxsum",), "DP-MaxSum", "#E69F00", ":", _for_the_users, None),)
