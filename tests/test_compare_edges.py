"""A comparison where two features meet: the right number, a warning or a refusal."""

import csv
import dataclasses
import functools
import re
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
from helpers import DATA, RISLIB, interruptible, is_gone, needs, plain_array_factor, run, wait_until
from matplotlib.colors import to_rgb
from scipy import stats

import rislib
from rislib import DesignWarning, InputError, Link, Scenario, Surface
from rislib.cli import main
from rislib.experiment import intervals, latex
from rislib.files.draws import digest, read_designs, read_draws
from rislib.hardware.bits import nearest_states
from rislib.methods.catalog import methods
from rislib.paper import section6_numerical_results as section6
from rislib.plots import canvas, looks, plot_comparisons
from rislib.processes import uninterrupted

SMALL = Scenario(Surface(4, 4), users=20, azimuth_deg=(10, 50), elevation_deg=(-25, -5))


def compare(chosen, scenario=SMALL, seeds=2):
    return rislib.compare(chosen, scenario, seeds, jobs=1, progress=False)


def mirror(surface, channel):
    return -np.angle(channel)


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_ties_fill_all_states_evenly_whatever_their_last_bits(bits):
    phases = np.arange(2 ** (bits + 1)) * np.pi / 2**bits
    for shifted in (phases, phases + 1e-13, phases - 1e-13, phases - 2 * np.pi):
        assert np.bincount(nearest_states(shifted, bits)).tolist() == [2] * 2**bits


def test_a_two_bit_design_under_one_bit_loses_only_what_rounding_must():
    def lens(surface, channel):
        phases = 1.5 * (surface.centred_positions**2).sum(-1) - np.angle(channel)
        return 1j ** np.round(phases / (np.pi / 2))

    result = compare({"Lens": lens}, Scenario(bits=1), 20)
    assert np.mean(np.cos(result.phases["Lens"]) > 0) == pytest.approx(0.5, abs=0.03)
    assert np.median(result.se["Lens"]) == pytest.approx(8.3, abs=0.1)


@pytest.mark.parametrize(("ny", "nz"), [(14, 14), (17, 16), (16, 38)])
def test_the_expansion_is_refused_where_it_would_be_a_narrow_beam(ny, nz):
    scenario = Scenario(Surface(ny, nz), users=20).with_line_of_sight()
    with pytest.raises(InputError, match="too narrow") as refusal:
        compare({"E": "expansion"}, scenario)
    sizes = re.search(r"that work are (\d+) x (\d+)", str(refusal.value)).groups()
    assert (
        compare({"E": "expansion"}, scenario.with_settings(ny=int(sizes[0]), nz=int(sizes[1])))
        .se["E"]
        .min()
        > 5
    )
    pencil = scenario.with_settings(azimuth_deg=(9, 11), elevation_deg=(-0.5, 0.5))
    assert compare({"E": "expansion"}, pencil).se["E"].min() > 10


@pytest.mark.filterwarnings("ignore::rislib.DesignWarning")
@pytest.mark.usefixtures("thumbnails")
def test_a_stored_design_keeps_its_convention_and_needs_its_surface(tmp_path, monkeypatch, refused):
    monkeypatch.chdir(tmp_path)
    sector = ["--azimuth-deg", "10", "50", "--elevation-deg", "-10", "10"]
    for out, convention, size in (
        ("paper.mat", "paper", "--ny 8 --nz 8"),
        ("engineering.csv", "engineering", "--ny 8 --nz 8"),
        ("other.mat", "paper", "--ny 16 --nz 4"),
        ("wide.mat", "paper", "--ny 8 --nz 8 --spacing 0.5"),
    ):
        main(
            [
                "design",
                *size.split(),
                "--method",
                "chirp",
                *sector,
                "--convention",
                convention,
                "--out",
                out,
            ]
        )
    command = [
        "compare",
        "--ny",
        "8",
        "--nz",
        "8",
        "--rician-factor",
        "inf",
        *sector,
        "--seeds",
        "0:1",
        "--out",
        "r",
    ]
    assert main([*command, "--phases", "paper.mat", "engineering.csv"]) == 0
    se = rislib.load_comparison("r/comparison.npz").se
    np.testing.assert_allclose(se["engineering"], se["paper"])
    assert np.median(se["paper"].min(axis=1)) == pytest.approx(7.56, abs=0.01)
    for name in ("other.mat", "wide.mat"):
        assert "it is a design for Surface" in refused(*command, "--phases", name)


