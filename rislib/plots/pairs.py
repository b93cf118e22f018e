"""How the two polarizations complete each other: Figs. 3, 5 and 6, and the search behind them."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.methods.algorithm_1 import has_its_search
from rislib.model.design import Design
from rislib.plots.canvas import AZIMUTH, legend_below, new_figure, panels
from rislib.plots.curves import draw_pair
from rislib.plots.looks import GREEN, PURPLE, style
from rislib.plots.patterns import RING, Limits, draw_map
from rislib.plots.plotted import shows
from rislib.plots.shapes import half_space_angles, level_map
from rislib.plots.styles import takes_style

_LEVEL = "Array factor (dB)"
_TITLES = ("(a) Polarization H", "(b) Polarization V", "(c) Total")


@takes_style
def plot_pair_maps(
    angles_deg: np.ndarray, levels_db: np.ndarray, limits_db: Limits, mark_dip: bool = False
) -> Figure:
    """Maps of H, V and the total, over a cut through the total's dip, or through both of theirs."""
    angles_deg = half_space_angles(angles_deg)
    levels_db = np.array([level_map("levels_db", part, angles_deg.size) for part in levels_db])
    figure = new_figure(10.6, 6.2)
    upper, lower = figure.subfigures(2, 1, False, height_ratios=(3.5, 2.7)).flat
    maps = upper.subplots(1, 3)
    total = levels_db[2]
    row, column = np.unravel_index(total.argmin(), total.shape)
    if not mark_dip:
        row = levels_db[:2].min(axis=-1).round(6).max(axis=0).argmin()
    for axes, title, levels in zip(maps, _TITLES, levels_db, strict=True):
        image = draw_map(axes, levels, limits_db, title)
        axes.axhline(angles_deg[row], color="white", linewidth=0.8, linestyle="--")
        axes.label_outer()
    upper.colorbar(image, ax=maps, label=_LEVEL, extend="both", shrink=0.9)
    cut = lower.subplots()
    draw_pair(cut, angles_deg, *levels_db[:, row])
    cut.set(xlabel=AZIMUTH, ylabel=_LEVEL, xlim=(-90, 90), xticks=range(-90, 91, 45))
    cut.set_ylim(min(limits_db[0], total.min() - 2), max(limits_db[1], total.max() + 2))
    cut.set_title(
        f"(d) Cut along the dashed line, at elevation {angles_deg[row]:z.0f}°", size="medium"
    )
    cut.grid(alpha=0.3)
    cut.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    if mark_dip:
        maps[2].plot(angles_deg[column], angles_deg[row], **RING)
        shows(cut.plot(angles_deg[column], total.min(), **RING)[0], None)
        text = f"{total.min():z.1f} dB at the ring"
    elif np.ptp(total) < 0.005:
        text = f"{total.mean():z.2f} dB everywhere"
    else:
        text = f"{total.min():z.2f} to {total.max():z.2f} dB"
    maps[2].set_title(f"{_TITLES[2]}: {text}", size="medium")
    return figure


def _draw_limits(axes: Axes, design: Design, scale: float) -> None:
    """ε and the lower bound, which only a search has."""
    if not has_its_search(design):
        return
    axes.axhline(scale * design.report["epsilon"], color=GREEN, linestyle="-.", label="ε")
    bound = scale * design.report["sidepeak_floor"]
    if bound > 1e-9 * scale * design.flat_level:  # a logarithmic axis has no zero
        axes.axhline(bound, color=PURPLE, linestyle=(0, (1, 1)), linewidth=2, label="Lower bound")


@takes_style
def plot_ula(design: Design, data: Mapping[str, np.ndarray]) -> Figure:
    """Fig. 5 from its data. A linear axis shows the Kronecker delta, and a log axis the rest."""
    figure = new_figure(10.4, 6.6)
    linear, log, beam = figure.subplot_mosaic("AB;CC").values()
    for axes in (linear, log):
        draw_pair(axes, data["lag"], data["acf_h"], data["acf_v"], data["acf_total"])
        axes.set(xlabel="Lag ξ (elements)", ylabel="|ACF|")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    linear.set_title("(a) Auto-correlation function")
    _draw_limits(log, design, 1)
    log.set_title("The same on a logarithmic axis")
    log.set(yscale="log", ylim=design.flat_level * np.array([3e-4, 2]))
    log.yaxis.set_major_formatter("{x:g}")
    log.legend(handles=log.lines[3:] or log.lines, loc="upper left")
    draw_pair(beam, data["azimuth_deg"], data["h_db"], data["v_db"], data["total_db"])
    beam.set(xlabel=AZIMUTH, ylabel=_LEVEL, title="(b) Array factor")
    beam.set_ylim(10 * np.log10(design.flat_level) + np.array([-30, 10]))
    beam.legend(ncols=3, loc="upper center")
    return figure


@takes_style
def plot_convergence(designs: Mapping[str, Design]) -> Figure:
    """The sidepeak after each pass of Algorithm 1, with a panel for each design."""
    figure, _ = panels(len(designs))
    for axes, (title, design) in zip(figure.axes, designs.items(), strict=True):
        scale = 100 / design.flat_level
        look = style("Algorithm 1") | {"label": "Largest sidepeak", "linestyle": "-"}
        axes.plot(-scale * design.history, **look)
        _draw_limits(axes, design, scale)
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlabel="Passes completed", ylabel="Share of the main peak (%)", title=title)
        axes.set(yscale="log", xlim=(0, max(1, design.history.size - 1)))
        axes.yaxis.set_major_formatter("{x:g}")
    legend_below(figure, max(figure.axes, key=lambda axes: len(axes.lines)))
    return figure
