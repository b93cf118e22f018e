"""Region design: rislib's own method, not the paper's.

A complementary pair is flat over a whole period of spatial frequency, of which only a part is the
visible region. This method asks for coverage only there, and moves power in from the rest.
"""

import warnings
from functools import cache, partial

import numpy as np

from rislib import checks
from rislib.checks import InputError, require_choice, require_int, require_number
from rislib.geometry import Surface
from rislib.hardware.board_spec import cells_of
from rislib.hardware.conventions import ENGINEERING, PAPER, converted_waves
from rislib.hardware.dipoles import Dipoles
from rislib.methods.catalog import Method, Task, board_channel
from rislib.methods.descent import one_thread
from rislib.methods.region.board_search import BOARD_STEPS, search_states
from rislib.methods.region.directions import BandObjective, CoupledObjective
from rislib.methods.region.objective import RegionObjective
from rislib.methods.region.stages import Objectives, Search, count_steps, search_phases
from rislib.methods.region.thinning import band_components
from rislib.model.board import Board
from rislib.model.channel import Channel, ChannelLike, as_channel
from rislib.model.coverage import worst_level_db
from rislib.model.design import Design, require_coupling
from rislib.model.regions import Region, Target, with_element_gain
from rislib.model.report import with_report
from rislib.progress import progress_bar
from rislib.seeding import random_stream

# How much the strongest direction counts. At 1 the beam is flattest but gives its gain away.
FLATNESS = {"flat": 0.7, "maxmin": 0.0}
# Coupled currents can cancel, so a flat beam gives up more gain there for its last ripple.
_COUPLED_FLATNESS = 0.55
_GIVEN_AWAY_DB = -6


def _objectives(
    target: Target, channel: Channel, flatness: float, coupling: Dipoles | None, structural: bool
) -> tuple[Objectives, np.ndarray, int]:
    """The objective at any sampling, the channel to make starts for, and how many they may be."""
    values = channel.paper_vectors(target.surface)
    if coupling is not None:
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
    channel: ChannelLike,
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

    It minimizes ``-softmin(log A) + μ softmax(log A)`` over the region's directions. Its gain over
    a complementary pair is an array-factor result in the paper's model. Closely spaced real
    elements need not deliver it.

    Args:
        surface: a ``Surface``, or a ``Board``, whose own states are then searched.
        channel: h_p, of shape (polarizations, N); matrices H_p with a last axis of M; or a
            ``Channel``.
        region: the directions to cover; the half-space by default.
        method: ``"flat"`` keeps the ripple small, with μ = 0.7; ``"maxmin"`` raises only the worst
            direction, with μ = 0.
        bits: allow only 2^bits phases. None leaves them continuous.
        effort: scales the work: more starts and more iterations.
        seed: chooses the starts.
        progress: show a progress bar.
        coupling: design for these ``Dipoles``, with continuous phases at one frequency.
        structural: design for their total field, as in ``coupled_factor``.

    Returns:
        A design whose ``report`` holds the fields of ``measure_coverage``; for a board or a near
            feed those of ``measure_tolerance`` too; and for a band, whose mean power is what is
            raised, ``worst_subcarrier``, counted from 0, and ``worst_subcarrier_db``.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.draw_channel(surface, rislib.Link(), seed=0)
        >>> design = rislib.region_design(surface, channel, rislib.Region((10, 50), (-10, 10)))
        >>> design.report["worst_db"] > 3
        True
    """
    cells = cells_of(surface)
    given = board_channel(channel, bits) if isinstance(surface, Board) else as_channel(channel)
    flatness = FLATNESS[require_choice("method", method, FLATNESS)]
    bits = None if bits is None else require_int("bits", bits, 1, checks.MAX_BITS)
    effort = require_number("effort", effort, *checks.EFFORT_RANGE)
    if coupling is not None and (bits or isinstance(surface, Board)):
        raise InputError(
            f"a design through coupled dipoles cannot take {'bits' if bits else 'a board'}: "
            "it needs continuous phases"
        )
    require_coupling(cells, given.band, coupling, structural)
    target = Target(cells, region or Region())
    rng = random_stream(seed, "region design")
    settings: dict[str, object] = {"effort": effort, "seed": int(seed)}
    if coupling is not None:
        given.require_sign("spoils a design for coupled elements")
        settings |= {"coupling": coupling.settings(), "structural": bool(structural)}
    elif not target.is_symmetric():
        given.require_sign()
    steps = BOARD_STEPS if isinstance(surface, Board) else count_steps(bits)
    with one_thread(), progress_bar(steps + 1, "designing", progress) as bar:
        objectives, typical, starts = _objectives(target, given, flatness, coupling, structural)
        search = Search(objectives, target, typical, effort, rng, bar.update)
        if isinstance(surface, Board):
            states = search_states(
                search,
                converted_waves(surface.alphabet, ENGINEERING, PAPER),
                lambda found: worst_level_db(surface.design(given, found), region),
            )
            design = surface.design(given, states, method)
        else:
            phases = search_phases(search, bits, starts)
            design = Design.from_paper(
                cells,
                given,
                phases,
                method,
                bits=bits,
                coupling=coupling,
                structural=bool(structural),
            )
        design.settings.update(settings)
        design = with_report(design, region)
        bar.update()
    if structural and method == "flat" and design.report["worst_db"] < _GIVEN_AWAY_DB:
        warnings.warn(
            f"this beam is flat only at {design.report['worst_db']:+.1f} dB. A specular or grating "
            "lobe in the region falls only when the dipoles hardly radiate; try method='maxmin'",
            checks.DesignWarning,
            stacklevel=2,
        )
    return design


def _run(method: str, element_gain: bool, task: Task) -> Design:
    region = task.region
    if element_gain:
        region = with_element_gain(cells_of(task.surface), region, task.element_beamwidth_deg)
    return region_design(
        task.surface, task.channel, region, method=method, seed=task.seed, **task.options
    )


_FLAGS = ("bits", "effort", "progress")
METHODS = (
    Method(
        ("flat",),
        "Region, flat",
        "#56B4E9",
        (0, (3, 1, 1, 1, 1, 1)),
        partial(_run, "flat", False),
        _FLAGS,
    ),
    Method(
        ("maxmin",),
        "Region, max-min",
        "#CC79A7",
        (0, (6, 1, 1, 1)),
        partial(_run, "maxmin", False),
        _FLAGS,
    ),
    Method(
        ("region",), "Region, sector", "#332288", (0, (2, 1)), partial(_run, "maxmin", True), _FLAGS
    ),
)
