import shutil

import numpy as np
import pytest
from helpers import DATA

import rislib
from rislib.cli import main

SAMPLES = DATA / "channels"


def design_with(tmp_path, *arguments):
    out = tmp_path / "design.npz"
    assert main(["design", *map(str, arguments), "--out", str(out)]) == 0
    return rislib.load_design(out)


def test_the_command_gives_what_python_gives(tmp_path, capsys):
    design = design_with(
        tmp_path,
        *("--ny", 8, "--nz", 8, "--channel", SAMPLES / "numpy_H.csv", SAMPLES / "octave_V.csv"),
        *("--method", "maxmin", "--bits", 2, "--effort", 0.1, "--seed", 4),
        *("--convention", "paper"),
        *("--azimuth-deg", -60, 20, "--elevation-deg", -30, 30, "--plot", tmp_path / "d.png"),
    )
    channel = rislib.load_channel(design.surface, SAMPLES / "reference.npz")
    region = rislib.Region((-60, 20), (-30, 30))
    same = rislib.region_design(
        design.surface, channel, region, method="maxmin", bits=2, effort=0.1, seed=4
    )
    np.testing.assert_array_equal(design.phases, same.phases)
    printed = capsys.readouterr().out
    for text in (f"{same.report[name]:.2f} dB" for name in ("worst_db", "ripple_db", "bound_db")):
        assert text in printed
    assert "no mutual coupling" in printed
    assert (tmp_path / "d.png").read_bytes().startswith(b"\x89PNG")


def test_the_papers_methods(tmp_path):
    golay = design_with(
        tmp_path, "--ny", 12, "--nz", 4, "--method", "golay", "--arrival-azimuth-deg", -5
    )
    assert golay.report["ripple_db"] == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(golay.channel, rislib.array_response(golay.surface, -5, 60))
    ula = design_with(
        tmp_path, "--ny", 14, "--nz", 1, "--method", "epsilon", "--plot", tmp_path / "u.svg"
    )
    assert ula.phases.shape == (2, 7)
    assert ula.settings["max_passes"] == ula.settings["max_steps"] == 1000


def test_a_gain_map_from_a_file(tmp_path):
    (tmp_path / "map.csv").write_text("azimuth_deg,gain_db\n-60,0\n60,-12\n")
    design = design_with(tmp_path, "--ny", 64, "--nz", 1, "--gain-map", tmp_path / "map.csv")
    left, right = rislib.to_db(rislib.array_factor(design, [-30, 30]))
    assert design.method == "flat"
    assert left - right == pytest.approx(6, abs=0.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--ny", "many"], "--ny"),
        (["--nz", 7], "nz must be even"),
        (["--spacing", "nan"], "spacing"),
        (["--bits", 0], "bits"),
        (["--seed", -1], "--seed"),
        (["--method", "epsilon", "--bits", 2], "--bits does not apply"),
        (["--method", "golay", "--restore", "exact"], "--restore does not apply"),
        (["--method", "golay", "--ny", 7], "nearest surfaces"),
        (["--azimuth-deg", 60, -60], "low to high"),
        (["--ny", 4, "--channel", SAMPLES / "v73.mat"], "needs 16 rows"),
        (["--channel", SAMPLES / "v73.mat", "--arrival-azimuth-deg", 0], "does not apply"),
        (["--channel", "a", "b", "c"], "one file, or two"),
        (["--plot", "picture.bmp"], ".png"),
    ],
)
def test_bad_input_leaves_the_old_design_whole(arguments, cause, refused, tmp_path):
    out = tmp_path / "design.mat"
    out.write_text("old")
    assert cause in refused("design", "--ny", 8, "--nz", 8, "--out", out, *arguments)
    assert out.read_text() == "old"


def test_bad_outputs(refused, tmp_path):
    channel = shutil.copy(SAMPLES / "v73.mat", tmp_path)
    command = ("design", "--ny", 8, "--nz", 8, "--channel", channel, "--out")
    assert "also an input" in refused(*command, channel)
    assert "must end in" in refused(*command, tmp_path / "design.txt")
    assert "is not a folder" in refused(*command, f"{channel}/design.npz")


def test_algorithm_1_is_the_papers_unless_the_exact_restore_is_asked_for(tmp_path, capsys):
    for flags, restore in ([], "printed"), (["--restore", "exact"], "exact"):
        design = design_with(tmp_path, "--ny", 6, "--nz", 1, "--method", "algorithm1", *flags)
        same = rislib.epsilon_design(design.surface, design.channel, restore=restore)
        np.testing.assert_array_equal(design.phases, same.phases)
        assert design.settings["restore"] == restore
        assert ("exact restore" in capsys.readouterr().out) == (restore == "exact")


def test_exported_phases_need_a_convention(tmp_path, refused):
    command = ["design", "--ny", "4", "--nz", "4", "--method", "golay"]
    command += ["--export", str(tmp_path / "pattern.csv")]
    assert "add --convention engineering" in refused(*command)
    assert not (tmp_path / "pattern.csv").exists()
    assert main([*command, "--convention", "engineering"]) == 0
