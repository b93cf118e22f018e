"""Units, bits, channel estimates and the uni-polarized twin, in Python and from files."""

import copy
import csv
import itertools
import pickle
import re
import warnings

import numpy as np
import pytest
from helpers import DATA, plain_array_factor, plain_response
from scipy.io import loadmat, savemat

import rislib
from rislib import DesignWarning, InputError, Scenario, Surface
from rislib.cli import main
from rislib.files.comparisons import matlab_name

SMALL = Scenario(Surface(4, 4, 0.3), users=20, azimuth_deg=(10, 50), elevation_deg=(-25, -5))
FLAGS = (
    "--ny 4 --nz 4 --spacing 0.3 --users 20 --azimuth-deg 10 50 --elevation-deg -25 -5 --seeds 0:1"
)


def compare(chosen, scenario=SMALL, seeds=2):
    return rislib.compare(chosen, scenario, seeds, jobs=1, progress=False)


def command(*arguments):
    return main(["compare", *map(str, arguments)])


def mirror(surface, channel):
    return -np.angle(channel)


def plain_se(scenario, seed, phases):
    """(42) and (58) on the true channel, from rislib.paper."""
    users = scenario.drop_users(seed)
    design = rislib.Design(
        scenario.surface, rislib.draw_channel(scenario.surface, scenario.link, seed), phases
    )
    angles = np.c_[users.azimuth_deg, users.elevation_deg]
    gain_db = 140 - 75 - 22 * np.log10(50 * users.distance_m) + 8 - 12 * ((angles / 90) ** 2).sum(1)
    return np.log2(1 + 10 ** (gain_db / 10) * [plain_array_factor(design, *at) for at in angles])


K = np.arange(128.0)
UNITS = {
    "radians": (np.sin(K) * 3, ""),
    "unwrapped radians": (K / 4.1, ""),
    "unit numbers": (np.exp(1j * K), ""),
    "a Chu code": (np.pi * K**2 / 128, "warning.*not degrees.*exp"),
    "a Chu code that ends below 360": (np.pi * K**2 / 144, "warning.*not degrees"),
    "unwrapped degrees": (np.degrees(K / 9), "warning.*not degrees"),
    "states": (K % 4, "error.*whole numbers.*2 . pi . states"),
    "states of 6 bits": (K % 64, "error.*whole numbers"),
    "wrapped degrees": (np.degrees(K) % 360, "error.*look like degrees"),
    "steps of 45": (K % 8 * 45, "error.*look like degrees"),
    "signs": ((-1) ** K, "error.*radians or reflections"),
    "scaled weights": (np.exp(1j * K) / 128**0.5, r"error.*np\.angle"),
    "rounded weights": (np.exp(1j * K).round(4), r"error.*np\.angle"),
}


@pytest.mark.parametrize("kind", UNITS)
def test_python_and_files_have_one_rule_for_units(kind, tmp_path):
    from rislib.files.draws import digest, read_designs

    values, expected = UNITS[kind]
    scenario = Scenario(users=5)
    savemat(
        tmp_path / "m.mat", {"phase_H": values, "phase_V": values, "digest": digest(scenario, (0,))}
    )
    for route in (
        lambda: compare({"m": lambda s, h: np.array([values, values])}, scenario, 1).phases["m"],
        lambda: read_designs(tmp_path / "m.mat", scenario, (0,))[0].phases[None],
    ):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                phases = route()
                said = "".join(f"warning: {each.message}" for each in caught)
                given = values if np.iscomplexobj(values) else np.exp(1j * values)
                np.testing.assert_allclose(np.exp(1j * phases), [[given, given]], atol=1e-9)
            except InputError as error:
                said = f"error: {error}"
        assert re.match(expected or "$", said)


