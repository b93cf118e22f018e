"""The page that shows all figures."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from rislib.companion.captions import FIGURES
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.showing import as_text
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import OF_FIGURE
from rislib.companion.verdicts.wording import figure_verdict
from rislib.files.writing import write_atomically
from rislib.runner.notebooks import Notebook, heading_above, read_notebook

_TITLE = "# Figures from rislib"
_SECTIONS = {
    "fig": "## The paper's figures",
    "extra": "## Beyond the paper\n\nRegion design is rislib's own method. Its gain is an "
    "array-factor result in the paper's model, and closely spaced real elements need not "
    "deliver it.",
}


def _note_on(picture: Path) -> list[str]:
    """A picture knows the settings that it was made with."""
    with contextlib.suppress(OSError), Image.open(picture) as opened:
        if note := opened.info.get("Description"):
            return [f"**{as_text(note)}.**"]
    return []


def _way_back(out: Path, name: str, notebooks: Sequence[Notebook]) -> str:
    """Where a figure is made, and the command that makes it again."""
    notebook, anchor = next(
        (n, a) for n in notebooks if (a := heading_above(n, f'"{name}"')) is not None
    )
    folder = (
        "../notebooks" if (out.parent / "notebooks" / notebook.path.name).exists() else "executed"
    )
    flag = f"--figure {int(name[3:5])}" if name.startswith("fig") else f"--only {notebook.name[:2]}"
    return (
        f"[in notebook {int(notebook.name[:2])}]({folder}/{notebook.path.name}#{anchor}) · `rislib "
        f"run {flag}`"
    )


def write_gallery(out: Path, ready: Path) -> None:
    """Into ``ready``, whose files are about to join those in ``out``."""
    notebooks = [read_notebook(path) for path in shipped_notebooks().values()]
    parts = [
        _TITLE,
        "`rislib run` writes this folder, and `--style ieee` makes the figures fit for print. Each "
        "`.mat` file holds the plotted data, for MATLAB's `load` or Python's `scipy.io.loadmat`. "
        "See also [which claims are reproduced](claims.md).",
    ]
    there = {path.stem: path for folder in (out, ready) for path in folder.glob("*.png")}
    table = stored.table_over_seeds(out)
    for prefix, heading in _SECTIONS.items():
        names = [name for name in FIGURES if name.startswith(prefix) and name in there]
        parts += [heading] if names else []
        for name in names:
            links = f"[PDF]({name}.pdf) · [data]({name}.mat) · {_way_back(out, name, notebooks)}"
            title, alt = FIGURES[name]
            parts += [f"### {title}", f"![{alt}]({name}.png)", *_note_on(there[name])]
            if prefix == "fig" and (figure := int(name[3:5])) in OF_FIGURE:
                parts.append(figure_verdict(figure, table, "claims.md"))
            parts.append(links)
    page = out / "README.md"
    is_anothers = page.exists() and not page.read_bytes().startswith(_TITLE.encode())
    write_atomically(
        ready / ("gallery.md" if is_anothers else page.name), "\n\n".join(parts) + "\n"
    )
