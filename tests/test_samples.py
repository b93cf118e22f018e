"""What is sampled of a figure tells its faults, and no figure fails to show because of it."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from rislib.companion import figures
from rislib.companion.records import SAMPLES_KEY
from rislib.plots.canvas import new_figure
from rislib.plots.curves import plot_curves, plot_spreads
from rislib.plots.patterns import plot_maps, plot_radiation
from rislib.plots.samples import figure_samples
from rislib.runner.matching import compared

LEVELS = np.add.outer(np.arange(7.0), 0.3 * np.arange(7))
ANGLES = np.linspace(-90, 90, 7)
DRAW = {
    "maps": lambda: plot_maps({"A": LEVELS, "B": LEVELS.T}, (0, 20), "Level (dB)"),
    "curves": lambda: plot_curves([1, 2, 3], {"a": [1, 4, 9]}, "x", "y", title="T"),
    "surface": lambda: plot_radiation(ANGLES, LEVELS, LEVELS, 0, {}),
    "spreads": lambda: plot_spreads({"a": [1, 2], "b": [3, 5]}, "n", {"a": 1, "b": 2}, "m", "y"),
}


def named(found, expected):
    reference = {"results": {}, "samples": {"f": expected}}
    return " ".join(words for _, words in compared("", {}, {"f": found}, reference))


def swap_labels(axes):
    axes.set(xlabel=axes.get_ylabel(), ylabel=axes.get_xlabel())


def another_colour_bar(figure):
    figure.axes[1].images[0].colorbar = None
    figure.axes[-1].remove()
    figure.colorbar(ScalarMappable(plt.Normalize(0, 20)), ax=figure.axes, label="Level (dB)")


@pytest.mark.parametrize(
    ("kind", "fault", "words"),
    [
        ("maps", lambda f: swap_labels(f.axes[0]), "“A”, axes has “Elevation"),
        ("curves", lambda f: swap_labels(f.axes[0]), "axes has “y"),
        ("maps", lambda f: [a.images[0].set_clim(0, 30) for a in f.axes[:2]], "scale 1 has 30"),
        ("maps", lambda f: f.axes[0].images[0].set_cmap("gray"), "“A”, scale 1 has “no colour"),
        ("maps", another_colour_bar, "“B”, scale 1 has “no colour bar”"),
        ("maps", lambda f: f.colorbar(ScalarMappable(), ax=f.axes[0]), "colour bars has 2"),
        ("maps", lambda f: f.axes[-1].set_ylabel("Gain"), "scale 1 has “Gain”"),
        ("maps", lambda f: f.axes[1].set_xlim(-60, 60), "“B”, scale 1 has -60"),
        ("curves", lambda f: f.axes[0].set_ylim(0, 5), "line 1 a has 5"),
        ("curves", lambda f: f.axes[0].set_yscale("log"), "“y; log”"),
        ("surface", lambda f: f.axes[0].set_zlim(0, 3), "surface 1"),
        ("surface", lambda f: f.axes[0].collections[0].set_clim(0, 3), "surface 1"),
        ("spreads", lambda f: f.axes[0].set_xticks([0, 1], ["b", "a"]), "axes has “b”"),
        ("spreads", lambda f: f.axes[0].collections[0].set_segments([[(0, 2), (1, 2)]]), "bars 1"),
    ],
)
def test_a_fault_in_how_a_picture_reads_is_named(kind, fault, words):
    figure = DRAW[kind]()
    before = figure_samples(figure, {})
    fault(figure)
    assert words in named(figure_samples(figure, {}), before)


@pytest.mark.parametrize("kind", DRAW)
def test_a_users_matplotlibrc_changes_no_sample(kind):
    own = {"axes.titlelocation": "left", "axes.xmargin": 0, "axes.autolimit_mode": "round_numbers"}
    own |= {"image.cmap": "gray", "image.origin": "lower", "axes.unicode_minus": False}
    plain = figure_samples(DRAW[kind](), {})
    with rc_context(own):
        assert named(figure_samples(DRAW[kind](), {}), plain).strip() == ""


X, Y = np.meshgrid(np.arange(4.0), np.arange(3.0))
OWN = {
    "3-D scatter": lambda f: f.add_subplot(projection="3d").scatter(X, Y, X * Y),
    "wireframe": lambda f: f.add_subplot(projection="3d").plot_wireframe(X, Y, X * Y),
    "3-D arrows": lambda f: f.add_subplot(projection="3d").quiver(X, Y, X, Y, X, Y),
    "text in a legend": lambda f: f.legend([*f.gca().plot([1, 2]), f.gca().text(0, 1, "A")], "ab"),
    "marker": lambda f: f.gca().plot([1, 2], marker=[(0, 0), (1, 0), (0, 1)]),
}


@pytest.mark.filterwarnings("ignore:Legend does not support")
@pytest.mark.parametrize("is_ours", [False, True], ids=["a reader's", "added to ours"])
@pytest.mark.parametrize("name", OWN)
@pytest.mark.usefixtures("thumbnails")
def test_any_figure_shows_and_is_saved(name, is_ours, tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(figures, "show_bundle", lambda *parts: shown.append(parts))
    OWN[name](figure := new_figure(3, 2) if is_ours else Figure((3, 2)))
    figures.show_figure(figure, "mine", str(tmp_path))
    ((bundle, about),) = shown
    assert bundle["image/png"] and (tmp_path / "mine.png").stat().st_size
    assert (SAMPLES_KEY in about) == is_ours
    if is_ours and None in next(iter((samples := json.loads(about[SAMPLES_KEY])["mine"]).values())):
        assert named(samples, samples)  # what could not be sampled never matches
