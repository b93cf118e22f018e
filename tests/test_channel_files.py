import io
import pickle
import zipfile

import numpy as np
import pytest
from helpers import DATA
from numpy.lib import format as npy
from scipy.io import savemat

import rislib
from rislib import InputError, Surface

h5py = pytest.importorskip("h5py")  # it has no wheel for the newest Pythons

SAMPLES = DATA / "channels"
SURFACE = Surface(8, 8)
with np.load(SAMPLES / "reference.npz") as reference:
    H, V = reference["H_H"], reference["H_V"]


def load(*paths, **options):
    return rislib.load_channel(SURFACE, *paths, **options)


def table(matrix, cell="{0.real!r}{0.imag:+}i", delimiter=",", newline="\n"):
    rows = np.asarray(matrix).tolist()
    return "".join(delimiter.join(map(cell.format, row)) + newline for row in rows)


def parts(matrix):
    return np.ascontiguousarray(matrix).view(float)


def load_text(tmp_path, content, **options):
    path = tmp_path / "H.CSV"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(path, path, **options)[0]


@pytest.mark.parametrize("name", ["octave_text.mat", "octave_v7.mat", "v73.mat", "reference.npz"])
def test_sample_files(name):
    np.testing.assert_array_equal(load(SAMPLES / name), [H, V])


@pytest.mark.parametrize("program", ["numpy", "octave", "spreadsheet"])
def test_sample_tables(program):
    np.testing.assert_array_equal(load(*(SAMPLES / f"{program}_{p}.csv" for p in "HV")), [H, V])