@pytest.mark.parametrize("layout", ["single", "colocated"])
def test_two_rows_are_not_halved_into_a_ula(layout):
    half = Scenario(Surface.laid_out(layout, 8, 2)).halved().surface
    assert (half.ny, half.nz) == (4, 2)
    with pytest.warns(UserWarning, match="the smaller one is 2 x 3"):
        Scenario(Surface.laid_out(layout, 5, 3)).halved()


def test_the_error_is_relative_to_the_true_channel_and_the_caption_has_the_whole_nmse():
    exact = Scenario(link=Link(rician_factor=0.5), users=5, csi="los")
    noisy, seeds = exact.with_settings(csi_error_db=-20), range(8)

    def nmse_db(other):
        errors = (noisy.estimate_channel(k) - other(k) for k in seeds)
        ratios = [
            np.mean(abs(e) ** 2) / np.mean(abs(exact.draw_channel(k)) ** 2)
            for k, e in enumerate(errors)
        ]
        return 10 * np.log10(np.mean(ratios))

    assert nmse_db(exact.estimate_channel) == pytest.approx(-20, abs=0.3)
    caption = " ".join(compare({"G": "golay"}, noisy, seeds).table().split())
    assert f"has an NMSE of {nmse_db(exact.draw_channel):.1f} dB" in caption
    assert "error of -20 dB, relative to the true channel" in caption


def test_the_intervals_hold_what_they_promise():
    assert intervals.wins_interval([100] * 20) == pytest.approx((100 * 0.025 ** (1 / 20), 100, 100))
    assert np.isnan(intervals.median_interval(range(5))[::2]).all()
    for count in range(6, 30):
        low, _, high = intervals.median_interval(np.arange(1.0, count + 1))
        assert stats.binom.cdf(high - 1, count, 0.5) - stats.binom.cdf(low - 1, count, 0.5) >= 0.95
    assert intervals.median_interval(np.arange(1.0, 21)) == (6, 10.5, 15)
    half = 2.5706 * np.std([40, 60] * 3, ddof=1) / 6**0.5  # Student's t, from a table
    assert intervals.mean_share_interval([40, 60] * 3) == pytest.approx(
        (50 - half, 50, 50 + half), abs=0.01
    )
    text = compare({"G": "golay"}, seeds=3).table(interval="confidence")
    assert "too few for a 95 %" in " ".join(text.split()) and " to " not in text.splitlines()[1]


def test_a_null_is_infinite_in_every_form(tmp_path):
    result = compare({"Mirror": mirror}, Scenario(Surface(16, 4), users=5).with_line_of_sight(), 6)
    result.save(tmp_path / "c.npz")
    assert np.isinf(np.load(tmp_path / "c.npz")["ripple_db_1"]).all()
    for interval in ("spread", "confidence"):
        (row,) = csv.DictReader(result.table("csv", interval=interval).splitlines())
        assert {value for name, value in row.items() if "ripple" in name} == {"inf"}
        assert "a null  " in result.table(interval=interval)
    axes = plot_comparisons({1: result}, "", "ripple_db").axes[0]
    assert axes.lines[0].get_ydata().tolist() == [np.inf] and len(axes.collections) == 2


@pytest.mark.filterwarnings("error")
def test_a_hidden_signature_is_refused():
    def mine(surface, channel, seed=0):
        return -np.angle(channel)

    for hidden in (lambda *a, **k: mine(*a, **k), lambda *a: mine(*a)):
        with pytest.raises(InputError, match=r"functools\.wraps"):
            compare({"M": hidden})
        compare({"M": functools.wraps(mine)(hidden) if hidden.__code__.co_nlocals > 1 else mine})
    compare({"M": lambda *_: np.zeros((2, 8))})


