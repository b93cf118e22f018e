import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, random_channel, read_json
from numpy.polynomial.legendre import leggauss

import rislib
from rislib import Design, Dipoles, InputError, Region, Surface, to_db
from rislib.methods.region.directions import CoupledObjective
from rislib.model.regions import Target

K, OHM = 2 * np.pi, 376.730313
SECTOR = Region((-60, 60), (-30, 30))


def unit(azimuth_deg, elevation_deg):
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.stack(
        np.broadcast_arrays(np.cos(az) * np.cos(el), np.sin(az) * np.cos(el), np.sin(el)), -1
    )


def effective_lengths(dipoles, directions):
    """Each dipole's vector length with its image, as exp(-jkr): directions x dipoles x 3."""
    axes = np.repeat(np.eye(3)[1:], dipoles.surface.n, axis=0)
    along, half = directions @ axes.T, K * dipoles.length / 2
    size = 2 / K * (np.cos(half * along) - np.cos(half)) / ((1 - along**2) * np.sin(half))
    image = 1 - np.exp(-2j * K * dipoles.height * directions[:, :1])
    lead = np.exp(1j * K * directions[:, 1:] @ dipoles.surface.positions.reshape(-1, 2).T)
    return (size * image * lead)[..., None] * (axes - along[..., None] * directions[:, None])


def far_power(dipoles, currents, directions):
    field = OHM * K / (4 * np.pi) * (currents @ effective_lengths(dipoles, directions))
    return (np.abs(field) ** 2).sum(axis=-1)


def currents_of(design, dipoles):
    """In amperes, for a channel of open-circuit voltages."""
    return -dipoles.weights(design, True).conj().ravel() / (2 * dipoles.impedance_ohm[0, 0])


@pytest.mark.parametrize("case", read_json(DATA / "nec_reference.json")["cases"], ids="ab")
def test_the_model_matches_stored_nec_runs(case):
    dipoles = Dipoles(Surface(4, 4, case["pitch"]), calibrated=False)
    volts = (
        effective_lengths(dipoles, unit(*case["arrival_az_el_deg"])[None])[0]
        @ case["incident_e_xyz"]
    )
    phases = np.reshape(case["rislib_phases_rad"], (2, 8))
    design = Design(dipoles.surface, volts.conj().reshape(2, 8), phases)
    directions = np.array(case["directions_xyz"])
    power = far_power(dipoles, currents_of(design, dipoles), directions)
    np.testing.assert_allclose(to_db(power), case["nec_power_db"], atol=0.3)

    # The total field is that power, over the mean of what a lone H and a lone V dipole give.
    lone = [far_power(dipoles, current, directions) for current in np.eye(16)[[0, 8]]]
    x, y, z = directions.T
    angles = np.degrees([np.arctan2(y, x), np.arcsin(z)])
    view = rislib.coupled_factor(design, dipoles, *angles, structural=True)
    scale = (2 * dipoles.impedance_ohm[0, 0].real) ** 2
    np.testing.assert_allclose(view * np.mean(lone, axis=0) / scale, power, rtol=1e-3)


@pytest.mark.parametrize("calibrated", [False, True])
def test_lossless_dipoles_radiate_the_power_that_they_take(calibrated):
    dipoles = Dipoles(Surface(5, 4, 0.25, 0.3), calibrated=calibrated)
    volts = random_channel(dipoles.surface)
    design = Design(dipoles.surface, volts, np.angle(random_channel(dipoles.surface, 1)))
    currents = currents_of(design, dipoles)
    nodes, weights = leggauss(60)
    directions = unit(90 * nodes, 90 * nodes[:, None]).reshape(-1, 3)
    areas = np.outer(weights * np.cos(np.pi / 2 * nodes), weights).ravel() * (np.pi / 2) ** 2
    radiated = far_power(dipoles, currents, directions) @ areas / OHM
    assert radiated == pytest.approx(np.real(volts.conj().ravel() @ currents.conj()), rel=1e-4)


