"""Channels beyond the paper: from a feed, and over a band."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from rislib.checks import MAX_VALUES, InputError, require_int
from rislib.geometry import Surface, direction_cosines, line_response
from rislib.hardware.bands import Band
from rislib.hardware.board_spec import cells_of
from rislib.hardware.conventions import ENGINEERING, PAPER
from rislib.hardware.feeds import Feed
from rislib.model.board import Board
from rislib.model.channel import Channel
from rislib.model.link import Link, antenna_amplitude, arrival_angles
from rislib.seeding import random_stream

_PATHS = 100


def feed_channel(
    surface: Surface | Board,
    azimuth_deg: float = 0.0,
    elevation_deg: float = 0.0,
    *,
    distance_m: float | None = None,
    gain_dbi: float | None = None,
    frequency_ghz: float | None = None,
    band: Band | None = None,
) -> Channel:
    """The channel from one antenna, in the engineering convention, with magnitude 1 at the centre.

    An element at the distance r gets ``(d / r) exp(-jk (r - d))``, times the horn's pattern.

    Args:
        surface: the RIS, or a ``Board``.
        azimuth_deg: the feed's direction, in degrees; positive is to the right, seen from the
            front.
        elevation_deg: positive is up.
        distance_m: d, from the surface's centre, in metres. None gives a plane wave.
        gain_dbi: makes the feed a horn that is aimed at the centre, with the power pattern cos^q
            and the gain 2(q + 1). None is isotropic.
        frequency_ghz: needed with a distance, unless a board or a band gives it.
        band: several subcarriers, each with its own wavelength.

    Example:
        >>> import rislib
        >>> channel = rislib.feed_channel(rislib.load_board("openris"), -30, distance_m=1)
        >>> channel.values.shape, channel.convention
        ((2, 256), 'engineering')
    """
    stated = {frequency_ghz, getattr(surface, "frequency_ghz", None), band and band.frequency_ghz}
    frequencies: list[Any] = [value for value in stated if value is not None]
    if len(frequencies) > 1:
        raise InputError("the frequencies of board, band and feed must be the same")
    feed = Feed(azimuth_deg, elevation_deg, distance_m, gain_dbi, *frequencies)
    cells = cells_of(surface)
    count = (band.subcarriers if band else 1) * cells.polarizations * cells.n
    require_int("the number of channel values", count, 1, MAX_VALUES)
    return Channel(feed.waves(cells, band), ENGINEERING, band, {"feed": asdict(feed)}, feed)


def draw_band_channel(surface: Surface, link: Link, band: Band, seed: int = 0) -> Channel:
    """The channel (51) on every subcarrier, with values of shape (subcarriers, pol., N, M).

    The scattered part is 100 paths. Each has Gaussian offsets in angle, as in (55), a Gaussian
    amplitude for each polarization and BS antenna, and comes after the line of sight by an
    exponential delay whose spread is ``link.delay_spread_ns``.

    Args:
        surface: the RIS.
        link: the BS and its path to the surface.
        band: the subcarriers, with their frequency in GHz.
        seed: chooses the draw.

    Example:
        >>> import rislib
        >>> band = rislib.Band(5, 3.5, 100)
        >>> rislib.draw_band_channel(rislib.Surface(4, 4), rislib.Link(), band).values.shape
        (5, 2, 8, 4)
    """
    if band.frequency_ghz is None:
        raise InputError("to draw a channel, the band needs its frequency_ghz")
    if not math.isinf(link.xpd_db):
        raise InputError("a channel over a band has no leakage here, so xpd_db must be inf")
    shape = (surface.polarizations, surface.n, link.bs_antennas)
    require_int("the number of channel values", band.subcarriers * math.prod(shape), 1, MAX_VALUES)
    rng = random_stream(seed, "channel over a band")
    offsets = link.angular_spread_deg * rng.standard_normal((2, _PATHS))
    if surface.nz == 1:
        offsets[1] = 0
    arrival = np.array(arrival_angles(surface, link))[:, None]
    scattered = np.array(direction_cosines(*(arrival + offsets)))
    scattered *= -1 if link.printed_correlation_sign else 1
    positions = surface.centred_positions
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
    return Channel(antenna_amplitude(surface, link) * values, PAPER, band)
