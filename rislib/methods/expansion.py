"""The Golay expansion: a sector beam in closed form. It is not in the paper.

For a Golay pair (A, B) and any block S, the pair (A ⊗ S, B ⊗ S) has the power pattern of S alone.
This is the array expansion of Girnyk and Petersson (arXiv:2110.05214), and the hierarchical Golay
design in the repository csrlab-fudan/broad-beam-design. Here S is steered at the sector's centre.
"""

import itertools

import numpy as np
from scipy.special import diric

from rislib.checks import InputError
from rislib.geometry import direction_cosines, line_response
from rislib.methods.catalog import Method, Task, paper_channel
from rislib.methods.golay_sizes import golay_pair, is_reached, surfaces_that_work
from rislib.model.design import Design
from rislib.model.lattice import frequency_spans
from rislib.model.regions import Target
from rislib.paper.section3_golay_pairs import broad_beam_phases
from rislib.units import to_db

_LOWEST_DB = -3  # in the sector; with a Golay size, the blocks always reach 0 dB


def _best_block(target: Target, centres: list[float]) -> tuple[tuple[int, int], float]:
    """The size with the strongest worst direction, among those that leave a Golay size.

    Also that direction's level, in dB relative to the mean level.
    """
    surface = target.surface
    azimuths, elevations = target.angles(181, 91)
    directions = azimuths, elevations[:, None]
    gains = []  # for each axis and each length b that divides it: |S|² / b
    for count, pitch, cosine, centre in zip(
        surface.shape, surface.pitch, direction_cosines(*directions), centres, strict=True
    ):
        offset = pitch * cosine - centre
        lengths = [b for b in range(1, count + 1) if count % b == 0]
        gains.append({b: b * diric(2 * np.pi * offset, b) ** 2 for b in lengths})
    sizes = [
        (y, z)
        for y, z in itertools.product(*gains)
        if is_reached(surface.shape[0] // y, surface.shape[1] // z)
    ]
    targets = target.gain(*directions)
    # Rounded, so that the smaller of two equally good blocks wins on every machine.
    worst = {b: np.min(gains[0][b[0]] * gains[1][b[1]] / targets).round(9) for b in sizes}
    size = max(worst, key=worst.__getitem__)
    return size, float(to_db(worst[size]))


def _run(task: Task) -> Design:
    given, h = paper_channel(task.surface, task.channel)
    if not task.surface.dual:
        raise InputError("the Golay expansion needs a dual-polarized surface")
    target = Target(task.surface, task.region)
    centres = [centre for centre, _ in frequency_spans(target)]
    size, worst_db = _best_block(target, centres)
    if worst_db < _LOWEST_DB:
        raise InputError(
            f"the Golay expansion needs blocks of {size[0]} x {size[1]} on this surface, and their "
            f"beam is too narrow for the sector; {surfaces_that_work(task.surface)}"
        )
    along_y, along_z = (
        line_response(np.arange(b), f).conj() for b, f in zip(size, centres, strict=True)
    )
    pair = golay_pair(task.surface.shape[0] // size[0], task.surface.shape[1] // size[1])
    phases = broad_beam_phases(*(np.kron(part, np.outer(along_y, along_z)) for part in pair))
    return Design.from_paper(
        task.surface, given, phases - np.angle(h), "expansion", settings={"block": list(size)}
    )


METHODS = (Method(("expansion",), "Golay expansion", "#7744BB", (0, (5, 1, 2, 1)), _run),)
