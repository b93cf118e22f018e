"""Named arrays in NumPy, MATLAB and Octave files. Only those asked for are loaded."""

import importlib.util
import itertools
import re
import struct
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import io as matlab
from scipy import sparse

from rislib.checks import InputError, shown
from rislib.files.mat_structure import require_sound_mat
from rislib.files.reading import read_text, require_size

Variables = dict[str, Callable[[], np.ndarray]]
UNNAMED = "(unnamed)"
_DEEPEST_STRUCT = 4


@dataclass(frozen=True)
class _Struct:
    """A variable whose fields are looked at only if what is wanted is not found beside it."""

    name: str
    fields: Callable[[], Variables]

    def __call__(self) -> np.ndarray:
        raise InputError(f"{self.name} is a struct, not a matrix of numbers")


def with_fields(variables: Variables, depth: int = _DEEPEST_STRUCT) -> Variables:
    """Each struct replaced by its fields, under names such as ``link.H_H``."""
    opened: Variables = {}
    for name, load in variables.items():
        if isinstance(load, _Struct) and depth:
            fields = with_fields(load.fields(), depth - 1)
            opened |= {f"{name}.{field}": value for field, value in fields.items()}
        else:
            opened[name] = load
    return opened


def _read_npy(name: str, file: IO[bytes]) -> np.ndarray:
    first_version = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        file
    )
    if dtype.hasobject:
        raise InputError(f"{name} is a pickled array, which is unsafe to load; save plain numbers")
    require_size(name, shape if dtype.itemsize <= 32 else (*shape, dtype.itemsize // 4))
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _load_npy(path: Path) -> np.ndarray:
    with path.open("rb") as file:
        return _read_npy("the array", file)


def _load_npz(path: Path, member: str) -> np.ndarray:
    with zipfile.ZipFile(path) as archive, archive.open(member) as file:
        return _read_npy(member.removesuffix(".npy"), file)


def _list_npz(path: Path) -> Variables:
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
    if not members:
        raise InputError("this archive holds no NumPy arrays; export a workbook as CSV")
    return {name.removesuffix(".npy"): partial(_load_npz, path, name) for name in members}


def _read_mat(path: Path, name: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("error", matlab.matlab.MatReadWarning)
        return matlab.loadmat(str(path), variable_names=[name], appendmat=False)[name]


def _dense(name: str, value: Any) -> np.ndarray:
    require_size(name, value.shape)
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def _load_mat(path: Path, name: str, shape: tuple[int, ...], kind: str) -> np.ndarray:
    if kind in ("cell", "struct", "object", "function", "opaque"):
        kind = {"cell": "cell array", "struct": "struct array"}.get(kind, kind)
        raise InputError(f"{name} is a {kind}, not a matrix of numbers; save the matrix on its own")
    require_size(name, shape)
    return _dense(name, _read_mat(path, name))


def _mat_fields(load: Callable[[], Any]) -> Variables:
    record = load()
    fields: Variables = {}
    for name in record.dtype.names or ():
        value = record[name].item()
        fields[name] = partial(_dense, name, value)
        if value.dtype.names and value.shape == (1, 1):
            fields[name] = _Struct(name, partial(_mat_fields, fields[name]))
    return fields


def _mat_listing(path: Path) -> list[tuple[str, tuple[int, ...], str]]:
    with suppress(TypeError):
        return matlab.whosmat(str(path), appendmat=False)
    listing = []  # whosmat fails on a string, datetime or table, so ask for each variable alone
    with path.open("rb") as file:
        for _, alone in matlab.matlab.varmats_from_mat(file):
            with suppress(TypeError):
                listing += matlab.whosmat(alone)
    return listing


def _list_mat(path: Path) -> Variables:
    return {
        name: _Struct(name, partial(_mat_fields, partial(_read_mat, path, name)))
        if (kind, shape) == ("struct", (1, 1))
        else partial(_load_mat, path, name, shape, kind)
        for name, shape, kind in _mat_listing(path)
        if not name.startswith("__")
    }


def _is_mat_v4(start: bytes) -> bool:
    """It has no signature, only a header: type, rows, columns, complex or not, name's length."""
    headers = (struct.unpack(order + "5I", start[:20].ljust(20)) for order in "<>")
    return any(kind < 5000 and imag < 2 and 1 < name < 128 for kind, _, _, imag, name in headers)


@contextmanager
def _hdf5_item(path: Path, names: tuple[str, ...]) -> Iterator[Any]:
    """The group or dataset at a place, or None behind a link, which could lead to another file."""
    import h5py

    # Through a Python file, HDF5 takes no lock, so one that MATLAB holds is no obstacle.
    with path.open("rb") as raw, h5py.File(raw, "r") as file:
        item = file
        for name in names:
            item = item[name] if isinstance(item.get(name, getlink=True), h5py.HardLink) else None
            if isinstance(item, h5py.Group) and "OCTAVE_NEW_FORMAT" in item.attrs:
                is_own = isinstance(item.get("value", getlink=True), h5py.HardLink)
                item = item["value"] if is_own else None
        yield item


def _load_hdf5(path: Path, names: tuple[str, ...], is_matlab: bool) -> np.ndarray:
    import h5py

    with _hdf5_item(path, names) as item:
        if not isinstance(item, h5py.Dataset) or item.dtype.hasobject or item.external:
            raise InputError(f"{names[-1]} is not a full matrix of numbers")
        if item.attrs.get("MATLAB_empty", 0):
            return np.zeros((0, 0))
        require_size(names[-1], item.shape)
        value = np.asarray(item[()])
        if is_matlab or "MATLAB_class" in item.attrs or "OCTAVE_NEW_FORMAT" in item.parent.attrs:
            value = value.T  # they store columns first
        octaves = item.parent.get("type") if "OCTAVE_NEW_FORMAT" in item.parent.attrs else None
        kind = octaves[()] if isinstance(octaves, h5py.Dataset) else item.attrs.get("MATLAB_class")
        if kind in (b"char", "char", b"string", b"sq_string"):
            return np.array("".join(map(chr, value.ravel())))
    return value["real"] + 1j * value["imag"] if value.dtype.names == ("real", "imag") else value


def _list_hdf5(path: Path, is_matlab: bool, place: tuple[str, ...] = ()) -> Variables:
    import h5py

    with _hdf5_item(path, place) as group:
        names = [name for name in group if not name.startswith("#")]
    variables: Variables = {}
    for name in names:
        variables[name] = partial(_load_hdf5, path, (*place, name), is_matlab)
        with _hdf5_item(path, (*place, name)) as item:
            if isinstance(item, h5py.Group) and "MATLAB_sparse" not in item.attrs:
                variables[name] = _Struct(
                    name, partial(_list_hdf5, path, is_matlab, (*place, name))
                )
    return variables


def _load_octave(name: str, block: str) -> np.ndarray:
    fields = dict(re.findall(r"^# (\w+): *(.*?) *$", block, re.MULTILINE))
    kind = fields.get("type", "").removeprefix("global ")
    body = re.sub(r"^#.*$", "", block, flags=re.MULTILINE)
    if kind in ("string", "sq_string"):
        return np.array(body.strip())
    if not re.fullmatch(r"(float |u?int\d+ )?(complex )?(matrix|scalar)", kind):
        raise InputError(f"{name} is of type {shown(kind)}, not a full matrix of numbers")
    if not block.endswith("\n") and not block.rstrip().endswith(")"):
        raise InputError(f"the file is truncated inside {name}")
    words = re.sub(r"[(),]", " ", body).replace("NA", "NaN").split()
    dimensions = int(fields.get("ndims", 0))
    shape = [
        int(size)
        for size in words[:dimensions] or (fields.get("rows", 1), fields.get("columns", 1))
    ]
    require_size(name, shape)
    values: Any = np.array(words[dimensions:], dtype=float)
    if values.size != np.prod(shape) * (2 if "complex" in kind else 1):
        raise InputError(f"the file is truncated or damaged: {name} does not fill its stated size")
    values = values.view(complex) if "complex" in kind else values
    return values.reshape(shape, order="F" if dimensions else "C")


def _list_octave(path: Path) -> Variables:
    parts = re.split(
        r"^# name: *(.*?) *$", read_text(path, only_numbers_count=True), flags=re.MULTILINE
    )
    if len(parts) == 1:
        raise InputError("it is not a MATLAB or Octave file that rislib reads; use save -v7")
    return _octave_members(zip(parts[1::2], parts[2::2], strict=True), None)


def _octave_members(blocks: Iterator[tuple[str, str]], count: int | None) -> Variables:
    """The members of a struct or a cell follow it as if they were variables."""
    variables: Variables = {}
    for name, block in itertools.islice(blocks, count):
        variables[name] = partial(_load_octave, name, block)
        if kind := re.search(r"^# type: (scalar struct|struct|cell)", block, re.MULTILINE):
            sizes = re.findall(r"^# (?:length|rows|columns): (\d+)", block, re.MULTILINE)
            members = _octave_members(blocks, int(np.prod([int(size) for size in sizes])))
            if kind[1] == "scalar struct":
                variables[name] = _Struct(name, members.copy)
    return variables


def list_variables(path: Path) -> Variables | None:
    """A loader for each variable, or None for a text table. The content decides, not the suffix."""
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(b"PK"):
        return _list_npz(path)
    if start.startswith(npy.MAGIC_PREFIX):
        return {UNNAMED: partial(_load_npy, path)}
    if start.startswith((b"MATLAB 7.3 MAT", b"\x89HDF")):
        if not importlib.util.find_spec("h5py"):
            raise InputError("reading HDF5 needs the package h5py; install it, or use save -v7")
        return _list_hdf5(path, start.startswith(b"MATLAB"))
    if start.startswith(b"MATLAB 5.0 MAT") or start[124:] in (b"\0\1IM", b"\1\0MI"):
        require_sound_mat(path)
        return _list_mat(path)
    if _is_mat_v4(start):
        return _list_mat(path)
    if start.startswith(b"\x80"):
        raise InputError("it is a pickled file, which is unsafe to load; use numpy.savez")
    if start.startswith((b"Octave-1-", b"\x1f\x8b")):
        raise InputError("it is compressed, or in Octave's binary form; use save -v7")
    if path.suffix.lower() == ".mat" or start.startswith(b"# Created by Octave"):
        return _list_octave(path)
    if path.suffix.lower() in (".npz", ".npy"):
        raise InputError("it is not a NumPy file, or it is truncated")
    return None


def find_name(variables: Variables, wanted: str, remedy: tuple[object, ...] = ()) -> str | None:
    """The variable called ``wanted`` in any letter case, or such a field; an exact match wins."""
    if wanted in variables:
        return wanted
    matches = [name for name in variables if name.casefold() == wanted.casefold()]
    matches = matches or [n for n in variables if n.casefold().endswith(f".{wanted.casefold()}")]
    if len(matches) > 1:
        raise InputError(f"both {' and '.join(matches)} could be {wanted}", *remedy)
    return matches[0] if matches else None


def load_variable(variables: Variables, wanted: str, remedy: tuple[object, ...] = ()) -> np.ndarray:
    name = find_name(variables, wanted, remedy)
    if name is None:
        found = " ".join(", ".join(list(variables)[:20]).split()) or "none"
        raise InputError(f"no variable {wanted} (found: {found})", *remedy)
    value = variables[name]()
    return np.char.decode(value, "utf-8") if value.dtype.kind == "S" else value
