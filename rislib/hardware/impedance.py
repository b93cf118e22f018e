"""The mutual impedances of thin dipoles over a conducting plane. Lengths are in wavelengths."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from rislib.geometry import Surface

_K = 2 * np.pi
_FREE_SPACE_OHM = 376.730313
_AXES = np.eye(2)  # H lies along y, and V along z


def smallest_gap(surface: Surface, length: float) -> float:
    """The least distance between two of the wires."""
    positions = surface.positions
    gap = math.inf
    for first in range(surface.polarizations):
        for second in range(first + 1):
            apart = np.abs(positions[first] - positions[second, 0])[int(first == second) :]
            between = np.maximum(apart - length / 2 * (_AXES[first] + _AXES[second]), 0)
            gap = min(gap, np.hypot(*between.T).min(initial=math.inf))
    return gap


def _block(
    offsets: np.ndarray, first: int, second: int, length: float, height: float, nodes: int
) -> np.ndarray:
    """Z in ohms between two polarizations' dipoles, for each offset between their centres."""
    points, weights = leggauss(nodes)
    half = length / 4 * (points + 1)  # the current has a corner at the feed, so each half apart
    s, ds = np.r_[-half, half], np.tile(weights * length / 4, 2)
    to_the_end, scale = _K * (length / 2 - np.abs(s)), ds / np.sin(_K * length / 2)
    current, slope = np.sin(to_the_end) * scale, -_K * np.sign(s) * np.cos(to_the_end) * scale
    coupling = _K * (first == second) * np.outer(current, current) - np.outer(slope, slope) / _K
    within = s[:, None, None] * _AXES[first] - s[:, None] * _AXES[second]
    block = np.empty(len(offsets), complex)
    for k, offset in enumerate(offsets):
        squares = ((offset + within) ** 2).sum(axis=-1)
        direct, mirrored = np.sqrt(squares), np.sqrt(squares + 4 * height**2)
        image = np.exp(-1j * _K * mirrored) / mirrored
        if first == second and not offset.any():
            # A load cancels a dipole's own reactance, so only the smooth, resistive part counts.
            waves = 1j * (-_K * np.sinc(2 * direct) - image.imag)
        else:
            waves = np.exp(-1j * _K * direct) / direct - image
        block[k] = 1j * _FREE_SPACE_OHM / (4 * np.pi) * np.sum(coupling * waves)
    return block


def impedance_matrix(surface: Surface, length: float, height: float) -> np.ndarray:
    """Z - j X_self I in ohms, with the H elements first. Each offset is integrated once."""
    nodes = int(np.clip(3 * length / smallest_gap(surface, length), 12, 48))
    positions, count = surface.positions, surface.n
    matrix = np.empty((surface.polarizations, count, surface.polarizations, count), complex)
    for first in range(surface.polarizations):
        for second in range(first + 1):
            offsets = (positions[first, :, None] - positions[second]).reshape(-1, 2)
            # Mirroring an axis reverses the dipole that lies along it.
            signs = 1 if first == second else np.sign(offsets).prod(axis=1)
            distinct, places = np.unique(np.abs(offsets).round(10), axis=0, return_inverse=True)
            block = signs * _block(distinct, first, second, length, height, nodes)[places.ravel()]
            matrix[first, :, second] = block.reshape(count, count)
            matrix[second, :, first] = block.reshape(count, count).T
    return matrix.reshape(surface.polarizations * count, -1)
