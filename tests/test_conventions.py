"""The sign of a phase, against channels that rislib did not make."""

import numpy as np
import pytest
from helpers import DATA, signed_channel

import rislib
from rislib import Channel, InputError, Surface
from rislib.cli import main

SIONNA, CELLS = DATA / "sionna", Surface(6, 4, 0.5, 0.4, colocated=True)
FROM_SIONNA = "--ny 6 --nz 4 --spacing 0.5 --spacing-z 0.4 --from sionna"


def design(flags, *more):
    assert main(["design", *flags.split(), *map(str, more)]) == 0


def test_sionnas_users_get_the_reported_beam(tmp_path, capsys):
    design(
        f"{FROM_SIONNA} --method maxmin --azimuth-deg 15 45 --elevation-deg -25 -10 --effort 0.2",
        *("--channel", SIONNA / "cfr.npy", "--export", tmp_path / "w.npz"),
        *("--out", tmp_path / "d.npz"),
    )
    printed = capsys.readouterr()
    assert "read 24 elements, 2 polarizations, 2 BS antennas, engineering" in printed.out
    assert not printed.err
    with np.load(tmp_path / "w.npz") as exported, np.load(SIONNA / "users.npz") as users:
        ports = np.r_[exported["weights_V"], exported["weights_H"]]
        onward, angles = users["cfr"][:, :, 0, :, 0, 0], users["angles_deg"]
    incoming = np.load(SIONNA / "cfr.npy")[0, :, 0, :, 0, 0]
    incoming = incoming @ np.linalg.svd(incoming)[2][0].conj()
    received = (np.abs(onward @ (ports * incoming)) ** 2).sum(axis=1)
    levels = rislib.to_db(received / (np.abs(onward * incoming) ** 2).sum(axis=(1, 2)))
    stored = rislib.load_design(tmp_path / "d.npz")
    ours = rislib.to_db(rislib.array_factor(stored, *angles.T) / stored.flat_level)
    np.testing.assert_allclose(levels, ours, atol=0.02)
    assert levels[:6].min() > stored.report["worst_db"] - 0.02 > levels[6] + 10  # the mirror image
    strength_h, strength_v = np.linalg.norm(stored.channel, axis=1)
    assert strength_v > 1.2 * strength_h  # the BS is nearer to vertical


def test_sionnas_other_forms():
    pair, band = (
        rislib.read_channel(CELLS, SIONNA / name, simulator="sionna")
        for name in ("cfr_pair.npy", "cfr_band.npy")
    )
    assert band.band == rislib.Band(5)
    np.testing.assert_allclose(band.values[2], pair.values, rtol=1e-4)
    arrival = rislib.feed_channel(CELLS, -35, 20).values
    ratios = pair.values[..., 0] / arrival
    np.testing.assert_allclose(ratios / ratios[:, :1], 1, atol=1e-3)
    with pytest.raises(InputError, match="9 receivers"):
        rislib.read_channel(CELLS, SIONNA / "users.npz", simulator="sionna", variables="cfr")
    with pytest.raises(InputError, match="48 ports"):
        rislib.read_channel(Surface(4, 4, colocated=True), SIONNA / "cfr.npy", simulator="sionna")


def test_a_channel_with_the_engineering_sign(tmp_path, capsys, refused):
    path = DATA / "inputs" / "engineering_sign.npz"
    flags = "--ny 4 --nz 4 --spacing 0.4 --method maxmin --elevation-deg -10 10"
    files = ("--channel", path, "--out", tmp_path / "d.npz")
    for method in "maxmin", "golay":
        off_centre = [*flags.split(), "--azimuth-deg", 20, 50, "--method", method]
        assert "add --convention engineering" in refused("design", *off_centre, *files)
    assert not (tmp_path / "d.npz").exists()
    design(f"{flags} --azimuth-deg -20 20", *files)
    design(f"{flags} --azimuth-deg 20 50 --convention paper", *files)
    design(f"{flags} --azimuth-deg 20 50 --convention engineering", *files)
    assert "warning" not in capsys.readouterr().err
    with np.load(tmp_path / "d.npz") as stored, np.load(path) as given:
        h = np.array([given["H_H"], given["H_V"]])
        weights = h * np.exp(1j * np.array([stored["phase_H"], stored["phase_V"]]))
    # An element that is nearer the user has a shorter path, so its phase leads.
    leads = np.exp(
        2j * np.pi * np.outer(np.tile(0.4 * np.arange(4), 2), np.sin(np.radians([20, 50])))
    )
    levels = rislib.to_db((np.abs(weights @ leads) ** 2).sum(axis=0) / np.sum(np.abs(h) ** 2))
    assert levels.min() > 6.4


def test_the_built_in_link_is_the_same_in_both_conventions(tmp_path, capsys):
    flags = "--ny 5 --nz 3 --layout single --azimuth-deg 5 30 --effort 0.1 --bits 2"
    for link in ("", "--feed-m 1 --frequency-ghz 3"):
        design(f"{flags} {link}", "--out", tmp_path / "a.npz")
        assert "--convention engineering" in capsys.readouterr().err
        design(f"{flags} {link} --convention engineering", "--out", tmp_path / "b.npz")
        paper, engineering = (rislib.load_design(tmp_path / f"{n}.npz") for n in "ab")
        np.testing.assert_allclose(paper.weights.conj(), engineering.weights, atol=1e-12)
        np.testing.assert_array_equal(-paper.states % 4, engineering.states)


@pytest.mark.parametrize(
    "method",
    [
        rislib.golay_design,
        lambda *link: rislib.epsilon_design(*link, max_passes=2),
        lambda *link: rislib.user_design(*link, 20, -10),
        lambda *link: rislib.benchmark_maxsum_design(*link, rislib.drop_users(20)),
        lambda *link: rislib.benchmark_maxmin_design(*link, solver="random"),
        lambda *link: rislib.region_design(*link, rislib.Region((5, 30)), effort=0.05),
    ],
)
def test_every_method_gives_one_beam_in_both_conventions(method):
    surface = Surface(3, 2, 0.4, colocated=True)
    values = signed_channel(surface)
    paper, engineering = (
        method(surface, values),
        method(surface, Channel(values.conj(), "engineering")),
    )
    np.testing.assert_allclose(engineering.reflections, paper.reflections.conj(), atol=1e-9)
    for factor in (rislib.array_factor, lambda *at: rislib.near_field_factor(*at, 3)):
        np.testing.assert_allclose(factor(engineering, 33, -8), factor(paper, 33, -8))


def test_a_method_may_pass_on_the_channel_that_compare_gave_it():
    def aimed(surface, channel):
        return rislib.user_design(surface, channel, 20, -10)

    class OwnChannels(rislib.Scenario):
        def draw_channel(self, seed):
            return np.array(super().draw_channel(seed))

    options = {"surface": Surface(4, 4), "users": 5, "azimuth_deg": (10, 30)}
    ours, theirs = (
        rislib.compare({"aimed": aimed}, kind(**options), 1).se["aimed"]
        for kind in (rislib.Scenario, OwnChannels)
    )
    np.testing.assert_array_equal(ours, theirs)
