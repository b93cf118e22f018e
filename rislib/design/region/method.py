"""Region design: rislib's own method, not the paper's.

A complementary pair is flat over a whole period of spatial frequency, of which only a part is a
real direction. This method asks for coverage only there, and moves power in from the rest.
"""

import warnings
from dataclasses import asdict
from functools import cache, partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from rislib import checks
from rislib.checks import InputError, require_choice, require_int, require_number
from rislib.design.door import from_paper
from rislib.design.region.board_search import BOARD_STEPS, search_states
from rislib.design.region.directions import BandObjective, CoupledObjective
from rislib.design.region.objective import RegionObjective
from rislib.design.region.stages import Objectives, count_steps, search_phases
from rislib.design.region.thinning import band_components
from rislib.hardware.boards import Board, on_board
from rislib.hardware.dipoles import Dipoles, dipoles_of
from rislib.hardware.tolerance import has_near_feed, report_tolerance
from rislib.model.configuration import Design
from rislib.model.coverage import measure_coverage, worst_level_db, worst_subcarrier
from rislib.model.framing import Channel, band_vectors
from rislib.model.geometry import Surface
from rislib.model.regions import Region, Target
from rislib.progress import progress_bar
from rislib.seeding import random_stream

# The weight on the strongest direction. At 1 the beam is flattest but gives its gain away.
FLATNESS = {"flat": 0.7, "maxmin": 0.0}
# Coupled currents can cancel, so a flat beam gives up more gain there for its last ripple.
_COUPLED_FLATNESS = 0.55
_GIVEN_AWAY_DB = -6
_thread_pools = cache(ThreadpoolController)


def warn_of_an_unchosen_sign(channel: Channel, target: Target) -> None:
    """The wrong convention mirrors the beam, which only a symmetric region forgives."""
    if channel.convention is None and not target.is_symmetric():
        warnings.warn(
            "the channel's sign convention was not chosen, and the wrong one mirrors this beam; "
            "rislib took the paper's, but simulators and instruments need --convention engineering",
            checks.DesignWarning,
            stacklevel=3,
        )


def report_coverage(design: Design, region: Region | None) -> None:
    """Measure a design in the model that it was made for, into its report and settings."""
    coupling, structural = dipoles_of(design), design.settings.get("structural", False)
    coverage = measure_coverage(design, region, coupling=coupling, structural=structural)
    design.report.update(asdict(coverage))
    design.settings.pop("gain_map_sha256", None)
    design.settings.update(Target(design.surface, region or Region()).settings())
    if design.band is not None:
        design.report.update(worst_subcarrier(design, region))
    if design.alphabet is not None or has_near_feed(design):
        report_tolerance(design, region, coupling)


def _require_honoured(
    surface: Surface | Board, channel: Channel, bits: int | None, coupling: Any, structural: bool
) -> None:
    if isinstance(surface, Board) and bits is not None:
        raise InputError("bits does not apply to a board, which has states of its own")
    if coupling is None:
        if structural:
            raise InputError("structural=True is a view of coupled dipoles, so it needs coupling=")
        return
    if not isinstance(coupling, Dipoles):
        raise InputError("coupling must be Dipoles(surface)")
    unhonoured = {"bits": bits, "a board": isinstance(surface, Board), "a band": channel.band}
    for name, is_given in unhonoured.items():
        if is_given:
            raise InputError(
                f"a design through coupled dipoles cannot take {name}: "
                "it needs continuous phases and one frequency"
            )


