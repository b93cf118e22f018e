"""A channel with all that its array does not say: its sign, its band and where it came from."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, Option, require_choice
from rislib.geometry import Surface
from rislib.hardware.bands import Band
from rislib.hardware.conventions import CONVENTIONS, PAPER, converted_waves
from rislib.hardware.element_order import ElementOrder
from rislib.hardware.feeds import Feed
from rislib.known_arrays import recall, remember
from rislib.model.beamforming import checked_values, effective_channel


def described_source(record: dict[str, Any]) -> dict[str, Any]:
    """The feed and the element order that an ``origin``, or a stored ``settings``, describes."""
    found: dict[str, Any] = {}
    if "feed" in record:
        found["feed"] = Feed(**record["feed"])
    elif "arrival_azimuth_deg" in record:
        found["feed"] = Feed(record["arrival_azimuth_deg"], record.get("arrival_elevation_deg", 0))
    if "element_order" in record:
        axes = record.get("element_axes", ["element"])
        found["element_order"] = ElementOrder.parse(record["element_order"], axes)
    return found


@dataclass(frozen=True, eq=False)
class Channel:
    """A channel with its sign convention and its band. Every design method takes one.

    A design for it has its phases in the same convention.

    Args:
        values: of shape (polarizations, N) or (polarizations, N, M), in rislib's order of elements.
            With a band, the subcarriers come on one more axis in front.
        convention: ``"engineering"``, where a longer path lags as exp(-jkr), or ``"paper"``, its
            conjugate. None leaves it open, which is refused wherever it decides the result.
        band: the subcarriers, if there are several.
        origin: where the values came from, in plain words and numbers, for a design's ``settings``.
            Another channel's ``origin`` brings its feed and its element order along.
        feed: the antenna that made the values, as ``feed_channel`` sets it.
        element_order: that of the file, as ``read_channel`` sets it.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> rislib.Channel(np.array([[1j]]), "engineering").in_convention("paper").values.tolist()
        [[-1j]]
    """

    values: np.ndarray = field(repr=False)
    convention: str | None = None
    band: Band | None = None
    origin: dict[str, Any] = field(default_factory=dict)
    feed: Feed | None = None
    element_order: ElementOrder | None = None

    def __post_init__(self) -> None:
        if self.convention is not None:
            require_choice("convention", self.convention, CONVENTIONS)
        for name, value in described_source(self.origin).items():
            object.__setattr__(self, name, getattr(self, name) or value)
        self.__setstate__({"values": checked_values("the channel", self.values)})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also for a copy or an unpickled channel, whose values are a new array."""
        vars(self).update(state)
        known = {name: value for name, value in vars(self).items() if name != "values"}
        vars(self)["values"] = remember(self.values, **known)

    def in_convention(self, convention: str) -> "Channel":
        """The same waves, written in the given convention."""
        require_choice("convention", convention, CONVENTIONS)
        values = converted_waves(self.values, self.convention or PAPER, convention)
        return replace(self, values=values, convention=convention)

    def assuming(self, convention: str) -> "Channel":
        """``in_convention``, but a channel that has no convention is taken to be in this one."""
        return replace(self, convention=self.convention or convention).in_convention(convention)

    def paper_vectors(self, surface: Surface) -> np.ndarray:
        """h_p in the paper's convention, with the subcarriers in front if there is a band."""
        return band_vectors(surface, self.in_convention(PAPER).values, self.band)

    def require_sign(self, consequence: str = "mirrors this beam") -> None:
        """For a caller whose result the convention decides."""
        if self.convention is None:
            raise InputError(
                f"the channel's sign convention is unknown, and the wrong one {consequence}; add ",
                Option("convention", "engineering"),
                " for a simulator or an instrument, or ",
                Option("convention", "paper"),
                ". In Python, read_channel and Channel(values, convention) take it",
            )


ChannelLike = ArrayLike | Channel


def as_channel(channel: ChannelLike) -> Channel:
    """A bare array has no convention, unless it is one that rislib handed out."""
    if isinstance(channel, Channel):
        return channel
    return Channel(checked_values("the channel", channel), **recall(channel))


def band_vectors(surface: Surface, values: ArrayLike, band: Band | None) -> np.ndarray:
    """The checked h_p, on each subcarrier if there is a band. Matrices get the eigen-beamformer."""
    array = checked_values("the channel", values)
    expected = (*([band.subcarriers] if band else []), surface.polarizations, surface.n)
    if expected not in (array.shape, array.shape[:-1]):
        whose = "surface with this band" if band else "surface"
        sizes = ", ".join(map(str, expected))
        raise InputError(
            f"the channel has shape {array.shape}, but a {surface.ny} x {surface.nz} {whose} "
            f"needs ({sizes}) or ({sizes}, M)"
        )
    return array.copy() if array.shape == expected else effective_channel(array)
