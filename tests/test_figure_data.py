"""Each figure draws the data that its labels name. The expected values are direct sums."""

import re

import nbformat
import numpy as np
import pytest
from helpers import plain_array_factor
from in_process import run_cells
from scipy.signal import correlate

import rislib
from rislib.companion import helpers, notes
from rislib.companion.shipped import shipped_notebooks

# Not square, off centre, and with few angles, so that a swapped axis shows.
SETTINGS = {"ny": 6, "nz": 4, "points": 13, "max_passes": 3, "maxmin_passes": 2, "ula_n": 5}
SETTINGS |= {"maxsum_passes": 3, "maxmin_points": 10, "users": 7, "spacing": 0.4}
SETTINGS |= {"arrival_azimuth_deg": 25.0, "user_elevation_deg": -15.0}
ANGLES = np.linspace(-90, 90, 13)


@pytest.fixture
def draw(monkeypatch):
    """Runs the cells of one figure, and returns that figure and the notebook's variables."""

    def run(number, edit=("", ""), **settings):
        drawn, names = [], {}
        monkeypatch.setattr(helpers, "show_figure", lambda f, *a, **k: drawn.append(f))
        monkeypatch.setattr(helpers, "check_parameters", lambda *a, **k: None)
        monkeypatch.setattr(notes, "wants_figures", True)
        for path in shipped_notebooks().values():
            cells = [(c.source, c.metadata.get("tags", ())) for c in nbformat.read(path, 4).cells]
            if any(f"figure-{number}" in tags for _, tags in cells):
                for source, tags in cells:
                    if {"parameters", "setup", f"figure-{number}"} & {*tags}:
                        exec(source.replace(*edit), names)
                    names |= SETTINGS | settings if "parameters" in tags else {}
        (figure,) = drawn
        return figure, names

    return run


def power(design, azimuths, elevations, polarization=None):
    if polarization is not None:
        design = design.with_channel(design.channel * np.eye(2)[polarization][:, None])
    return np.array([[plain_array_factor(design, a, e) for a in azimuths] for e in elevations])


def assert_levels(drawn_db, powers):
    np.testing.assert_allclose(10 ** (np.asarray(drawn_db) / 10), powers, rtol=1e-5, atol=1e-9)


def lines(axes):
    return {line.get_label(): line.get_data() for line in axes.lines}


def test_fig_1(draw):
    figure, names = draw(1)
    assert ["User" in axes.get_title() for axes in figure.axes] == [True, False]
    angles = np.linspace(-90, 90, 49)
    levels = 10 * np.log10([power(names[name], angles, [0])[0] for name in ("narrow", "broad")])
    lobes = np.array([axes.patches[0].get_xy()[1:50] for axes in figure.axes])
    radii, seen = np.linalg.norm(lobes, axis=-1), levels > levels.max() - 20
    assert np.corrcoef(radii[seen], levels[seen])[0, 1] == pytest.approx(1)
    np.testing.assert_allclose(np.degrees(np.arctan2(*lobes[1].T)), angles, atol=1e-9)


@pytest.mark.parametrize(("number", "design"), [(3, "golay"), (6, "design")])
def test_the_maps_and_the_cut_of_a_pair(number, design, draw):
    figure, names = draw(number)
    maps, (cut,) = [a for a in figure.axes if a.images], [a for a in figure.axes if a.get_legend()]
    elevation = float(cut.get_title().split()[-1].rstrip("°"))
    assert "Azimuth" in cut.get_xlabel() and "Elevation" in maps[0].get_ylabel()
    for axes, (label, p) in zip(maps, {"H": 0, "V": 1, "Total": None}.items(), strict=True):
        assert label in axes.get_title() and axes.images[0].origin == "lower"
        assert_levels(axes.images[0].get_array(), power(names[design], ANGLES, ANGLES, p))
        azimuths, levels = lines(cut)[label]
        assert_levels(levels, power(names[design], azimuths, [elevation], p)[0])