class Street(Scenario):
    def drop_users(self, seed):
        users = super().drop_users(seed)
        return dataclasses.replace(users, elevation_deg=0 * users.elevation_deg)


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_a_method_is_not_added_on_other_draws(suffix, tmp_path):
    street, path = Street(Surface(4, 4), users=20), tmp_path / f"c{suffix}"
    compare({"Golay": "golay"}, street).save(path)
    rislib.load_comparison(path).save(path)
    loaded = rislib.load_comparison(path)
    with pytest.raises(InputError, match="other draws"):
        loaded.add("Mirror", mirror)
    loaded.scenario = street
    np.testing.assert_array_equal(
        loaded.add("M", mirror).se["M"], compare({"M": mirror}, street).se["M"]
    )


def test_files_of_0_1_0_whose_draws_were_corrected_open_with_their_numbers():
    with pytest.warns(DesignWarning, match="lost no power to leakage"):
        old = rislib.load_comparison(DATA / "comparison_v2" / "leakage.npz")
    stored = np.load(DATA / "comparison_v2" / "leakage.npz")["snr_1"]
    np.testing.assert_allclose(old.se["Uni"], np.log2(1 + stored))
    old.add("Again", rislib.built_in("up-maxmin", max_passes=0), jobs=1)
    np.testing.assert_allclose(old.se["Again"], old.se["Uni"])
    with pytest.warns(DesignWarning, match="write it again"):
        scenario, seeds = read_draws(DATA / "comparison_v2" / "leakage_draws.npz")
    assert (
        digest(scenario, seeds) == np.load(DATA / "comparison_v2" / "leakage_draws.npz")["digest"]
    )
    with pytest.raises(InputError, match="other draws"):
        rislib.load_comparison(DATA / "comparison_v2" / "subclass.npz").add("M", mirror)


def test_format_3_opens():
    for suffix in ("npz", "mat"):
        stored = rislib.load_comparison(DATA / "comparison_v3" / f"comparison.{suffix}")
        assert stored.scenario.path_loss_exponent == 3 and stored.exact_restore == ["A"]
        np.testing.assert_allclose(stored.add("Again", "golay", jobs=1).se["Again"], stored.se["G"])
    assert read_draws(DATA / "comparison_v3" / "draws.mat")[0].link.element_beamwidth_deg == 65


@pytest.mark.usefixtures("thumbnails")
def test_one_number_of_seeds_is_warned_of(tmp_path, capsys):
    assert (
        main(["compare", "--ny", "4", "--seeds", "20", "--write-draws", str(tmp_path / "d.mat")])
        == 0
    )
    assert "--seeds 0:19" in capsys.readouterr().err


def test_a_wrong_name_for_the_draws_is_refused_before_they_are_made(refused, tmp_path, monkeypatch):
    monkeypatch.setattr("rislib.cli.compare.draws_arrays", lambda *_: pytest.fail("too late"))
    assert "must end in .npz or .mat" in refused("compare", "--write-draws", tmp_path / "d.txt")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_the_figures_are_drawn_leaves_the_numbers(number, tmp_path, monkeypatch):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (tmp_path / "cdf.png").write_text("of an earlier run")
    monkeypatch.setattr(canvas, "figure_files", lambda figure: signal.raise_signal(number))
    with pytest.raises(SystemExit) as end:
        sys.exit(
            main(
                ["compare", "--ny", "4", "--with", "golay", "--seeds", "0", "--out", str(tmp_path)]
            )
        )
    signal.signal(signal.SIGINT, previous)
    assert end.value.code == 128 + number
    assert list(rislib.load_comparison(tmp_path / "comparison.npz").se) == ["Golay"]
    assert not (tmp_path / "cdf.png").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.usefixtures("plain_python")