def _objectives(
    target: Target, channel: Channel, flatness: float, coupling: Dipoles | None, structural: bool
) -> tuple[Objectives, np.ndarray, int]:
    """The objective at any sampling, the channel to make starts for, and how many they may be."""
    values = band_vectors(target.surface, channel.in_convention("paper").values, channel.band)
    if coupling is not None:
        coupling.require_surface(target.surface)
        flatness = min(flatness, _COUPLED_FLATNESS)
        coupled = partial(CoupledObjective, target, values, coupling, structural, flatness)
        return cache(coupled), values, 2
    if channel.band is None or len(values) == 1:
        values = values.reshape(values.shape[-2:])
        return cache(partial(RegionObjective, target, values, flatness)), values, 12
    components, scales = band_components(target, values, channel.band.scales)
    # What the subcarriers have in common, such as the line of sight.
    common = np.linalg.svd(components.swapaxes(0, 1), full_matrices=False)[2][:, 0]
    return cache(partial(BandObjective, target, components, scales, flatness)), common, 2


def region_design(
    surface: Surface | Board,
    channel: ArrayLike | Channel,
    region: Region | None = None,
    *,
    method: str = "flat",
    bits: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    progress: bool = False,
    coupling: Dipoles | None = None,
    structural: bool = False,
) -> Design:
    """A broad beam over a region, for any channel. This method is rislib's, not the paper's.

    Its gain over a complementary pair is an array-factor result in the paper's model. Closely
    spaced real elements need not deliver it.

    Args:
        surface: a ``Surface``, or a ``Board``, whose own states are then searched.
        channel: an array or a ``Channel``. Over a band, the mean power is what is raised.
        region: the directions to cover; the half-space by default.
        method: ``"flat"`` keeps the ripple small; ``"maxmin"`` raises only the worst direction.
        bits: allow only 2^bits phases. None leaves them continuous.
        effort: scales the work: more starts and more iterations.
        progress: show a progress bar.
        coupling: design for these ``Dipoles``, with continuous phases at one frequency.
        structural: design for their second view, as in ``coupled_factor``.

    Returns:
        A design whose ``report`` holds the fields of ``measure_coverage``; for a board or a near
        feed those of ``measure_tolerance`` too; and for a band ``worst_subcarrier``, counted from
        0, and ``worst_subcarrier_db``.
    """
    if isinstance(surface, Board):
        cells, given = surface.surface, on_board(channel)
    else:
        cells = surface
        given = channel if isinstance(channel, Channel) else Channel(cast(Any, channel), "paper")
    flatness = FLATNESS[require_choice("method", method, FLATNESS)]
    bits = None if bits is None else require_int("bits", bits, 1, checks.MAX_BITS)
    effort = require_number("effort", effort, *checks.EFFORT_RANGE)
    _require_honoured(surface, given, bits, coupling, structural)
    target = Target(cells, region or Region())
    rng = random_stream(seed, "region design")
    warn_of_an_unchosen_sign(given, target)
    steps = BOARD_STEPS if isinstance(surface, Board) else count_steps(bits)
    # These matrices are too small to gain from threads.
    with _thread_pools().limit(limits=1), progress_bar(steps + 1, "designing", progress) as bar:
        objectives, typical, starts = _objectives(target, given, flatness, coupling, structural)
        if isinstance(surface, Board):
            states = search_states(
                objectives, target, typical, surface.alphabet.conj(),
                lambda found: worst_level_db(surface.design(given, found), region),
                effort, rng, bar.update,
            )  # fmt: skip
            design = surface.design(given, states, method)
        else:
            phases = search_phases(
                objectives, target, typical, bits, effort, starts, rng, bar.update
            )
            design = from_paper(Design(cells, typical, phases, method, bits), given)
        design.settings.update({**target.settings(), "effort": effort, "seed": int(seed)})
        if coupling is not None:
            design.settings.update(coupling=coupling.settings(), structural=bool(structural))
        report_coverage(design, region)
        bar.update()
    if structural and method == "flat" and design.report["worst_db"] < _GIVEN_AWAY_DB:
        warnings.warn(
            f"this beam is flat only at {design.report['worst_db']:+.1f} dB. A specular or grating "
            "lobe in the region falls only when the dipoles hardly radiate; try method='maxmin'",
            checks.DesignWarning,
            stacklevel=2,
        )
    return design
