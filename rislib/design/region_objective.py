"""The smooth objective of region design, and its gradient."""

import numpy as np
from numba import njit
from scipy import fft

from rislib.geometry import line_response
from rislib.lattice import sample_edge, sample_lattice
from rislib.regions import Target

_LONGEST_MATRIX_AXIS = 128  # beyond it an FFT is quicker, and needs no table
_TINY = np.float32(1e-12)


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


@njit(cache=True, fastmath=True, error_model="numpy")
def _soft_maximum(ratios: np.ndarray, squarings: int) -> tuple[float, float, float]:
    """Raise ratios over their maximum to the power s = 2^squarings, in place.

    Returns log(Σ ratios^s) / s, the log of the maximum, and the sum of the raised values.
    """
    # Floats that are not negative sort as their bits do, and only integer maxima vectorize.
    bits, largest_bits = ratios.view(np.int32), np.zeros(1, np.int32)
    top = np.int32(0)
    for k in range(bits.size):
        top = max(top, bits[k])
    largest_bits[0] = top
    largest = largest_bits.view(np.float32)[0]
    sharpness = 2**squarings
    negligible = np.float32(np.exp(-30 / sharpness))  # also keeps slow subnormal numbers away
    for k in range(ratios.size):
        share = ratios[k] / largest
        ratios[k] = share if share > negligible else np.float32(0)
    for _ in range(squarings):
        for k in range(ratios.size):
            ratios[k] *= ratios[k]
    total = np.float32(0)
    for k in range(ratios.size):
        total += ratios[k]
    return (
        np.log(np.float64(largest)) + np.log(np.float64(total)) / sharpness,
        np.log(largest),
        total,
    )


@njit(cache=True, fastmath=True, error_model="numpy")
def _score(
    fields: np.ndarray, most: np.ndarray, per_least: np.ndarray, squarings: int, flatness: float
) -> tuple[float, float]:
    """The smooth objective and its sharp limit. Scales ``fields`` by d objective / d power."""
    powers = np.full(most.size, _TINY)
    for field in fields:
        for k in range(most.size):
            powers[k] += field[k].real ** 2 + field[k].imag ** 2
    slopes = most / powers
    smooth, sharp, total = _soft_maximum(slopes, squarings)
    slopes *= np.float32(-1 / total)
    if flatness > 0:
        excess = powers * per_least
        smooth_peak, sharp_peak, total = _soft_maximum(excess, squarings)
        smooth, sharp = smooth + flatness * smooth_peak, sharp + flatness * sharp_peak
        slopes += excess * np.float32(flatness / total)
    slopes /= powers
    for field in fields:
        for k in range(most.size):
            field[k] = complex(field[k].real * slopes[k], field[k].imag * slopes[k])
    return smooth, sharp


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
        fields = self.fields(self.weights(phases))
        return _score(fields, self.most, self.per_least, 0, self.flatness)[1]

    def __call__(self, phases: np.ndarray, sharpness: int) -> tuple[float, np.ndarray]:
        """The objective and its gradient in the phases. ``sharpness`` is a power of two."""
        weights = self.weights(phases)
        fields = self.fields(weights)
        value, _ = _score(
            fields, self.most, self.per_least, sharpness.bit_length() - 1, self.flatness
        )
        shape = self._lattice.most.shape
        count = self._lattice.most.size
        on_lattice = fields[:, :count].reshape(len(fields), *shape)
        pull = self._along_y.backward(self._along_z.backward(on_lattice))
        pull += (fields[:, None, count:] * self._edge_adjoints[1]) @ self._edge_adjoints[0]
        return value, 2 * (pull * weights.conj()).imag.astype(float).ravel()
