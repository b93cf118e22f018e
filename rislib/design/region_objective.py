"""The smooth objective of region design, and its gradient."""

import math
from typing import Any

import numpy as np
from numba import njit
from scipy import fft

from rislib.geometry import line_response
from rislib.lattice import sample_edge, sample_lattice
from rislib.regions import Target

_LONGEST_MATRIX_AXIS = 128  # beyond it an FFT is quicker, and needs no table
_ZERO, _TINY = np.float32(0), np.float32(1e-12)


class _AxisTransform:
    """The Fourier transform along y (axis -1) or z (axis -2), at chosen bins, and its adjoint."""

    def __init__(self, count: int, length: int, bins: np.ndarray, axis: int) -> None:
        self.count, self.length, self.bins, self.axis = count, length, bins, axis
        self.use_fft = count > _LONGEST_MATRIX_AXIS
        if not self.use_fft:
            matrix = line_response(np.arange(count), bins / length).astype(np.complex64)
            self.matrix = np.ascontiguousarray(matrix.T if axis == -1 else matrix)
            self.adjoint = np.ascontiguousarray(self.matrix.conj().T)

    def forward(self, values: np.ndarray) -> np.ndarray:
        if self.use_fft:
            return fft.fft(values, self.length, self.axis).take(self.bins, self.axis)
        return values @ self.matrix if self.axis == -1 else self.matrix @ values

    def backward(self, values: np.ndarray) -> np.ndarray:
        if self.use_fft:
            values = values.swapaxes(self.axis, -1)
            spectrum = np.zeros((*values.shape[:-1], self.length), np.complex64)
            spectrum[..., self.bins] = values
            return fft.ifft(spectrum, norm="forward")[..., : self.count].swapaxes(self.axis, -1)
        return values @ self.adjoint if self.axis == -1 else self.adjoint @ values


# The kernels are plain loops over arrays that the caller brings: Numba compiles those quickest.
@njit(cache=True, fastmath=True, error_model="numpy")
def _fill_ratios(
    fields: np.ndarray, most: np.ndarray, per_least: np.ndarray, work: np.ndarray
) -> None:
    """The rows of ``work`` become the power, the want over it, and it over the want."""
    powers, dips, peaks = work[0], work[1], work[2]
    for k in range(most.size):
        powers[k] = _TINY
    for p in range(fields.shape[0]):
        for k in range(most.size):
            value = fields[p, k]
            powers[k] += value.real * value.real + value.imag * value.imag
    for k in range(most.size):
        dips[k], peaks[k] = most[k] / powers[k], powers[k] * per_least[k]


@njit(cache=True, fastmath=True, error_model="numpy")
def _sharpen(
    ratios: np.ndarray, largest: np.float32, negligible: np.float32, squarings: int
) -> Any:
    """Raise ratios over their largest to the power 2^squarings, in place, and return the sum."""
    for k in range(ratios.size):
        share = ratios[k] / largest
        ratios[k] = share if share > negligible else _ZERO
    for _ in range(squarings):
        for k in range(ratios.size):
            ratios[k] *= ratios[k]
    total = _ZERO
    for k in range(ratios.size):
        total += ratios[k]
    return total


@njit(cache=True, fastmath=True, error_model="numpy")
def _scale_by_slopes(
    fields: np.ndarray, work: np.ndarray, down: np.float32, up: np.float32
) -> None:
    powers, dips, peaks = work[0], work[1], work[2]
    for p in range(fields.shape[0]):
        for k in range(powers.size):
            slope = (up * peaks[k] - down * dips[k]) / powers[k]
            fields[p, k] = complex(fields[p, k].real * slope, fields[p, k].imag * slope)


def _soft_maximum(ratios: np.ndarray, sharpness: int) -> tuple[float, float]:
    """log(Σ ratios^s) / s for s a power of two, and the sum of the weights left in ``ratios``."""
    largest = ratios.max()
    negligible = np.float32(math.exp(-30 / sharpness))  # keeps slow subnormal numbers away
    total = _sharpen(ratios, largest, negligible, sharpness.bit_length() - 1)
    return math.log(largest) + math.log(total) / sharpness, total