RE_IM = "Re 1,Im 1,Re 2,Im 2,Re 3,Im 3,Re 4,Im 4"
LABELLED_ROWS = zip(RE_IM.split(","), table(parts(H).T, "{!r}").splitlines(), strict=True)
VARIATIONS = {
    "j": table(H, "{0.real!r}{0.imag:+}J"),
    "MATLAB's spaces": table(H).replace("+", " + "),
    "old NumPy": table(H, " ({0.real!r}+{0.imag!r}j)"),
    "blanks": table(H, "({0.real!r}{0.imag:+}j)", "  "),
    "tabs": table(H, delimiter="\t"),
    "quotes": table(H, '"{0.real!r}{0.imag:+}i"'),
    "transposed": table(H.T),
    "decimal commas": table(H, delimiter=";").replace(".", ","),
    "quoted decimal commas": table(H, '"{0.real!r}{0.imag:+}i"', ";")
    .replace(".", ",")
    .replace(";", ","),
    "BOM and CRLF": "\ufeff" + table(H, newline="\r\n"),
    "CR": table(H, newline="\r"),
    "UTF-16": table(H, delimiter="\t").encode("utf-16"),
    "UTF-16 without a BOM": table(H).encode("utf-16-be"),
    "Latin-1 title": ("Mätning 3, våren\n" + table(H)).encode("latin-1"),
    "blank rows": "\n,,,\n" + table(H, newline="\n\n"),
    "trailing delimiters": table(H, newline=",\n"),
    "no final newline": table(H).rstrip(),
    "title and header": "Run 7, 2026-03-01\n\nant1,ant2,ant3,ant4\n" + table(H),
    "comments": "# made by hand\n" + table(H) + "% the end\n",
    "parts": RE_IM + "\n" + table(parts(H), "{!r}"),
    "NumPy header": "# " + RE_IM.upper() + "\n" + table(parts(H), "{!r}"),
    "halves": "imag1,imag2,imag3,imag4,real1,real2,real3,real4\n"
    + table(np.c_[H.imag, H.real], "{!r}"),
    "labelled rows": "".join(f"{label},{row}\n" for label, row in LABELLED_ROWS),
    "reversed columns": ",".join(RE_IM.split(",")[::-1]) + "\n" + table(parts(H)[:, ::-1], "{!r}"),
    "notes": RE_IM + ",Notes\n" + table(parts(H), "{!r}").replace("\n", ",checked\n", 3),
    "pandas": ",0,1,2,3\n" + "".join(f"{k},{row}\n" for k, row in enumerate(table(H).splitlines())),
    "index": f"Element,{RE_IM}\n" + table(np.c_[1:33, parts(H)], "{!r}"),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_ordinary_variations(name, tmp_path):
    np.testing.assert_array_equal(load_text(tmp_path, VARIATIONS[name]), H)


@pytest.mark.parametrize(
    "content",
    [
        table(H[:, :1]),
        table(H[:, :1].T),
        table(H[:, :1]).replace(".", ","),
        "I,Q\n" + table(parts(H[:, :1]), "{!r}"),
    ],
)
def test_vectors(content, tmp_path):
    np.testing.assert_array_equal(load_text(tmp_path, content), H[:, :1])


def test_one_table_with_both_polarizations(tmp_path):
    values = table(parts(np.c_[V[:, 0], H[:, 0]]), "{!r}")
    (tmp_path / "both.csv").write_text("re(H_V),im(H_V),re(H_H),im(H_H)\n" + values)
    np.testing.assert_array_equal(load(tmp_path / "both.csv"), [H[:, :1], V[:, :1]])


def test_array_files(tmp_path):
    savemat(tmp_path / "A.MAT", {"h_h": H.T, "H_v": V.T, "notes": {"a": 1}}, appendmat=False)
    np.savez(tmp_path / "named.npz", first=H, second=V, extra=np.array([None]))
    for name, array in {"h": H, "v": V, "stack": [H, V]}.items():
        np.save(tmp_path / name, array)
    for channel in (
        load(tmp_path / "A.MAT"),
        load(tmp_path / "named.npz", variables=("first", "second")),
        load(tmp_path / "h.npy", tmp_path / "v.npy"),
        load(tmp_path / "stack.npy"),
    ):
        np.testing.assert_array_equal(channel, [H, V])


SQUARE = np.random.default_rng(0).standard_normal((32, 32, 2)) @ [1, 1j]


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        (table(parts(H), "{!r}"), "`real_columns", {"real_columns": "pairs"}, H),
        (table(np.c_[H.real, H.imag], "{!r}"), "`real_columns", {"real_columns": "halves"}, H),
        (table(H.real, "{!r}"), "`real_columns", {"real_columns": "real"}, H.real),
        (table(SQUARE), "`elements_in", {"elements_in": "columns"}, SQUARE.T),
        ("1,5+2i\n" * 32, "`decimal_mark", {"decimal_mark": "comma"}, [[1.5 + 2j]] * 32),
        ("1,5+2i\n" * 32, "`decimal_mark", {"decimal_mark": "point"}, [[1, 5 + 2j]] * 32),
    ],
    ids=range(6),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    content, flag, options, expected, tmp_path
):
    with pytest.raises(InputError, match=flag):
        load_text(tmp_path, content)
    np.testing.assert_array_equal(load_text(tmp_path, content, **options), expected)


BAD_TABLES = {
    "31 x 4.*needs 32 rows": table(H[1:]),
    "NaN": table(np.where(H[3, 1] == H, np.nan, H)),
    "all zeros": table(0 * H),
    "line 32 has 2 values": table(H).rsplit(",", 2)[0],
    "truncated in its last number": table(H).rsplit(",", 1)[0] + ",1.5",
    "line 1, column 2: 'oops'": table(H.T).replace(table(H[1:2, :1]).strip(), "oops"),
    "not a complex, real or imaginary": "magnitude,phase\n" + table(parts(H[:, :1]), "{!r}"),
    "do not pair up": "Re,Im,Re\n" + table(H.real[:, :3], "{!r}"),
    "like an index": "".join(f"{k},{row}\n" for k, row in enumerate(table(H).splitlines())),
    "no rows of numbers": "just words\n",
    "do not pair up with 'Re 4'": RE_IM + "\n" + table(parts(H)[:, :-1], "{!r}", newline=",\n"),
    "is not a number": "Re,Im\n" + "1.5,2.5\n" * 31 + "1.5,(2.5)\n",
    "empty": "",
}


