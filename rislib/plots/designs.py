"""A design at a glance."""

import numpy as np
from matplotlib.figure import Figure

from rislib.model.configuration import Design
from rislib.model.patterns import array_factor
from rislib.plots.canvas import AZIMUTH, panels, style
from rislib.plots.patterns import draw_map, outline_sector
from rislib.units import to_db

_LEVEL = "Array factor over flat level (dB)"


def plot_design(design: Design) -> Figure:
    """The array factor over the flat level, and the phases where they sit on the surface."""
    surface = design.surface
    figure, (beam, layout) = panels(2, 5, 3.9, grid=False)
    points = int(np.clip(12 * max(surface.aperture), 181, 8001 if surface.nz == 1 else 721))
    angles = np.linspace(-90, 90, points)
    elevations = 0.0 if surface.nz == 1 else angles[:, None]
    levels = to_db(array_factor(design, angles, elevations) / design.flat_level)
    limits = (-15, max(5, 5 * np.ceil(levels.max() / 5)))
    if surface.nz == 1:
        beam.plot(angles, levels, **style("Total"))
        beam.set(xlabel=AZIMUTH, ylabel=_LEVEL, ylim=limits, title="Beam")
        beam.grid(alpha=0.3)
        phases = design.phases.T.reshape(1, -1)
    else:
        figure.colorbar(draw_map(beam, levels, limits, "Beam"), label=_LEVEL, extend="min")
        sector = [design.settings.get(name) for name in ("azimuth_deg", "elevation_deg")]
        if (
            isinstance(sector[0], list)
            and isinstance(sector[1], list)
            and sector != [[-90, 90]] * 2
        ):
            outline_sector(beam, sector[0], sector[1])
        rows = design.phases.reshape(surface.polarizations, -1, surface.ny)
        phases = rows[::-1].swapaxes(0, 1).reshape(surface.nz, surface.ny)
    image = layout.imshow(
        np.degrees(phases), cmap="twilight", vmin=0, vmax=360, origin="lower", aspect="auto",
        extent=(0.5, surface.ny + 0.5, 0.5, surface.nz + 0.5), interpolation="nearest",
    )  # fmt: skip
    order = ": H, V, H, ... from the left" if surface.nz == 1 else ": rows V, H, V, ... from below"
    layout.set(xlabel="Element along y", ylabel="Row along z")
    layout.set_title("Phases" + order * surface.dual, fontsize=11)
    layout.locator_params(integer=True, min_n_ticks=1)
    figure.colorbar(image, label="Phase (deg)", ticks=range(0, 361, 90))
    return figure