class RegionObjective:
    """-softmin(log A/w) + flatness softmax(log A/w) over samples of a region with wants w.

    The samples are a lattice, ``oversampling`` to a beamwidth, followed by the region's edge.
    Single precision is ample for a level in dB, and twice as quick.
    """

    def __init__(
        self, target: Target, channel: np.ndarray, flatness: float, oversampling: int
    ) -> None:
        columns, rows = target.surface.shape
        self.flatness = flatness
        self.channel = (channel / np.linalg.norm(channel)).astype(np.complex64)
        self.channel = self.channel.reshape(-1, rows, columns)
        lengths = (
            1 if columns == 1 else fft.next_fast_len(oversampling * columns),
            1 if rows == 1 else fft.next_fast_len(oversampling * rows),
        )
        self._lattice = lattice = sample_lattice(target, lengths)
        self._along_y = _AxisTransform(columns, lengths[0], lattice.bins[0], -1)
        self._along_z = _AxisTransform(rows, lengths[1], lattice.bins[1], -2)
        *self._edge, edge_wanted = sample_edge(target, lengths)
        self._edge_y, self._edge_z = (
            np.ascontiguousarray(line_response(np.arange(count), frequency).T, np.complex64)
            for count, frequency in zip((columns, rows), self._edge, strict=True)
        )
        self._edge_adjoints = self._edge_y.conj().T, self._edge_z.conj()
        self.most = np.append(lattice.most, edge_wanted).astype(np.float32)
        least = np.append(lattice.least, edge_wanted)
        self.per_least = (1 / np.where(least > 0, least, np.inf)).astype(np.float32)
        self._work = np.empty((3, self.most.size), np.float32)

    def frequencies(self) -> tuple[np.ndarray, np.ndarray]:
        """Cycles per element along y and along z, for every sample."""
        lattice = self._lattice
        grids = np.meshgrid(*map(np.divide, lattice.bins, lattice.lengths))
        return np.append(grids[0], self._edge[0]), np.append(grids[1], self._edge[1])

    def weights(self, phases: np.ndarray) -> np.ndarray:
        turns = np.empty(self.channel.shape, np.complex64)
        angles = phases.astype(np.float32).reshape(turns.shape)
        turns.real, turns.imag = np.cos(angles), np.sin(angles)
        return self.channel * turns

    def fields(self, weights: np.ndarray) -> np.ndarray:
        """Each polarization's field at every sample."""
        on_lattice = self._along_z.forward(self._along_y.forward(weights))
        on_edge = ((weights @ self._edge_y) * self._edge_z).sum(axis=1)
        return np.concatenate([on_lattice.reshape(len(weights), -1), on_edge], axis=1)

    def sharp_value(self, phases: np.ndarray) -> float:
        """The objective with a true minimum and maximum."""
        dip, peak = self.extremes(self.fields(self.weights(phases)))
        return math.log(dip) + self.flatness * math.log(peak)

    def extremes(self, fields: np.ndarray) -> np.ndarray:
        """The largest want over power, and the largest power over want."""
        _fill_ratios(fields, self.most, self.per_least, self._work)
        return self._work[1:].max(axis=1)

    def __call__(self, phases: np.ndarray, sharpness: int) -> tuple[float, np.ndarray]:
        """The objective and its gradient in the phases. ``sharpness`` is a power of two."""
        weights = self.weights(phases)
        fields = self.fields(weights)
        _fill_ratios(fields, self.most, self.per_least, self._work)
        value, dips = _soft_maximum(self._work[1], sharpness)
        peak, peaks = _soft_maximum(self._work[2], sharpness) if self.flatness else (0.0, 1.0)
        value += self.flatness * peak
        _scale_by_slopes(
            fields, self._work, np.float32(1 / dips), np.float32(self.flatness / peaks)
        )
        shape = self._lattice.most.shape
        count = self._lattice.most.size
        on_lattice = fields[:, :count].reshape(len(fields), *shape)
        pull = self._along_y.backward(self._along_z.backward(on_lattice))
        pull += (fields[:, None, count:] * self._edge_adjoints[1]) @ self._edge_adjoints[0]
        return value, 2 * (pull * weights.conj()).imag.astype(float).ravel()