@pytest.mark.usefixtures("thumbnails")
def test_phases_for_other_draws_are_refused(tmp_path, refused, capsys):
    draws, mine = tmp_path / "draws.mat", tmp_path / "global.mat"
    score = ["--draws", draws, "--phases", mine, "--out", tmp_path / "out"]
    assert command(*FLAGS.split(), "--write-draws", draws) == 0
    d = loadmat(draws)
    phases = {"phase_H": -np.angle(d["h_H"]), "phase_V": -np.angle(d["h_V"])}
    savemat(mine, phases)
    assert "no digest" in refused("compare", *score)
    savemat(mine, {name: values[:, :1] for name, values in phases.items()})  # for any draw
    assert command(*score) == 0
    savemat(mine, phases | {"digest": d["digest"]})
    assert command(*score) == 0 and "warning" not in capsys.readouterr().err
    np.testing.assert_allclose(
        loadmat(tmp_path / "out" / "se.mat")["xglobal"].T, compare({"m": mirror}).se["m"]
    )
    assert command(*FLAGS.split(), "--rician-factor", 0.5, "--write-draws", draws) == 0
    assert "digest is that of other draws" in refused("compare", *score)
    assert [matlab_name(name) for name in ("end", "ending")] == ["xend", "ending"]


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]
)
def test_a_copy_hands_out_a_channel_with_its_convention(duplicate):
    surface = Surface(4, 4)
    channel = rislib.Channel(rislib.array_response(surface, 20, 10).conj(), "engineering")
    for array in (
        duplicate(rislib.golay_design(surface, channel)).channel,
        duplicate(channel).values,
    ):
        beam = rislib.user_design(surface, array, 30, 0)
        assert beam.convention == "engineering"
        assert rislib.array_factor(beam, 30, 0) == pytest.approx(2 * 8**2)


@pytest.mark.parametrize(
    ("surface", "along", "half"),
    [
        (Surface(16, 16), "z", (16, 8)),
        (Surface(16, 16), "y", (8, 16)),
        (Surface(16, 6), "z", (8, 6)),
        (Surface(16, 2), "z", (8, 2)),
        (Surface(5, 8), "y", (5, 4)),
        (Surface(12, 1), "z", (6, 1)),
        (Surface(5, 6, dual=False), "z", (5, 3)),
        (Surface(4, 5, colocated=True), "z", (2, 5)),
    ],
)
def test_half_is_half(surface, along, half):
    found = Scenario(surface).halved(along).surface
    assert ((found.ny, found.nz), 2 * found.n) == (half, surface.n)


def test_a_surface_that_has_no_half_says_so():
    with pytest.warns(UserWarning, match="5 x 6 surface cannot be halved exactly"):
        Scenario(Surface(5, 6)).halved()


def test_mismatched_users_are_bad_input():
    users = rislib.Users(np.zeros(3), np.zeros(3), np.ones(2))
    design = rislib.golay_design(SMALL.surface, SMALL.draw_channel(0))
    for call in (
        lambda: rislib.snr(design, users),
        lambda: rislib.benchmark_maxsum_design(SMALL.surface, design.channel, users),
    ):
        with pytest.raises(InputError, match="one entry for each user"):
            call()


@pytest.mark.parametrize("header", ["i,q", "Re,Im"])
def test_an_empty_last_column_is_not_read_as_zeros(header, tmp_path):
    (tmp_path / "h.csv").write_text(f"{header}\n1.5,\n0,\n1,\n0.5,\n")
    with pytest.raises(InputError, match="do not pair up"):
        rislib.read_channel(Surface(2, 2, dual=False), tmp_path / "h.csv")


@pytest.mark.parametrize("header", ["i,q", "I,Q", "j,i"])
def test_a_header_is_not_the_imaginary_unit(header, tmp_path):
    from rislib.files.tables import read_table

    (tmp_path / "h.csv").write_text(f"{header}\n1,0\n0,1\n1,1\n0.5,2\n")
    assert read_table(tmp_path / "h.csv").labels == header.split(",")
    surface = Surface(2, 2, dual=False)
    if header != "j,i":
        assert rislib.read_channel(surface, tmp_path / "h.csv").values.ravel().tolist() == [
            1,
            1j,
            1 + 1j,
            0.5 + 2j,
        ]
    (tmp_path / "h.csv").write_text(f"{header[0]}\n1+1j\n2j\n3\n")
    with pytest.raises(InputError):
        rislib.read_channel(surface, tmp_path / "h.csv")


