import itertools

import numpy as np
import pytest
from helpers import DATA, plain_array_factor, read_json
from scipy.signal import correlate2d

import rislib
from rislib import InputError, Surface

SIZES = read_json(DATA / "golay.json")


def is_complementary(pair):
    total = sum(correlate2d(array, array) for array in pair).ravel()
    return np.flatnonzero(total).tolist() == [total.size // 2]


def test_exactly_the_listed_sizes_are_reached_in_either_orientation():
    assert len(SIZES["quaternary_sizes"]) == 211
    for size in itertools.product(range(1, 33), repeat=2):
        if sorted(size) in SIZES["quaternary_sizes"]:
            pair = rislib.golay_pair(*size)
            alphabet = {1, -1} if sorted(size) in SIZES["binary_sizes"] else {1, 1j, -1, -1j}
            assert np.shape(pair) == (2, *size)
            assert set(np.ravel(pair)) <= alphabet
            assert is_complementary(pair), size
        else:
            with pytest.raises(ValueError, match="nearest sizes"):
                rislib.golay_pair(*size)


@pytest.mark.parametrize("size", [(1, 5200), (360, 264), (676, 100), (81, 1024)])
def test_large_sizes(size):
    pair = rislib.golay_pair(*size)
    assert np.shape(pair) == (2, *size)
    assert rislib.is_golay_pair(*pair)


def test_an_unreached_size_names_near_ones_and_claims_no_proof():
    with pytest.raises(ValueError, match=r"one may exist; the nearest .* 6 x 8, 8 x 8"):
        rislib.golay_pair(7, 8)
    with pytest.raises(ValueError, match="memory"):
        rislib.golay_pair(2**30, 2**30)


def test_the_checker_can_say_no():
    assert rislib.is_golay_pair([1, 1], [1, -1])
    assert not rislib.is_golay_pair([1, 1], [1, 1])
    assert not rislib.is_golay_pair([2, 2], [2, -2])
    assert not rislib.is_golay_pair([1, 1], [1, -1, 1])


@pytest.mark.parametrize("axis", [0, 1])
def test_propositions_2_and_3_as_printed(axis):
    def exchange(size):
        return np.eye(size)[::-1]

    (u1, m1), (u2, m2) = rislib.paper_golay_sequences()
    expected = [
        np.concatenate([np.outer(u1, u2), -np.outer(m1, m2.conj()) @ exchange(8)], axis),
        np.concatenate([np.outer(u1, m2), np.outer(m1, u2.conj()) @ exchange(8)], axis),
    ]
    np.testing.assert_array_equal(rislib.golay_from_sequences((u1, m1), (u2, m2), axis), expected)
    assert is_complementary(expected)

    (u1, m1), (u2, m2) = rislib.golay_pair(2, 3), rislib.golay_pair(5, 2)
    expected = [
        np.concatenate(
            [np.kron(u1, u2), -np.kron(m1, exchange(5) @ m2.conj() @ exchange(2))], axis
        ),
        np.concatenate([np.kron(u1, m2), np.kron(m1, exchange(5) @ u2.conj() @ exchange(2))], axis),
    ]
    np.testing.assert_array_equal(rislib.golay_from_arrays((u1, m1), (u2, m2), axis), expected)
    assert is_complementary(expected)


def test_the_papers_surface_gets_the_papers_pair():
    phases = [[0, 0, 0, 0, 0, 2, 2, 0], [0, 0, 2, 2, 0, 2, 0, 2]]
    phases += [[0, 0, 0, 0, 1, -1, -1, 1], [0, 0, 2, 2, 1, -1, 1, -1]]
    sequences = np.exp(0.5j * np.pi * np.array(phases))
    surface = Surface(16, 16)
    design = rislib.golay_design(surface, np.ones((2, 128)))
    expected = rislib.golay_from_sequences(sequences[:2], sequences[2:])
    np.testing.assert_allclose(surface.to_matrices(design.weights), expected, atol=1e-12)


@pytest.mark.parametrize(("ny", "nz"), [(16, 16), (12, 16), (5, 4), (20, 1)])
def test_a_pair_is_flat_for_any_arrival_and_spacing(ny, nz):
    rng = np.random.default_rng(0)
    for _ in range(10):
        surface = Surface(ny, nz, *rng.uniform(0.1, 2, 2))
        arrival, user = rng.uniform(-90, 90, (2, 2))
        design = rislib.golay_design(surface, rislib.array_response(surface, *arrival))
        assert plain_array_factor(design, *user) == pytest.approx(ny * nz)


def test_one_bit_needs_a_binary_size():
    design = rislib.golay_design(Surface(16, 16), np.ones((2, 128)), bits=1)
    assert set(design.states.ravel()) == {0, 1}
    assert rislib.is_golay_pair(*design.surface.to_matrices(design.weights))
    with pytest.raises(InputError, match=r"binary Golay pair .* 12 x 16; .* 10 x 16"):
        rislib.golay_design(Surface(12, 16), np.ones((2, 96)), bits=1)
