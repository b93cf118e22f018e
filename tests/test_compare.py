"""The experiment as an object, and the way to MATLAB and back."""

import csv
import os
import re
import shutil

import numpy as np
import pytest
from helpers import DATA, ROOT, run, write_notebook
from matplotlib import rc_context
from scipy.io import loadmat, savemat

import rislib
from rislib import InputError, Scenario, Surface
from rislib.cli import main
from rislib.methods.catalog import methods
from rislib.plots.canvas import render

SMALL = Scenario(Surface(3, 4, 0.3), users=20, azimuth_deg=(10, 50), elevation_deg=(-25, -5))
FLAGS = ["--ny", "3", "--nz", "4", "--spacing", "0.3", "--users", "20"]
ODD = ["=1+$a^$ & 50%_", "_hidden", "<b>[x]\\ε\n", "4", "5", "6"]


def compare(chosen, scenario=SMALL, seeds=(7, 2), jobs=1):
    return rislib.compare(chosen, scenario, seeds, jobs=jobs, progress=False)


def mirror(surface, channel):
    return -np.angle(channel)


def test_the_default_is_fig_10_by_the_literal_formula():
    surface, users = Surface(16, 16), rislib.drop_users(seed=3)
    weights = np.abs(rislib.draw_channel(surface, rislib.Link(), 3))
    angles = np.c_[users.azimuth_deg, users.elevation_deg]
    factor = [
        np.sum(abs((weights * rislib.array_response(surface, *at)).sum(axis=1)) ** 2)
        for at in angles
    ]
    gain_db = (
        30 + 110 - 75 - 22 * np.log10(50 * users.distance_m) + rislib.element_gain_db(*angles.T)
    )
    np.testing.assert_allclose(
        compare({"m": mirror}, None, [3]).se["m"],
        [np.log2(1 + 10 ** (gain_db / 10) * factor)],
        1e-8,
    )


def test_the_ripple_is_over_the_users_sector_and_a_null_has_no_depth():
    def split(surface, channel):  # each row cancels itself straight ahead
        return np.pi * (np.arange(surface.n) % 2) - np.angle(channel)

    result = compare({"m": mirror}, seeds=[7])
    grid = np.linspace(10, 50, 201), np.linspace(-25, -5, 201)[:, None]
    levels = rislib.to_db(rislib.array_factor(result.designs["m"][0], *grid))
    (row,) = csv.DictReader(result.table("csv").splitlines())
    assert float(row["ripple_db"]) == pytest.approx(np.ptp(levels), abs=0.05)
    assert "a null" not in result.table()
    line_of_sight = Scenario(Surface(4, 4), users=20).with_line_of_sight()
    assert "a null" in compare({"s": split}, line_of_sight).table()


@pytest.mark.parametrize("name", sorted(methods()))
def test_a_built_in_is_its_function_on_the_seeds_draw(name):
    surface = Surface(3, 4, 0.3, dual=name != "up-maxmin")
    result, h, users = (
        compare({"x": name}, seeds=[7]),
        rislib.draw_channel(surface, rislib.Link(), 7),
        SMALL.drop_users(7),
    )
    functions = {
        "golay": lambda: rislib.golay_design(surface, h),
        "algorithm1": lambda: rislib.epsilon_design(surface, h, seed=7),
        "sidepeak": lambda: rislib.sidepeak_design(surface, h, seed=7),
        "dp-maxsum": lambda: rislib.benchmark_maxsum_design(surface, h, users),
        "up-maxmin": lambda: rislib.benchmark_maxmin_design(surface, h, seed=7),
    }
    design = functions.get(name, lambda: rislib.Design(surface, h, result.phases["x"][0]))()
    np.testing.assert_allclose(result.se["x"][0], np.log2(1 + rislib.snr(design, users)), 1e-6)


@pytest.mark.parametrize("name", ["chirp", "subarrays"])
def test_a_plain_baseline_lights_its_sector_and_not_the_mirror_image(name):
    scenario = Scenario(Surface(32, 24), azimuth_deg=(10, 50), elevation_deg=(-35, -5), users=1)
    (design,) = compare({name: name}, scenario, 1).designs[name]
    azimuths, elevations = np.linspace(10, 50, 21), np.linspace(-35, -5, 21)[:, None]
    inside, *mirrored = (
        rislib.array_factor(design, y * azimuths, z * elevations).mean()
        for y, z in ((1, 1), (-1, 1), (1, -1))
    )
    assert inside > 8 * design.flat_level > 8 * max(mirrored)


def test_the_gradient_solver_is_region_design():
    h = SMALL.draw_channel(0)
    design = rislib.benchmark_maxmin_design(SMALL.surface, h, solver="gradient", seed=2)
    region = rislib.region_design(
        SMALL.surface, h, rislib.Region(element_gain=True), method="maxmin", seed=2
    )
    assert design.method == "dp-maxmin"
    np.testing.assert_array_equal(design.phases, region.phases)