def test_with_settings_reaches_every_field():
    changed = SMALL.with_settings(ny=6, rician_factor=9, users=3, link=rislib.Link(bs_antennas=2))
    assert changed == Scenario(
        Surface(6, 4, 0.3),
        rislib.Link(9, bs_antennas=2),
        3,
        azimuth_deg=(10, 50),
        elevation_deg=(-25, -5),
    )
    assert len(SMALL.settings()) == 6 + 12 + 12  # so that no two fields share a name
    for bad, cause in (
        ({"nyy": 1}, "did you mean ny"),
        ({"nz": 3}, "even"),
        ({"bits": 0}, "bits"),
        ({"csi": "los", "rician_factor": 0}, "LoS"),
        ({"csi_error_db": np.nan}, "csi_error_db"),
        ({"surface": 3}, "Surface"),
    ):
        with pytest.raises(InputError, match=cause):
            SMALL.with_settings(**bad)


def test_bits_are_told_or_rounded_and_the_table_says_which():
    def told(surface, channel, bits=None):
        return rislib.golay_design(surface, channel, bits=bits)

    def offset(surface, channel):  # ±j is binary too
        return told(surface, channel, 1).phases + np.pi / 2

    chosen = {
        "golay": "golay",
        "told": told,
        "offset": offset,
        "blind": lambda s, h: told(s, h),
        "chirp": "chirp",
    }
    scenario = Scenario(users=50, bits=1).with_line_of_sight()
    result = compare(chosen | {"region": rislib.built_in("region", effort=0.01)}, scenario, 1)
    for label, phases in result.phases.items():
        np.testing.assert_allclose(np.sin(phases), 0, atol=1e-9)
        np.testing.assert_allclose(result.se[label][0], plain_se(scenario, 0, phases[0]), atol=1e-9)
    flat = compare({"g": "golay"}, scenario.with_settings(bits=None), 1).se["g"]
    for label in ("golay", "told", "offset"):
        np.testing.assert_allclose(result.se[label], flat)
    assert result.se["blind"].min() < flat.min() - 1
    rows = csv.DictReader(result.table("csv").splitlines())
    assert [row["method"] for row in rows if row["rounded"] == "True"] == ["blind", "chirp"]
    assert re.findall(r"(\w+) \(rounded\)", result.table() + result.table("latex")) == 2 * [
        "blind",
        "chirp",
    ]


def test_the_estimate_has_its_nmse_and_is_white_and_the_truth_stays():
    scenario = Scenario(Surface(64, 64), csi_error_db=-10)
    true = Scenario(Surface(64, 64)).draw_channel(3)
    error = scenario.estimate_channel(3) - true
    np.testing.assert_array_equal(scenario.draw_channel(3), true)
    power = np.mean(abs(error) ** 2)
    assert power / np.mean(abs(true) ** 2) == pytest.approx(0.1, rel=0.06)
    for product in (error**2, error[:, 1:] * error[:, :-1].conj(), error[0] * error[1].conj()):
        assert abs(product.mean()) < 0.08 * power
    gain = 10 ** ((8 - 12 * 4 / 9 - 12 * 4 / 9 + 8 - 12 * 4 / 9) / 10)
    los = np.sqrt(3 / 4 * 4 * gain) * plain_response(SMALL.surface, 60, 60)
    np.testing.assert_allclose(SMALL.with_settings(csi="los").estimate_channel(3), los)


@pytest.mark.parametrize(
    ("bits", "error", "csi"), list(itertools.product([None, 2], [None, -5], ["full", "los"]))
)
def test_settings_together_give_the_se_on_the_true_channel(bits, error, csi, tmp_path):
    scenario = SMALL.with_settings(bits=bits, csi_error_db=error, csi=csi, uni_power_offset_db=3)
    quick = {"max_passes": 2, "points": 8}

    def own_uni(surface, channel, scenario, seed):
        twin = scenario.with_settings(dual=False)
        return rislib.benchmark_maxmin_design(
            twin.surface, twin.estimate_channel(seed), seed=seed, **quick
        )

    result = compare(
        {
            "m": mirror,
            "e": "expansion",
            "uni": own_uni,
            "up": rislib.built_in("up-maxmin", **quick),
        },
        scenario,
    )
    seen = scenario.estimate_channel(1)
    chosen = (
        -np.angle(seen) if bits is None else np.round(-np.angle(seen) / (np.pi / 2)) * np.pi / 2
    )
    np.testing.assert_allclose(result.se["m"][1], plain_se(scenario, 1, chosen))
    np.testing.assert_allclose(result.se["e"][1], plain_se(scenario, 1, result.phases["e"][1]))
    np.testing.assert_array_equal(result.se["uni"], result.se["up"])
    result.save(tmp_path / "c.mat")
    loaded = rislib.load_comparison(tmp_path / "c.mat")
    assert (loaded.scenario, loaded.table("csv")) == (scenario, result.table("csv"))
    cuts = [
        [line.get_ydata() for line in each.plot_pattern(seed=1).axes[0].lines]
        for each in (result, loaded)
    ]
    np.testing.assert_allclose(*cuts, atol=1e-6)


