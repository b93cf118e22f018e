"""Every pair of features together: one beam by every route, or a refusal with its cause.

A new feature joins FEATURES. Only public names are used, so this also runs on older releases.
"""

import itertools
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import rislib
from rislib.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::rislib.DesignWarning")
SECTOR = ((10, 50), (-25, -5))
SECTOR_FLAGS = "--azimuth-deg 10 50 --elevation-deg -25 -5"
REGION, GHZ = rislib.Region(*SECTOR), 3.0
STATES = [(-1, 20), (-3, 130), (-2, 215), (-1.5, 290)]
METHODS = {
    "flat": lambda *link, **more: rislib.region_design(*link, REGION, effort=0.01, **more),
    "maxmin": lambda *link, **more: rislib.region_design(
        *link, REGION, method="maxmin", effort=0.01, **more
    ),
    "golay": rislib.golay_design,
    "epsilon": lambda *link: rislib.epsilon_design(*link, max_passes=2),
    "sidepeak": lambda *link: rislib.sidepeak_design(*link),
    "user": lambda *link: rislib.user_design(*link, 30, -15),
    "dp-maxsum": lambda *link: rislib.benchmark_maxsum_design(*link, rislib.drop_users(9)),
    "dp-maxmin": lambda *link: rislib.benchmark_maxmin_design(*link, points=9, max_passes=2),
}
FEATURES = {
    "method": list(METHODS),
    "convention": ["paper", "engineering"],
    "source": ["right,up", "down,right", "left,down", "far feed", "near feed"],
    "band": [None, rislib.Band(3, GHZ, 300)],
    "cells": ["ideal", "bits", "board"],
    "coupling": [None, "controlled", "total"],
    "layout": ["interleaved", "single", "colocated"],
    "suffix": ["npz", "mat", "csv"],
}


def can_be_asked(case):
    """The others have no such argument."""
    is_region = case["method"] in ("flat", "maxmin")
    return is_region or not (
        case["coupling"] or (case["cells"] == "bits" and case["method"] != "golay")
    )


def causes(case):
    """What a refusal of this case may say. None may be refused without one."""
    method, coupling, is_board = case["method"], case["coupling"], case["cells"] == "board"
    found = {
        "a band": coupling and case["band"],
        "bits": coupling and case["cells"] == "bits",
        "a board": is_board and (coupling or method not in ("flat", "maxmin", "golay")),
        "colocated": coupling and case["layout"] == "colocated",
        "dual-polarized": method in ("golay", "epsilon", "sidepeak") and case["layout"] == "single",
        "engineering": is_board and case["convention"] == "paper" and "," in case["source"],
    }
    return [cause for cause, applies in found.items() if applies]


def pairwise_cases():
    """Working cases for every pair of values that has one, and refused cases for the rest."""
    every = [dict(zip(FEATURES, v, strict=True)) for v in itertools.product(*FEATURES.values())]
    shuffled = filter(can_be_asked, np.random.default_rng(15).permutation(every))
    covered, chosen = set(), []
    for case in sorted(shuffled, key=lambda case: len(causes(case))):
        if not (pairs := set(itertools.combinations(case.items(), 2))) <= covered:
            covered |= pairs
            chosen.append(case)
    return chosen


def in_file_order(surface, vectors, order):
    y, z = surface.positions[0].T
    keys = {"right": y, "left": -y, "up": z, "down": -z}
    return vectors[..., np.lexsort([keys[way] for way in order.split(",")])]


def scales(band):
    return 1 + np.linspace(-0.05, 0.05, 3) if band else np.ones(1)


def true_waves(case, surface):
    """What reaches the elements, as exp(-jkr), of shape (subcarriers, polarizations, N)."""
    factors = scales(case["band"])[:, None, None]
    if "," in case["source"]:
        shape = (factors.size, surface.polarizations, surface.n, 2)
        return 1 + np.random.default_rng(1).standard_normal(shape) @ [0.4, 0.4j]
    distance = 0.7 * GHZ / 0.299792458 if case["source"] == "near feed" else 1e8
    y, z = np.moveaxis(surface.positions - surface.positions.mean(axis=(0, 1)), -1, 0)
    x0, y0, z0 = distance * direction(-35, 20)
    ranges = np.sqrt(x0**2 + (y - y0) ** 2 + (z - z0) ** 2)
    return distance / ranges * np.exp(-2j * np.pi * factors * (ranges - distance))


