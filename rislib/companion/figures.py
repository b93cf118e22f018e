"""A notebook's figures: shown inline, and saved with their data."""

import base64
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import rislib
from rislib.companion import notes
from rislib.companion.captions import FIGURES
from rislib.companion.parameter_checks import changed_since_the_check
from rislib.companion.records import NOT_SAMPLED, SAMPLES_KEY
from rislib.companion.reference import notebook_of, other_settings, settings_in_words
from rislib.companion.showing import show_bundle
from rislib.files.writing import json_text, mat_bytes, write_atomically
from rislib.plots.canvas import StyledFigure, figure_files, print_csv, render
from rislib.plots.samples import figure_samples
from rislib.plots.styles import is_for_print

_CHANGED = "Changed settings"


def sampled(figure: Figure, name: str, data: Mapping[str, Any]) -> dict[str, Any]:
    """An output's metadata for the checks. Only a figure that rislib drew has a reference."""
    if not isinstance(figure, StyledFigure):
        return {}
    try:
        samples: dict[str, Any] = figure_samples(figure, data)
    except Exception as error:  # matplotlib has changed, or a reader has added something to it
        samples = {NOT_SAMPLED: [f"{type(error).__name__}: {error}"]}
    notes.leave("samples", {name: samples})
    return {SAMPLES_KEY: json_text({name: samples})}


def _settings_and_note(name: str) -> tuple[dict[str, Any], str]:
    """What made a figure, for its data file; and how that differs from the reference run."""
    if changed := ", ".join(changed_since_the_check()):
        print(
            f"Changed since the set-up cell last succeeded: {changed}. Correct any error that it "
            "shows, and choose Run > Run All Cells.",
            file=sys.stderr,
        )
        return {}, f"{_CHANGED}: {changed}, after the set-up cell last succeeded"
    settings = {key: value for key, value in notes.parameters.items() if key != "output_dir"}
    seed = {"seed": settings["seed"]} if "seed" in settings else {}
    others = settings_in_words(other_settings(notebook_of(name), settings))
    return {"settings": json_text(settings)} | seed, others and f"{_CHANGED}: {others}"


def show_figure(
    figure: Figure,
    name: str = "",
    output_dir: str = "",
    data: Mapping[str, Any] | None = None,
    alt: str = "",
) -> None:
    """Show a figure and, given a folder, save ``name``.png, .pdf and the curves as .mat.

    ``alt`` describes the picture for a reader who cannot see it. At other settings than the
    reference run's, the figure gets a note, which in the print style is only in the files'
    metadata.
    """
    if not notes.wants_figures:
        return
    settings, note = _settings_and_note(name)
    samples = sampled(figure, name or f"“{textwrap.shorten(alt, 40, placeholder='…')}”", data or {})
    if note and not is_for_print():
        title = figure.get_suptitle().partition(_CHANGED)[0].strip()  # if it is shown again
        lines = [title, textwrap.fill(note, int(14 * figure.get_figwidth()))]
        figure.suptitle(
            "\n".join(filter(None, lines)), size="small", color="0.35", parse_math=False
        )
    if output_dir:
        picture, png, pdf = figure_files(figure, note)
        write_atomically(Path(output_dir, f"{name}.png"), png)
        write_atomically(Path(output_dir, f"{name}.pdf"), pdf)
        if curves := print_csv(figure):
            write_atomically(Path(output_dir, f"{name}_curves.csv"), curves)
        else:  # an older one would pass for the new picture's
            Path(output_dir, f"{name}_curves.csv").unlink(missing_ok=True)
        if data:
            stored = settings | {"rislib_version": rislib.__version__} | dict(data)
            write_atomically(Path(output_dir, f"{name}.mat"), mat_bytes(stored))
    else:
        picture = render(figure, "png")
    text = f"<Figure {name}".strip() + ">"
    show_bundle(
        {"image/png": base64.b64encode(picture).decode(), "text/plain": text},
        {"image/png": {"alt": alt or FIGURES.get(name, ("", ""))[1]}} | samples,
    )
