"""The smooth objective of region design, and its gradient."""

import math

import numpy as np
from scipy import fft

from rislib.design.region import kernels
from rislib.model.geometry import line_response
from rislib.model.lattice import sample_edge, sample_lattice
from rislib.model.regions import Target

_LONGEST_MATRIX_AXIS = 128  # beyond it an FFT is quicker, and needs no table


class _AxisTransform:
    """The Fourier transform along y (axis -1) or z (axis -2), and its adjoint.

    It is taken at the frequencies ``bins / length``, and then at the ``extra`` ones.
    """

    def __init__(
        self, count: int, length: int, bins: np.ndarray, extra: np.ndarray, axis: int
    ) -> None:
        self.count, self.length, self.axis = count, length, axis
        self.fft_bins = bins if count > _LONGEST_MATRIX_AXIS else bins[:0]
        frequencies = np.append(bins[self.fft_bins.size :] / length, extra)
        matrix = line_response(np.arange(count), frequencies).astype(np.complex64)
        self.matrix = np.ascontiguousarray(matrix.T if axis == -1 else matrix)
        self.adjoint = np.ascontiguousarray(self.matrix.conj().T)

    def _multiply(self, values: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
        if self.axis == -1:
            np.matmul(values, matrix, out)
        else:
            np.matmul(matrix, values, out)

    def forward(self, values: np.ndarray, out: np.ndarray) -> None:
        if self.fft_bins.size:
            by_fft, out = np.split(out, [self.fft_bins.size], self.axis)
            by_fft[...] = fft.fft(values, self.length, self.axis).take(self.fft_bins, self.axis)
        self._multiply(values, self.matrix, out)

    def backward(self, values: np.ndarray, out: np.ndarray) -> None:
        if not self.fft_bins.size:
            self._multiply(values, self.adjoint, out)
            return
        by_fft, rest = np.split(values, [self.fft_bins.size], self.axis)
        self._multiply(rest, self.adjoint, out)
        by_fft = by_fft.swapaxes(self.axis, -1)
        spectrum = np.zeros((*by_fft.shape[:-1], self.length), np.complex64)
        spectrum[..., self.fft_bins] = by_fft
        out += fft.ifft(spectrum, norm="forward")[..., : self.count].swapaxes(self.axis, -1)


class RegionObjective:
    """-softmin(log A/w) + flatness softmax(log A/w) over samples of a region with wants w.

    The samples are a lattice, ``oversampling`` to a beamwidth, followed by the region's edge.
    Single precision is ample for a level in dB, and twice as quick. A call takes microseconds, so
    the work arrays are made once.
    """

    def __init__(
        self, target: Target, channel: np.ndarray, flatness: float, oversampling: int
    ) -> None:
        columns, rows = target.surface.shape
        self.flatness = flatness
        self.channel = (
            (channel / np.linalg.norm(channel)).astype(np.complex64).reshape(-1, rows, columns)
        )
        # A weak element bends the objective less, so it can take longer steps.
        powers = np.abs(self.channel.ravel()).astype(float) ** 2
        self.mobility = 1 / (powers / powers.mean() + 0.1)
        lengths = (
            1 if columns == 1 else fft.next_fast_len(oversampling * columns),
            1 if rows == 1 else fft.next_fast_len(oversampling * rows),
        )
        self._lattice = lattice = sample_lattice(target, lengths)
        *self._edge, edge_wanted = sample_edge(target, lengths)
        self._along_y = _AxisTransform(columns, lengths[0], lattice.bins[0], self._edge[0], -1)
        self._along_z = _AxisTransform(rows, lengths[1], lattice.bins[1], np.zeros(0), -2)
        self._edge_z = np.ascontiguousarray(
            line_response(np.arange(rows), self._edge[1]).T, np.complex64
        )
        self.most = np.append(lattice.most, edge_wanted).astype(np.float32)
        least = np.append(lattice.least, edge_wanted)
        self.per_least = (1 / np.where(least > 0, least, np.inf)).astype(np.float32)

        polarizations, width = len(channel), lattice.bins[0].size
        self._weights, self._pull = np.empty((2, *self.channel.shape), np.complex64)
        self._by_row = np.empty((polarizations, rows, width + edge_wanted.size), np.complex64)
        self._fields = np.empty((polarizations, self.most.size), np.complex64)
        self._work = np.empty((3, self.most.size), np.float32)
        self._lattice_by_row = self._by_row[..., :width]
        self._lattice_fields = self._fields[:, : lattice.most.size].reshape(
            polarizations, *lattice.most.shape
        )

    def frequencies(self) -> tuple[np.ndarray, np.ndarray]:
        """Cycles per element along y and along z, for every sample."""
        lattice = self._lattice
        grids = np.meshgrid(*map(np.divide, lattice.bins, lattice.lengths))
        return np.append(grids[0], self._edge[0]), np.append(grids[1], self._edge[1])

    def _radiate(self, phases: np.ndarray) -> None:
        kernels.fill_weights(self.channel.ravel(), phases.ravel(), self._weights.ravel())
        self._along_y.forward(self._weights, self._by_row)
        self._along_z.forward(self._lattice_by_row, self._lattice_fields)
        kernels.fill_edge(self._by_row, self._edge_z, self._fields)
        kernels.fill_ratios(self._fields, self.most, self.per_least, self._work)

    def survey(self, phases: np.ndarray) -> tuple[np.ndarray, np.float32, np.float32]:
        """The fields until the next call, the largest want over power, and power over want."""
        self._radiate(phases)
        return self._fields, self._work[1].max(), self._work[2].max()

    def sharp_value(self, phases: np.ndarray) -> float:
        """The objective with a true minimum and maximum."""
        _, dip, peak = self.survey(phases)
        return math.log(dip) + self.flatness * math.log(peak)

    def __call__(self, phases: np.ndarray, sharpness: int) -> tuple[float, np.ndarray]:
        """The objective and its gradient in the phases. ``sharpness`` is a power of two."""
        self._radiate(phases)
        value = kernels.score(self._fields, self._work, sharpness, self.flatness)
        kernels.fill_edge_adjoint(self._by_row, self._edge_z, self._fields)
        self._along_z.backward(self._lattice_fields, self._lattice_by_row)
        self._along_y.backward(self._by_row, self._pull)
        gradient = np.empty(phases.size)
        kernels.fill_gradient(self._pull.ravel(), self._weights.ravel(), gradient)
        return value, gradient
