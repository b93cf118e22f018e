"""The paper's Golay pair, Proposition 1."""

import numpy as np

from rislib.checks import MAX_BITS, require_int
from rislib.geometry import Surface
from rislib.hardware.bits import nearest_states
from rislib.methods.catalog import Method, board_channel
from rislib.methods.golay_constructions import golay_from_sequences, paper_golay_sequences
from rislib.methods.golay_sizes import golay_pair, require_golay_size
from rislib.model.board import Board
from rislib.model.channel import ChannelLike, as_channel
from rislib.model.design import Design
from rislib.paper.section3_golay_pairs import broad_beam_phases


def golay_phases(surface: Surface, binary: bool = False) -> np.ndarray:
    require_golay_size(surface, binary)
    if surface.shape == (16, 8) and not binary:
        pair = golay_from_sequences(*paper_golay_sequences())
    else:
        pair = golay_pair(*surface.shape)
    return broad_beam_phases(*pair)


def _nearest_states(board: Board) -> np.ndarray:
    """Each entry of a pair gets the state whose phase, from the first state's, is nearest."""
    alphabet = board.alphabet
    phases = golay_phases(board.surface, alphabet.size < 4) % (2 * np.pi)
    if alphabet.size == 2:
        return nearest_states(phases, 1)
    return np.abs(np.angle(np.exp(1j * phases)[..., None] * alphabet[0] / alphabet)).argmin(axis=-1)


def golay_design(
    surface: Surface | Board, channel: ChannelLike, *, bits: int | None = None
) -> Design:
    """Set Υ_H and Υ_V to a Golay pair, so that A = N_y N_z on a LoS channel: (28), Proposition 1.

    The 16 x 16 surface gets the paper's own pair: (34) and (35) joined by (29). On a board, the
    pair is rounded to its states, and is flat only if they are ideal and the feed is far. Plain
    version: ``rislib.paper.section3_golay_pairs.broad_beam_phases``.

    Args:
        surface: the RIS, or a ``Board``.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        bits: the phases need 2. With 1, the pair is binary, which fewer sizes have.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> round(float(rislib.array_factor(design, 20, -35)), 6)
        16.0
    """
    if isinstance(surface, Board):
        return surface.design(board_channel(channel, bits), _nearest_states(surface), "golay")
    binary = bits is not None and require_int("bits", bits, 1, MAX_BITS) == 1
    phases = golay_phases(surface, binary)
    return Design.from_paper(surface, as_channel(channel), phases, "golay", bits=bits)


METHODS = (
    Method(
        ("golay",),
        "Golay",
        "black",
        "-",
        lambda task: golay_design(task.surface, task.channel, **task.options),
        ("bits",),
    ),
)
