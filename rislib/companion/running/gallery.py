"""The page that shows all figures."""

from pathlib import Path

from rislib.companion.verdicts.page import CLAIMS_FILE, read_stored
from rislib.files.writing import write_atomically

_TITLE = "# Figures from rislib"
CAPTIONS = {
    "fig01_transmission": "Fig. 1: user-specific and sector-wide transmission",
    "fig02_layout": "Fig. 2: the dual-polarized surface",
    "fig03_golay_array_factor": "Fig. 3: array factor of a Golay pair",
    "fig04_user_specific": "Fig. 4: array factor of a user-specific beam",
    "fig05_epsilon_ula": "Fig. 5: Algorithm 1 on a ULA",
    "fig06_epsilon_upa": "Fig. 6: Algorithm 1 on a UPA",
    "fig07_golay_pattern": "Fig. 7: radiation pattern of a Golay pair",
    "fig08_epsilon_pattern": "Fig. 8: radiation pattern after Algorithm 1",
    "fig09_se_los": "Fig. 9: spectral efficiency on a LoS channel",
    "fig10_se_rician": "Fig. 10: spectral efficiency on a Rician channel",
    "fig11_minimum_se": "Fig. 11: minimum spectral efficiency",
    "extra_flipped_sign": "Proposition 1: one flipped sign spoils a Golay pair",
    "extra_spatial_frequency": "Where the power goes",
    "extra_region_designs": "Region designs beside the paper's",
    "extra_region_se": "Spectral efficiency with region design",
    "extra_deployment_map": "A semi-broad beam for a deployment map",
    "extra_bits": "The cost of few bits",
    "extra_own_surface": "A design for your own surface",
}
_SECTIONS = {
    "fig": "## The paper's figures",
    "extra": "## Beyond the paper\n\nRegion design is rislib's own method, and its gain "
    "holds in a model that has no mutual coupling.",
}


def write_gallery(out: Path) -> Path:
    parts = [
        _TITLE,
        "`rislib run` writes this folder. Each `.mat` file holds the plotted data, for MATLAB's "
        "`load` or Python's `scipy.io.loadmat`. See also [which claims hold](claims.md).",
    ]
    if not read_stored(out / CLAIMS_FILE).get("paper_setting", True):
        parts.append("**This is not the paper's setting:** some parameters were changed.")
    for prefix, heading in _SECTIONS.items():
        names = [n for n in CAPTIONS if n.startswith(prefix) and (out / f"{n}.png").exists()]
        parts += [heading] if names else []
        for name in names:
            links = f"[PDF]({name}.pdf) · [data]({name}.mat)"
            parts += [f"### {CAPTIONS[name]}", f"![{CAPTIONS[name]}]({name}.png)", links]
    page = out / "README.md"
    if page.exists() and not page.read_bytes().startswith(_TITLE.encode()):
        page = out / "gallery.md"  # that README is someone else's
    write_atomically(page, "\n\n".join(parts) + "\n")
    return page