@pytest.mark.parametrize("dual", [True, False])
def test_far_apart_dipoles_give_the_array_factor(dual):
    errors = []
    for spacing in (0.3, 1.9, 7.9):
        surface = Surface(3, 2, spacing, dual=dual)
        design = Design(surface, random_channel(surface), np.angle(random_channel(surface, 1)))
        angles = np.linspace(-80, 80, 41), np.linspace(-50, 70, 9)[:, None]
        error = rislib.coupled_factor(design, Dipoles(surface), *angles) - rislib.array_factor(
            design, *angles
        )
        errors.append(np.abs(error).max() / design.flat_level)
    assert errors[0] > 5 * errors[1] > 25 * errors[2]


@pytest.mark.parametrize("structural", [False, True])
@pytest.mark.parametrize("dual", [True, False])
def test_the_adjoint_gradient(structural, dual):
    surface = Surface(3, 4, dual=dual)
    target, channel = Target(surface, Region((-10, 50), (5, 30))), random_channel(surface)
    objective = CoupledObjective(target, channel, Dipoles(surface), structural, 0.7, 3)
    phases = np.angle(random_channel(surface, 1)).ravel()
    slopes = [
        (objective(phases + step, 2)[0] - objective(phases - step, 2)[0]) / 4e-3
        for step in 2e-3 * np.eye(phases.size)
    ]
    np.testing.assert_allclose(objective(phases, 2)[1], slopes, atol=3e-3, rtol=0.01)


def nec(folder, dipoles, *cards):
    """Run nec2c on the dipoles. Its ground is z = 0, so our (x, y, z) is its (z, x, y)."""
    lines = ["CE"]
    for tag, (y, z) in enumerate(dipoles.surface.positions.reshape(-1, 2), 1):
        dy, dz = np.eye(2)[int(tag > dipoles.surface.n)] * dipoles.length / 2
        ends = (y - dy, z - dz, dipoles.height, y + dy, z + dz, dipoles.height)
        lines.append(f"GW {tag} 7 " + " ".join(f"{end:.5f}" for end in ends) + " 0.0002")
    lines += ["GE 1", "GN 1", "FR 0 1 0 0 299.8 0", *cards, "EN", ""]
    (folder / "in.nec").write_text("\n".join(lines))
    subprocess.run(["nec2c", "-iin.nec", "-oout.txt"], check=True, cwd=folder)
    return (folder / "out.txt").read_text()


def rows_after(text, title, skipped, count):
    return [line.split() for line in text.split(title)[1].splitlines()[skipped : skipped + count]]


