"""Figures of comparisons."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rislib.checks import InputError, require_choice, require_number, shown, unknown_name
from rislib.experiment.metrics import METRICS, by_seed, reference_label
from rislib.experiment.results import Results
from rislib.methods.catalog import methods
from rislib.model.patterns import array_factor
from rislib.plots.canvas import AZIMUTH, axis_label, legend_below, panels, plain_text
from rislib.plots.looks import Looks, Schemes, checked_look, look_number, with_markers
from rislib.plots.looks import looks as looks_of
from rislib.plots.plotted import shows
from rislib.plots.styles import takes_style
from rislib.plots.trends import draw_trends
from rislib.units import setting_in_words, to_db

_CUT_RANGE_DB = 30


def legend_entries(*comparisons: Results, given: Looks = None) -> tuple[dict[str, str], Schemes]:
    """Each label's text in a legend, and each text's scheme for ``looks``."""
    first_of: dict[str, str] = {}  # the label that gets a built-in's own look
    texts: dict[str, str] = {}
    for each in comparisons:
        for label, name in each.built_ins.items():
            if name in methods():
                first_of.setdefault(methods()[name].label, label)
    for label in dict.fromkeys(label for each in comparisons for label in each.trials):
        text = plain_text(max((each.full_label(label) for each in comparisons), key=len))
        while text in texts.values():  # they differed only in what cannot be printed
            text += " "
        texts[label] = text
    named = {method.label: method.label for method in methods().values()}
    scheme_of = {label: scheme for scheme, label in (named | first_of).items()}
    scheme_of |= {label: scheme for scheme, label in first_of.items()}
    schemes: dict[str, Any] = {t: scheme_of.get(k, look_number(k)) for k, t in texts.items()}
    if not isinstance(given, Mapping | None):
        raise InputError(f"looks must give labels a colour and a line style, not {shown(given)}")
    for label, look in (given or {}).items():
        if label not in texts:
            raise unknown_name("label", str(label), texts)
        schemes[texts[label]] = checked_look(label, look)
    return texts, schemes


def panel_titles(comparisons: Sequence[Results]) -> list[str]:
    """The number of elements, and any other setting in which the scenarios differ."""
    settings = [each.scenario.settings() for each in comparisons]
    counts = [c.scenario.surface.polarizations * c.scenario.surface.n for c in comparisons]
    # The axis shows the power, and different numbers of elements tell the sizes apart.
    told = {"power_dbm", *(("ny", "nz") if len(set(counts)) == len(counts) else ())}
    differing = [
        n for n in settings[0] if n not in told and any(s[n] != settings[0][n] for s in settings)
    ]
    titles = []
    for number, (count, own) in enumerate(zip(counts, settings, strict=True)):
        values = {
            n: f"{own[n]:g}".replace("inf", "∞") if isinstance(own[n], float) else own[n]
            for n in differing
        }
        more = (f", {setting_in_words(n, v)}" for n, v in values.items())
        letter = f"({chr(ord('a') + number)}) " if len(counts) > 1 else ""
        titles.append(f"{letter}{count} elements" + "".join(more))
    return titles


@takes_style
def plot_cuts(
    results: Results, elevation_deg: float | None, seed: int | None, looks: Looks
) -> Figure:
    """Each method's array factor over the azimuth, with the users' sector shaded."""
    scenario, (texts, schemes) = results.scenario, legend_entries(results, given=looks)
    centre = float(np.mean(scenario.elevation_deg))
    elevation = require_number(
        "elevation_deg", centre if elevation_deg is None else elevation_deg, -90, 90
    )
    seed = results.seeds[0] if seed is None else seed
    angles = np.linspace(-90, 90, int(np.clip(80 * scenario.surface.aperture[0], 721, 20_001)))
    figure, axes = panels(width=6.4, height=4)
    for label, look in zip(texts, looks_of(texts.values(), schemes), strict=True):
        axes.plot(
            angles, to_db(array_factor(results.design_of(label, seed), angles, elevation)), **look
        )
    top = max(line.get_ydata().max() for line in axes.lines) + 2
    bottom = min(top - _CUT_RANGE_DB, *(np.median(line.get_ydata()) - 10 for line in axes.lines))
    shows(axes.axvspan(*scenario.azimuth_deg, color="0.93", zorder=0), None)
    axes.set(xlim=(-90, 90), xticks=range(-90, 91, 30), ylim=(max(bottom, top - 80), top))
    axes.set(xlabel=f"{AZIMUTH}, at elevation {elevation:z.3g}°", ylabel="Array factor (dB)")
    legend_below(figure)
    return figure


@takes_style
def plot_comparisons(
    comparisons: Mapping[Any, Results],
    xlabel: str,
    metric: str = "minimum_se",
    against: str | None = None,
    *,
    looks: Looks = None,
) -> Figure:
    """A metric of the table against a parameter, with a line for each method.

    The line is the table's value, and the band is its 95 % confidence interval. That needs 6
    seeds, except for the wins. A null is an infinite ripple, and shows as a triangle on the edge.

    Args:
        comparisons: a comparison for each value of the parameter. Values that are not all finite
            numbers are evenly spaced, in their order.
        xlabel: the parameter, with its unit. It may hold a formula, such as ``$\\kappa$``.
        metric: a column of ``Comparison.table``, such as ``"mean_se"`` or ``"ripple_db"``.
        against: the label that wins and users ahead are counted against; by default the first.
        looks: a colour and a line style for any label, such as ``{"Ours": ("red", "--")}``.
        style: ``"ieee"`` makes it fit for print.

    Example:
        >>> import rislib
        >>> scenarios = {b: rislib.Scenario(rislib.Surface(4, 4), users=50, bits=b) for b in (1, 2)}
        >>> study = {b: rislib.compare({"G": "golay"}, s, 3, jobs=1) for b, s in scenarios.items()}
        >>> rislib.plots.plot_comparisons(study, "Bits", style="ieee").axes[0].get_ylabel()
        'Minimum SE (bit/s/Hz)'
    """
    if not (
        isinstance(comparisons, Mapping)
        and comparisons
        and all(isinstance(c, Results) and c.trials for c in comparisons.values())
    ):
        raise InputError(
            f"comparisons must give each value a result of compare, not {shown(comparisons)}"
        )
    entry = METRICS[require_choice("metric", metric, METRICS)]
    texts, schemes = legend_entries(*comparisons.values(), given=looks)
    against = next(iter(texts)) if against is None else against
    lines = []
    for label, look in zip(texts, with_markers(looks_of(texts.values(), schemes)), strict=True):
        samples = {
            repr(value): by_seed(
                each, metric, label, reference_label(each, against) if entry.is_paired else label
            ).tolist()
            for value, each in comparisons.items()
            if label in each.trials
        }
        if not entry.is_paired or label != against:
            lines.append((look, samples))
    figure, axes = panels(width=6.4, height=4)
    draw_trends(axes, comparisons, lines, entry.confidence)
    words = f"{entry.words} against {texts.get(against)}" if entry.is_paired else entry.words
    axes.set(xlabel=axis_label(xlabel), ylabel=f"{words} ({entry.unit})")
    legend_below(figure)
    return figure
