"""Levels over azimuth and elevation."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Rectangle

from rislib.plots.canvas import AZIMUTH, ELEVATION, legend_below, new_figure, panels
from rislib.plots.plotted import shows
from rislib.plots.shapes import half_space_angles, level_map, vector
from rislib.plots.styles import takes_style

_TICKS = range(-90, 91, 45)
RING: dict[str, Any] = {  # around a beam's deepest dip
    "marker": "o",
    "markersize": 14,
    "color": "red",
    "mfc": "none",
    "mew": 2,
    "clip_on": False,
}
Limits = tuple[float, float]


def draw_map(axes: Axes, levels_db: np.ndarray, limits_db: Limits, title: str) -> Any:
    """Levels on an even grid from -90° to 90°, with a row for each elevation."""
    levels_db = level_map(title, levels_db)
    across, up = (90 + 90 / (count - 1) for count in levels_db.shape[::-1])
    image = axes.imshow(
        np.round(levels_db, 6),  # or noise would dither a flat map between two colours
        origin="lower",
        extent=(-across, across, -up, up),
        vmin=limits_db[0],
        vmax=limits_db[1],
        interpolation="nearest",
    )
    axes.set(xlabel=AZIMUTH, ylabel=ELEVATION, xticks=_TICKS, yticks=_TICKS)
    axes.set_title(title, fontsize="medium")
    return image


@takes_style
def outline_sector(
    axes: Axes, azimuth_deg: Sequence[float], elevation_deg: Sequence[float]
) -> None:
    """A dashed frame around a sector, on a map."""
    ends = np.array(
        [vector("azimuth_deg", azimuth_deg, 2), vector("elevation_deg", elevation_deg, 2)]
    )
    corner, size = tuple(ends[:, 0]), ends[:, 1] - ends[:, 0]
    axes.add_patch(Rectangle(corner, *size, fill=False, edgecolor="red", linestyle="--"))


@takes_style
def plot_maps(levels_db: Mapping[str, np.ndarray], limits_db: Limits, label: str) -> Figure:
    """Maps by title, on one fixed colour scale."""
    count = len(levels_db)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    width, height = {1: (5.4, 4.2), 2: (8.4, 3.8), 3: (10.6, 3.5)}[columns]
    figure = new_figure(*((7.8, 6.8) if count == 4 else (width, height * rows)))
    for place in range(count):
        figure.add_subplot(rows, columns, place + 1)
    for axes, (title, levels) in zip(figure.axes, levels_db.items(), strict=True):
        image = draw_map(axes, levels, limits_db, title)
        axes.label_outer()
    figure.colorbar(image, ax=figure.axes, label=label, extend="both", shrink=0.9)
    return figure


def _draw_cut(
    axes: Axes,
    angles_deg: np.ndarray,
    pattern_db: np.ndarray,
    element_db: np.ndarray,
    flat_db: float,
    look: dict,
) -> None:
    shifted = element_db + flat_db
    axes.plot(angles_deg, pattern_db, **look)
    axes.plot(angles_deg, element_db, ":", color="grey", label="One element")
    axes.plot(angles_deg, shifted, color="grey", lw=5, alpha=0.3, label="One element + mean level")
    axes.set(xlabel=AZIMUTH, ylabel="Radiation pattern (dB)", xticks=_TICKS)
    if axes.get_ylim()[0] < (bottom := element_db.max() - 40):  # the pattern has a null
        axes.set_ylim(bottom, max(pattern_db.max(), shifted.max()) + 4)
    axes.grid(alpha=0.3)


@takes_style
def plot_radiation(
    angles_deg: np.ndarray,
    pattern_db: np.ndarray,
    element_db: np.ndarray,
    flat_db: float,
    look: dict,
    mark_dip: bool = False,
) -> Figure:
    """The pattern as a surface, and its cut nearest the horizon beside one element's.

    ``mark_dip`` adds a cut through the direction that lies farthest below one element's shape.
    """
    angles_deg = half_space_angles(angles_deg)
    pattern_db = level_map("pattern_db", pattern_db, angles_deg.size)
    if np.ndim(element_db) != 1:  # a vector could run along either angle
        with suppress(ValueError):
            element_db = np.broadcast_to(element_db, pattern_db.shape)
    element_db = level_map("element_db", element_db, angles_deg.size)
    figure = new_figure(10.4, 5.2 if mark_dip else 4.3)
    panel = figure.add_gridspec(2 if mark_dip else 1, 2, wspace=0.08)  # room for the z label
    limits = (flat_db - 35, flat_db + 15)
    solid: Any = figure.add_subplot(panel[:, 0], projection="3d")
    solid.plot_surface(
        angles_deg,
        angles_deg[:, None],
        np.maximum(pattern_db, limits[0]),
        rcount=91,
        ccount=91,
        cmap="viridis",
        vmin=limits[0],
        vmax=limits[1],
        antialiased=False,
        rasterized=True,
    )
    solid.set(xlabel=AZIMUTH, ylabel=ELEVATION, zlabel="Radiation pattern (dB)", zlim=limits)
    ticks = range(-60, 61, 60)  # at ±90°, the labels of two axes would meet in the corners
    solid.set(xticks=ticks, yticks=ticks, title="All directions")
    solid.set_box_aspect(None, zoom=0.88)
    solid.yaxis.labelpad = 8
    row, cut = np.argmin(np.abs(angles_deg)), figure.add_subplot(panel[0, 1])
    _draw_cut(cut, angles_deg, pattern_db[row], element_db[row], flat_db, look)
    cut.set_title(f"Cut at elevation {angles_deg[row]:z.0f}°")
    if not mark_dip:
        cut.legend()
        return figure
    deviation_db = pattern_db - element_db - flat_db
    row, column = np.unravel_index(deviation_db.argmin(), deviation_db.shape)
    cut = figure.add_subplot(panel[1, 1])
    _draw_cut(cut, angles_deg, pattern_db[row], element_db[row], flat_db, look)
    shows(cut.plot(angles_deg[column], pattern_db[row, column], **RING)[0], None)
    cut.set_title(
        f"Deepest dip: {deviation_db.min():z.1f} dB, at elevation {angles_deg[row]:z.0f}°"
    )
    legend_below(figure, cut)
    return figure


@takes_style
def plot_periods(levels_db: Mapping[str, np.ndarray], pitch: tuple[float, float]) -> Figure:
    """One period of spatial frequency for each title. An ellipse marks the visible region."""
    figure, _ = panels(len(levels_db), 4.2, 3.8, grid=False)
    for axes, (title, levels) in zip(figure.axes, levels_db.items(), strict=True):
        image = axes.imshow(
            level_map(title, levels),
            origin="lower",
            extent=(-0.5, 0.5, -0.5, 0.5),
            vmin=-15,
            vmax=5,
        )
        axes.add_patch(Ellipse((0, 0), 2 * pitch[0], 2 * pitch[1], fill=False, ec="r", ls="--"))
        axes.set(
            xlabel="Along y (cycles per element)",
            ylabel="Along z (cycles per element)",
            title=title,
        )
        axes.label_outer()
    figure.colorbar(image, ax=figure.axes, label="Relative to the mean level (dB)", extend="both")
    figure.suptitle("One period; the ellipse is the visible region", size="medium")
    return figure