@pytest.mark.skipif(
    not (shutil.which("nec2c") or os.environ.get("RISLIB_REQUIRE_NEC")),
    reason="nec2c is not installed, so the redesign is not checked against a full-wave solver",
)
def test_nec2c_confirms_a_redesign(tmp_path):
    surface = Surface(8, 8)
    dipoles, lone = Dipoles(surface), Dipoles(Surface(1, 1, dual=False))
    source = nec(tmp_path, lone, "EX 0 1 4 0 1 0", "XQ")
    resistance, reactance = map(float, rows_after(source, "ANTENNA INPUT PARAMETERS", 3, 1)[0][6:8])

    x, y, z = arrival = unit(40, -25)
    theta, phi, slant = np.arccos(x), np.arctan2(z, y), np.radians(70)
    along_theta = np.array([-np.sin(theta), x * np.cos(phi), x * np.sin(phi)])
    field = np.cos(slant) * along_theta + np.sin(slant) * np.array([0, -np.sin(phi), np.cos(phi)])
    volts = effective_lengths(dipoles, arrival[None])[0] @ field
    channel = rislib.Channel(volts.reshape(2, -1), "engineering")
    region = Region((-20, 50), (-10, 30))
    design = rislib.region_design(surface, channel, region, coupling=dipoles, structural=True)
    reflection, reference = design.reflections.ravel(), dipoles.reference
    loads = resistance * ((reference.conj() + reflection * reference) / (1 - reflection)).imag
    cards = [f"LD 4 {tag} 4 4 0 {load - reactance:.6f}" for tag, load in enumerate(loads, 1)]
    cards += ["EX 1 1 1 0 {:.6f} {:.6f} {:.6f}".format(*np.degrees([theta, phi, slant]))]
    text = nec(tmp_path, dipoles, *cards, "RP 0 12 36 1000 2.5 5 5 10")
    rows = rows_after(text, "RADIATION PATTERNS", 5, 12 * 36)
    theta, phi, e_theta, e_phi = np.array([[r[0], r[1], r[-4], r[-2]] for r in rows], float).T
    theta, phi = np.radians([theta, phi])
    x, y, z = np.cos(theta), np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    azimuth, elevation = np.degrees([np.arctan2(y, x), np.arcsin(z)])
    inside = (np.abs(azimuth - 15) < 35) & (np.abs(elevation - 10) < 20)
    ours = far_power(dipoles, currents_of(design, dipoles), np.c_[x, y, z])
    errors = to_db((e_theta**2 + e_phi**2) / ours)[inside]
    assert errors.size > 100
    assert np.sqrt(np.mean(errors**2)) < 0.5
    assert design.report["ripple_db"] < 3


def test_a_redesign_wins_back_what_coupling_takes(tmp_path):
    surface = Surface(8, 8)
    channel, dipoles = rislib.array_response(surface, 60, 60), Dipoles(surface)
    plain = rislib.region_design(surface, channel, SECTOR, effort=0.3)
    again = rislib.region_design(surface, channel, SECTOR, coupling=dipoles)
    assert rislib.measure_coverage(plain, SECTOR, coupling=dipoles).worst_db < 0
    assert again.report["worst_db"] > 2.5
    where = again.report["worst_azimuth_deg"], again.report["worst_elevation_deg"]
    level = rislib.coupled_factor(again, dipoles, *where) / again.flat_level
    assert to_db(level) == pytest.approx(again.report["worst_db"])
    rislib.save_design(again, tmp_path / "d.mat")
    assert rislib.load_design(tmp_path / "d.mat").report == again.report


def test_refusals():
    surface = Surface(4, 4)
    channel, dipoles = random_channel(surface), Dipoles(surface)
    wide = rislib.Channel(np.array([channel, channel]), "paper", rislib.Band(2))
    for cause, call in {
        "would touch": lambda: Dipoles(Surface(4, 4, 0.2)),
        "would cross": lambda: Dipoles(replace(surface, colocated=True)),
        "limit of 1024": lambda: Dipoles(Surface(34, 32)),
        "take bits": lambda: rislib.region_design(surface, channel, bits=2, coupling=dipoles),
        "take a band": lambda: rislib.region_design(surface, wide, coupling=dipoles),
        "needs coupling": lambda: rislib.region_design(surface, channel, structural=True),
        "another surface": lambda: rislib.region_design(
            Surface(4, 4, 0.3), channel, coupling=dipoles
        ),
    }.items():
        with pytest.raises(InputError, match=cause):
            call()


def test_a_flat_beam_that_had_to_give_its_gain_away_says_so():
    surface = rislib.Surface(8, 8, 0.5)  # its rows make a grating lobe at (-26°, 8°)
    channel, sector = rislib.array_response(surface, 60, 60), rislib.Region((-60, 60), (-30, 30))
    options = {"coupling": rislib.Dipoles(surface), "structural": True, "effort": 0.3}
    with pytest.warns(rislib.DesignWarning, match="maxmin"):
        flat = rislib.region_design(surface, channel, sector, **options)
    maxmin = rislib.region_design(surface, channel, sector, method="maxmin", **options)
    assert maxmin.report["worst_db"] > flat.report["worst_db"] + 3
