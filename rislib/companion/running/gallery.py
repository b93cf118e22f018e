"""The page that shows all figures."""

from pathlib import Path

from rislib.companion.captions import FIGURES
from rislib.companion.verdicts import stored
from rislib.companion.verdicts.typical import atypical
from rislib.files.writing import write_atomically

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
    if name not in _WITH_SHARES or not all(row["paper_setting"] for row in rows):
        return []
    values = {row["result"]: row["value"] for row in rows}
    return [atypical(_WITH_SHARES[name], values, stored.table_over_seeds(out))]


def write_gallery(out: Path) -> Path:
    parts = [
        _TITLE,
        "`rislib run` writes this folder. Each `.mat` file holds the plotted data, for MATLAB's "
        "`load` or Python's `scipy.io.loadmat`. See also [which claims hold](claims.md).",
    ]
    if not stored.read_stored(out / stored.CLAIMS_FILE).get("paper_setting", True):
        parts.append("**This is not the paper's setting:** some parameters were changed.")
    for prefix, heading in _SECTIONS.items():
        names = [n for n in FIGURES if n.startswith(prefix) and (out / f"{n}.png").exists()]
        parts += [heading] if names else []
        for name in names:
            links = f"[PDF]({name}.pdf) · [data]({name}.mat)"
            title, alt = FIGURES[name]
            parts += [f"### {title}", f"![{alt}]({name}.png)", *_about_the_draw(out, name), links]
    page = out / "README.md"
    if page.exists() and not page.read_bytes().startswith(_TITLE.encode()):
        page = out / "gallery.md"  # that README is someone else's
    write_atomically(page, "\n\n".join(parts) + "\n")
    return page
