"""The paper's experiments on one seed, with fewer passes."""

from rislib.runner.verdicts.measures import Draw


class ShortDraw(Draw):
    """``passes`` replaces the L1 of built-in methods, by their names."""

    def __init__(self, seed, passes):
        super().__init__(seed)
        self.passes = passes

    def _options(self, name, chosen):
        budget = {"max_passes": self.passes[name]} if name in self.passes else {}
        return super()._options(name, chosen) | budget
