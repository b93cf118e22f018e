"""A real board, and the design that a set of its states makes."""

from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError
from rislib.hardware.board_spec import BoardSpec, checked_states
from rislib.hardware.conventions import ENGINEERING
from rislib.model.channel import Channel
from rislib.model.design import Design

NEEDS_A_SIGN = (
    "a board needs to know its channel's sign: use feed_channel or read_channel, or "
    "pass Channel(values, convention)"
)


class Board(BoardSpec):
    """A surface whose elements have a few states. It always uses the engineering convention.

    ``region_design`` and ``golay_design`` take one in place of a ``Surface``.

    Args:
        columns: cells across.
        rows: cells up.
        pitch_mm: from cell to cell, across and up.
        frequency_ghz: at which the states hold.
        layout: ``"single"``, ``"colocated"`` or ``"interleaved"``.
        states: the gain in dB and the phase in degrees of each state's reflection.

    Example:
        >>> import rislib
        >>> board = rislib.Board(8, 4, (30, 30), 5.0, "single", [(0, 0), (-1, 180)])
        >>> round(board.surface.spacing, 2)
        0.5
    """

    def design(self, channel: Channel, states: ArrayLike, method: str = "custom") -> Design:
        """The ``Design`` with the given states, of shape (polarizations, N) and counted from 0."""
        if not isinstance(channel, Channel):
            raise InputError(NEEDS_A_SIGN)
        indices = checked_states(states, len(self.states))
        described = {name: np.array(value).tolist() for name, value in asdict(self).items()}
        return Design(
            self.surface,
            channel.assuming(ENGINEERING),
            np.angle(self.alphabet[indices]),
            method,
            settings={"board": described},
            alphabet=self.alphabet,
            indices=indices,
            board=self,
        )
