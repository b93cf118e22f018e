"""The methods by name, gathered from the files of this folder, and what they have in common."""

import importlib
import pkgutil
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import rislib.methods
from rislib.checks import DesignWarning, InputError, unknown_name
from rislib.geometry import Surface
from rislib.hardware.conventions import ENGINEERING, PAPER, converted_phases
from rislib.model.board import NEEDS_A_SIGN, Board
from rislib.model.channel import Channel, ChannelLike, as_channel
from rislib.model.design import Design
from rislib.model.link_budget import Users
from rislib.model.regions import Region


@dataclass(frozen=True)
class Task:
    """All that a method may be told. ``options`` go to its function as keyword arguments."""

    surface: Any  # a Surface, or a Board for a method that takes one
    channel: Channel
    region: Region
    seed: int
    users: Users | None = None
    options: dict[str, Any] = field(default_factory=dict)
    element_beamwidth_deg: float = 90.0
    path_loss_exponent: float = 2.2


@dataclass(frozen=True)
class Method:
    """A method's names, its look in every figure, and how to run it."""

    names: tuple[str, ...]
    label: str
    colour: str
    dashes: Any
    run: Callable[[Task], Design]
    # Of bits, effort, restore and progress; None if it is not for rislib design.
    flags: tuple[str, ...] | None = ()
    dual: bool = True  # False if it is for the uni-polarized twin of a surface

    @property
    def takes_options(self) -> bool:
        return self.flags != ()


@cache
def methods() -> dict[str, Method]:
    modules = pkgutil.iter_modules(rislib.methods.__path__, "rislib.methods.")
    found = (getattr(importlib.import_module(module.name), "METHODS", ()) for module in modules)
    return {name: method for listed in found for method in listed for name in method.names}


def method_named(name: str) -> Method:
    if name not in methods():
        raise unknown_name("method", name, methods())
    return methods()[name]


def paper_channel(surface: Surface, channel: ChannelLike) -> tuple[Channel, np.ndarray]:
    """The channel, and h_p as the paper's formulas take it: over a band, the sum of Remark 3."""
    if isinstance(surface, Board):
        raise InputError(
            "this method needs continuous phases, which a board lacks; "
            "use region design or a Golay pair"
        )
    given = as_channel(channel)
    vectors = given.paper_vectors(surface)
    return given, vectors.sum(axis=0) if given.band else vectors


def paper_start(surface: Surface, channel: Channel, start: ArrayLike | None) -> np.ndarray | None:
    """Starting phases, which are in the channel's convention, checked and in the paper's."""
    if start is None:
        return None
    design = Design(surface, channel, start)
    return converted_phases(design.phases, design.convention, PAPER)


def checked_gains_db(name: str, gains_db: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    """Gains that the caller has computed, one for each user or direction."""
    gains = np.asarray(gains_db)
    if gains.dtype.kind not in "fiu" or not (gains.size and abs(gains.max()) < 1000):
        raise InputError(f"{name} must give real gains, the largest between -1000 and 1000 dB")
    try:
        return np.broadcast_to(np.maximum(gains, -1000.0), shape)  # a null may be -inf
    except ValueError:
        raise InputError(f"{name} gives the shape {gains.shape}, and not {shape}") from None


def board_channel(channel: ChannelLike, bits: int | None = None) -> Channel:
    """A board's channel, in the engineering convention, which is also its default."""
    if bits is not None:
        raise InputError("bits does not apply to a board, which has states of its own")
    given = as_channel(channel)
    if not (isinstance(channel, Channel) or given.convention):
        raise InputError(NEEDS_A_SIGN)
    if given.band is not None and given.band.subcarriers > 1:
        warnings.warn(
            "a board's states hold at one frequency only, and rislib takes them to be the same "
            "over the whole band; real cells drift, so the band's edges may be worse",
            DesignWarning,
            stacklevel=2,
        )
    return given.assuming(ENGINEERING)
