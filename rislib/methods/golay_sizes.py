"""Golay pairs of a wanted size. Two product rules reach a few more than Propositions 2 and 3."""

import itertools

import numpy as np
import psutil

from rislib.checks import InputError, require_int
from rislib.geometry import Surface
from rislib.paper.section4_construction import Pair, reversed_conjugate

# The seeds are those listed by Du and Jiang (arXiv:2401.15381), who credit
# Golay (1961) and Craigen, Holzmann and Kharaghani (2002).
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


def _four_phase_sequence(digits: str) -> np.ndarray:
    """A digit k stands for j^k."""
    return np.array([1, 1j, -1, -1j])[[int(digit) for digit in digits]]


def _turyn_product(binary: Pair, pair: Pair) -> Pair:
    """A pair whose size is the product of the two sizes. The first pair must be binary."""
    (a, b), (c, d) = binary, pair
    p, q = (a + b) / 2, (a - b) / 2
    return np.kron(p, c) + np.kron(q, reversed_conjugate(d)), np.kron(p, d) - np.kron(
        q, reversed_conjugate(c)
    )


def _craigen_product(binary: Pair, first: Pair, second: Pair) -> Pair:
    """A pair whose size is the product of the three sizes. ``binary`` is larger than 1 x 1."""
    (a, b), (c, d), (e, f) = binary, first, second
    p = (a + b + reversed_conjugate(b) - reversed_conjugate(a)) / 4
    q = (a + b - reversed_conjugate(b) + reversed_conjugate(a)) / 4
    x = np.kron(p, c) + np.kron(q, d)
    y = np.kron(reversed_conjugate(q), c) - np.kron(reversed_conjugate(p), d)
    return np.kron(x, e) + np.kron(y, f), np.kron(reversed_conjugate(y), e) - np.kron(
        reversed_conjugate(x), f
    )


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
    """Two matrices with entries in {1, j, -1, -j} that are a Golay pair, (18).

    The entries are ±1 when both sides are products of 2, 10 and 26.

    Args:
        rows: N_1.
        cols: N_2.

    Returns:
        Two matrices, each of shape (rows, cols).

    Raises:
        ValueError: if the known products do not reach the size. It names the nearest that work.

    Example:
        >>> import rislib
        >>> rislib.is_golay_pair(*rislib.golay_pair(6, 10))
        True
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
            first, second = (
                _four_phase_sequence(digits).reshape(shape) for digits in _SEEDS[length]
            )
            (binary if length in _BINARY_LENGTHS else quaternary).append((first, second))
    pair = quaternary.pop() if quaternary else (np.ones((1, 1), complex), np.ones((1, 1), complex))
    for seed in quaternary:
        pair = _craigen_product(binary.pop(), pair, seed)
    for seed in binary:
        pair = _turyn_product(seed, pair)
    return pair[0] + 0, pair[1] + 0  # adding zero clears the sign of -0.0


def surfaces_that_work(surface: Surface, binary: bool = False) -> str:
    sizes = nearest_sizes(*surface.shape, binary)
    if surface.colocated:
        nearest = [f"{y} x {z}" for y, z in sizes]
    elif surface.nz == 1:
        nearest = [f"{2 * y} x 1" for y, z in sizes if z == 1]
    else:
        nearest = [f"{y} x {2 * z}" for y, z in sizes]
    return f"the nearest surfaces that work are {', '.join(nearest[:4])}"


def require_golay_size(surface: Surface, binary: bool = False) -> None:
    """Refuse a surface that has no known pair, and name the nearest surfaces that have one."""
    if not surface.dual:
        raise InputError("a Golay pair needs a dual-polarized surface")
    if not is_reached(*surface.shape, binary):
        kind = "binary Golay pair" if binary else "Golay pair"
        raise InputError(
            f"rislib has no construction for a {kind} on ny x nz = "
            f"{surface.ny} x {surface.nz}; {surfaces_that_work(surface, binary)}"
        )