def test_a_function_may_return_three_things_and_may_spoil_its_arguments():
    def vandal(surface, channel, users, seed):
        assert seed in (7, 2)
        phases, channel[:], users.distance_m[:] = mirror(surface, channel), 0, 1
        return phases + 10 * np.pi

    def in_the_other_sign(surface, channel):
        return rislib.user_design(surface, rislib.Channel(3 * channel.conj(), "engineering"), 0)

    first, *others = compare(
        {"a": mirror, "b": lambda s, h: h.conj() / abs(h), "c": vandal, "d": in_the_other_sign}
    ).se.values()
    assert first.shape == (2, 20)
    np.testing.assert_allclose(others, [first] * 3, 1e-9)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda s, h: None, "returned None"),
        (lambda s, h: h, "magnitude 1"),
        (lambda s, h: np.zeros(h.shape).T, r"shape \(6, 2\)"),
        (lambda s, h: np.full(h.shape, np.nan), "NaN"),
        (lambda s, h: np.full(h.shape, 90.0), "degrees"),
        (lambda s, h: np.sign(h.real), "radians or reflections"),
        (lambda s, h: rislib.golay_design(Surface(3, 4), h), "another surface"),
        (lambda s, h: 1 / 0, "ZeroDivisionError"),
        ("goley", "did you mean golay"),
        (3, "neither"),
    ],
)
def test_anything_else_names_the_method_and_the_seed(method, cause):
    result = compare({"a": "golay"})
    with pytest.raises(InputError, match=f"'mine'.* seed 7.*{cause}"):
        result.add("mine", method, jobs=1)
    assert list(result.se) == ["a"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failure_keeps_what_is_done(jobs):
    with pytest.raises(InputError, match="'b' failed on seed 2: KeyError") as caught:
        compare(
            {"a": "golay", "b": lambda s, h, seed: {7: -np.angle(h)}[seed], "c": "chirp"}, jobs=jobs
        )
    assert list(caught.value.comparison.se) == ["a"]
    np.testing.assert_array_equal(caught.value.done[7], compare({"m": mirror}).se["m"][0])


@pytest.mark.filterwarnings("ignore:method .own. runs in this process")
def test_parallel_equals_serial_and_add_reruns_nothing():
    calls, turn = [], 0.3
    chosen = {
        "a": "algorithm1",
        "r": "region",
        "own": lambda s, h: calls.append(1) or turn * np.angle(h),
    }
    serial = compare(chosen)
    assert len(serial.add("more", "random", jobs=1).se) == 4
    assert len(calls) == 2
    np.testing.assert_equal(compare(chosen, jobs=2).se, serial.only(*chosen).se)


def test_the_table_has_the_numbers_and_keeps_labels_as_text():
    result = compare(
        dict(zip(ODD, ["golay", "golay", mirror, "chirp", "random", "subarrays"], strict=True)),
        seeds=5,
    )
    rows = list(csv.DictReader(result.table("csv").splitlines(keepends=True)))
    ours, theirs = result.se["4"], result.se[ODD[0]]
    assert [row["method"] for row in rows] == ["'" + ODD[0], *ODD[1:]]
    assert float(rows[3]["minimum_se"]) == np.median(ours.min(axis=1))
    assert float(rows[3]["5th_percentile_se_p90"]) == np.percentile(
        np.percentile(ours, 5, axis=1), 90
    )
    assert (int(rows[1]["wins"]), int(rows[3]["wins"])) == (
        0,
        np.sum(ours.min(axis=1) > theirs.min(axis=1)),
    )
    latex = result.table("latex")
    assert r"=1+\$a\textasciicircum{}\$ \& 50\%\_ &" in latex
    assert r"\textless{}b\textgreater{}{[}x]\textbackslash{}\ensuremath{\varepsilon}" in latex
    assert "<b>" not in result._repr_html_()
    for figure in (result.plot_cdf(), result.plot_minimum_se(result.only("4"))):
        lines = figure.axes[0].lines
        assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == len(lines) == 6
        with rc_context({"svg.fonttype": "none"}):
            assert all(
                text in render(figure, "svg").decode() for text in ("=1+$a^$ &amp; 50%_", "_hidden")
            )
    np.testing.assert_allclose(lines[3].get_ydata()[8], np.median(ours.min(axis=1)))


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_a_comparison_loads_back_and_grows(suffix, tmp_path):
    result = compare({ODD[2]: "golay", "uni": "up-maxmin"}, SMALL.with_line_of_sight(), [2**62 + 1])
    result.save(tmp_path / f"c.{suffix}")
    loaded = rislib.load_comparison(tmp_path / f"c.{suffix}")
    assert (loaded.scenario, loaded.seeds, loaded.table("csv")) == (
        result.scenario,
        result.seeds,
        result.table("csv"),
    )
    np.testing.assert_equal(loaded.phases, result.phases)


def test_the_round_trip_through_octave(tmp_path, monkeypatch):
    if not shutil.which("octave-cli"):
        (pytest.fail if os.environ.get("RISLIB_REQUIRE_OCTAVE") else pytest.skip)("no Octave")
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            [
                "compare",
                "--seeds",
                "4:6",
                "--ny",
                "6",
                "--nz",
                "8",
                "--users",
                "30",
                "--write-draws",
                "draws.mat",
            ]
        )
        == 0
    )
    octave = ["octave-cli", "--norc", "--eval"]
    assert run(octave, (ROOT / "examples" / "my_method.m").read_text()).returncode == 0
    shutil.copy("mine.mat", "2nd try.mat")
    assert (
        main(
            [
                *[
                    "compare",
                    "--draws",
                    "draws.mat",
                    "--with",
                    "golay",
                    "chirp",
                    "--jobs",
                    "1",
                    "--out",
                    "out",
                    "--phases",
                    "mine.mat",
                    "--phases",
                ],
                "2nd try.mat",
            ]
        )
        == 0
    )
    literal = """
        d = load('draws.mat'); m = load('mine.mat'); s = load('out/se.mat'); k = 2;
        az = d.user_azimuth_deg(:, k); el = d.user_elevation_deg(:, k);
        toward = [sind(az) .* cosd(el), sind(el)];
        A = abs(exp(-2i*pi*toward*d.position_H') * (d.h_H(:, k) .* exp(1i*m.phase_H(:, k)))).^2 ...
          + abs(exp(-2i*pi*toward*d.position_V') * (d.h_V(:, k) .* exp(1i*m.phase_V(:, k)))).^2;
        loss = 75 + 22*log10(d.bs_distance_m * d.user_distance_m(:, k));
        gain = d.power_dbm - d.noise_dbm - loss + 8 - 12*(az/90).^2 - 12*(el/90).^2;
        assert(s.mine(:, k), log2(1 + 10.^(gain/10) .* A), 1e-9);
        assert(s.mine, s.chirp, 1e-9); assert(s.mine, s.x2nd_try); assert(size(s.golay), [30 3]);
    """
    result = run(octave, literal)
    assert result.returncode == 0, result.stderr
    assert {"cdf.pdf", "minimum_se.png", "table.tex", "comparison.npz"} <= set(os.listdir("out"))


