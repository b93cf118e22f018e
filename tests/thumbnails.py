"""Small figures, for a test that opens no picture. Every artist is still drawn."""

import inspect

import nbformat

_FIRST_CELL = """
from rislib.companion import figures as _figures
_figures.figure_files = thumbnail_files
_figures.render = lambda figure, kind: thumbnail_files(figure)[0]"""


def thumbnail_files(figure, note=""):
    """It stands in for ``figure_files``, with no layout, no PDF and few pixels."""
    import io  # here, because a notebook gets this function's source alone

    picture = io.BytesIO()
    figure.set_layout_engine(None)
    figure.savefig(picture, format="png", dpi=40)
    return [picture.getvalue()] * 3


THUMBNAILS_CELL = inspect.getsource(thumbnail_files) + _FIRST_CELL


def with_thumbnails(notebooks, folder):
    """Copies of the notebooks whose figures are thumbnails."""
    folder.mkdir()
    for path in notebooks:
        notebook = nbformat.read(path, 4)
        notebook.cells.insert(0, nbformat.v4.new_code_cell(THUMBNAILS_CELL))
        nbformat.write(notebook, folder / path.name)
    return [str(folder / path.name) for path in notebooks]
