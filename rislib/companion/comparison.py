"""``compare``, and its result with the figures, tables and files that it can make."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import InputError, require_choice
from rislib.experiment.results import Results
from rislib.experiment.scenario import Scenario
from rislib.experiment.table import Table
from rislib.experiment.trial import MethodLike
from rislib.files.comparisons import comparison_arrays, read_comparison
from rislib.files.writing import PathLike, csv_text, write_arrays

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rislib.plots.looks import Looks


class Comparison(Results):
    """What ``compare`` returns. ``print`` gives its table.

    Attributes:
        scenario: the setting.
        seeds: they choose the channel realizations and the users, which all methods share.
    """

    def plot_cdf(
        self, style: str | None = None, *, log: bool = False, looks: "Looks" = None
    ) -> "Figure":
        """Figs. 9 and 10: the distribution of SE over the users of all seeds.

        Args:
            style: ``"ieee"`` makes it fit for print.
            log: use a logarithmic axis for the CDF, which shows the worst users.
            looks: a colour and a line style for any label, such as ``{"Ours": ("red", "--")}``.
        """
        from rislib.plots.comparisons import legend_entries
        from rislib.plots.curves import plot_cdfs

        texts, schemes = legend_entries(self, given=looks)
        return plot_cdfs({texts[k]: se for k, se in self.se.items()}, schemes, log, style=style)

    def plot_pattern(
        self,
        elevation_deg: float | None = None,
        seed: int | None = None,
        *,
        style: str | None = None,
        looks: "Looks" = None,
    ) -> "Figure":
        """Each method's array factor (44) over the azimuth, on the true channel of one seed.

        Args:
            elevation_deg: of the cut; by default the middle of the users' sector, which is shaded.
            seed: one of ``seeds``; by default the first.
            style: ``"ieee"`` makes it fit for print.
            looks: as in ``plot_cdf``.
        """
        from rislib.plots.comparisons import plot_cuts

        return plot_cuts(self, elevation_deg, seed, looks, style=style)

    def plot_minimum_se(
        self,
        *others: "Comparison",
        powers_dbm: ArrayLike | None = None,
        style: str | None = None,
        looks: "Looks" = None,
    ) -> "Figure":
        """Fig. 11: the worst user's SE against the transmit power, as a median over the seeds.

        Args:
            others: comparisons on other surfaces, each of which gets a panel.
            powers_dbm: P_T; by default from 20 dB below the scenario's to 10 dB above.
            style: ``"ieee"`` makes it fit for print.
            looks: as in ``plot_cdf``.
        """
        from rislib.plots.comparisons import legend_entries, panel_titles
        from rislib.plots.curves import plot_minimum_se

        around = self.scenario.power_dbm + np.linspace(-20, 10, 13)
        powers, every = around if powers_dbm is None else np.ravel(powers_dbm), (self, *others)
        texts, schemes = legend_entries(*every, given=looks)
        panels = {
            title: {texts[k]: np.median(se, axis=0) for k, se in each.minimum_se(powers).items()}
            for title, each in zip(panel_titles(every), every, strict=True)
        }
        return plot_minimum_se(powers, panels, schemes, style=style)

    def table(
        self,
        form: str = "text",
        against: str | None = None,
        *,
        columns: Sequence[str] | None = None,
        interval: str = "spread",
        latex_labels: bool | Mapping[str, str] = False,
    ) -> str:
        """Each method's SE, ripple and time, as medians over the seeds, and its paired wins.

        Args:
            form: ``"text"``, ``"csv"`` or ``"latex"``.
            against: the label that the wins are over; by default the first.
            columns: any of minimum_se, 5th_percentile_se, median_se, mean_se, ripple_db, seconds,
                wins and users_better_percent; by default all but mean_se. In LaTeX, two of them
                fit one IEEEtran column.
            interval: ``"spread"`` is the 10th to the 90th percentile of the seeds.
                ``"confidence"`` is the median's 95 % confidence interval, which needs 6 seeds.
            latex_labels: True takes the labels as LaTeX. A mapping gives some labels' LaTeX.
        """
        require_choice("form", form, ("text", "csv", "latex"))
        table = Table(self, against, columns, interval)
        if form == "csv":
            return csv_text([table.rows[0], *(row.values() for row in table.rows)])
        return table.text() if form == "text" else table.latex(latex_labels)

    def save(self, path: PathLike) -> None:
        """Write all but the designs' records to .npz or .mat, for ``load_comparison``."""
        write_arrays(path, comparison_arrays(self))

    def __repr__(self) -> str:
        return self.table() if self.trials else "<Comparison with no method yet>"

    def _repr_html_(self) -> str | None:
        return Table(self).text().drawn if self.trials else None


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
            dp-maxsum, dp-maxmin, up-maxmin, expansion, sidepeak, region, random, chirp or
            subarrays. Or it is a function of ``(surface, channel)`` that returns a ``Design``, or
            phases in radians or unit complex numbers of the channel's shape. It also gets ``seed``,
            ``users``, ``scenario`` and ``bits`` if it has arguments of those names that
            ``functools.partial`` has not bound.
        scenario: by default that of Fig. 10.
        seeds: how many, from 0; or a list of them.
        jobs: processes. By default the built-ins get one for each core once they have taken 2 s,
            and your functions run in the calling process.
            The results do not depend on it.
        progress: show a progress bar.

    Raises:
        InputError: if a method fails. It names the method and the seed. Its ``comparison`` holds
            the methods that were done, and its ``done`` this one's SE for the seeds that were. The
            ``KeyboardInterrupt`` of Ctrl-C has both too.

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
        >>> import rislib
        >>> scenario = rislib.Scenario(rislib.Surface(4, 4), users=50)
        >>> rislib.compare({"Golay": "golay"}, scenario, seeds=1).save("comparison.mat")
        >>> list(rislib.load_comparison("comparison.mat").add("Chirp", "chirp").se)
        ['Golay', 'Chirp']
    """
    return read_comparison(path, Comparison)
