"""What a design keeps when the hardware is a little off."""

from dataclasses import dataclass

import numpy as np

from rislib.checks import require_int, require_number
from rislib.hardware.conventions import ENGINEERING, converted_waves
from rislib.model.coverage import region_to_measure, worst_level_db
from rislib.model.design import Design
from rislib.model.patterns import Beam, Coupling
from rislib.model.regions import Region
from rislib.seeding import random_stream

COLLAPSE_DB = 3


@dataclass(frozen=True)
class Tolerance:
    """The worst direction relative to the mean level, as a median over random errors.

    Attributes:
        with_phase_errors_db: with an independent Gaussian error in each element's phase.
        with_errors_db: with the feed moved as well, if it is at a distance.
        collapses: whether that is over 3 dB below the level without errors.
    """

    with_phase_errors_db: float
    with_errors_db: float
    collapses: bool


def has_near_feed(design: Design) -> bool:
    return design.feed is not None and design.feed.distance_m is not None


def _moved_channel(design: Design, error_m: float, rng: np.random.Generator) -> np.ndarray:
    assert design.feed
    direction = rng.standard_normal(3)
    moves = (0, direction / np.linalg.norm(direction) * error_m)
    before, after = (
        converted_waves(
            design.feed.waves(design.surface, design.band, move), ENGINEERING, design.convention
        )
        for move in moves
    )
    return after * (np.vdot(before, design.channel) / np.vdot(before, before))


def measure_tolerance(
    design: Design,
    region: Region | None = None,
    *,
    phase_error_deg: float = 10.0,
    feed_error_m: float = 0.02,
    draws: int = 9,
    seed: int = 0,
    coupling: Coupling = "own",
    structural: bool | None = None,
) -> Tolerance:
    """The median of ``measure_coverage``'s worst direction under random errors, in dB.

    A design for a board or for a near feed has this in its ``report``.

    Args:
        design: the phases, with their surface and channel.
        region: as in ``measure_coverage``.
        phase_error_deg: the rms of a Gaussian error in each element's phase, in degrees.
        feed_error_m: how far a near feed is moved, in a random direction, in metres.
        draws: how many sets of errors.
        seed: chooses the draw.
        coupling: by default the design's own; or other ``Dipoles``; or None for the paper's model.
        structural: take the dipoles' total field, as in ``coupled_factor``. By default a design on
            its own dipoles has the field that it was made for.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> round(rislib.measure_tolerance(design, phase_error_deg=10).with_errors_db, 1)
        -1.3
    """
    rms = np.radians(require_number("phase_error_deg", phase_error_deg, 0, 180))
    feed_error_m = require_number("feed_error_m", feed_error_m, 0, 100)
    rng, beam = random_stream(seed, "tolerance"), Beam(design, coupling, structural)
    region = region_to_measure(design, region)

    def worst(channel: np.ndarray, errors: np.ndarray | float) -> float:
        # Each element becomes a state of its own, which keeps a board's loss.
        reflections = design.reflections * np.exp(1j * errors)
        changed = Design(
            design.surface,
            channel,
            np.angle(reflections),
            convention=design.convention,
            band=design.band,
            alphabet=reflections,
            indices=np.arange(reflections.size).reshape(reflections.shape),
        )
        return worst_level_db(changed, region, beam.coupling, beam.structural)

    levels = []
    for _ in range(require_int("draws", draws, 1, 10_000)):
        errors = rng.normal(0, rms, design.phases.shape)
        alone = both = worst(design.channel, errors)
        if has_near_feed(design):
            both = worst(_moved_channel(design, feed_error_m, rng), errors)
        levels.append((alone, both))
    alone, both = np.median(levels, axis=0).tolist()
    return Tolerance(alone, both, worst(design.channel, 0) - both > COLLAPSE_DB)