def test_fig_4(draw):
    figure, names = draw(4)
    assert_levels(figure.axes[0].images[0].get_array(), power(names["narrow"], ANGLES, ANGLES))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[30, -15]]
    assert plain_array_factor(names["narrow"], 30, -15) == pytest.approx(2 * 12**2)


def test_fig_5(draw):
    figure, names = draw(5)
    h, v = (correlate(w, w) for w in names["ula_design"].weights)
    for p, (label, acf) in zip((0, 1, None), {"H": h, "V": v, "Total": h + v}.items(), strict=True):
        for axes in figure.axes[:2]:
            np.testing.assert_allclose(lines(axes)[label], [np.arange(-4, 5), abs(acf)], atol=1e-9)
        azimuths, levels = lines(figure.axes[2])[label]
        assert_levels(levels, power(names["ula_design"], azimuths, [0], p)[0])


@pytest.mark.parametrize(
    ("number", "design", "label"), [(7, "golay", "Golay"), (8, "epsilon", "Algorithm 1")]
)
def test_the_cut_of_a_radiation_pattern(number, design, label, draw):
    figure, names = draw(number)
    cut, element_db = figure.axes[1], 8 - 12 * (ANGLES / 90) ** 2
    assert "Azimuth" in cut.get_xlabel() and cut.get_title().endswith("elevation 0°")
    assert_levels(lines(cut)[label][1] - element_db, power(names[design], ANGLES, [0])[0])
    np.testing.assert_allclose(lines(cut)["One element"], [ANGLES, element_db])


def test_a_cut_runs_along_the_azimuth_of_any_pattern():
    """The element's own pattern is the same along both axes, so it cannot tell them apart."""
    from rislib.plots.patterns import plot_radiation

    cut = plot_radiation(ANGLES, np.tile(ANGLES, (13, 1)), np.tile(-ANGLES, (13, 1)), 5, {}).axes[1]
    assert [list(line.get_ydata()) for line in cut.lines] == [
        [*ANGLES],
        [*-ANGLES],
        [*(5 - ANGLES)],
    ]


def plain_snr(design, users):
    azimuth, elevation = np.radians([users.azimuth_deg, users.elevation_deg])
    path = design.surface.positions @ [np.sin(azimuth) * np.cos(elevation), np.sin(elevation)]
    factor = np.sum(abs((design.weights[..., None] * np.exp(-2j * np.pi * path)).sum(1)) ** 2, 0)
    gain_db = 8 - 12 * (users.azimuth_deg**2 + users.elevation_deg**2) / 90**2
    return factor * 10 ** ((140 - 75 - 22 * np.log10(50 * users.distance_m) + gain_db) / 10)


METHOD_OF = {"Golay": "golay", "Algorithm 1": "epsilon"}


@pytest.mark.parametrize(("number", "name"), [(9, "los_designs"), (10, "designs")])
def test_the_cdfs(number, name, draw):
    figure, names = draw(number)
    assert len(lines(figure.axes[0])) == 4
    for label, (se, shares) in lines(figure.axes[0]).items():
        design = names[name][label]
        if label == "Golay":
            assert rislib.is_golay_pair(*design.surface.to_matrices(design.reflections))
        else:
            assert design.method == METHOD_OF.get(label, label.lower())
        assert (np.ptp(abs(design.channel)) < 1e-9) == (number == 9)
        np.testing.assert_allclose(se, np.sort(np.log2(1 + plain_snr(design, names["crowd"]))))
        np.testing.assert_allclose(shares, np.arange(1, 8) / 7)


def test_fig_11(draw):
    figure, names = draw(11)
    for axes, size, count in zip(figure.axes, ("full", "half"), (24, 12), strict=True):
        assert f"{count} elements" in axes.get_title()
        assert len({line.get_marker() for line in axes.lines}) == 3
        for label, (powers, se) in lines(axes).items():
            design = names[f"{size}_designs"][label]
            assert design.phases.size == count
            worst = plain_snr(design, names["crowd"]).min()
            np.testing.assert_allclose(se, np.log2(1 + worst * 10 ** ((powers - 30) / 10)))


