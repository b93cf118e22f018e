import numpy as np
import pytest
from helpers import plain_response

import rislib
from rislib import InputError, Surface


@pytest.mark.parametrize(
    ("ny", "nz", "spacing", "spacing_z"),
    [(16, 16, 0.25, None), (5, 6, 0.4, 0.3), (1, 2, 0.7, None), (10, 1, 0.25, None)],
)
def test_array_response_is_the_papers(ny, nz, spacing, spacing_z):
    surface = Surface(ny, nz, spacing, spacing_z)
    for angles in np.random.default_rng(0).uniform(-90, 90, (5, 2)):
        expected = plain_response(surface, *angles)
        np.testing.assert_allclose(rislib.array_response(surface, *angles), expected, atol=1e-12)


def test_uni_polarized_surface_has_every_row():
    h, v = rislib.array_response(Surface(3, 4), 20, 35).reshape(2, 2, 3)
    uni = rislib.array_response(Surface(3, 4, dual=False), 20, 35).reshape(4, 3)
    np.testing.assert_allclose(uni, [v[0], h[0], v[1], h[1]])


def test_bs_response():
    np.testing.assert_allclose(rislib.bs_response(4, 30), [1, -1j, -1, 1j], atol=1e-12)


def test_matrices_fill_column_by_column():
    surface = Surface(3, 4)
    assert surface.to_matrices(np.arange(6)).tolist() == [[0, 3], [1, 4], [2, 5]]
    assert surface.to_vectors([[0, 3], [1, 4], [2, 5]]).tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((4, 3), "nz must be even"),
        ((5, 1), "ny must be even"),
        ((0, 2), "ny must be at least 1"),
        ((2.5, 2), "ny must be a whole number"),
        ((True, 2), "ny must be a whole number"),
        ((4, 4, -1), "spacing must be between"),
        ((4, 4, np.nan), "spacing must be between"),
        ((4, 4, 0.25, 0), "spacing_z must be between"),
        ((4096, 2), "ny = 4096 is past the limit"),
        ((1024, 1024), "past the limit of 65536"),
        ((256, 256, 1), "square wavelengths, past the limit"),
    ],
)
def test_bad_surface(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Surface(*arguments)


@pytest.mark.parametrize(("ny", "nz", "helps"), [(4, 3, True), (5, 1, True), (0, 4, False)])
def test_another_layout_is_offered_only_where_it_would_help(ny, nz, helps):
    with pytest.raises(InputError) as error:
        Surface.laid_out("interleaved", ny, nz)
    assert ("colocated and single layouts" in str(error.value)) == helps
