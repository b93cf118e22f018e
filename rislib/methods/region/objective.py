"""The smooth objective of region design, and its gradient."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import fft

from rislib.geometry import Surface, line_response
from rislib.methods.region import kernels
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


class Objective(ABC):
    """-softmin(log A/w) + flatness softmax(log A/w) over samples with the target gains w.

    A is the sum of the powers of one or more channels. Single precision is ample for a level in
    dB, and twice as quick. A call takes microseconds, so the work arrays are made once.
    """

    _fields: np.ndarray  # a row for each channel and polarization

    def __init__(self, surface: Surface, channels: np.ndarray, flatness: float) -> None:
        self.flatness = flatness
        shape = (-1, surface.polarizations, *surface.shape[::-1])
        self.channels = (channels / np.linalg.norm(channels)).astype(np.complex64).reshape(shape)
        # A weak element bends the objective less, so it can take longer steps.
        powers = (np.abs(self.channels).astype(float) ** 2).sum(axis=0).ravel()
        self.preconditioner = 1 / (powers / powers.mean() + 0.1)
        self._weights = np.empty_like(self.channels)

    def _set_targets(self, most: np.ndarray, least: np.ndarray) -> None:
        self.most = most.astype(np.float32)
        self.per_least = (1 / np.where(least > 0, least, np.inf)).astype(np.float32)
        self._work = np.empty((3, most.size), np.float32)

    @abstractmethod
    def frequencies(self) -> np.ndarray:
        """Cycles per element, of shape (channels, 2, samples): along y, then along z."""

    @abstractmethod
    def _forward(self, weights: np.ndarray) -> None:
        """Fill the fields."""

    @abstractmethod
    def _backward(self) -> np.ndarray:
        """The adjoint of ``_forward``, applied to the fields."""

    def _radiate(self, weights: np.ndarray) -> None:
        self._forward(weights)
        kernels.fill_ratios(self._fields, self.most, self.per_least, self._work)

    def _radiate_phases(self, phases: np.ndarray) -> None:
        if len(self.channels) == 1:
            kernels.fill_weights(self.channels.ravel(), phases.ravel(), self._weights.ravel())
        else:
            phasors = np.exp(1j * phases).astype(np.complex64).reshape(self.channels.shape[1:])
            np.multiply(self.channels, phasors, self._weights)
        self._radiate(self._weights)

    def _gradient(self) -> np.ndarray:
        gradient = np.empty(self._weights.size)
        kernels.fill_gradient(self._backward().ravel(), self._weights.ravel(), gradient)
        if len(self.channels) == 1:
            return gradient
        return gradient.reshape(len(self.channels), -1).sum(axis=0)

    def survey(
        self, phases: np.ndarray, gains: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.float32, np.float32]:
        """The fields until the next call, the largest w / A, and the largest A / w."""
        if gains is None:
            self._radiate_phases(phases)
        else:
            reflections = (gains * np.exp(1j * phases)).reshape(self.channels.shape[1:])
            self._radiate(self.channels * reflections.astype(np.complex64))
        return self._fields, self._work[1].max(), self._work[2].max()

    def sharp_value(self, phases: np.ndarray) -> float:
        """The objective with a true minimum and maximum."""
        _, dip, peak = self.survey(phases)
        return math.log(dip) + self.flatness * math.log(peak)

    def __call__(self, phases: np.ndarray, sharpness: int) -> tuple[float, np.ndarray]:
        """The objective and its gradient in the phases. ``sharpness`` is a power of two."""
        self._radiate_phases(phases)
        return kernels.score(self._fields, self._work, sharpness, self.flatness), self._gradient()


class RegionObjective(Objective):
    """The objective in the paper's model, at one frequency.

    The samples are a lattice, ``oversampling`` to a beamwidth, followed by the region's edge.
    """

    def __init__(
        self, target: Target, channel: np.ndarray, flatness: float, oversampling: int
    ) -> None:
        super().__init__(target.surface, channel, flatness)
        columns, rows = target.surface.shape
        lengths = (
            1 if columns == 1 else fft.next_fast_len(oversampling * columns),
            1 if rows == 1 else fft.next_fast_len(oversampling * rows),
        )
        self._lattice = lattice = sample_lattice(target, lengths)
        *self._edge, edge_targets = sample_edge(target, lengths)
        self._along_y = _AxisTransform(columns, lengths[0], lattice.bins[0], self._edge[0], -1)
        self._along_z = _AxisTransform(rows, lengths[1], lattice.bins[1], np.zeros(0), -2)
        self._edge_z = np.ascontiguousarray(
            line_response(np.arange(rows), self._edge[1]).T, np.complex64
        )
        self._set_targets(
            np.append(lattice.most, edge_targets), np.append(lattice.least, edge_targets)
        )

        polarizations, width = len(channel), lattice.bins[0].size
        self._gradient_term = np.empty_like(self._weights[0])
        self._by_row = np.empty((polarizations, rows, width + edge_targets.size), np.complex64)
        self._fields = np.empty((polarizations, self.most.size), np.complex64)
        self._lattice_by_row = self._by_row[..., :width]
        self._lattice_fields = self._fields[:, : lattice.most.size].reshape(
            polarizations, *lattice.most.shape
        )

    def frequencies(self) -> np.ndarray:
        grids = np.meshgrid(*map(np.divide, self._lattice.bins, self._lattice.lengths))
        return np.array([[*map(np.append, grids, self._edge)]])

    def _forward(self, weights: np.ndarray) -> None:
        self._along_y.forward(weights[0], self._by_row)
        self._along_z.forward(self._lattice_by_row, self._lattice_fields)
        kernels.fill_edge(self._by_row, self._edge_z, self._fields)

    def _backward(self) -> np.ndarray:
        kernels.fill_edge_adjoint(self._by_row, self._edge_z, self._fields)
        self._along_z.backward(self._lattice_fields, self._lattice_by_row)
        self._along_y.backward(self._by_row, self._gradient_term)
        return self._gradient_term
