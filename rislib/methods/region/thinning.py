"""Thousands of subcarriers, reduced to the few channels that carry their power."""

import math

import numpy as np

from rislib.model.regions import Target

_MOST_UNTHINNED = 64
_MOST_SQUINT_ERROR = 0.05  # radians, at the surface's corner
_MOST_POWER_DROPPED = 1e-3
# A subcarrier's phase is read at its first element with this share of the largest magnitude. It is
# no round number, so that no regular channel has a magnitude on it, where rounding would decide.
_ANCHOR_SHARE = 0.4321


def band_components(
    target: Target, channels: np.ndarray, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Few channels and their scales, whose powers add up to those of all the subcarriers.

    Neighbours whose squint hardly differs form a group, and share one wavelength. A group's
    power depends only on the sum of h hᴴ, so its leading singular vectors can stand for it.
    """
    # With its own phase gone and the rest rounded, a subcarrier cannot pass that phase on at all.
    magnitudes = np.abs(channels)
    anchors = np.argmax(
        magnitudes > _ANCHOR_SHARE * magnitudes.max(axis=-1, keepdims=True), axis=-1
    )[..., None]
    rotations = np.exp(-1j * np.angle(np.take_along_axis(channels, anchors, axis=-1)))
    rounded = np.round(channels * rotations / magnitudes.max() * 2**20) / 2**20 + 0
    if len(scales) <= _MOST_UNTHINNED:
        return rounded, scales
    corner = math.hypot(*target.surface.aperture) / 2
    groups = math.ceil(np.pi * np.ptp(scales) * corner / _MOST_SQUINT_ERROR)
    components, own_scales = [], []
    for members in np.array_split(np.arange(len(scales)), np.clip(groups, 1, len(scales))):
        _, values, vectors = np.linalg.svd(rounded[members].swapaxes(0, 1), full_matrices=False)
        tails = np.cumsum((values**2).sum(axis=0)[::-1])[::-1]
        rank = np.count_nonzero(tails > _MOST_POWER_DROPPED * tails[0])
        components.append((values[..., None] * vectors)[:, :rank].swapaxes(0, 1))
        own_scales += [scales[members].mean()] * rank
    return np.concatenate(components), np.array(own_scales)
