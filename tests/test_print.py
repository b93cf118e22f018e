"""A study's figures and tables, as they go into a manuscript."""

import csv
import importlib
import inspect
import os
import re
import shutil
import sys

import nbformat
import numpy as np
import pytest
from helpers import ROOT, plain_array_factor, run, write_notebook
from matplotlib import rc_context

import rislib
from rislib import InputError, Scenario, Surface
from rislib.companion.records import Curve
from rislib.experiment.metrics import METRICS
from rislib.plots import plot_comparisons, save_figure
from rislib.plots.curves import plot_curves
from rislib.plots.looks import looks
from rislib.plots.patterns import plot_maps
from rislib.plots.sweeps import plot_sweep

SMALL = Scenario(Surface(4, 4), users=20, azimuth_deg=(10, 50), elevation_deg=(-25, -5))
HOSTILE = {"pdf.use14corefonts": True, "savefig.bbox": "tight", "axes.labelsize": 16}
HOSTILE |= {"text.usetex": True, "xtick.labelsize": 20, "figure.dpi": 55, "pdf.fonttype": 3}


def tilted(slope):
    return lambda surface, channel: slope * np.arange(surface.n) - np.angle(channel)


def compare(chosen, seeds=6, **settings):
    return rislib.compare(chosen, SMALL.with_settings(**settings), seeds, jobs=1, progress=False)


@pytest.fixture(scope="module")
def study():
    chosen = {"Golay": "golay", "Mine": tilted(0.3), "Other": tilted(0.6)}
    return {k: compare(chosen, rician_factor=k) for k in (10, 1, 3)}


@pytest.mark.parametrize("metric", METRICS)
def test_a_line_is_the_tables_column_in_its_confidence_interval(metric, study):
    axes = plot_comparisons(study, "κ", metric).axes[0]
    tables = (study[k].table("csv", columns=[metric], interval="confidence") for k in (1, 3, 10))
    rows = [list(csv.DictReader(table.splitlines()))[-1] for table in tables]
    values = np.array([float(row[metric]) for row in rows]) * (100 / 6 if metric == "wins" else 1)
    np.testing.assert_allclose(axes.lines[-1].get_xydata(), np.c_[[1, 3, 10], values])
    if not METRICS[metric].is_paired:
        corners = axes.collections[-1].get_paths()[0].vertices
        ends = [float(rows[0][f"{metric}_ci95_{end}"]) for end in ("low", "high")]
        np.testing.assert_allclose(np.unique(corners[corners[:, 0] == 1, 1]), np.unique(ends))


def test_the_mean_se_and_users_ahead_are_what_the_caption_says(study):
    result = study[3]
    row = list(
        csv.DictReader(
            result.table("csv", columns=["mean_se", "users_better_percent"]).splitlines()
        )
    )[1]
    assert float(row["mean_se"]) == pytest.approx(np.median(result.se["Mine"].mean(axis=1)))
    assert float(row["users_better_percent"]) == pytest.approx(
        100 * np.mean(result.se["Mine"] > result.se["Golay"])
    )
    assert "as a mean over the seeds" in " ".join(result.table().split())
    assert "confidence interval" in result.table(interval="confidence")


def test_a_method_keeps_its_look_in_all_figures(study):
    brief = rislib.built_in("algorithm1", max_passes=1)
    other = compare({"Other": tilted(0.6), "One": brief, "Second": brief, "Mine": tilted(0.3)}, 1)
    figures = [study[1].plot_cdf(), study[1].only("Other").plot_cdf(log=True), other.plot_pattern()]
    figures += [
        other.only("Second").plot_minimum_se(study[3]),
        plot_comparisons({1: other, **study}, ""),
    ]
    seen = {
        (line.get_label(), line.get_color(), repr(line._unscaled_dash_pattern))
        for f in figures
        for line in f.axes[0].lines
    }
    assert (
        len(seen)
        == len({label for label, *_ in seen})
        == len({tuple(look) for _, *look in seen})
        == 5
    )


def test_two_labels_with_one_look_are_told_apart_with_a_warning():
    result = compare({"Other": tilted(0.6), "Two": tilted(0.3)}, 1)
    with pytest.warns(UserWarning, match="Two.* would look like another method"):
        first, second = result.plot_cdf().axes[0].lines
    assert first.get_color() != second.get_color()