def test_sigterm_writes_the_finished_methods_and_leaves_no_worker(tmp_path):
    command = [*RISLIB, "compare", "--with", "golay", "dp-maxmin", "--jobs", 2, "--out", tmp_path]
    command += ["--seeds", "0:19", "--ny", 4]  # a search then takes about a second
    said = tmp_path / "said"
    with (
        said.open("w") as file,
        interruptible(*command, stderr=file, stdout=subprocess.DEVNULL) as process,
    ):
        wait_until(lambda: re.search(r"2[1-9]/40", said.read_text()))
        family = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
        assert process.wait(120) == 143
    assert len(family) >= 2 and wait_until(lambda: all(map(is_gone, family)), 20)
    assert list(rislib.load_comparison(tmp_path / "comparison.npz").se) == ["Golay"]
    assert "Traceback" not in said.read_text()


def test_latex_prints_every_character_that_it_takes_and_the_rest_is_refused(tmp_path):
    with pytest.raises(InputError, match="CJK UNIFIED IDEOGRAPH-6E29"):
        compare({"温": "golay"}).table("latex")
    needs("pdflatex", "RISLIB_REQUIRE_LATEX")
    table = compare({"−10 dB, Δ ≥ ∞": "golay"}).table("latex", columns=["minimum_se"])
    every = latex.as_latex(" ".join([*latex._MATH_BY_CHARACTER, *latex._READ_AS_UTF_8]))
    (tmp_path / "t.tex").write_text(
        f"\\documentclass{{IEEEtran}}\\begin{{document}}\n{table}\n{every}\\end{{document}}",
        "utf-8",
    )
    result = subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0 and b"Missing character" not in (tmp_path / "t.log").read_bytes()
    text = run(["pdftotext", "t.pdf", "-"], cwd=tmp_path, encoding="utf-8").stdout
    assert re.search(r"−10 dB, [Δ∆] ≥ ∞", text)


def test_an_axis_label_keeps_a_formula_and_shows_other_dollar_signs():
    study = {1: compare({"G": "golay"})}
    for label, drawn in (
        (r"$\kappa$", r"$\kappa$"),
        ("Cost ($) per % ($)", r"Cost (\$) per % (\$)"),
    ):
        figure = plot_comparisons(study, label)
        assert figure.axes[0].get_xlabel() == drawn and canvas.render(figure, "png")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved_by", ["bytes", "octave -hdf5"])
def test_a_right_digest_is_taken_however_it_was_saved(saved_by, tmp_path):
    text, path = digest(SMALL, (0, 1)), tmp_path / "p.npz"
    if saved_by == "bytes":
        np.savez(path, phase_H=np.zeros(8), phase_V=np.zeros(8), digest=text.encode())
    else:
        needs("octave", "RISLIB_REQUIRE_OCTAVE")
        code = f"digest = '{text}'; phase_H = phase_V = zeros(8, 1); save('-hdf5', 'p.mat')"
        run(["octave", "--no-gui", "--eval", code], cwd=tmp_path)
        path = tmp_path / "p.mat"
    assert len(read_designs(path, SMALL, (0, 1))) == 2
    with pytest.raises(InputError, match="other draws"):
        read_designs(path, SMALL, (0, 2))


def test_a_label_has_its_look_in_any_process_and_none_is_near_the_papers():
    code = (
        "import rislib, sys; chosen = {k: lambda s, h: 0 * h.real for k in sys.argv[1:]}\n"
        "result = rislib.compare(chosen, rislib.Scenario(rislib.Surface(2, 2), users=2), 1)\n"
        "line = result.plot_cdf().axes[0].lines[-1]; print(line.get_color(), line.get_linestyle())"
    )
    line = compare({"Mine": mirror}).plot_cdf().axes[0].lines[0]
    there = run([sys.executable, "-c", code, "A", "B", "Mine"]).stdout.split()
    assert there == [line.get_color(), line.get_linestyle()]
    for name in ("golay", "algorithm1", "dp-maxsum", "dp-maxmin", "up-maxmin"):
        theirs = to_rgb(methods()[name].colour)
        assert (
            min(np.linalg.norm(np.subtract(to_rgb(own), theirs)) for own in looks._OWN_COLOURS)
            > 0.33
        )


