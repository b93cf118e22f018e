"""Rules that make a larger Golay pair from smaller ones."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_int
from rislib.model.correlation import sidepeak

Pair = tuple[np.ndarray, np.ndarray]


def is_golay_pair(first: ArrayLike, second: ArrayLike, tolerance: float = 1e-9) -> bool:
    """Whether two sequences (Definition 1) or matrices (Definition 2) are a Golay pair."""
    if np.shape(first) != np.shape(second):
        return False
    unimodular = np.allclose(np.abs(np.array([first, second])), 1, rtol=0, atol=tolerance)
    return unimodular and sidepeak(first, second) <= tolerance * np.size(first) ** 0.5


def _mirror(array: np.ndarray) -> np.ndarray:
    """Conjugated and reversed along every axis, which keeps the ACF: E conj(U) E."""
    return np.flip(array).conj()


def _checked_pair(name: str, pair: Sequence[ArrayLike], dimensions: int) -> Pair:
    if len(pair) != 2 or np.ndim(pair[0]) != dimensions or not is_golay_pair(pair[0], pair[1]):
        kind = "sequences" if dimensions == 1 else "matrices"
        raise InputError(f"{name} must be a Golay pair of {kind}")
    return np.asarray(pair[0], dtype=complex), np.asarray(pair[1], dtype=complex)


def golay_from_arrays(
    first: Sequence[ArrayLike], second: Sequence[ArrayLike], axis: int = 0
) -> Pair:
    """Proposition 3: from pairs of L1 x J1 and L2 x J2 matrices, a pair with twice their product.

    ``axis=0`` is (36), 2 L1 L2 x J1 J2. ``axis=1`` is (37), L1 L2 x 2 J1 J2.
    """
    u1, mate1 = _checked_pair("first", first, 2)
    u2, mate2 = _checked_pair("second", second, 2)
    axis = require_int("axis", axis, 0, 1)
    return (
        np.concatenate([np.kron(u1, u2), -np.kron(mate1, _mirror(mate2))], axis),
        np.concatenate([np.kron(u1, mate2), np.kron(mate1, _mirror(u2))], axis),
    )


def golay_from_sequences(
    first: Sequence[ArrayLike], second: Sequence[ArrayLike], axis: int = 0
) -> Pair:
    """Proposition 2: from pairs of sequences of lengths L1 and L2, a pair of matrices.

    ``axis=0`` is (29), 2 L1 x L2. ``axis=1`` is (30), L1 x 2 L2.
    """
    columns = [sequence[:, None] for sequence in _checked_pair("first", first, 1)]
    rows = [sequence[None, :] for sequence in _checked_pair("second", second, 1)]
    return golay_from_arrays(columns, rows, axis)


def turyn_product(binary: Pair, pair: Pair) -> Pair:
    """A pair whose size is the product of the two sizes. The first pair must be binary."""
    (a, b), (c, d) = binary, pair
    p, q = (a + b) / 2, (a - b) / 2
    return np.kron(p, c) + np.kron(q, _mirror(d)), np.kron(p, d) - np.kron(q, _mirror(c))


def craigen_product(binary: Pair, first: Pair, second: Pair) -> Pair:
    """A pair whose size is the product of the three sizes. ``binary`` is larger than 1 x 1."""
    (a, b), (c, d), (e, f) = binary, first, second
    p = (a + b + _mirror(b) - _mirror(a)) / 4
    q = (a + b - _mirror(b) + _mirror(a)) / 4
    x = np.kron(p, c) + np.kron(q, d)
    y = np.kron(_mirror(q), c) - np.kron(_mirror(p), d)
    return np.kron(x, e) + np.kron(y, f), np.kron(_mirror(y), e) - np.kron(_mirror(x), f)
