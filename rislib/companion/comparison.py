"""``compare``, and its result with the figures, tables and files that it can make."""

import html
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_choice
from rislib.experiment import table
from rislib.experiment.results import Results
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import MethodLike
from rislib.files.comparisons import arrays_suffix, comparison_arrays, read_comparison
from rislib.files.writing import PathLike, csv_text, write_arrays
from rislib.methods.catalog import methods as catalog

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison(Results):
    """What ``compare`` returns. ``print`` gives its table.

    Attributes:
        scenario: the setting.
        seeds: the draws, which all methods share.
    """

    def _as_plotted(self, by_label: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        from rislib.plots.canvas import plain_text

        plotted: dict[str, np.ndarray] = {}
        for label, values in by_label.items():
            text = plain_text(label)
            while text in plotted:  # they differed only in what cannot be printed
                text += " "
            plotted[text] = values
        return plotted

    def _schemes(self) -> dict[str, str]:
        from rislib.plots.canvas import plain_text

        known = catalog()
        return {
            plain_text(label): known[name].label
            for label, name in self.built_ins.items()
            if name in known
        }

    def plot_cdf(self, style: str | None = None) -> "Figure":
        """Figs. 9 and 10: the distribution of SE over the users of all seeds.

        Args:
            style: ``"ieee"`` makes it fit for print.
        """
        from rislib.plots.canvas import styled
        from rislib.plots.curves import plot_cdfs

        with styled(style):
            return plot_cdfs(self._as_plotted(self.se), self._schemes())

    def plot_minimum_se(
        self, *others: "Comparison", powers_dbm: ArrayLike | None = None, style: str | None = None
    ) -> "Figure":
        """Fig. 11: the worst user's SE against the transmit power, as a median over the seeds.

        Args:
            others: comparisons on other surfaces, each of which gets a panel.
            powers_dbm: P_T; by default from 20 dB below the scenario's to 10 dB above.
            style: ``"ieee"`` makes it fit for print.
        """
        from rislib.plots.canvas import styled
        from rislib.plots.curves import plot_minimum_se

        around = self.scenario.power_dbm + np.linspace(-20, 10, 13)
        powers, panels = around if powers_dbm is None else np.ravel(powers_dbm), {}
        for number, each in enumerate((self, *others)):
            surface = each.scenario.surface
            title = (
                f"({chr(ord('a') + number)}) " * bool(others)
                + f"{surface.polarizations * surface.n} elements"
            )
            medians = {
                label: np.median(se, axis=0) for label, se in each.minimum_se(powers).items()
            }
            panels[title] = each._as_plotted(medians)
        with styled(style):
            return plot_minimum_se(powers, panels, self._schemes())

    def table(self, form: str = "text", against: str | None = None) -> str:
        """Minimum, 5th-percentile and median SE, ripple and time, with spreads and paired wins.

        Args:
            form: ``"text"``, ``"csv"`` or ``"latex"``.
            against: the label that the wins are over; by default the first.
        """
        rows = table.statistics(self, against)
        if require_choice("form", form, ("text", "csv", "latex")) == "csv":
            return csv_text([rows[0], *(row.values() for row in rows)])
        return (table.text_table if form == "text" else table.latex_table)(rows)

    def save(self, path: PathLike) -> None:
        """Write all but the designs' records to .npz or .mat, for ``load_comparison``."""
        arrays_suffix(path)
        write_arrays(path, comparison_arrays(self))

    def __repr__(self) -> str:
        return self.table() if self.trials else "<Comparison with no method yet>"

    def _repr_html_(self) -> str | None:
        if not self.trials:
            return None
        rows = table.statistics(self, None)
        lines = (
            "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in line) + "</tr>"
            for line, tag in zip(table.cells(rows), ["th"] + ["td"] * len(rows), strict=True)
        )
        caption = html.escape(table.caption(rows))
        body = f"<table>{''.join(lines)}</table><p>{caption}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'  # $ is no formula


def compare(
    methods: Mapping[str, MethodLike],
    scenario: Scenario | None = None,
    seeds: int | Iterable[int] = 10,
    *,
    jobs: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Each user's SE (58) under several methods, which all get the same draws: Figs. 9 to 11.

    Args:
        methods: a method for each label. It is the name of a built-in: golay, algorithm1,
            dp-maxsum, dp-maxmin, up-maxmin, sidepeak, region, random, chirp or subarrays. Or it is
            a function of ``(surface, channel)`` that returns a ``Design``, or phases in radians or
            unit complex numbers of the channel's shape. It also gets ``seed`` and ``users`` if it
            has such arguments with no default.
        scenario: by default that of Fig. 10.
        seeds: how many, from 0; or a list of them.
        jobs: processes; by default one for each core. The results do not depend on it.
        progress: show a progress bar.

    Raises:
        InputError: if a method fails. It names the method and the seed. Its ``comparison`` holds
            the methods that were done, and its ``done`` this one's SE for the seeds before.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> scenario = rislib.Scenario(rislib.Surface(4, 4), users=50)
        >>> methods = {"Golay": "golay", "Mirror": lambda surface, channel: -np.angle(channel)}
        >>> rislib.compare(methods, scenario, seeds=3, jobs=1).se["Mirror"].shape
        (3, 50)
    """
    if not isinstance(methods, Mapping) or not methods:
        raise InputError('methods must give each label a method, such as {"Golay": "golay"}')
    return Comparison(Scenario() if scenario is None else scenario, seeds).run(
        methods, jobs, progress
    )


def load_comparison(path: PathLike) -> Comparison:
    """Read back what ``Comparison.save`` or ``rislib compare`` wrote. ``add`` still works on it.

    Args:
        path: a .npz or .mat file.

    Example:
        >>> import tempfile
        >>> from pathlib import Path
        >>> import rislib
        >>> scenario = rislib.Scenario(rislib.Surface(4, 4), users=50)
        >>> folder = tempfile.TemporaryDirectory()
        >>> path = Path(folder.name, "comparison.mat")
        >>> rislib.compare({"Golay": "golay"}, scenario, seeds=1).save(path)
        >>> list(rislib.load_comparison(path).add("Chirp", "chirp").se)
        ['Golay', 'Chirp']
        >>> folder.cleanup()
    """
    stored = read_comparison(path)
    comparison = Comparison(stored.scenario, stored.seeds)
    vars(comparison).update(vars(stored))
    return comparison