def test_the_table_is_drawn_in_jupyter_and_notes_the_weaker_algorithm_1():
    brief = functools.partial(rislib.built_in, max_passes=1)
    result = compare({"<A>": brief("algorithm1", restore="exact"), "P": brief("algorithm1")})
    assert "&lt;A&gt; (exact restore)" in result.table()._repr_html_()
    assert result.table()._repr_html_().count("<tr>") == 3
    assert "line 16" not in result.only("P").table()


OTHER = SMALL.with_settings(spacing_z=0.4, element_beamwidth_deg=50, path_loss_exponent=3)
OTHER = OTHER.with_settings(centre_azimuth_deg=-35, centre_elevation_deg=20)
QUICK = {"max_passes": 2}, {"effort": 0.02}


@pytest.mark.parametrize("name", [name for name in methods() if name != "up-maxmin"])
def test_every_method_is_scored_with_the_scenarios_numbers(name):
    entry = methods()[name]
    options = (
        QUICK["effort" in (entry.flags or ())]
        if name.startswith(("alg", "eps", "dp")) or "effort" in (entry.flags or ())
        else {}
    )
    result = compare({"M": rislib.built_in(name, **options)}, OTHER, 1)
    users, (design,) = OTHER.drop_users(0), result.designs["M"]
    assert (OTHER.azimuth_deg, OTHER.elevation_deg) == ((-55, -15), (10, 30))
    directions = list(zip(users.azimuth_deg, users.elevation_deg, strict=True))
    level_db = 140 - 75 - 30 * np.log10(50 * users.distance_m)
    level_db += 8 - 12 * np.sum(np.square(directions), axis=1) / 50**2
    snr = 10 ** (level_db / 10) * [plain_array_factor(design, *each) for each in directions]
    np.testing.assert_allclose(result.se["M"][0], np.log2(1 + snr))
    usual = OTHER.with_settings(element_beamwidth_deg=90).draw_channel(0)
    loss_db = 30 - 12 * 2 * (60 / 90) ** 2  # toward the BS, (56) is at its floor
    np.testing.assert_allclose(design.channel, usual * 10 ** (-loss_db / 20))


def test_the_methods_that_count_a_gain_are_told_of_it():
    def design(name, **options):
        return compare({"M": rislib.built_in(name, **options)}, OTHER, 1).designs["M"][0]

    def gain_db(azimuth, elevation):
        return 8 - np.minimum(12 * (azimuth**2 + elevation**2) / 50**2, 30)

    users, found = OTHER.drop_users(0), design("dp-maxsum", max_passes=2)
    weights = (
        10 ** ((gain_db(users.azimuth_deg, users.elevation_deg) - 37.5) / 10) / users.distance_m**3
    )
    total = weights @ rislib.array_factor(found, users.azimuth_deg, users.elevation_deg)
    assert found.history[-1] / total == pytest.approx(1)
    angles = np.linspace(-90, 90, 9)
    for name, solver in ("dp-maxmin", "search"), ("up-maxmin", "search"), ("dp-maxmin", "random"):
        found = design(name, max_passes=2, points=9, solver=solver)
        powers = rislib.array_factor(found, angles, angles[:, None]) * 10 ** (
            gain_db(angles, angles[:, None]) / 10
        )
        assert found.history[-1] / powers.min() == pytest.approx(1)
    for found in design("region", effort=0.02), design("dp-maxmin", solver="gradient"):
        assert found.region.gain_map.at(-41.3, 17.7) == pytest.approx(
            -gain_db(-41.3, 17.7), abs=0.01
        )
    with pytest.raises(InputError, match="centre_azimuth_deg must be between -70 and 70"):
        SMALL.with_settings(centre_azimuth_deg=80)


