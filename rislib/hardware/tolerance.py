"""What a design keeps when the hardware is a little off."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from rislib.checks import DesignWarning, require_int, require_number
from rislib.hardware.boards import wavelength_mm
from rislib.hardware.feeds import feed_place, feed_values
from rislib.model.configuration import Design
from rislib.model.coverage import Coupling, worst_level_db
from rislib.model.regions import Region
from rislib.seeding import random_stream

COLLAPSE_DB = 3


@dataclass(frozen=True)
class Tolerance:
    """The worst direction over the flat level, as a median over random errors.

    Attributes:
        with_phase_errors_db: with an independent Gaussian error in each element's phase.
        with_errors_db: with the feed moved as well, if it is at a distance.
        collapses: whether that is over 3 dB below the level without errors.
    """

    with_phase_errors_db: float
    with_errors_db: float
    collapses: bool


def has_near_feed(design: Design) -> bool:
    return design.settings.get("feed", {}).get("distance_m") is not None


def _moved_feed(design: Design, error_m: float, rng: np.random.Generator) -> Design:
    feed, direction = design.settings["feed"], rng.standard_normal(3)
    shift = direction / np.linalg.norm(direction) * 1e3 * error_m
    place = feed_place(feed) + shift / wavelength_mm(feed["frequency_ghz"])
    values = feed_values(design.surface, feed, place, design.band)
    return replace(design, channel=values.conj() if design.convention == "paper" else values)


def _with_phase_errors(design: Design, errors: np.ndarray) -> Design:
    if design.alphabet is not None:  # a board is never coupled, so the channel can carry them
        return replace(design, channel=design.channel * np.exp(1j * errors))
    return replace(design, phases=design.phases + errors, bits=None)


def measure_tolerance(
    design: Design,
    region: Region | None = None,
    *,
    phase_error_deg: float = 10.0,
    feed_error_m: float = 0.02,
    draws: int = 9,
    seed: int = 0,
    coupling: Coupling | None = None,
    structural: bool = False,
) -> Tolerance:
    """Measure a design under random errors. A board's design has this in its ``report``.

    Args:
        phase_error_deg: the rms error of each element's phase.
        feed_error_m: how far the feed of ``feed_channel`` is moved, in a random direction.
        draws: how many sets of errors.
        coupling: as in ``measure_coverage``, and so is ``structural``.
    """
    rms = np.radians(require_number("phase_error_deg", phase_error_deg, 0, 180))
    feed_error_m = require_number("feed_error_m", feed_error_m, 0, 100)
    rng = random_stream(seed, "tolerance")

    def worst(changed: Design) -> float:
        return worst_level_db(changed, region, coupling, structural)

    levels = []
    for _ in range(require_int("draws", draws, 1, 10_000)):
        errors = rng.normal(0, rms, design.phases.shape)
        alone = both = worst(_with_phase_errors(design, errors))
        if has_near_feed(design):
            both = worst(_with_phase_errors(_moved_feed(design, feed_error_m, rng), errors))
        levels.append((alone, both))
    alone, both = np.median(levels, axis=0).tolist()
    return Tolerance(alone, both, worst(design) - both > COLLAPSE_DB)


def report_tolerance(design: Design, region: Region | None, coupling: Coupling | None) -> None:
    """Add the default errors to a measured design's report, and warn if it collapses."""
    structural = design.settings.get("structural", False)
    kept = measure_tolerance(design, region, coupling=coupling, structural=structural)
    design.report.update(vars(kept))
    if kept.collapses:
        warnings.warn(
            f"the design collapses under small errors: its worst direction falls from "
            f"{design.report['worst_db']:+z.1f} to {kept.with_errors_db:+z.1f} dB",
            DesignWarning,
            stacklevel=3,
        )