@pytest.mark.usefixtures("thumbnails")
def test_bad_phases_and_draws_are_refused(tmp_path, refused):
    draws, mine, good = (
        tmp_path / "draws.mat",
        tmp_path / "mine.mat",
        np.linspace(0, 6, 12).reshape(6, 2),
    )
    assert main(["compare", *FLAGS, "--seeds", "0:1", "--write-draws", str(draws)]) == 0
    command = ["compare", "--draws", draws, "--phases", mine, "--out", tmp_path / "out"]
    for change, cause in (
        ({"phase_V": np.degrees(good / 6 * 6.2)}, "phase_V.*degrees"),
        ({"phase_H": good.T}, "2 x 6.*6 x 2"),
        ({"phase_H": good * np.nan}, "NaN"),
        ({"phase_H": 1j * good}, "angle"),
        ({"seeds": [1, 2]}, "seeds"),
    ):
        savemat(mine, {"phase_H": good, "phase_V": good} | change)
        assert re.search(cause, refused(*command))
    savemat(mine, {"phase_H": good, "phase_V": good, "digest": loadmat(draws)["digest"]})
    assert "scenario" in refused(*command, "--rician-factor", 1)
    assert "seeds" in refused(*command, "--seeds", "1:2")
    assert "two methods" in refused(*command, "--phases", mine)
    stored = {name: value for name, value in loadmat(draws).items() if name[0] != "_"}
    savemat(draws, stored | {"h_V": stored["h_V"].conj()})
    assert "h_V does not match" in refused(*command)
    assert not (tmp_path / "out").exists()
    first_format = ["compare", "--draws", DATA / "comparison_v1" / "draws.mat", *command[3:]]
    assert main(list(map(str, first_format))) == 0


@pytest.mark.parametrize("seeds", [0, [], [1, 1], [-1], 1.5, range(10**12)])
def test_bad_seeds_are_refused_at_once(seeds):
    with pytest.raises(InputError, match="seed"):
        compare({"a": "golay"}, seeds=seeds)


@pytest.mark.usefixtures("shared_workers")
def test_a_function_from_a_notebook_runs_in_parallel(tmp_path):
    code = """
import numpy as np, rislib
def mine(surface, channel):
    return n * np.angle(channel)
runs = [rislib.compare({"m": mine}, rislib.Scenario(users=9), 2, jobs=jobs) for jobs in (1, 2)]
rislib.record(same=np.array_equal(*(run.se["m"] for run in runs)))
"""
    (row,) = rislib.sweep(
        write_notebook(tmp_path / "n.ipynb", "n = 1", code), {"n": [2]}, tmp_path / "out"
    )
    assert (row["cause"], row["same"]) == ("", True)