def test_leakage_takes_its_share_from_the_uni_polarized_surface_too():
    uni = SMALL.with_settings(dual=False)
    for xpd_db, share in (0, 1 / 2), (10, 10 / 11):
        leaky = uni.with_settings(xpd_db=xpd_db).draw_channel(1)
        np.testing.assert_allclose(leaky, share**0.5 * uni.draw_channel(1))


def test_a_replaced_formula_counts_for_every_method_or_is_refused(monkeypatch):
    def mine(surface, channel):
        return rislib.golay_design(surface, channel).phases

    before = rislib.compare({"Built-in": "golay"}, SMALL, 2, jobs=2)
    papers = section6.path_loss_db
    monkeypatch.setattr(section6, "path_loss_db", lambda *arguments: papers(*arguments) + 5)
    result = rislib.compare({"Built-in": "golay", "Mine": mine}, SMALL, 2)
    for se in result.se.values():
        np.testing.assert_allclose(2**se - 1, 10 * (2 ** before.se["Built-in"] - 1))
    with pytest.raises(InputError, match="other formulas"):
        before.add("Mine", mine)


@pytest.mark.parametrize("settings", [{"bits": 2}, {"csi_error_db": -10}])
def test_the_weaker_baseline_is_noted_in_any_scenario(settings):
    both = {r: rislib.built_in("algorithm1", max_passes=2, restore=r) for r in ("exact", "printed")}
    result = rislib.compare(both, SMALL.with_settings(**settings), 1)
    assert result.exact_restore == ["exact"]
    assert re.search(r"(?m)^exact( \(rounded\))? \(exact restore\)", result.table())


@pytest.mark.usefixtures("thumbnails")
@pytest.mark.parametrize("name", ["algorithm1", "algorithm1-printed"])
@pytest.mark.parametrize("restore", ["printed", "exact"])
def test_the_command_runs_the_papers_algorithm_1_unless_told_otherwise(name, restore, tmp_path):
    flags = ["--ny", "2", "--nz", "4", "--users", "5", "--seeds", "3", "--out", str(tmp_path)]
    if restore == "exact":
        flags += ["--restore", "exact"]
    assert main(["compare", "--with", name, *flags]) == 0
    stored = rislib.load_comparison(tmp_path / "comparison.npz")
    surface, channel = stored.scenario.surface, stored.scenario.draw_channel(3)
    same = rislib.epsilon_design(surface, channel, seed=3, restore=restore)
    np.testing.assert_allclose(stored.phases["Algorithm 1"][0], same.phases, atol=1e-12)
    for form in "text", "csv", "latex":
        assert bool(re.search("exact.restore", stored.table(form))) == (restore == "exact")


def test_the_caller_can_give_a_label_its_look(recwarn):
    mirror = {label: lambda _, h: -np.angle(h) for label in ("Proposed", "Ours")}
    result, given = rislib.compare(mirror, SMALL, 1), {"Ours": ("red", ":")}
    for figure in (
        result.plot_cdf(looks=given),
        result.plot_pattern(looks=given),
        result.plot_minimum_se(looks=given),
        plot_comparisons({1: result}, "x", looks=given),
    ):
        first, second = ((k.get_color(), k.get_linestyle()) for k in figure.axes[0].lines)
        assert first != second == ("red", ":")
    assert not recwarn.list
    for bad in {"Our": ("red", ":")}, {"Ours": "red"}, {"Ours": ("reed", ":")}, ["red"]:
        with pytest.raises(InputError, match=r"look|did you mean Ours"):
            result.plot_cdf(looks=bad)


def test_a_signal_takes_effect_after_an_uninterrupted_block():
    arrived = []
    previous = signal.signal(signal.SIGINT, lambda *_: arrived.append("signal"))
    try:
        with uninterrupted():
            signal.raise_signal(signal.SIGINT)
            arrived.append("end of the block")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert arrived == ["end of the block", "signal"]
