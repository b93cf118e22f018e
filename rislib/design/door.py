"""Lets a method that is written in the paper's terms take a ``Channel`` too."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from rislib.checks import InputError
from rislib.hardware.boards import Board
from rislib.model.configuration import Design
from rislib.model.framing import Channel, band_vectors

Method = TypeVar("Method", bound=Callable[..., Design])


def from_paper(design: Design, channel: Channel) -> Design:
    """A design with phases in the paper's convention, put on ``channel`` and into its own."""
    sign = -1 if channel.convention == "engineering" else 1
    return replace(design, channel=cast(Any, channel), phases=sign * design.phases)


def takes_any_channel(method: Method) -> Method:
    """Over a band, the method designs for the sum of the subcarriers, as Remark 3 has it."""

    @wraps(method)
    def wrapped(surface: Any, channel: Any, *arguments: Any, **options: Any) -> Design:
        if isinstance(surface, Board):
            raise InputError(
                f"{method.__name__} needs continuous phases, which a board lacks; "
                "use region design or a Golay pair"
            )
        if not isinstance(channel, Channel):
            return method(surface, channel, *arguments, **options)
        vectors = band_vectors(surface, channel.in_convention("paper").values, channel.band)
        summed = vectors.sum(axis=0) if channel.band else vectors
        return from_paper(method(surface, summed, *arguments, **options), channel)

    return cast(Method, wrapped)