@pytest.mark.parametrize("cause", BAD_TABLES)
def test_bad_tables(cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        load_text(tmp_path, BAD_TABLES[cause])


@pytest.mark.parametrize("name", ["octave_text.mat", "octave_v7.mat", "v73.mat", "reference.npz"])
@pytest.mark.parametrize("share", [0.3, 0.7, 0.998])
def test_truncated_files(name, share, tmp_path):
    content = (SAMPLES / name).read_bytes()
    (tmp_path / name).write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="truncated"):
        load(tmp_path / name)


@pytest.mark.parametrize(("offset", "value"), [(176, 200), (145, 8)])
def test_damage_that_would_crash_scipy(offset, value, tmp_path):
    buffer = io.BytesIO()
    savemat(buffer, {"H_H": H.real, "H_V": V})
    content = bytearray(buffer.getvalue())
    content[offset] = value  # the type of H_H's numbers, or the flag that makes it complex
    (tmp_path / "bad.mat").write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "bad.mat")


def test_bad_array_files(tmp_path):
    np.savez(tmp_path / "names.npz", H_H=H, other=V)
    np.savez(tmp_path / "objects.npz", H_H=np.array([H, None], object), H_V=V)
    np.savez(tmp_path / "antennas.npz", H_H=H, H_V=V[:, :2])
    np.savez(tmp_path / "only_v.npz", H_V=V)
    (tmp_path / "pickle.npy").write_bytes(pickle.dumps(H))
    savemat(tmp_path / "text.mat", {"H_H": "words", "H_V": V})
    for paths, cause in [
        (["names.npz"], r"no variable H_V \(found: H_H, other\).*`variables"),
        (["objects.npz"], "pickled"),
        (["pickle.npy"], "pickled"),
        (["antennas.npz"], "H has 4 BS antennas and V has 2"),
        (["only_v.npz", "only_v.npz"], "no variable H_H"),
        (["text.mat"], "not an array of numbers"),
        (["absent.mat"], "no such file"),
        ([SAMPLES / "octave_H.csv"], "one polarization"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(*(tmp_path / path for path in paths))


def test_a_huge_array_is_refused_from_its_header(tmp_path):
    header = io.BytesIO()
    npy.write_array_header_1_0(
        header, {"descr": "<c16", "fortran_order": False, "shape": (10**6,) * 2}
    )
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        archive.writestr("H_H.npy", header.getvalue())
    with h5py.File(tmp_path / "huge.mat", "w") as file:
        file.create_dataset("H_H", (10**6,) * 2, "f8", chunks=(8, 8))
    for name in ("huge.npz", "huge.mat"):
        with pytest.raises(InputError, match="past the limit"):
            load(tmp_path / name)


def test_gain_maps(tmp_path):
    text = "A map\nGain (dB);Azimuth_deg;elevation_deg\n-1,5;10;5\n0;-10;-5\n-3;-10;5\n-6;10;-5\n"
    (tmp_path / "map.csv").write_text(text)
    arrays = {"azimuth_deg": [10, -10], "elevation_deg": [-5, 5], "GAIN_DB": [[-6, 0], [-1.5, -3]]}
    savemat(tmp_path / "map.mat", arrays)
    for name in ("map.csv", "map.mat"):
        gain_map = rislib.load_gain_map(tmp_path / name)
        assert gain_map.at([-10, 0, 10], [-5, -5, 5]).tolist() == [0, -3, -1.5]
    (tmp_path / "map.csv").write_text(text.replace("-6;10;-5\n", ""))
    with pytest.raises(InputError, match="one row for each pair"):
        rislib.load_gain_map(tmp_path / "map.csv")
