"""Sliders for region design. Unlike the other explorers, they need a running kernel."""

import base64
import math
from typing import Any

import rislib
from rislib.companion import notes
from rislib.companion.figures import sampled
from rislib.companion.showing import show_bundle
from rislib.plots import plot_design
from rislib.plots.canvas import render


def explore_region_design(spacing: float, method: str, seed: int) -> None:
    """Each move draws a Rician channel and designs a beam for it, at a tenth of the effort."""
    import ipywidgets as widgets  # slow to import, and only one notebook needs it

    look: dict[str, Any] = {"continuous_update": False, "style": {"description_width": "9em"}}
    degrees = {"min": 10, "max": 90, "step": 5, **look}
    depths = {"1": 1, "2": 2, "3": 3, "4": 4, "any": 0}
    sliders = [
        widgets.IntSlider(16, min=4, max=32, step=2, description="Size (ny, nz)", **look),
        widgets.IntSlider(60, description="± azimuth (°)", **degrees),
        widgets.IntSlider(30, description="± elevation (°)", **degrees),
        widgets.SelectionSlider(
            options=[0, 1, 3, 10, 100, math.inf], value=3, description="Rician κ", **look
        ),
        widgets.SelectionSlider(options=depths, value=0, description="Bits", **look),
    ]
    picture, caption = widgets.Image(format="png"), widgets.Label()

    def redraw(_change: object = None) -> Any:
        size, azimuth, elevation, kappa, bits = (slider.value for slider in sliders)
        surface = rislib.Surface(size, size, spacing)
        channel = rislib.draw_channel(surface, rislib.Link(rician_factor=kappa), seed)
        sector = rislib.Region((-azimuth, azimuth), (-elevation, elevation))
        design = rislib.region_design(
            surface, channel, sector, method=method, bits=bits or None, effort=0.1, seed=seed
        )
        picture.value = render(figure := plot_design(design), "png")
        words = "Worst {worst_db:+.1f}, ripple {ripple_db:.1f}, bound {bound_db:+.1f} dB"
        caption.value = words.format(**design.report)
        return figure

    for slider in sliders:
        slider.observe(redraw, "value")
    if not notes.wants_figures:
        return
    samples = sampled(redraw(), "explorer sliders", {})
    box = widgets.VBox([*sliders, caption, picture])
    # ipywidgets 7 has no method that gives this.
    view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
    bundle = {"application/vnd.jupyter.widget-view+json": view}
    alt = "The beam and the phases at the sliders' first position. In JupyterLab they can be moved."
    still = {"image/png": base64.b64encode(picture.value).decode(), "text/plain": alt}
    show_bundle({**bundle, **still}, {"image/png": {"alt": alt}} | samples)
