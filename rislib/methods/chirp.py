"""A plain baseline: a quadratic phase, which defocuses the beam over the sector."""

import numpy as np

from rislib.methods.catalog import Method, Task, paper_channel
from rislib.model.design import Design
from rislib.model.lattice import frequency_spans
from rislib.model.regions import Target


def lens_phases(target: Target, stretches: np.ndarray) -> np.ndarray:
    """Phases whose slope runs evenly through the region's spatial frequencies along each axis.

    ``stretches`` scales that range, for each axis and each polarization.
    """
    surface, cycles = target.surface, []
    for (centre, width), count, stretch in zip(
        frequency_spans(target), surface.shape, stretches, strict=True
    ):
        index = np.arange(count) - (count - 1) / 2
        cycles.append(centre * index + width * stretch[:, None] * index**2 / (2 * count))
    return 2 * np.pi * (cycles[0][:, None, :] + cycles[1][:, :, None]).reshape(-1, surface.n)


def _run(task: Task) -> Design:
    given, h = paper_channel(task.surface, task.channel)
    lens = lens_phases(Target(task.surface, task.region), np.ones((2, len(h))))
    return Design.from_paper(task.surface, given, lens - np.angle(h), "chirp")


METHODS = (Method(("chirp",), "Chirp", "#882255", (0, (4, 3)), _run),)
