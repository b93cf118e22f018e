"""16 x 16 in 361 x 361 directions, against phased-array-modeling."""

import numpy as np
import phased_array

import rislib
from benchmarks.measuring import report_ratio, require_agreement, timed


def main() -> None:
    surface = rislib.Surface(16, 16)
    design = rislib.golay_design(surface, rislib.draw_channel(surface, rislib.Link()))
    angles = np.linspace(-90, 90, 361)

    def peer() -> np.ndarray:
        azimuth, elevation = np.radians(np.meshgrid(angles, angles))
        # The signs turn its exp(+j ...) into the paper's exp(-j ...).
        u, v = -np.sin(azimuth) * np.cos(elevation), -np.sin(elevation)
        fields = [
            phased_array.array_factor_uv(u, v, *places.T, weights, 2 * np.pi)
            for places, weights in zip(surface.positions, design.weights, strict=True)
        ]
        return (np.abs(fields) ** 2).sum(axis=0)

    ours, theirs = [], []
    for _ in range(7):
        seconds, expected = timed(peer)
        theirs.append(seconds)
        rislib.array_factor(design, 0)  # compiles, the first time
        seconds, factor = timed(rislib.array_factor, design, angles, angles[:, None])
        ours.append(seconds)
        require_agreement(np.allclose(factor, expected, rtol=1e-9), "the array factor")
    report_ratio(ours, theirs, 100)
