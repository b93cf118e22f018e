"""Section IV: larger Golay pairs from smaller ones, and the user-specific beam of Fig. 4."""

import numpy as np

Pair = tuple[np.ndarray, np.ndarray]


def example_sequences() -> tuple[Pair, Pair]:
    """The pairs (34) and (35). The paper prints u_1 with nine entries; we drop a leading one."""
    j = 1j
    pair_34 = [1, 1, 1, 1, 1, -1, -1, 1], [1, 1, -1, -1, 1, -1, 1, -1]
    pair_35 = [1, 1, 1, 1, j, -j, -j, j], [1, 1, -1, -1, j, -j, j, -j]
    u_1, mate_1, u_2, mate_2 = np.array([*pair_34, *pair_35], complex)
    return (u_1, mate_1), (u_2, mate_2)


def reversed_conjugate(array: np.ndarray) -> np.ndarray:
    """uᴴ E for a sequence, and E U* E for a matrix. E reverses the order of the entries."""
    return np.flip(array).conj()


def proposition_2(first: Pair, second: Pair, axis: int = 0) -> Pair:
    """A Golay array pair from two Golay sequence pairs: (29) for axis 0, and (30) for axis 1."""
    (u_1, mate_1), (u_2, mate_2) = first, second
    blocks = [np.outer(u_1, u_2), -np.outer(mate_1, reversed_conjugate(mate_2))]
    mate_blocks = [np.outer(u_1, mate_2), np.outer(mate_1, reversed_conjugate(u_2))]
    return np.concatenate(blocks, axis), np.concatenate(mate_blocks, axis)


def proposition_3(first: Pair, second: Pair, axis: int = 0) -> Pair:
    """A larger Golay array pair from two smaller ones: (36) for axis 0, and (37) for axis 1."""
    (u_1, mate_1), (u_2, mate_2) = first, second
    blocks = [np.kron(u_1, u_2), -np.kron(mate_1, reversed_conjugate(mate_2))]
    mate_blocks = [np.kron(u_1, mate_2), np.kron(mate_1, reversed_conjugate(u_2))]
    return np.concatenate(blocks, axis), np.concatenate(mate_blocks, axis)


def user_specific_phases(a_user: np.ndarray, a_arrival: np.ndarray) -> np.ndarray:
    """The phase shifts of Fig. 4, which make every term of (12) equal to 1 for one user."""
    return -np.angle(a_arrival * a_user)
