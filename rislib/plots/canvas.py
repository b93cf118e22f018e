"""Empty figures, the look of each scheme, and figures as files."""

import contextlib
import io
import itertools
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from rislib.checks import STYLES, require_choice, unknown_name
from rislib.files.writing import PathLike, write_atomically

AZIMUTH, ELEVATION = "Azimuth φ (deg)", "Elevation θ (deg)"
# The Okabe-Ito colours, which colour-blind readers can tell apart; the dashes do it in grey.
BLUE, RED, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY = "#E69F00", "#56B4E9"
_COLUMN_INCHES, _WIDEST_IN_ONE_COLUMN = (3.5, 7.16), 7.7
_SCREEN_DPI, _SAVED_DPI = 100, 300
_IEEE = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # like Times, and matplotlib ships it
    "font.size": 8,
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
}
_SETTINGS: dict[str, Any] = {"screen": {key: rcParamsDefault[key] for key in _IEEE}, "ieee": _IEEE}  # type: ignore[index]
_POLARIZATIONS = {"H": (BLUE, "--"), "V": (RED, ":"), "Total": ("black", "-")}


def _styles() -> dict[str, tuple[str, Any]]:
    from rislib.methods.catalog import methods  # it loads Numba, which a sweep's plot can spare

    return _POLARIZATIONS | {m.label: (m.colour, m.dashes) for m in methods().values()}


def style(scheme: str) -> dict[str, Any]:
    """The colour, dashes and label that a scheme has in every figure."""
    if scheme not in _styles():
        raise unknown_name("scheme", scheme, _styles())
    colour, dashes = _styles()[scheme]
    width = (0.8 if scheme in ("H", "V") else 1.2) * rcParams["lines.linewidth"]
    return {"color": colour, "linestyle": dashes, "label": scheme, "linewidth": width}


def spare_looks() -> Iterator[dict[str, Any]]:
    """For curves that are no scheme. The first 35 differ, and the first 5 even in grey."""
    colours = ("#332288", ORANGE, GREEN, PURPLE, "#999933", "#AA4499", "#661100")
    dashes = ("-", "--", "-.", (0, (1.3, 1.6)), (0, (7, 2, 1, 2, 1, 2)))
    for colour, dash in zip(itertools.cycle(colours), itertools.cycle(dashes)):
        yield {"color": colour, "linestyle": dash}


def looks(labels: Iterable[str], schemes: Mapping[str, str] | None = None) -> list[dict[str, Any]]:
    """A look for each label: that of its scheme, which by default it names, or else a spare one."""
    named = {label: (schemes or {}).get(label, label) for label in labels}
    free = _styles().keys() & named.values()
    # In grey, a dark solid line would pass for a scheme's.
    has_solid = any(_styles()[scheme][1] == "-" for scheme in free)
    spare, found = (
        (look for look in spare_looks() if not (has_solid and look["linestyle"] == "-")),
        [],
    )
    for label, scheme in named.items():
        look = style(scheme) if scheme in free else next(spare)
        free.discard(scheme)
        # A legend leaves out a label that starts with an underscore.
        found.append(look | {"label": re.sub("^_", "\u200b_", str(label))})
    return found


def plain_text(text: str) -> str:
    """A user's text, on one line, and not taken for a formula."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def style_settings(name: str) -> Any:
    """matplotlib's settings for a style."""
    return _SETTINGS[require_choice("the style", name, STYLES)]


def styled(name: str | None) -> contextlib.AbstractContextManager:
    """Figures that are made inside this have the style. None leaves it as it is."""
    return rc_context(style_settings(name) if name else None)


def is_for_print() -> bool:
    return rcParams["font.family"] == _SETTINGS["ieee"]["font.family"]


def new_figure(width: float, height: float) -> Figure:
    """A figure of so many inches on a screen. In print it fills one column, or two."""
    if is_for_print():
        columns = _COLUMN_INCHES[width > _WIDEST_IN_ONE_COLUMN]
        width, height = columns, max(2.5, 1.1 * height * columns / width)
    return Figure((width, height), layout="constrained")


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


def legend_below(figure: Figure, axes: Axes | None = None) -> None:
    """A legend under the axes, where it hides no line, in as many columns as fit."""
    handles, labels = (axes or figure.axes[0]).get_legend_handles_labels()
    for columns in range(min(4, len(labels)), 0, -1):
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, handlelength=3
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


def _rendered(figure: Figure, kind: str, dpi: int) -> io.BytesIO:
    undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    buffer = io.BytesIO()
    # Publishers refuse the Type 3 fonts that matplotlib would embed.
    with _missing_glyphs_allowed(), rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated.get(kind))
    return buffer


@contextlib.contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """With a layout engine, ``savefig`` would draw the whole figure twice for each file."""
    engine = figure.get_layout_engine()
    with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        if engine:
            with _missing_glyphs_allowed():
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


def _png(picture: Image.Image, dpi: int) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "png", dpi=(dpi, dpi), compress_level=2)
    return buffer.getvalue()


def figure_files(figure: Figure) -> tuple[bytes, bytes, bytes]:
    """A PNG for the screen, one for print, and a PDF. The figure is laid out only once."""
    # From matplotlib 3.11 on, one ligature makes a PDF embed its font twice, which is slow.
    for text in figure.findobj(lambda artist: hasattr(artist, "set_fontfeatures")):
        text.set(fontfeatures=["-liga"])
    with _laid_out(figure):
        picture = Image.open(_rendered(figure, "tiff", _SAVED_DPI)).convert("RGB")
        pdf = render(figure, "pdf")
    small = picture.reduce(_SAVED_DPI // _SCREEN_DPI)
    return _png(small, _SCREEN_DPI), _png(picture, _SAVED_DPI), pdf


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure atomically.

    Args:
        figure: any matplotlib figure.
        path: its suffix names the form, such as .png, at 300 dpi, .pdf or .svg.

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
    kind = Path(path).suffix.lower().lstrip(".")
    require_choice("a picture's suffix", kind, figure.canvas.get_supported_filetypes())
    write_atomically(path, _rendered(figure, kind, _SAVED_DPI).getvalue())
