"""A Rician channel over a band, with delayed paths and beam squint."""

import math

import numpy as np

from rislib.checks import MAX_VALUES, InputError, require_int
from rislib.model.channels import Link, antenna_amplitude, arrival_angles
from rislib.model.framing import Band, Channel
from rislib.model.geometry import Surface, direction_cosines, line_response
from rislib.seeding import random_stream

_PATHS = 100


def draw_band_channel(surface: Surface, link: Link, band: Band, seed: int = 0) -> Channel:
    """The channel (51) on every subcarrier, with values of shape (subcarriers, pol., N, M).

    The scattered part is 100 paths. Each has Gaussian offsets in angle, as in (55), a Gaussian
    amplitude for each polarization and BS antenna, and comes after the line of sight by an
    exponential delay whose spread is ``link.delay_spread_ns``.
    """
    if band.frequency_ghz is None:
        raise InputError("to draw a channel, the band needs its frequency_ghz")
    if not math.isinf(link.xpd_db):
        raise InputError("a channel over a band has no leakage here, so xpd_db must be inf")
    shape = (surface.polarizations, surface.n, link.bs_antennas)
    require_int("the number of channel values", band.subcarriers * math.prod(shape), 1, MAX_VALUES)
    rng = random_stream(seed, "channel over a band")
    offsets = link.angular_spread_deg * rng.standard_normal((2, _PATHS))
    offsets[1] *= surface.nz > 1
    arrival = np.array(arrival_angles(surface, link))[:, None]
    scattered = np.array(direction_cosines(*(arrival + offsets)))
    scattered *= -1 if link.printed_correlation_sign else 1
    positions = surface.positions - surface.positions.mean(axis=(0, 1))
    direct, paths = positions @ np.array(direction_cosines(*arrival)), positions @ scattered
    delays_us = 1e-3 * link.delay_spread_ns * rng.exponential(size=_PATHS)
    share = 1 / (link.rician_factor + 1)
    amplitudes = rng.standard_normal((shape[0], _PATHS, shape[2], 2)) @ [1, 1j]
    amplitudes *= math.sqrt(share / (2 * _PATHS))
    antennas = np.arange(link.bs_antennas) - (link.bs_antennas - 1) / 2
    departure = link.bs_spacing * math.sin(math.radians(link.departure_deg))
    values = np.empty((band.subcarriers, *shape), complex)
    for matrices, scale, offset_mhz in zip(values, band.scales, band.offsets_mhz, strict=True):
        matrices[:] = np.exp(-2j * np.pi * scale * direct) * math.sqrt(1 - share)
        matrices *= line_response(antennas, scale * departure)
        # In the paper's convention a longer path has the higher phase.
        matrices += np.exp(2j * np.pi * (offset_mhz * delays_us - scale * paths)) @ amplitudes
    return Channel(antenna_amplitude(surface, link) * values, "paper", band)
