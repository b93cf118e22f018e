"""The page that shows all figures."""

from collections.abc import Sequence
from pathlib import Path

from rislib.companion.captions import FIGURES
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.claims import OF_FIGURE
from rislib.companion.verdicts.typical import atypical
from rislib.companion.verdicts.wording import figure_verdict
from rislib.files.writing import write_atomically
from rislib.runner.notebooks import Notebook, heading_above, read_notebook

_TITLE = "# Figures from rislib"
_WITH_SHARES = {"fig09_se_los": 9, "fig10_se_rician": 10}
_SECTIONS = {
    "fig": "## The paper's figures",
    "extra": "## Beyond the paper\n\nRegion design is rislib's own method. Its gain is an "
    "array-factor result in the paper's model, and closely spaced real elements need not "
    "deliver it.",
}


def _about_the_draw(out: Path, name: str) -> list[str]:
    rows = stored.rows_of_run(out).values()
    if name not in _WITH_SHARES:
        return []
    caption = "The figure shows one realization of the channel, the users and the starting phases."
    if not all(row["paper_setting"] for row in rows):
        return [caption]
    values = {row["result"]: row["value"] for row in rows}
    return [f"{caption} {atypical(_WITH_SHARES[name], values, stored.table_over_seeds(out))}"]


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
    if not stored.read_stored(ready / stored.CLAIMS_FILE).get("paper_setting", True):
        parts.append("**This is not the paper's setting:** some parameters were changed.")
    there = {path.stem for folder in (out, ready) for path in folder.glob("*.png")}
    for prefix, heading in _SECTIONS.items():
        names = [name for name in FIGURES if name.startswith(prefix) and name in there]
        parts += [heading] if names else []
        for name in names:
            links = f"[PDF]({name}.pdf) · [data]({name}.mat) · {_way_back(out, name, notebooks)}"
            title, alt = FIGURES[name]
            parts += [f"### {title}", f"![{alt}]({name}.png)"]
            if prefix == "fig" and (figure := int(name[3:5])) in OF_FIGURE:
                parts.append(figure_verdict(figure, stored.table_over_seeds(ready), "claims.md"))
            parts += [*_about_the_draw(ready, name), links]
    page = out / "README.md"
    is_anothers = page.exists() and not page.read_bytes().startswith(_TITLE.encode())
    write_atomically(
        ready / ("gallery.md" if is_anothers else page.name), "\n\n".join(parts) + "\n"
    )
