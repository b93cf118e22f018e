"""Figures that are built and sampled but not drawn, for a test that opens no picture."""

import inspect
import io

import nbformat

_FIRST_CELL = """
from rislib.companion import explorers as _explorers, figures as _figures
from rislib.companion.explorers import sliders as _sliders
_figures.figure_files = lambda figure, note="": [_blank()] * 3
_figures.render = _explorers.render = _sliders.render = lambda figure, kind: _blank()"""


def thumbnail_files(figure, note=""):
    """It stands in for ``figure_files``, with no layout, no PDF and few pixels."""

    picture = io.BytesIO()
    figure.set_layout_engine(None)
    figure.savefig(picture, format="png", dpi=40)
    return [picture.getvalue()] * 3


def _blank():
    import io  # here, because a notebook gets this function's source alone

    from PIL import Image

    Image.new("L", (1, 1)).save(picture := io.BytesIO(), "png")
    return picture.getvalue()


UNDRAWN_CELL = inspect.getsource(_blank) + _FIRST_CELL


def undrawn(notebooks, folder):
    """Copies of the notebooks whose pictures are blank."""
    folder.mkdir()
    for path in notebooks:
        notebook = nbformat.read(path, 4)
        notebook.cells.insert(0, nbformat.v4.new_code_cell(UNDRAWN_CELL))
        nbformat.write(notebook, folder / path.name)
    return [str(folder / path.name) for path in notebooks]
