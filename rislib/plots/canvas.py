"""Empty figures, their legends, and figures as files."""

import contextlib
import io
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from PIL import Image, PngImagePlugin

from rislib.checks import InputError, require_choice
from rislib.files.writing import PathLike, write_atomically
from rislib.plots.columns import curves_csv
from rislib.plots.styles import EMBEDDED_FONTS, is_for_print, styled

AZIMUTH, ELEVATION = "Azimuth φ (deg)", "Elevation θ (deg)"
_COLUMN_INCHES, _WIDEST_IN_ONE_COLUMN = (3.5, 7.16), 7.7
_SCREEN_DPI, _SAVED_DPI = 100, 300


def plain_text(text: str) -> str:
    """A user's text, on one line, and not taken for a formula."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def axis_label(text: str) -> str:
    """A formula between dollar signs stays one. Dollar signs that make none are shown."""
    try:
        if "$" in text:
            MathTextParser("path").parse(text)
    except ValueError:
        return plain_text(text)
    return text


class StyledFigure(Figure):
    """It keeps its style whenever it is drawn, and shows in a notebook without pyplot."""

    style: str | None = None

    def draw(self, renderer: Any) -> None:
        with styled(self.style):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled(self.style):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def new_figure(width: float, height: float) -> Figure:
    """A figure of so many inches on a screen. In print it fills one column, or two."""
    if is_for_print():
        columns = _COLUMN_INCHES[width > _WIDEST_IN_ONE_COLUMN]
        width, height = columns, max(2.5, 1.1 * height * columns / width)
    figure = StyledFigure((width, height), layout="constrained")
    figure.style = "ieee" if is_for_print() else None
    return figure


def panels(count: int = 1, width: float = 5.2, height: float = 3.6, grid: bool = True) -> Any:
    """A figure and its axes: one, or an array of ``count`` side by side, each ``width`` inches."""
    figure = new_figure(width * count, height)
    axes = figure.subplots(1, count)
    for panel in figure.axes if grid else ():
        panel.grid(alpha=0.3)
    return figure, axes


@contextlib.contextmanager
def _missing_glyphs_allowed() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's label; it shows as a box
        yield


def legend_below(figure: Figure, axes: Axes | None = None, title: str | None = None) -> None:
    """A legend under the axes, where it hides no line, in as many columns as fit."""
    handles, labels = (axes or figure.axes[0]).get_legend_handles_labels()
    for most in range(min(4, len(labels)), 0, -1):
        columns = math.ceil(len(labels) / math.ceil(len(labels) / most))  # evenly filled
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, handlelength=3, title=title
        )
        with _missing_glyphs_allowed():
            width, height = (side / figure.dpi for side in legend.get_window_extent().size)
        if width < figure.get_figwidth() - 0.1 or columns == 1:
            wider = (
                figure.get_figwidth() if is_for_print() else max(figure.get_figwidth(), width + 0.2)
            )
            figure.set_size_inches(wider, figure.get_figheight() + max(0, height - 0.3))
            return
        legend.remove()


def _rendered(figure: Figure, kind: str, dpi: int, note: str = "") -> io.BytesIO:
    pdf = {"CreationDate": None, "Subject": note or None}
    undated: dict[str, Any] = {"pdf": pdf, "svg": {"Date": None}}
    buffer = io.BytesIO()
    with _missing_glyphs_allowed(), rc_context(EMBEDDED_FONTS):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated.get(kind))
    return buffer


@contextlib.contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """With a layout engine, ``savefig`` would draw the whole figure twice for each file."""
    engine = figure.get_layout_engine()
    with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        if engine:
            with _missing_glyphs_allowed(), styled(getattr(figure, "style", None)):
                engine.execute(figure)
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def render(figure: Figure, kind: str) -> bytes:
    """The figure for a page, as a file's content. With no date, equal runs give equal files."""
    with _laid_out(figure):
        return _rendered(figure, kind, _SCREEN_DPI if kind == "png" else 200).getvalue()


def _png(picture: Image.Image, dpi: int, note: str = "") -> bytes:
    buffer, about = io.BytesIO(), PngImagePlugin.PngInfo()
    if note:
        about.add_text("Description", note)
    picture.save(buffer, "png", dpi=(dpi, dpi), compress_level=2, pnginfo=about)
    return buffer.getvalue()


def figure_files(figure: Figure, note: str = "") -> tuple[bytes, bytes, bytes]:
    """A PNG for the screen, one for print, and a PDF. The note goes into their metadata."""
    # From matplotlib 3.11 on, one ligature makes a PDF embed its font twice, which is slow.
    for text in figure.findobj(lambda artist: hasattr(artist, "set_fontfeatures")):
        text.set(fontfeatures=["-liga"])
    with _laid_out(figure):
        picture = Image.open(_rendered(figure, "tiff", _SAVED_DPI)).convert("RGB")
        pdf = _rendered(figure, "pdf", 200, note).getvalue()
    small = picture.reduce(_SAVED_DPI // _SCREEN_DPI)
    return _png(small, _SCREEN_DPI), _png(picture, _SAVED_DPI, note), pdf


def _panels_of_curves(figure: Figure) -> list[Any]:
    """The maps and sketches in rislib's own figures are left out; a .mat file has their data."""
    found: list[Any] = [each for axes in figure.axes for each in (axes, *axes.child_axes)]
    found = [axes for axes in found if axes.get_label() != "<colorbar>"]
    if isinstance(figure, StyledFigure):
        return [axes for axes in found if axes.axison and not axes.images and axes.name != "3d"]
    return found


def print_csv(figure: Figure) -> str | None:
    """The table that a line plot gets beside its pictures, if it is in the style for print."""
    if getattr(figure, "style", None) != "ieee":
        return None
    try:
        return curves_csv(_panels_of_curves(figure))
    except InputError as error:  # a reader has added something, and still wants the pictures
        warnings.warn(f"this figure gets no table: {error}", stacklevel=2)
        return None


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure atomically.

    Args:
        figure: any matplotlib figure.
        path: its suffix names the form, such as .png, at 300 dpi, .pdf or .svg. A .csv file gets
            the data of its curves, as for pgfplots; what is no curve, such as bars, is refused.

    Example:
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> rislib.plots.save_figure(rislib.plots.plot_design(design), "a.pdf")
    """
    kind = Path(path).suffix.lower().lstrip(".")
    require_choice("a picture's suffix", kind, [*figure.canvas.get_supported_filetypes(), "csv"])
    content: bytes | str | None
    if kind == "csv":
        content = curves_csv(_panels_of_curves(figure))
    else:
        content = _rendered(figure, kind, _SAVED_DPI).getvalue()
    if content is None:
        raise InputError("this figure has no curve for a CSV file")
    write_atomically(path, content)
