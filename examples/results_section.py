"""The figures and tables of results_section.tex. Usage: results_section.py [FOLDER [SEEDS [L1]]]"""

import sys
from pathlib import Path

import numpy as np

import rislib
from rislib.plots import plot_comparisons, save_figure

out, seeds, passes = [*sys.argv[1:], *("results", "20", "1000")[len(sys.argv) - 1 :]]


def lens(surface: rislib.Surface, channel: np.ndarray, scenario: rislib.Scenario) -> np.ndarray:
    """Put your own method here. This one defocuses the beam over 1.6 times the users' sector."""
    reach = 1.6 * np.sin(np.radians([scenario.azimuth_deg[1], scenario.elevation_deg[1]]))
    phases = 2 * np.pi * surface.centred_positions**2 @ (reach / surface.aperture)
    return np.exp(1j * (phases - np.angle(channel)))


def run(**settings: object) -> rislib.Comparison:
    search = rislib.built_in("algorithm1", max_passes=int(passes))
    return rislib.compare(
        {"Golay": "golay", "Algorithm 1": search, "Expansion": "expansion", "Lens": lens},
        rislib.Scenario().with_settings(**settings),
        int(seeds),
    )


result = run()
figures = {"cdf": result.plot_cdf("ieee", log=True), "pattern": result.plot_pattern(style="ieee")}
studies = {
    "elements": ("Number of elements", {16 * ny: run(ny=ny) for ny in (4, 8, 16, 32)}),
    "rician": (
        "Rician factor (dB)",
        {k: run(rician_factor=10 ** (k / 10)) for k in (-10, 0, 10, 20)},
    ),
    "bits": ("Phase resolution (bits)", {b: run(bits=b) for b in (1, 2, 3)} | {np.inf: result}),
    "csi": ("CSI error, NMSE (dB)", {e: run(csi_error_db=e) for e in (-20, -15, -10, -5, 0)}),
}
figures |= {name: plot_comparisons(study, x, style="ieee") for name, (x, study) in studies.items()}
for name, figure in figures.items():
    save_figure(figure, Path(out, f"{name}.pdf"))
cited = {"Algorithm 1": r"$\epsilon$-complementary \cite{ramezani}"}
columns = ["minimum_se", "median_se"]
narrow = result.table("latex", columns=columns, interval="confidence", latex_labels=cited)
Path(out, "narrow.tex").write_text(narrow, "utf-8")
Path(out, "wide.tex").write_text(result.table("latex"), "utf-8")
