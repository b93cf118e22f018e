"""A notebook's figures: shown inline, and saved with their data."""

import base64
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import rislib
from rislib.companion import notes
from rislib.companion.captions import FIGURES
from rislib.companion.reference import notebook_of, other_settings, settings_in_words
from rislib.companion.showing import show_bundle
from rislib.files.writing import json_text, mat_bytes, write_atomically
from rislib.plots.canvas import figure_files, render
from rislib.plots.styles import is_for_print

_NULL_DB = -60  # below it a level is rounding noise


def _digest(name: str, values: Any, searched: bool) -> str:
    """nbval ignores images, so it is given a number that moves with every plotted value."""
    if searched:
        return f"{name} {np.shape(values)}"
    array = np.asarray(values, dtype=float)
    if name.endswith("_db"):
        array = np.maximum(array, _NULL_DB)
    weighted = np.average(array.ravel(), weights=np.sqrt(np.arange(1, array.size + 1)))
    return f"{name} {array.shape} {weighted:z.3f}"


def _origin() -> dict[str, Any]:
    """What made a figure, for its data file. A notebook that has no seed gives none."""
    settings = {name: value for name, value in notes.parameters.items() if name != "output_dir"}
    seed = {"seed": settings["seed"]} if "seed" in settings else {}
    return {"settings": json_text(settings), "rislib_version": rislib.__version__} | seed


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
    describes the picture for a reader who cannot see it. At other settings than the reference
    run's, the figure gets a note, which in the print style is only in the files' metadata.
    """
    if not notes.wants_figures:
        return
    others = settings_in_words(other_settings(notebook_of(name), notes.parameters))
    whose = "the paper's" if name.startswith("fig") else "the default"
    note = others and f"Not {whose} settings: {others}"
    if note and not is_for_print():
        title = (
            figure.get_suptitle().partition(f"Not {whose} settings")[0].strip()
        )  # if shown again
        lines = [title, textwrap.fill(note, int(14 * figure.get_figwidth()))]
        figure.suptitle(
            "\n".join(filter(None, lines)), size="small", color="0.35", parse_math=False
        )
    if output_dir:
        picture, png, pdf = figure_files(figure, note)
        write_atomically(Path(output_dir, f"{name}.png"), png)
        write_atomically(Path(output_dir, f"{name}.pdf"), pdf)
        if data:
            write_atomically(Path(output_dir, f"{name}.mat"), mat_bytes(_origin() | dict(data)))
    else:
        picture = render(figure, "png")
    digests = [_digest(key, values, searched) for key, values in (data or {}).items()]
    show_bundle(
        {
            "image/png": base64.b64encode(picture).decode(),
            "text/plain": "\n".join([f"<Figure {name}".strip() + ">", *digests]),
        },
        {"image/png": {"alt": alt or FIGURES.get(name, ("", ""))[1]}},
    )
