"""A design at a glance."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rislib.model.design import Design
from rislib.model.regions import Region, Target
from rislib.plots.canvas import AZIMUTH, panels
from rislib.plots.looks import style
from rislib.plots.patterns import draw_map, outline_sector
from rislib.plots.styles import takes_style

_LEVEL = "Array factor / mean level (dB)"


def _draw_beam(figure: Figure, axes: Axes, design: Design) -> None:
    from rislib.model.patterns import levels_db  # it loads Numba, which other plots can spare

    surface = design.surface
    points = int(np.clip(12 * max(surface.aperture), 181, 8001 if surface.nz == 1 else 721))
    angles = np.linspace(-90, 90, points)
    levels = levels_db(design, angles, 0.0 if surface.nz == 1 else angles[:, None])
    limits = (-15, max(5, 5 * np.ceil(levels.max() / 5)))
    title = "Beam on coupled dipoles" if design.coupling else "Beam"
    if design.band:
        title += ", mean over the band"
    if surface.nz == 1:
        axes.plot(angles, levels, **style("Total"))
        axes.set(xlabel=AZIMUTH, ylabel=_LEVEL, ylim=limits, title=title)
        axes.grid(alpha=0.3)
        return
    figure.colorbar(draw_map(axes, levels, limits, title), label=_LEVEL, extend="min")
    target = Target(surface, design.region or Region())
    if (target.azimuth_deg, target.elevation_deg) != ((-90, 90), (-90, 90)):
        outline_sector(axes, target.azimuth_deg, target.elevation_deg)


def _cells(design: Design, values: np.ndarray) -> dict[str, np.ndarray]:
    """Rows from below, under a few words on where H and V are."""
    surface = design.surface
    rows = values.reshape(surface.polarizations, -1, surface.shape[0])
    if surface.colocated:
        return {" of H": rows[0], " of V": rows[1]}
    if not surface.dual:
        return {", seen from the front": rows[0]}
    if surface.nz == 1:
        return {": H, V, H, ... from the left": values.T.reshape(1, -1)}
    return {": rows V, H, V, ... from below": rows[::-1].swapaxes(0, 1).reshape(surface.nz, -1)}


@takes_style
def plot_design(design: Design) -> Figure:
    """The level ``A / Σ|h|²`` in dB in each direction, and the phases or states from the front.

    Args:
        design: the phases, with their surface and channel.
        style: ``"ieee"`` makes it fit for print.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.plots.plot_design(design).axes[0].get_title()
        'Beam'
    """
    surface = design.surface
    figure, (beam, *layouts) = panels(2 + surface.colocated, 5 - surface.colocated, 3.9, False)
    _draw_beam(figure, beam, design)
    look: dict[str, Any] = {"cmap": "twilight", "vmin": 0, "vmax": 360}
    values, name, ticks = np.degrees(design.phases), "Phases", range(0, 361, 90)
    label = "Phase (deg)" if design.convention == "paper" else "Phase (deg), engineering sign"
    if design.alphabet is not None:
        count = design.alphabet.size
        look = {"cmap": colormaps["cividis"].resampled(count), "vmin": -0.5, "vmax": count - 0.5}
        values, name, label = np.asarray(design.indices), "States", "State"
        ticks = range(0, count, -(-count // 8))
    for axes, (words, cells) in zip(layouts, _cells(design, values).items(), strict=True):
        image = axes.imshow(
            cells,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(0.5, surface.ny + 0.5, 0.5, surface.nz + 0.5),
            **look,
        )
        axes.set(xlabel="Element along y", ylabel="Row along z")
        axes.set_title(name + words, fontsize="medium")
        axes.locator_params(integer=True, min_n_ticks=1)
    figure.colorbar(image, label=label, ticks=ticks)
    return figure
