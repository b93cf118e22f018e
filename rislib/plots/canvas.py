"""Empty figures, the look of each scheme, and figures as files."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rislib.files.writing import PathLike, write_atomically

AZIMUTH, ELEVATION = "Azimuth φ (deg)", "Elevation θ (deg)"
# The Okabe-Ito colours, which colour-blind readers can tell apart; the dashes do it in grey.
BLUE, RED, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY = "#E69F00", "#56B4E9"
_POLARIZATIONS = {"H": (BLUE, "--"), "V": (RED, ":"), "Total": ("black", "-")}


def _styles() -> dict[str, tuple[str, Any]]:
    from rislib.methods.catalog import methods  # it loads Numba, which a sweep's plot can spare

    return _POLARIZATIONS | {m.label: (m.colour, m.dashes) for m in methods().values()}


def has_style(scheme: str) -> bool:
    return scheme in _styles()


def style(scheme: str) -> dict[str, Any]:
    """The colour, dashes and label that a scheme has in every figure."""
    colour, dashes = _styles()[scheme]
    width = 1.1 if scheme in ("H", "V") else 1.8
    return {"color": colour, "linestyle": dashes, "label": scheme, "linewidth": width}


def panels(count: int = 1, width: float = 5.2, height: float = 3.6, grid: bool = True) -> Any:
    """A figure and its axes: one, or an array of ``count`` side by side, each ``width`` inches."""
    figure = Figure((width * count, height), layout="constrained")
    axes = figure.subplots(1, count)
    for panel in figure.axes if grid else ():
        panel.grid(alpha=0.3)
    return figure, axes


@contextlib.contextmanager
def _missing_glyphs_allowed() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's label; it shows as a box
        yield


def legend_below(figure: Figure) -> None:
    """A legend under the axes, where it hides no line. The figure widens to hold long labels."""
    legend = figure.legend(loc="outside lower center", ncols=2, fontsize=9)
    with _missing_glyphs_allowed():
        inches = legend.get_window_extent().width / figure.dpi
    figure.set_figwidth(max(figure.get_figwidth(), inches + 0.2))


def render(figure: Figure, kind: str) -> bytes:
    """The figure as a file's content, with no date in it, so that equal runs give equal files."""
    undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    buffer = io.BytesIO()
    dpi = 100 if kind == "png" else 200
    with _missing_glyphs_allowed():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated.get(kind))
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure atomically.

    Args:
        figure: any matplotlib figure.
        path: its suffix names the form, such as .png, .pdf or .svg.

    Example:
        >>> import tempfile
        >>> from pathlib import Path
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> folder = tempfile.TemporaryDirectory()
        >>> rislib.plots.save_figure(rislib.plots.plot_design(design), Path(folder.name, "a.pdf"))
        >>> folder.cleanup()
    """
    write_atomically(path, render(figure, Path(path).suffix.lower().lstrip(".")))
