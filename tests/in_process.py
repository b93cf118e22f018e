"""A notebook's cells, run in this process at a small size, with no kernel and no picture."""

from types import SimpleNamespace
from unittest import mock

import nbformat
from helpers import ROOT, SMALL, with_settings
from matplotlib import rc_context

from rislib.companion import explorers, helpers, notes, searches


def run_cells(number, *edits, **settings):
    """An edit is an old text and its replacement. Returns what the notebook made and recorded."""
    (path,) = ROOT.glob(f"notebooks/{number}*.ipynb")
    first, *cells = (c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    for old, new in edits:
        assert any(old in cell for cell in cells), old
        cells = [cell.replace(old, new) for cell in cells]
    names, recorded, drawn = {}, {}, {}

    def show(figure, name="", output_dir="", data=None, alt=""):
        drawn[name or alt] = figure

    with (
        rc_context(),
        mock.patch.multiple(helpers, show_figure=show, explore_region_design=lambda *_: None),
        mock.patch.object(searches, "show_figure", show),
        mock.patch.object(explorers, "_show"),
        mock.patch.multiple(
            notes, leave=lambda kind, values: recorded.update(values), parameters={}, namespace={}
        ),
    ):
        for cell in with_settings(first, **SMALL | settings), *cells:
            exec(cell, names)
    return SimpleNamespace(**names | {"recorded": recorded, "drawn": drawn})
