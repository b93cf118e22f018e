"""Propositions 2 and 3 with their input checked, and the paper's own sequences."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_int
from rislib.fast.correlation import is_golay_pair
from rislib.paper.section4_construction import Pair, example_sequences, proposition_2, proposition_3


def _checked_pair(name: str, pair: Sequence[ArrayLike], dimensions: int) -> Pair:
    if len(pair) != 2 or np.ndim(pair[0]) != dimensions or not is_golay_pair(pair[0], pair[1]):
        kind = "sequences" if dimensions == 1 else "matrices"
        raise InputError(f"{name} must be a Golay pair of {kind}")
    return np.asarray(pair[0], dtype=complex), np.asarray(pair[1], dtype=complex)


def golay_from_arrays(
    first: Sequence[ArrayLike], second: Sequence[ArrayLike], axis: int = 0
) -> Pair:
    """Proposition 3: from two Golay pairs of matrices, a pair of twice their product's size.

    Args:
        first: a pair of L1 x J1 matrices.
        second: a pair of L2 x J2 matrices.
        axis: 0 is (36), 2 L1 L2 x J1 J2; and 1 is (37), L1 L2 x 2 J1 J2.

    Returns:
        Two matrices, each of the shape that ``axis`` names.

    Example:
        >>> import rislib
        >>> pair = rislib.golay_from_arrays(rislib.golay_pair(2, 1), rislib.golay_pair(2, 3))
        >>> pair[0].shape, rislib.is_golay_pair(*pair)
        ((8, 3), True)
    """
    pairs = _checked_pair("first", first, 2), _checked_pair("second", second, 2)
    return proposition_3(*pairs, require_int("axis", axis, 0, 1))


def golay_from_sequences(
    first: Sequence[ArrayLike], second: Sequence[ArrayLike], axis: int = 0
) -> Pair:
    """Proposition 2: from two Golay pairs of sequences, a pair of matrices.

    Args:
        first: a pair of length L1.
        second: a pair of length L2.
        axis: 0 is (29), 2 L1 x L2; and 1 is (30), L1 x 2 L2.

    Returns:
        Two matrices, each of the shape that ``axis`` names.

    Example:
        >>> import rislib
        >>> pair = rislib.golay_from_sequences(*rislib.paper_golay_sequences())
        >>> pair[0].shape, rislib.is_golay_pair(*pair)
        ((16, 8), True)
    """
    pairs = _checked_pair("first", first, 1), _checked_pair("second", second, 1)
    return proposition_2(*pairs, require_int("axis", axis, 0, 1))


def paper_golay_sequences() -> tuple[Pair, Pair]:
    """The pairs (34) and (35), of length 8. The paper prints u_1 with one leading zero too many.

    Returns:
        Two pairs of sequences, each sequence of shape (8,).

    Example:
        >>> import rislib
        >>> pair_34, pair_35 = rislib.paper_golay_sequences()
        >>> pair_34[0].real.astype(int).tolist()
        [1, 1, 1, 1, 1, -1, -1, 1]
    """
    return example_sequences()
