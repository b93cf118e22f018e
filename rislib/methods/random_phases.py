"""A plain baseline: independent, uniform phases."""

import numpy as np

from rislib.methods.catalog import Method, Task, paper_channel
from rislib.model.design import Design
from rislib.seeding import random_stream


def _run(task: Task) -> Design:
    given, h = paper_channel(task.surface, task.channel)
    phases = random_stream(task.seed, "random phases").uniform(0, 2 * np.pi, h.shape)
    return Design.from_paper(task.surface, given, phases, "random", settings={"seed": task.seed})


METHODS = (Method(("random",), "Random", "#777777", (0, (1, 2.5)), _run),)
