"""The page that shows all figures."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from PIL import Image

from rislib.companion.captions import FIGURES
from rislib.companion.reference import notebook_of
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


def _way_back(out: Path, name: str, notebooks: Mapping[str, Notebook]) -> str:
    """Where a figure is made, and the command that makes it again."""
    stem = notebook_of(name)
    anchor = heading_above(notebooks[stem], f'"{name}"') if stem in notebooks else ""
    is_beside = (out.parent / "notebooks" / f"{stem}.ipynb").exists()
    link = f"{'../notebooks' if is_beside else 'executed'}/{stem}.ipynb#{anchor or ''}"
    flag = f"--figure {int(name[3:5])}" if name.startswith("fig") else f"--only {stem[:2]}"
    return f"[in notebook {int(stem[:2])}]({link}) · `rislib run {flag}`"


def write_gallery(out: Path, ready: Path, without: Sequence[str] = ()) -> None:
    """Into ``ready``, whose files are about to join those in ``out``, but for ``without``."""
    notebooks = {name: read_notebook(path) for name, path in shipped_notebooks().items()}
    parts = [
        _TITLE,
        "`rislib run` writes this folder, and `--style ieee` makes the figures fit for print. Each "
        "`.mat` file holds the plotted data, for MATLAB's `load` or Python's `scipy.io.loadmat`. "
        "See also [which claims are reproduced](claims.md).",
    ]
    there = {path.stem: path for folder in (out, ready) for path in folder.glob("*.png")}
    there = {name: path for name, path in there.items() if name not in without}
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
