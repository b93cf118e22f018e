"""Files as other programs write them: each is read rightly, or refused with its true cause."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
from helpers import DATA, random_channel
from scipy.io import loadmat, savemat

import rislib
from rislib import InputError, Surface

h5py = pytest.importorskip("h5py")  # it has no wheel for the newest Pythons

INPUTS = DATA / "inputs"
SURFACE = Surface(4, 4)
with np.load(INPUTS / "reference.npz") as stored:
    H, V = stored["H_H"], stored["H_V"]
REFERENCE = np.array([H, V])[..., None]


def read(names, surface=SURFACE, **options):
    return rislib.read_channel(
        surface, *(INPUTS / name for name in names.split()), **options
    ).values


def write_table(path, header, *columns):
    rows = [
        ",".join(map(str, row))
        for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True)
    ]
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("re_im_columns.mat", {"real_columns": "pairs"}),
        ("index_last_H.csv index_last_V.csv", {}),
        ("labelled_V.csv labelled_H.csv", {}),
        ("labelled_V.csv index_last_H.csv", {}),
        ("index_last_V.csv labelled_H.csv", {}),
        ("gain_phi_H.csv gain_phi_V.csv", {"polar_units": "linear,deg"}),
        ("grid_shaped.mat", {"axes": "row,column"}),
        *((name, {}) for name in ("string_and_date.mat", "struct.mat", "end_line.csv")),
        *((name, {}) for name in ("units_row.csv", "hh_vv.csv", "db_deg.csv")),
    ],
)
def test_samples_of_the_reference(names, options):
    np.testing.assert_allclose(read(names, **options), REFERENCE, atol=1e-3)


@pytest.mark.parametrize(
    ("names", "options", "cause"),
    [
        ("re_im_columns.mat", {}, "`real_columns"),
        ("draws.mat", {}, "third axis.*`axes"),
        ("three_axes.mat", {}, "third axis.*`axes"),
        ("draws.mat", {"axes": "element,antenna,draw"}, "5 draws.*`draw"),
        ("draws.mat", {"axes": "element,antenna,draw", "draw": 5}, "no draw 5"),
        ("draws.mat", {"axes": "draw,antenna,element", "draw": 0}, "element axis.* has 5"),
        ("three_axes.mat", {"axes": "element,antenna"}, "only 2 axes"),
        ("three_axes.mat", {"axes": "element,antenna,paths"}, "did you mean path"),
        ("three_axes.mat", {"axes": "row,antenna,path"}, "both row and column"),
        ("reference.npz", {"draw": 0}, "axis called draw"),
        ("reference.npz", {"element_order": "up,down"}, "`element_order"),
        ("reference.npz", {"frequency_ghz": 3, "bandwidth_mhz": 10}, "several subcarriers"),
        ("positions_H.csv positions_V.csv", {}, "'y_mm'"),
        ("gain_phi_H.csv gain_phi_V.csv", {}, "`polar_units"),
        ("gain_phi_H.csv gain_phi_V.csv", {"real_columns": "pairs"}, "`polar_units"),
        ("db_deg.csv", {"polar_units": "linear,deg"}, "contradicts"),
        ("db_only_H.csv db_only_V.csv", {}, "no phase"),
        ("labelled_H.csv labelled_H.csv", {}, "both files are labelled H"),
        ("grid_shaped.mat", {}, "`axes='row,column'"),
        ("grid_shaped.mat", {"axes": "column,row"}, "4 rows of 2"),
        ("one_polarization.mat", {}, "`layout='single'"),
        ("colocated.mat", {}, "`layout='colocated'"),
    ],
)
def test_samples_that_are_refused(names, options, cause):
    with pytest.raises(InputError, match=cause):
        read(names, **options)


def test_layouts_draws_and_paths():
    single, both = Surface(4, 4, dual=False), Surface(4, 4, colocated=True)
    expected = loadmat(INPUTS / "one_polarization.mat")["G"]
    np.testing.assert_array_equal(read("one_polarization.mat", single), [expected])
    pair = loadmat(INPUTS / "colocated.mat")
    np.testing.assert_array_equal(read("colocated.mat", both), [pair["H_H"], pair["H_V"]])
    np.testing.assert_array_equal(read("colocated.mat", single, variables="H_V"), [pair["H_V"]])
    with pytest.raises(InputError, match=r"both H_H and H_V.*`variables`"):
        read("colocated.mat", single)
    cube = np.array([loadmat(INPUTS / "three_axes.mat")[name] for name in ("H_H", "H_V")])
    np.testing.assert_allclose(read("three_axes.mat", axes="element,antenna,path"), cube.sum(-1))
    drawn = read("three_axes.mat", axes="element,antenna,draw", draw=3)
    np.testing.assert_array_equal(drawn, cube[..., 3])
    wide = read("three_axes.mat", axes="element,antenna,subcarrier")
    np.testing.assert_array_equal(wide, np.moveaxis(cube, -1, 0))


ORDERS = [*itertools.product(["right", "left"], ["up", "down"])]


@pytest.mark.parametrize("order", ORDERS + [order[::-1] for order in ORDERS], ids=",".join)
def test_every_order_puts_each_value_in_its_cell_and_exports_it_back(order, tmp_path):
    surface = Surface(5, 3, 0.5, colocated=True)
    places = {"right": range(5), "left": range(4, -1, -1), "up": range(3), "down": (2, 1, 0)}
    walk = [(a, b) for b in places[order[1]] for a in places[order[0]]]
    cells = [step if order[0] in ("right", "left") else step[::-1] for step in walk]
    flat = np.array([1 + y + 1j * z for y, z in cells])
    grid = flat.reshape(3, 5) if order[0] in ("right", "left") else flat.reshape(5, 3).T
    for array, axes in ((flat, "element"), (grid, "row,column"), (grid.T, "column,row")):
        channel = rislib.read_channel(
            surface,
            np.stack([array, 2 * array], -1),
            axes=f"{axes},polarization",
            element_order=order,
            convention="engineering",
        )
        expected = (1 + 2 * surface.positions @ [1, 1j]) * [[1], [2]]
        np.testing.assert_allclose(channel.values[..., 0], expected)
        rislib.export_pattern(rislib.user_design(surface, channel, 0, 0), tmp_path / "w.npz")
        with np.load(tmp_path / "w.npz") as exported:
            product = exported["weights_H"] * array
        np.testing.assert_allclose(np.angle(product / product.flat[0]), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("VV,HH", (V, H)),
        ("V,H", (V, H)),
        ("Vertical,Horizontal", (V, H)),
        ("H_H,No.,H_V", (H, np.arange(8), V)),
        ("H Re (V/m),H Im (V/m),V Re (V/m),V Im (V/m)", (H.real, H.imag, V.real, V.imag)),
        ("H_H,,H_V,\nRe,Im,Re,Im", (H.real, H.imag, V.real, V.imag)),
        ("H_H Re,H_H Im,H_V Re,H_V Im\n[V],[V],[V],[V]", (H.real, H.imag, V.real, V.imag)),
        (
            "abs(H_H),abs(H_V),H_V phase rad,H_H phase rad",
            (abs(H), abs(V), np.angle(V), np.angle(H)),
        ),
        (
            "H gain,H phase,V gain,V phase\ndB,°,dB,°",
            [
                f(x)
                for x in (H, V)
                for f in (lambda x: 20 * np.log10(abs(x)), lambda x: np.angle(x, True))
            ],
        ),
    ],
)
def test_kinds_of_header(header, columns, tmp_path):
    path = write_table(tmp_path / "h.csv", header, *columns)
    np.testing.assert_allclose(rislib.load_channel(SURFACE, path), REFERENCE)


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("HH,HV,VH,VV", (H, H, V, V), "cross-polar"),
        ("H_H,H_V,freq", (H, V, np.full(8, 3.5)), "'freq'"),
        ("H_H,H_V,distance H", (H, V, abs(H)), "'distance H'"),
        ("H path1,H path2,V path1,V path2", (H, H, V, V), "'H path1'.*`axes"),
        ("H power,V power", (abs(H), abs(V)), "'H power'"),
        ("H phase,V phase", (np.angle(H), np.angle(V)), "no magnitude"),
        ("H mag,H deg,V mag,V deg", (-abs(H), H.real, abs(V), V.real), "negative"),
        ("H_H,H_V,index", (H, V, np.arange(8)[::-1]), "sort the rows"),
        ("BEGIN A\nH_H,H_V", (H, V), "no END"),
    ],
)
def test_kinds_of_column_that_are_no_channel(header, columns, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        rislib.load_channel(SURFACE, write_table(tmp_path / "h.csv", header, *columns))


def test_a_real_column_in_a_complex_matrix_is_no_antenna(tmp_path):
    savemat(tmp_path / "h.mat", {"H_H": np.c_[H, 20 * np.arange(8)], "H_V": np.c_[V, H]})
    with pytest.raises(InputError, match="column 2 of H_H is real"):
        rislib.load_channel(SURFACE, tmp_path / "h.mat")


def test_kinds_of_container(tmp_path):
    both = {"H_H": H, "H_V": V}
    savemat(tmp_path / "v4.mat", both, format="4")
    savemat(tmp_path / "nested.mat", {"run": {"link": both, "note": "x"}, "fc": 3.5})
    with h5py.File(tmp_path / "group.h5", "w") as file:
        file.create_group("link").update(both)
    members = "".join(
        f"# name: {name}\n# type: complex matrix\n# rows: 8\n# columns: 1\n"
        + "".join(f" ({x.real},{x.imag})\n" for x in values)
        for name, values in both.items()
    )
    head = "# Created by Octave\n# name: ch\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n"
    (tmp_path / "octave.mat").write_text(head + members)
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(rislib.load_channel(SURFACE, path), REFERENCE)
    savemat(tmp_path / "two.mat", {"a": {"H_H": V, "H_V": H}, "b": both})
    with pytest.raises(InputError, match=r"both a\.H_H and b\.H_H"):
        rislib.load_channel(SURFACE, tmp_path / "two.mat")
    chosen = rislib.load_channel(SURFACE, tmp_path / "two.mat", variables=("b.H_H", "b.H_V"))
    np.testing.assert_array_equal(chosen, REFERENCE)


def test_a_file_that_another_program_holds_open(tmp_path):
    path = tmp_path / "held.mat"
    path.write_bytes((DATA / "channels" / "v73.mat").read_bytes())
    hold = "import h5py, sys; f = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, path], **pipes) as holder:
        holder.stdout.readline()
        try:
            assert rislib.load_channel(Surface(8, 8), path).shape == (2, 32, 4)
        finally:
            holder.communicate(b"\n")


def test_gain_map_samples():
    def nodes(name):
        return [part.tolist() for part in vars(rislib.load_gain_map(INPUTS / name)).values()]

    assert nodes("map_short_name.csv") == [[-40, 40], [-20], [[0, -3]]]
    assert nodes("map_meshgrid.mat") == [[-40, 0, 40], [-20, 20], [[-4, 0, -4]] * 2]
    assert nodes("map_units_row.csv") == [[-40, 40], [0], [[0, -3]]]
    with pytest.raises(InputError, match="line 2, column 3 is empty"):
        nodes("map_empty_cell.csv")


@pytest.mark.parametrize("row", [1, 2, 3])
@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#NV", "#WERT!", "#¡VALOR!"])
def test_a_spreadsheet_error_does_not_comment_its_row_out(tmp_path, error, row):
    lines = ["#azimuth_deg,gain_db", "-40,0", "40,-3", "# checked!"]
    path = tmp_path / "map.csv"
    path.write_text("\n".join(lines), "utf-8")
    assert rislib.load_gain_map(path).gain_db.tolist() == [[0, -3]]
    lines.insert(row, f"{error},-9")
    path.write_text("\n".join(lines), "utf-8")
    with pytest.raises(InputError, match=f"line {row + 1}, column 1: '#.* is not a number"):
        rislib.load_gain_map(path)


def test_kinds_of_gain_map(tmp_path):
    square = {"azimuth_deg": [-9, 9], "elevation_deg": [-5, 5], "gain_db": [[0, -1], [-2, -3]]}
    with h5py.File(tmp_path / "map.h5", "w") as file:
        file.update(square)
    azimuth, elevation = np.meshgrid([-9, 9], [-5, 5], indexing="ij")
    np.savez(tmp_path / "map.npz", az_deg=azimuth, el_deg=elevation, gain_dB=[[0, -2], [-1, -3]])
    for name in ("map.h5", "map.npz"):
        assert rislib.load_gain_map(tmp_path / name).gain_db.tolist() == square["gain_db"]
    for label in ("theta", "elevation_rad", "elevation"):
        table = write_table(
            tmp_path / "m.csv", f"azimuth_deg,{label},gain_db", [0, 9], [1, 1], [0, 0]
        )
        np.savez(tmp_path / "m.npz", azimuth_deg=[0, 9], gain_db=[0, 0], **{label: 1})
        for path in (table, tmp_path / "m.npz"):
            with pytest.raises(InputError, match=f"'{label}' could be the elevation"):
                rislib.load_gain_map(path)


def test_a_load_keeps_a_released_channel_as_it_was(tmp_path):
    channel = random_channel(SURFACE)[..., None] * [1, 2j, 3]
    np.savez(tmp_path / "h.npz", H_H=channel[0, ..., None], H_V=channel[1].T)
    np.testing.assert_array_equal(rislib.load_channel(SURFACE, tmp_path / "h.npz"), channel)
