"""A plain baseline: the surface is cut into blocks, and each points at its part of the sector."""

import math

import numpy as np

from rislib.methods.catalog import Method, Task, paper_channel
from rislib.model.design import Design
from rislib.model.lattice import frequency_spans
from rislib.model.regions import Target


def _cycles(count: int, centre: float, width: float) -> np.ndarray:
    """K blocks have beams K / count wide, so K² = count x width of them fill the width.

    The phase runs on unbroken from one block to the next, so that neighbouring beams add.
    """
    blocks = max(1, math.ceil(math.sqrt(count * width)))
    block = np.arange(count) * blocks // count
    slopes = centre + width * ((block + 0.5) / blocks - 0.5)
    return np.cumsum(slopes) - slopes / 2


def _run(task: Task) -> Design:
    given, h = paper_channel(task.surface, task.channel)
    spans = frequency_spans(Target(task.surface, task.region))
    along_y, along_z = (
        _cycles(count, *span) for count, span in zip(task.surface.shape, spans, strict=True)
    )
    phases = 2 * np.pi * np.add.outer(along_z, along_y).ravel() - np.angle(h)
    return Design.from_paper(task.surface, given, phases, "subarrays")


METHODS = (Method(("subarrays",), "Sub-arrays", "#44AA99", (0, (6, 2, 1, 2, 1, 2)), _run),)