OTHERS = {"xpd_db": 9.0, "uni_power_offset_db": 2.0, "element_beamwidth_deg": 70.0}
OTHERS |= {"path_loss_exponent": 2.6, "centre_azimuth_deg": 15.0, "power_dbm": 24.0}


@pytest.mark.parametrize("settings", [{}, OTHERS, {"maxmin_element_gain": False}])
@pytest.mark.parametrize(("number", "name"), [(9, "los_rates"), (10, "rates")])
def test_the_se_is_that_of_compare(number, name, settings, draw):
    _, names = draw(number, **settings)
    scenario = names["scenario"].with_line_of_sight() if number == 9 else names["scenario"]
    methods = helpers.schemes_from(names) | {"Golay": "golay"}
    compared = rislib.compare(methods, scenario, [names["seed"]], jobs=1, progress=False)
    for label, se in names[name].items():
        np.testing.assert_allclose(se, compared.se[label][0], atol=1e-9)


@pytest.mark.parametrize(
    ("edit", "moved", "redesigned"),
    [
        (("8 - np.minimum(azimuth_loss +", "8 - np.minimum(3 * azimuth_loss +"), 7, "Max"),
        (("-37.5 - 10 * path_loss_exponent", "-20 - 20 * path_loss_exponent"), 9, "MaxSum"),
    ],
    ids=["(56)", "(57)"],
)
def test_an_edited_formula_reaches_its_figures_and_the_benchmarks(edit, moved, redesigned, draw):
    for number in range(7, 12):
        (before, old), (after, new) = draw(number), draw(number, edit)
        curves = zip(before.axes[-1].lines, after.axes[-1].lines, strict=True)
        assert {np.allclose(a.get_xydata(), b.get_xydata()) for a, b in curves} == {number < moved}
        for label, design in old.get("designs", {}).items():
            is_same = np.allclose(design.reflections, new["designs"][label].reflections)
            assert is_same == (redesigned not in label), label


def answer_with(words):
    cells = nbformat.read(shipped_notebooks()["06_numerical_results"], 4).cells
    (answer,) = (cell.source for cell in cells if words in cell.source)
    return re.search(r"```python\n(.*?)```", answer, re.DOTALL)[1]


def test_one_more_design_gives_a_curve_a_row_and_recorded_values(draw, monkeypatch, capsys):
    recorded, last = {}, "rates = {name: se(design, power_dbm) for name, design in designs"
    monkeypatch.setattr(notes, "leave", lambda kind, values: recorded.update(values))
    figure, names = draw(10, (last, answer_with("Try a lens") + last))
    se = np.log2(1 + plain_snr(names["designs"]["Lens"], names["crowd"]))
    np.testing.assert_allclose(lines(figure.axes[0])["Lens"][0], np.sort(se))
    assert f"| Lens | {se.min():.2f} |" in capsys.readouterr().out
    assert recorded["rician_lens_min_se"] == pytest.approx(se.min())
    assert {"rician_lens_cdf", "rician_crossing_lens_percent"} < recorded.keys()


def test_the_exercises_golay_pair_is_a_curve_of_fig_10():
    last = "rates = {name: se(design, power_dbm) for name, design in designs"
    names = vars(run_cells("06", (last, answer_with("Would the Golay pair") + last), **SETTINGS))
    figure = names["drawn"]["fig10_se_rician"]
    pair = rislib.golay_design(names["surface"], names["channel"])
    se = np.log2(1 + plain_snr(pair, names["crowd"]))
    np.testing.assert_allclose(lines(figure.axes[0])["Golay"][0], np.sort(se))


def test_the_exercises_other_element_pattern(draw):
    first = "    azimuth_loss = 12"
    figure, _ = draw(7, (first, answer_with("another pattern") + first))
    level_db = lines(figure.axes[1])["One element"][1]
    np.testing.assert_allclose(10 ** (level_db[[0, 2, 6]] / 10), [10**-2.2, 2, 4])
