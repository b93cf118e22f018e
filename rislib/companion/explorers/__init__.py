"""Small interactive pictures that compute in the page, and so need no kernel.

Each is a script with a still picture beside it, which is what GitHub shows, and JupyterLab too
until the notebook is run or trusted.
"""

import base64
import json
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rislib.companion import notes
from rislib.companion.figures import sampled
from rislib.companion.showing import show_bundle
from rislib.fast.correlation import acf
from rislib.geometry import Surface
from rislib.methods.algorithm_1 import epsilon_design
from rislib.methods.golay_sizes import golay_pair
from rislib.model.design import Design
from rislib.model.patterns import array_factor
from rislib.plots.canvas import AZIMUTH, panels, render
from rislib.plots.curves import plot_curves
from rislib.plots.looks import BLUE
from rislib.seeding import random_stream
from rislib.units import to_db

_ANGLES = np.linspace(-90, 90, 361)
_LEVEL = "Array factor (dB)"
# The explorers have sizes of their own, small enough to click on.
ULA = Surface(16, 1)
_SIGNS = np.array(golay_pair(*ULA.shape)).real[..., 0].astype(int)
STEPS_SURFACE = Surface(12, 1)
STEPS_CHANNEL = np.array([[1.0, 0.8, 1.2, 0.9, 1.1, 0.7], [0.9, 1.2, 0.7, 1.1, 1.0, 0.8]])
STEPS_BUDGET: dict[str, Any] = {"alpha": 0.8, "max_passes": 5, "max_steps": 20}


def _show(name: str, data: dict[str, Any], still: Figure, alt: str) -> None:
    if not notes.wants_figures:
        return
    shared, own = (
        files(__name__).joinpath(f"{stem}.js").read_text("utf-8") for stem in ("page", name)
    )
    header = f"const name = {json.dumps(name)}, alt = {json.dumps(alt)}, data = {json.dumps(data)};"
    bundle = {
        "application/javascript": f"{{\n{header}\n{shared}{own}}}\n",
        "image/png": base64.b64encode(render(still, "png")).decode(),
        "text/plain": f"<Explorer: {alt}>",
    }
    show_bundle(bundle, {"image/png": {"alt": alt}} | sampled(still, f"explorer {name}", {}))


def _cut_db(phases: np.ndarray, per_polarization: bool = False) -> np.ndarray:
    design = Design(ULA, np.ones((2, ULA.n)), phases)
    return to_db(array_factor(design, _ANGLES, per_polarization=per_polarization))


def explore_steering() -> None:
    """Steer a narrow beam past nine users, beside the broad beam."""
    aim_deg = 20
    narrow = np.tile(np.pi * np.sin(np.radians(aim_deg)) * np.arange(ULA.n), (2, 1))
    curves = {"Narrow beam": _cut_db(narrow), "Golay": _cut_db(np.angle(_SIGNS))}
    _show(
        "steering",
        {"signs": _SIGNS.tolist(), "users": list(range(-60, 61, 15)), "aim": aim_deg},
        plot_curves(_ANGLES, curves, AZIMUTH, _LEVEL, ylim=(-15, 25)),
        "A narrow beam's tall lobe and deep nulls over azimuth, beside the broad beam's level line",
    )


def explore_flips() -> None:
    """Flip signs of a Golay pair, and watch the total stop being flat."""
    h, v = _cut_db(np.angle(_SIGNS), per_polarization=True)
    curves = {"H": h, "V": v, "Total": _cut_db(np.angle(_SIGNS))}
    _show(
        "flips",
        {"signs": _SIGNS.tolist()},
        plot_curves(_ANGLES, curves, AZIMUTH, _LEVEL, ylim=(-5, 25)),
        "The array factors of H and V over azimuth, which fill each other's dips, and their total",
    )


def explore_algorithm_1() -> None:
    """Step through Algorithm 1 on a row of twelve elements."""
    rng = random_stream(0, "Algorithm 1")  # the draws of epsilon_design, in its order
    start, *increments = rng.uniform(0, 2 * np.pi, (1 + STEPS_BUDGET["max_passes"], 12)).tolist()
    still, axes = panels(width=6.8)
    for place, passes, label in (-0.2, 0, "At the start"), (0.2, 5, "After 5 passes"):
        budget: dict[str, Any] = STEPS_BUDGET | {"max_passes": passes}
        # As in the page's script, whose rounding errors depend on the browser.
        design = epsilon_design(STEPS_SURFACE, STEPS_CHANNEL, restore="exact", **budget)
        h, v = map(acf, design.weights)
        sidepeaks = abs(h + v)[STEPS_SURFACE.n :]
        axes.bar(
            np.arange(1, 6) + place, sidepeaks, 0.4, label=label, color=BLUE if passes else "0.7"
        )
    axes.set(xlabel="Lag", ylabel="Magnitude of the sum ACF")
    axes.legend()
    _show(
        "algorithm_1",
        {"magnitudes": STEPS_CHANNEL.ravel().tolist(), "start": start, "increments": increments}
        | STEPS_BUDGET,
        still,
        "The sidepeaks of the sum ACF, which fall as Algorithm 1 rotates one phase after another",
    )
