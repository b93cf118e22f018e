import numpy as np
import pytest
from helpers import plain_array_factor

import rislib
from rislib import Scenario, Surface


def expansion(scenario, seeds=1):
    return rislib.compare({"e": "expansion"}, scenario, seeds, jobs=1, progress=False)


@pytest.mark.parametrize(
    ("surface", "azimuth", "elevation"),
    [
        (Surface(16, 16), (-60, 60), (-30, 30)),
        (Surface(24, 12, 0.3), (15, 45), (-25, -5)),
        (Surface(14, 8), (-40, -20), (0, 10)),  # it has no Golay pair of its own
        (Surface(32, 1), (10, 30), (0, 0)),
    ],
)
def test_it_has_the_pattern_of_the_best_block(surface, azimuth, elevation):
    scenario = Scenario(surface, users=1, azimuth_deg=azimuth, elevation_deg=elevation)
    (design,) = expansion(scenario.with_line_of_sight()).designs["e"]
    az, el = np.radians(np.meshgrid(np.linspace(*azimuth, 31), np.linspace(*elevation, 31)))
    cosines = np.sin(az) * np.cos(el), np.sin(el)

    def block(*size):
        """|S|² for each element, with S steered at the middle of the range of direction cosines."""
        sums = (
            sum(np.exp(2j * np.pi * pitch * (c - (c.min() + c.max()) / 2) * n) for n in range(b))
            for b, pitch, c in zip(size, surface.pitch, cosines, strict=True)
        )
        return np.prod([abs(s) ** 2 for s in sums], axis=0) / np.prod(size)

    own = block(*design.settings["block"])
    levels = [
        plain_array_factor(design, *np.degrees(at))
        for at in zip(az[::5].flat, el[::5].flat, strict=True)
    ]
    np.testing.assert_allclose(np.divide(levels, design.flat_level), own[::5].ravel(), atol=1e-9)
    for y in (b for b in range(1, surface.shape[0] + 1) if surface.shape[0] % b == 0):
        for z in (b for b in range(1, surface.shape[1] + 1) if surface.shape[1] % b == 0):
            if block(y, z).min() > 1.001 * own.min():
                with pytest.raises(rislib.InputError, match="no construction"):
                    rislib.golay_pair(surface.shape[0] // y, surface.shape[1] // z)


def test_the_worst_user_gets_what_a_separate_prototype_found():
    for scenario, expected in (
        (Scenario().with_line_of_sight(), 6.63),
        (Scenario(csi="los"), 6.22),
    ):
        assert np.median(expansion(scenario, 10).se["e"].min(axis=1)) == pytest.approx(
            expected, abs=0.1
        )


def test_one_polarization_is_refused():
    with pytest.raises(rislib.InputError, match="dual-polarized"):
        expansion(Scenario(Surface(4, 4, dual=False)))
