"""The objective of region design in the visible region, for a band and for coupled dipoles.

Both break the periodicity that the plain objective folds its samples by: a band has another period
on each subcarrier, and a dipole's own pattern has none.
"""

import numpy as np

from rislib.geometry import line_response
from rislib.hardware.dipoles import Dipoles
from rislib.methods.region import kernels
from rislib.methods.region.objective import Objective
from rislib.model.lattice import cosine_ranges, sample_edge
from rislib.model.regions import Target

_FEWEST_SAMPLES = 8  # along an axis that is only a beamwidth or so long


def _angles_deg(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    elevation = np.arcsin(np.clip(v, -1, 1))
    return np.degrees(np.arcsin(np.clip(u / np.cos(elevation), -1, 1))), np.degrees(elevation)


class BandObjective(Objective):
    """The objective on the sum of the powers of several channels, each with its own wavelength."""

    def __init__(
        self,
        target: Target,
        channels: np.ndarray,
        scales: np.ndarray,
        flatness: float,
        oversampling: int,
    ) -> None:
        surface = target.surface
        super().__init__(surface, channels, flatness)
        lengths = np.maximum(oversampling * np.array(surface.shape), _FEWEST_SAMPLES)
        u, v = (
            np.unique(np.linspace(low, high, max(_FEWEST_SAMPLES, int((high - low) * density) + 2)))
            for (low, high), density in zip(
                cosine_ranges(target), lengths * surface.pitch, strict=True
            )
        )
        edge_y, edge_z, _ = sample_edge(target, tuple(lengths.tolist()))
        edge_u, edge_v = edge_y / surface.pitch[0], edge_z / surface.pitch[1]
        grid_u, grid_v = np.meshgrid(u, v)
        all_u, all_v = np.append(grid_u, edge_u), np.append(grid_v, edge_v)
        azimuth, elevation = self.angles_deg = _angles_deg(all_u, all_v)
        low, high = np.sin(np.radians(target.azimuth_deg))[:, None] * np.cos(np.radians(elevation))
        inside = (low - 1e-9 <= all_u) & (all_u <= high + 1e-9)
        targets = inside * target.gain(np.clip(azimuth, *target.azimuth_deg), elevation)
        self._set_targets(targets, targets)
        cycles = np.array([all_u, all_v]) * np.array(surface.pitch)[:, None]
        self._cycles, self._scales = cycles, scales

        def table(axis: int, cosines: np.ndarray) -> np.ndarray:
            steps = np.outer(scales, surface.pitch[axis] * cosines)
            return line_response(np.arange(surface.shape[axis]), steps).astype(np.complex64)

        count, polarizations, rows, _ = self.channels.shape
        self._back_y = table(0, np.append(u, edge_u)).conj()
        self._along_y = np.ascontiguousarray(self._back_y.conj().swapaxes(1, 2))
        self._along_z = table(1, v)[:, None]
        self._back_z = np.ascontiguousarray(self._along_z.conj().swapaxes(2, 3))
        self._edge_z = np.ascontiguousarray(table(1, edge_v).swapaxes(1, 2))
        self._by_row = np.empty((count, polarizations, rows, u.size + edge_u.size), np.complex64)
        self._by_channel = np.empty((count, polarizations, all_u.size), np.complex64)
        self._fields = self._by_channel.reshape(-1, all_u.size)
        self._grid_by_row = self._by_row[..., : u.size]
        self._grid = self._by_channel[..., : grid_u.size].reshape(count, -1, *grid_u.shape)

    def frequencies(self) -> np.ndarray:
        return np.multiply.outer(self._scales, self._cycles)

    def _forward(self, weights: np.ndarray) -> None:
        count, columns = len(weights), weights.shape[-1]
        by_row = self._by_row.reshape(count, -1, self._by_row.shape[-1])
        np.matmul(weights.reshape(count, -1, columns), self._along_y, by_row)
        np.matmul(self._along_z, self._grid_by_row, self._grid)
        for parts in zip(self._by_row, self._edge_z, self._by_channel, strict=True):
            kernels.fill_edge(*parts)

    def _backward(self) -> np.ndarray:
        for parts in zip(self._by_row, self._edge_z, self._by_channel, strict=True):
            kernels.fill_edge_adjoint(*parts)
        np.matmul(self._back_z, self._grid, self._grid_by_row)
        by_row = self._by_row.reshape(len(self._by_row), -1, self._by_row.shape[-1])
        return (by_row @ self._back_y).reshape(self.channels.shape)


class CoupledObjective(BandObjective):
    """The objective on what coupled dipoles radiate, with the adjoint's gradient."""

    def __init__(
        self,
        target: Target,
        channel: np.ndarray,
        dipoles: Dipoles,
        structural: bool,
        flatness: float,
        oversampling: int,
    ) -> None:
        super().__init__(target, channel[None], np.ones(1), flatness, oversampling)
        self._dipoles, self._structural = dipoles, structural
        self._incident = channel.ravel() / np.linalg.norm(channel)
        self._mixing = dipoles.mixing(*self.angles_deg).astype(np.complex64)

    def _radiate_phases(self, phases: np.ndarray) -> None:
        weights, self._adjoint = self._dipoles.solve(
            self._incident, np.exp(1j * phases.ravel()), self._structural
        )
        self._radiate(weights.astype(np.complex64).reshape(self.channels.shape))

    def _forward(self, weights: np.ndarray) -> None:
        super()._forward(weights)
        if self._structural:
            self._fields[:] = (self._mixing * self._fields).sum(axis=1)

    def _gradient(self) -> np.ndarray:
        if self._structural:
            self._fields[:] = (self._mixing.conj() * self._fields[:, None]).sum(axis=0)
        return self._adjoint(self._backward().ravel())