def direction(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    return np.array(
        [
            np.cos(azimuth) * np.cos(elevation),
            np.sin(azimuth) * np.cos(elevation),
            np.sin(elevation),
        ]
    )


def literal_db(case, surface, waves, reflections, azimuth_deg, elevation_deg):
    """The level relative to the mean level, from waves and reflections as exp(-jkr)."""
    currents = waves * reflections
    if case["coupling"]:
        z = dipoles(surface).impedance_ohm
        one, gamma = np.eye(len(z)), np.diag(reflections.ravel())
        t = 2 * np.linalg.inv(z / z[0, 0] + one)
        currents = t @ gamma @ np.linalg.inv(one - (one - t) @ gamma) @ t @ waves.ravel()
        currents = (currents - (case["coupling"] == "total") * t @ waves.ravel()).reshape(
            waves.shape
        )
    toward = direction(azimuth_deg, elevation_deg)
    paths = np.einsum("pnc,c...->pn...", surface.positions, toward[1:])
    sums = np.array(
        [
            np.einsum("pn,pn...->p...", own, np.exp(2j * np.pi * scale * paths))
            for own, scale in zip(currents, scales(case["band"]), strict=True)
        ]
    )
    power = (abs(sums) ** 2).sum(axis=1).mean(axis=0)
    if case["coupling"] == "total" and surface.dual:
        # A dipole's field is the part of its axis across the ray, times a sine current's factor.
        fields = np.array(
            [
                (np.multiply.outer(np.eye(3)[k], np.ones(toward.shape[1:])) - toward * toward[k])
                * np.sinc(0.1 * (1 + toward[k]))
                * np.sinc(0.1 * (1 - toward[k]))
                for k in (1, 2)
            ]
        )
        power = (abs((fields * sums[0][:, None]).sum(axis=0)) ** 2).sum(axis=0)
        power /= (fields**2).sum(axis=(0, 1)) / 2
    return 10 * np.log10(power / np.mean(np.sum(abs(waves) ** 2, axis=(1, 2))))


def dipoles(surface):
    return rislib.Dipoles(surface, calibrated=False)


def made(case, folder):
    """The design, what it was made from, and the flags that say the same."""
    target = surface = rislib.Surface.laid_out(case["layout"], 3, 4, 0.3, 0.35)
    flags, band = (
        f"--ny 3 --nz 4 --spacing 0.3 --spacing-z 0.35 --layout {case['layout']}",
        case["band"],
    )
    if case["cells"] == "board":
        states = ", ".join(f"{{gain_db = {gain}, phase_deg = {turn}}}" for gain, turn in STATES)
        (folder / "b.toml").write_text(
            f"columns = 3\nrows = 4\npitch_mm = [30, 35]\nfrequency_ghz = {GHZ}\n"
            f"layout = '{case['layout']}'\nstates = [{states}]\n"
        )
        target, flags = rislib.load_board(folder / "b.toml"), f"--board {folder / 'b.toml'}"
        surface = target.surface
    waves = true_waves(case, surface)
    band_flags = f" --frequency-ghz {GHZ} --bandwidth-mhz 300" * bool(band)
    if "," in case["source"]:
        stored = in_file_order(
            surface, waves if case["convention"] == "engineering" else waves.conj(), case["source"]
        )
        np.save(folder / "h.npy", stored)
        axes = "subcarrier,polarization,element"
        channel = rislib.read_channel(
            target,
            folder / "h.npy",
            axes=axes,
            convention=case["convention"],
            element_order=case["source"],
            **({"frequency_ghz": GHZ, "bandwidth_mhz": 300} if band else {}),
        )
        source = f"--channel {folder / 'h.npy'} --axes {axes}"
    else:
        distance = 0.7 if case["source"] == "near feed" else None
        channel = rislib.feed_channel(
            target, -35, 20, distance_m=distance, frequency_ghz=GHZ, band=band
        ).in_convention(case["convention"])
        source = "--arrival-azimuth-deg -35 --arrival-elevation-deg 20" + " --subcarriers 3" * bool(
            band
        )
        source += f" --feed-m 0.7 --frequency-ghz {GHZ}" * bool(distance)
    more = {"bits": 2} if case["cells"] == "bits" else {}
    if case["coupling"]:
        more |= {"coupling": dipoles(surface), "structural": case["coupling"] == "total"}
    design = METHODS[case["method"]](target, channel, **more)
    return design, target, channel, waves, (flags + band_flags, source)


def evaluated_db(capsys, *flags):
    capsys.readouterr()
    assert main(["evaluate", *" ".join(map(str, flags)).split()]) == 0, capsys.readouterr().err
    return float(re.search(r"worst direction: (\S+) dB", capsys.readouterr().out)[1])


@pytest.mark.parametrize(
    "case",
    pairwise_cases(),
    ids=lambda case: "-".join(str(v and getattr(v, "subcarriers", v)) for v in case.values()),
)
def test_every_route_gives_the_literal_beam(case, tmp_path, capsys, monkeypatch):
    # A report's level under random errors is not read here, so one draw of them is enough.
    monkeypatch.setitem(rislib.measure_tolerance.__kwdefaults__, "draws", 1)
    if causes(case):
        with pytest.raises(rislib.InputError, match="|".join(causes(case))):
            made(case, tmp_path)
        return
    design, target, channel, waves, (surface_flags, source_flags) = made(case, tmp_path)
    surface, is_paper = design.surface, design.convention == "paper"
    reflections = design.reflections.conj() if is_paper else design.reflections

    def literal(*angles, on=waves):
        return literal_db(case, surface, on, reflections, *angles)

    coverage = rislib.measure_coverage(design, REGION)
    worst = pytest.approx(
        float(literal(coverage.worst_azimuth_deg, coverage.worst_elevation_deg)), abs=0.011
    )
    grid = np.linspace(*SECTOR[0], 41), np.linspace(*SECTOR[1], 21)[:, None]
    assert coverage.worst_db == worst
    assert coverage.worst_db < literal(*grid).min() + 1e-3
    if "worst_db" in design.report:
        assert design.report["worst_db"] == worst
        assert rislib.measure_coverage(design).worst_db == worst
    assert (
        rislib.measure_tolerance(
            design, REGION, phase_error_deg=0, feed_error_m=0, draws=1
        ).with_errors_db
        == worst
    )

    drawn = rislib.plots.plot_design(design).axes[0].images[0].get_array()
    np.testing.assert_allclose(drawn[65:86, 100:141], literal(*grid), atol=1e-3)
    users = rislib.Users(np.array([40.0]), np.array([-20.0]), np.array([100.0]))
    gains_db = 30 + 110 - 2 * 37.5 - 22 * np.log10(50 * 100) + rislib.element_gain_db(40, -20)
    assert rislib.to_db(rislib.snr(design, users) / design.flat_level)[0] == pytest.approx(
        gains_db + literal(40, -20), abs=1e-3
    )

    other = waves * np.exp(1j * np.random.default_rng(2).uniform(0, 2, waves.shape))
    moved = replace(
        design, channel=(other.conj() if is_paper else other).reshape(design.channel.shape)
    )
    assert not moved.report
    kept = rislib.measure_tolerance(moved, REGION, phase_error_deg=0, feed_error_m=0, draws=1)
    found = rislib.measure_coverage(moved, REGION)
    there = float(literal(found.worst_azimuth_deg, found.worst_elevation_deg, on=other))
    # The depth of an exact null is rounding.
    assert max(kept.with_errors_db, -150) == pytest.approx(max(there, -150), abs=0.011)

    stored, pattern = (tmp_path / f"{name}.{case['suffix']}" for name in ("design", "pattern"))
    rislib.save_design(design, stored)
    np.testing.assert_equal(vars(rislib.load_design(stored)), vars(design))
    assert evaluated_db(capsys, stored, SECTOR_FLAGS) == worst
    assert evaluated_db(capsys, stored, SECTOR_FLAGS, source_flags) == worst
    if "worst_db" not in design.report:  # so it is for the half-space
        assert evaluated_db(capsys, stored) == pytest.approx(
            rislib.measure_coverage(design).worst_db, abs=0.011
        )

    rislib.export_pattern(design, pattern)
    flags = [pattern, surface_flags, source_flags, SECTOR_FLAGS]
    if case["suffix"] == "csv":  # a bare grid: the user must say the rest, and is asked to
        with warnings.catch_warnings(record=True):
            main(["evaluate", *" ".join(map(str, flags)).split()])
        assert ("--convention" in capsys.readouterr().err) == (case["cells"] != "board")
        flags += ["--convention", design.convention] + ["--element-order", case["source"]] * (
            "," in case["source"]
        )
        again = rislib.load_pattern(target, pattern, channel)
        np.testing.assert_allclose(again.weights, design.weights, atol=1e-9)
    if case["suffix"] != "csv" or not case["coupling"]:
        assert evaluated_db(capsys, *flags) == worst
    if case["suffix"] == "npz":
        order = case["source"] if "," in case["source"] else "right,up"
        with np.load(pattern) as exported:
            np.testing.assert_allclose(
                exported["weights_H"], in_file_order(surface, design.reflections[0], order)
            )