def test_the_cut_the_log_axis_and_the_titles(study):
    result = study[3]
    x, y = result.plot_pattern(seed=2).axes[0].lines[1].get_data()
    assert 10 ** (y[500] / 10) == pytest.approx(
        plain_array_factor(result.designs["Mine"][2], x[500], -15)
    )
    axes = result.plot_cdf(log=True).axes[0]
    assert axes.get_yscale() == "log"
    assert axes.lines[0].get_xydata()[0].tolist() == [result.se["Golay"].min(), 1 / 120]
    titles = [axes.get_title() for axes in result.plot_minimum_se(study[10]).axes]
    assert titles == ["(a) 16 elements, Rician factor = 3", "(b) 16 elements, Rician factor = 10"]
    for bad in (
        lambda: result.plot_pattern(seed=9),
        lambda: result.table(columns=["min"]),
        lambda: plot_comparisons(study, "", "min"),
        lambda: plot_comparisons([result], ""),
    ):
        with pytest.raises(InputError):
            bad()


def test_a_sweeps_summary_has_words_and_units():
    rows = [{"ny": n, "lens_min_se": n, "golay_min_se": 1, "lens_median_se": 2} for n in (4, 8)]
    figure = plot_sweep(rows, ["ny"], ["lens_min_se", "golay_min_se"])
    axes = figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        "Elements per row",
        "Minimum SE (bit/s/Hz)",
    )
    assert [line.get_label().strip() for line in axes.lines] == ["lens", "Golay"]


def look(line):
    return line.get_color(), line.get_linestyle()


def test_a_readers_curve_in_fig_10_has_neither_the_colour_nor_the_dashes_of_a_scheme():
    *schemes, lens = looks(["Golay", "Algorithm 1", "DP-MaxSum", "DP-MaxMin", "UP-MaxMin", "Lens"])
    for key in ("color", "linestyle"):
        assert lens[key] not in [scheme[key] for scheme in schemes]


def test_a_scheme_keeps_its_look_in_a_sweep_and_nothing_else_takes_it():
    names = [f"rician_{name}_min_se" for name in ("up_maxmin", "lens", "dp_maxmin")]
    curve = Curve([0, 1], [0, 1], "SE", "CDF")
    rows = [
        {"ny": ny, "nz": nz, "rician_dp_maxmin_cdf": curve} | dict.fromkeys(names, ny)
        for ny in (4, 8)
        for nz in (2, 4, 6)
    ]
    figure = plot_sweep(rows, ["ny", "nz"], names)
    lines, (legend,) = figure.axes[0].lines, figure.legends
    assert {look(line) for line in lines[:3]} == {("#009E73", "-.")}
    assert {look(line) for line in lines[6:]} == {("#D55E00", "--")}
    assert not {line.get_color() for line in lines[3:6]} & {"#009E73", "#D55E00", "#E69F00"}
    assert len({(*look(line), line.get_marker()) for line in lines}) == 9
    assert figure.axes[0].get_ylabel() == "Rician minimum SE (bit/s/Hz)"
    assert [legend.get_title().get_text(), legend.texts[0].get_text()] == [
        "Result, Rows",
        " UP-MaxMin, 2",
    ]
    lines = plot_sweep(rows, ["ny", "nz"], ["rician_dp_maxmin_cdf"]).axes[0].lines
    assert {look(line) for line in lines} == {("#D55E00", "--")}
    assert len({line.get_marker() for line in lines}) == 6
    with pytest.raises(InputError, match="did you mean rician_lens_min_se"):
        plot_sweep(rows, "ny", "rician_lens_minn_se")
    assert "over 3 runs" in plot_sweep(rows, "ny", names[0]).axes[0].get_title()


