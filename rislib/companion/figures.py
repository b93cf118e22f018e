"""A notebook's figures: shown inline, and saved with their data."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rislib.companion.captions import FIGURES
from rislib.companion.showing import show_bundle
from rislib.files.writing import mat_bytes, write_atomically
from rislib.plots.canvas import render, save_figure

_NULL_DB = -60  # below it a level is rounding noise


def _digest(name: str, values: Any, searched: bool) -> str:
    """nbval ignores images, so it is given a number that moves with every plotted value."""
    array = np.asarray(values, dtype=float)
    if searched:
        return f"{name} {array.shape}"
    if name.endswith("_db"):
        array = np.maximum(array, _NULL_DB)
    weighted = np.average(array.ravel(), weights=np.sqrt(np.arange(1, array.size + 1)))
    return f"{name} {array.shape} {weighted:z.3f}"


def show_figure(
    figure: Figure,
    name: str = "",
    output_dir: str = "",
    data: Mapping[str, Any] | None = None,
    searched: bool = False,
    alt: str = "",
) -> None:
    """Show a figure and, given a folder, save ``name``.png, .pdf and the curves as .mat.

    ``searched`` marks data that come from a search, and so can differ between machines. ``alt``
    describes the picture for a reader who cannot see it.
    """
    picture = render(figure, "png")
    if output_dir:
        write_atomically(Path(output_dir, f"{name}.png"), picture)
        engine = figure.get_layout_engine()
        figure.set_layout_engine(None)  # the PNG has laid it out, which is half of the work
        save_figure(figure, Path(output_dir, f"{name}.pdf"))
        figure.set_layout_engine(engine)
        if data:
            write_atomically(Path(output_dir, f"{name}.mat"), mat_bytes(data))
    digests = [_digest(key, values, searched) for key, values in (data or {}).items()]
    show_bundle(
        {
            "image/png": base64.b64encode(picture).decode(),
            "text/plain": "\n".join([f"<Figure {name}".strip() + ">", *digests]),
        },
        {"image/png": {"alt": alt or FIGURES.get(name, ("", ""))[1]}},
    )
