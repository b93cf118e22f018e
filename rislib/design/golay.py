"""Golay pairs of a wanted size, and the design of Proposition 1."""

import itertools
from typing import Any

import numpy as np
import psutil
from numpy.typing import ArrayLike

from rislib.checks import MAX_BITS, InputError, require_int
from rislib.design.door import from_paper
from rislib.design.golay_products import Pair, craigen_product, golay_from_sequences, turyn_product
from rislib.hardware.boards import Board
from rislib.model.configuration import Design
from rislib.model.framing import Channel
from rislib.model.geometry import Surface

# A digit k stands for j^k. The seeds are those listed by Du and Jiang (arXiv:2401.15381), who
# credit Golay (1961) and Craigen, Holzmann and Kharaghani (2002).
_SEEDS = {
    2: ("00", "02"),
    10: ("0220202220", "0222222002"),
    26: ("20220020000222222200222020", "20220020000202000022000202"),
    3: ("002", "010"),
    5: ("11020", "10012"),
    11: ("01202132110", "00333001202"),
    13: ("0001200302031", "0122212003203"),
}
_BINARY_LENGTHS = (2, 10, 26)
_PRIMES = (2, 3, 5, 11, 13)
_BYTES_PER_ENTRY = 96  # the pair, and the products that build it


def _sequence(digits: str) -> np.ndarray:
    return np.array([1, 1j, -1, -1j])[[int(digit) for digit in digits]]


def paper_golay_sequences() -> tuple[Pair, Pair]:
    """The pairs (34) and (35), of length 8. The paper prints u_1 with one leading zero too many."""
    first = _sequence("00000220"), _sequence("00220202")
    second = _sequence("00001331"), _sequence("00221313")
    return first, second


def _seed_lengths(side: int) -> list[int] | None:
    """Seed lengths whose product is ``side``, with as few quaternary ones as can be."""
    lengths = []
    for length in (26, 10, *_PRIMES):
        while side % length == 0:
            lengths.append(length)
            side //= length
    return lengths if side == 1 else None


def is_reached(rows: int, cols: int, binary: bool = False) -> bool:
    """Whether the products reach this size: at most one more quaternary seed than binary ones."""
    along_rows, along_cols = _seed_lengths(rows), _seed_lengths(cols)
    if along_rows is None or along_cols is None:
        return False
    lengths = along_rows + along_cols
    quaternary = sum(length not in _BINARY_LENGTHS for length in lengths)
    return quaternary <= (0 if binary else len(lengths) - quaternary + 1)


def _sides_near(side: int) -> list[int]:
    products = {1}
    for prime in _PRIMES:
        powers = [prime**exponent for exponent in range((2 * side).bit_length())]
        products = {old * power for old in products for power in powers if old * power <= 2 * side}
    nearest = sorted(products, key=lambda other: abs(other - side))[:24]
    return sorted({*nearest, 1 << side.bit_length(), 1 << (side.bit_length() - 1)})


def nearest_sizes(rows: int, cols: int, binary: bool = False) -> list[tuple[int, int]]:
    """Reached sizes around rows x cols, nearest first."""
    sizes = itertools.product(_sides_near(rows), _sides_near(cols))
    return sorted(
        (size for size in sizes if is_reached(*size, binary)),
        key=lambda size: (abs(size[0] - rows) + abs(size[1] - cols), size),
    )


def golay_pair(rows: int, cols: int) -> Pair:
    """Two rows x cols arrays with entries in {1, j, -1, -j} that are a Golay pair.

    The entries are ±1 when both sides are products of 2, 10 and 26.

    Raises:
        ValueError: if the known products do not reach the size. It names the nearest that work.
    """
    rows, cols = require_int("rows", rows, 1), require_int("cols", cols, 1)
    if rows * cols * _BYTES_PER_ENTRY > psutil.virtual_memory().total:
        raise InputError(f"a {rows} x {cols} pair does not fit in this computer's memory")
    if not is_reached(rows, cols):
        nearest = ", ".join(f"{r} x {c}" for r, c in nearest_sizes(rows, cols)[:4])
        raise InputError(
            f"rislib has no construction for a {rows} x {cols} Golay pair, though one may exist; "
            f"the nearest sizes that work are {nearest}"
        )
    binary: list[Pair] = []
    quaternary: list[Pair] = []
    for side, shape in ((rows, (-1, 1)), (cols, (1, -1))):
        for length in _seed_lengths(side) or ():
            first, second = (_sequence(digits).reshape(shape) for digits in _SEEDS[length])
            (binary if length in _BINARY_LENGTHS else quaternary).append((first, second))
    pair = quaternary.pop() if quaternary else (np.ones((1, 1), complex), np.ones((1, 1), complex))
    for seed in quaternary:
        pair = craigen_product(binary.pop(), pair, seed)
    for seed in binary:
        pair = turyn_product(seed, pair)
    return pair[0] + 0, pair[1] + 0  # adding zero clears the sign of -0.0


def require_golay_size(surface: Surface, binary: bool = False) -> None:
    """Refuse a surface that has no known pair, and name the nearest surfaces that have one."""
    if not surface.dual:
        raise InputError("a Golay pair needs a dual-polarized surface")
    if is_reached(*surface.shape, binary):
        return
    sizes = nearest_sizes(*surface.shape, binary)
    if surface.colocated:
        nearest = [f"{y} x {z}" for y, z in sizes]
    elif surface.nz == 1:
        nearest = [f"{2 * y} x 1" for y, z in sizes if z == 1]
    else:
        nearest = [f"{y} x {2 * z}" for y, z in sizes]
    raise InputError(
        f"rislib has no construction for a {'binary ' * binary}Golay pair on ny x nz = "
        f"{surface.ny} x {surface.nz}; the nearest surfaces that work are {', '.join(nearest[:4])}"
    )


def _on_board(board: Board, channel: Any) -> Design:
    """Each entry of a pair gets the state whose phase, from the first state's, is nearest."""
    surface, alphabet = board.surface, board.alphabet
    bits = 1 if alphabet.size < 4 else 2
    pair = golay_design(surface, np.ones((surface.polarizations, surface.n)), bits=bits)
    misses = np.angle(pair.reflections[..., None] * alphabet[0] / alphabet)
    states = pair.states if alphabet.size == 2 else np.abs(misses).argmin(axis=-1)
    return board.design(channel, np.asarray(states), "golay")


def golay_design(
    surface: Surface | Board, channel: ArrayLike | Channel, *, bits: int | None = None
) -> Design:
    """Set Υ_H and Υ_V to a Golay pair, which is exactly flat on a LoS channel (Proposition 1).

    The 16 x 16 surface gets the paper's own pair: (34) and (35) joined by (29). The phases need
    2 bits; ``bits=1`` asks for a binary pair, which fewer sizes have. On a board, the pair
    is rounded to its states, and is flat only if they are ideal and the feed is far.
    """
    if isinstance(surface, Board):
        if bits is not None:
            raise InputError("bits does not apply to a board, which has states of its own")
        return _on_board(surface, channel)
    if isinstance(channel, Channel):
        unit = np.ones((surface.polarizations, surface.n))
        return from_paper(golay_design(surface, unit, bits=bits), channel)
    binary = bits is not None and require_int("bits", bits, 1, MAX_BITS) == 1
    require_golay_size(surface, binary)
    if surface.shape == (16, 8) and not binary:
        pair = golay_from_sequences(*paper_golay_sequences())
    else:
        pair = golay_pair(*surface.shape)
    phases = np.angle(surface.to_vectors(np.array(pair)))
    return Design(surface, np.asarray(channel), phases, "golay", bits)