def test_the_command_and_the_draws_offer_the_same(tmp_path):
    draws, out = tmp_path / "draws.mat", tmp_path / "out"
    more = ["--bits", 2, "--csi-error-db", -5, "--csi", "los", "-p", "bs_antennas", 2]
    assert command(*FLAGS.split(), *more, "--write-draws", draws) == 0
    scenario, d = (
        SMALL.with_settings(bits=2, csi_error_db=-5, csi="los", bs_antennas=2),
        loadmat(draws),
    )
    assert d["bits"] == 2
    column = np.linspace(0, 5, 8)
    files = {
        "each": {"phase_H": -np.angle(d["h_H"]), "phase_V": -np.angle(d["h_V"])},
        "one": {"phase_H": column[:, None], "phase_V": np.exp(1j * column)},
        "uni": {"uni_phase_H": -np.angle(d["uni_h_H"])},
    }
    for name, variables in files.items():
        savemat(tmp_path / f"{name}.mat", variables | {"digest": d["digest"]})
    paths = [tmp_path / f"{name}.mat" for name in files]
    flags = ["--columns", "mean_se", "--interval", "confidence", "--log-cdf", "--out", out]
    assert command("--draws", draws, "--phases", *paths, "--with", "golay", *flags) == 0

    def uni(surface, channel, scenario, seed):
        twin = scenario.with_settings(dual=False)
        return rislib.user_design(twin.surface, twin.estimate_channel(seed), 0)

    expected = compare(
        {
            "each": mirror,
            "one": lambda s, h: np.array([column, column]),
            "uni": uni,
            "golay": "golay",
        },
        scenario,
    )
    for name, se in expected.se.items():
        np.testing.assert_allclose(loadmat(out / "se.mat")[name].T, se, err_msg=name)
    assert "mean_se_ci95_low" in (out / "table.csv").read_text()
    assert (out / "pattern.pdf").exists()


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.usefixtures("thumbnails")
def test_stored_comparisons_and_draws_open(version, tmp_path):
    folder = DATA / f"comparison_v{version}"
    for suffix in ("mat", "npz"):
        stored = rislib.load_comparison(folder / f"comparison.{suffix}")
        np.testing.assert_allclose(
            stored.se["Golay"], stored.add("again", "golay", jobs=1).se["again"]
        )
        assert len(stored.plot_pattern().axes[0].lines) == len(stored.se)
        assert ("(rounded)" in stored.table()) == (version == 2)
    assert (
        command("--draws", folder / "draws.mat", "--with", "random", "--jobs", 1, "--out", tmp_path)
        == 0
    )


def test_what_cannot_be_rebuilt_or_rounded_is_refused(tmp_path):
    def on_dipoles(surface, channel):
        return rislib.Design(
            surface, channel, mirror(surface, channel), coupling=rislib.Dipoles(surface)
        )

    def lossy(surface, channel):
        return rislib.Design(
            surface, channel, np.zeros((2, 8)), alphabet=[0.5, -0.5], indices=np.zeros((2, 8))
        )

    for method in (on_dipoles, lossy):
        compare({"m": method}).save(tmp_path / "c.npz")
        with pytest.raises(InputError, match="do not give its stored SNR"):
            rislib.load_comparison(tmp_path / "c.npz").plot_pattern()
    with pytest.raises(InputError, match="board's states"):
        compare({"m": lossy}, SMALL.with_settings(bits=2))
    with pytest.raises(InputError, match="uni-polarized twin, return a Design"):
        compare({"m": lambda s, h: np.zeros(16)})
    with pytest.warns(DesignWarning, match="'m': its phases reach 50") as caught:
        compare({"m": lambda s, h: 50.1 * np.eye(2, 8)})
    assert len(caught) == 1