def test_a_csv_file_has_exactly_the_curves(tmp_path):
    figure = plot_curves([1, 2, 4], {"=DP-MaxMin (50 %)": [0.1, 1 / 3, 3], "温": [4, 5, 6]}, "", "")
    figure.axes[0].plot([7], [8], label="温")
    figure.axes[0].axhline(2, label="ε")
    figure.axes[0].set_xlim(0, 9)
    save_figure(figure, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "dp_maxmin_50_x,dp_maxmin_50_y,u6e29_x,u6e29_y,u6e29_curve_2_x,u6e29_curve_2_y,"
        "epsilon_x,epsilon_y",
        "1.0,0.1,1.0,4.0,7.0,8.0,0.0,2.0",
        "2.0,0.3333333333333333,2.0,5.0,nan,nan,9.0,2.0",
        "4.0,3.0,4.0,6.0,nan,nan,nan,nan",
    ]
    rows = [{"n": n, "m": m, "y": n * m} for n in (1, 2) for m in (3, 4)]
    save_figure(plot_sweep(rows, ["n", "m"], ["y"]), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().startswith("y_m_3_x,y_m_3_y,y_m_4_x,y_m_4_y\n1,3.0")
    with pytest.raises(InputError, match="no curve"):
        save_figure(plot_maps({"A": np.eye(3)}, (0, 1), ""), tmp_path / "b.csv")


def test_every_public_plot_helper_takes_a_style():
    for name in ("comparisons", "curves", "designs", "pairs", "patterns", "sketches"):
        for key, function in vars(importlib.import_module(f"rislib.plots.{name}")).items():
            if key.startswith("plot_"):
                assert "style" in inspect.signature(function).parameters, key
    assert plot_curves([1, 2], {"a": [1, 2]}, "", "", style="ieee").get_figwidth() == 3.5


def test_a_users_settings_do_not_reach_the_print_style(study, tmp_path):
    def files():
        figure = study[3].plot_pattern(style="ieee")
        save_figure(figure, tmp_path / "a.pdf")
        figure.savefig(tmp_path / "b.pdf", metadata={"CreationDate": None})
        return [(tmp_path / name).read_bytes() for name in ("a.pdf", "b.pdf")]

    plain = files()
    with rc_context(HOSTILE):
        assert files() == plain
        save_figure(study[3].plot_pattern(), tmp_path / "screen.pdf")  # whose φ is no TeX either
    assert all(b"/FontFile2" in content and b"/MediaBox [ 0 0 252 " in content for content in plain)


def test_a_figure_shows_once_in_a_notebook_with_or_without_pyplot(tmp_path):
    start = "import rislib\nr = rislib.compare({'g': 'golay'}, rislib.Scenario(users=5), 1)"
    cells = (
        start,
        "r.plot_cdf()",
        "%matplotlib inline\nimport matplotlib.pyplot",
        "r.plot_pattern()",
    )
    (row,) = rislib.sweep(
        write_notebook(tmp_path / "n.ipynb", "n = 1", *cells), {"n": [1]}, tmp_path / "out"
    )
    executed = nbformat.read(tmp_path / "out" / row["folder"] / "notebook.ipynb", 4)
    assert [
        sum("image/png" in o.get("data", ()) for o in c.outputs) for c in executed.cells[-4:]
    ] == [0, 1, 0, 1]


def test_the_results_section_compiles_with_no_overfull_box_and_all_fonts_embedded(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdffonts")):
        (pytest.fail if os.environ.get("RISLIB_REQUIRE_LATEX") else pytest.skip)("no TeX Live")
    made = run([sys.executable, ROOT / "examples" / "results_section.py"], tmp_path, 2, 1)
    assert made.returncode == 0, made.stderr
    labels = ["=1+$a^$ & 50%_ <b>[x]\\ε", "A method with a very long name indeed, " * 3]
    odd = compare(dict.fromkeys(labels, "chirp"), bits=1)
    two = odd.table("latex", columns=["5th_percentile_se", "ripple_db"])
    more = rf"\begin{{table}}{two}\end{{table}}\begin{{table*}}{odd.table('latex')}\end{{table*}}"
    source = (ROOT / "examples" / "results_section.tex").read_text()
    (tmp_path / "paper.tex").write_text(source.replace(r"\end{document}", more + r"\end{document}"))
    for _ in range(2):
        log = run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"], cwd=tmp_path)
        assert log.returncode == 0, log.stdout
    assert not re.search("Overfull|undefined", log.stdout), log.stdout
    fonts = run(["pdffonts", tmp_path / "paper.pdf"]).stdout.splitlines()[2:]
    assert any("STIX" in font for font in fonts)
    assert [font for font in fonts if font.split()[-5] != "yes" or "Type 3" in font] == []
    assert r"$\epsilon$-complementary \cite{ramezani} &" in (tmp_path / "narrow.tex").read_text()
    assert r"\textbackslash" not in odd.table("latex", latex_labels=True).partition("\n")[2]
