"""Named arrays in NumPy, MATLAB and Octave files. Only those asked for are loaded."""

import re
import warnings
import zipfile
from collections.abc import Callable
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


def _load_mat(path: Path, name: str, shape: tuple[int, ...], kind: str) -> np.ndarray:
    if kind in ("cell", "struct", "object", "function", "opaque"):
        raise InputError(f"{name} is a {kind}, not a matrix of numbers")
    require_size(name, shape)
    with warnings.catch_warnings():
        warnings.simplefilter("error", matlab.matlab.MatReadWarning)
        value = matlab.loadmat(str(path), variable_names=[name], appendmat=False)[name]
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def _list_mat(path: Path) -> Variables:
    require_sound_mat(path)
    listing = matlab.whosmat(str(path), appendmat=False)
    return {name: partial(_load_mat, path, name, shape, kind) for name, shape, kind in listing}


def _load_hdf5(path: Path, name: str) -> np.ndarray:
    import h5py

    with h5py.File(path, "r") as file:
        item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Group) and "OCTAVE_NEW_FORMAT" in item.attrs:
            item = item["value"]
        if not isinstance(item, h5py.Dataset) or item.dtype.hasobject or item.external:
            raise InputError(f"{name} is not a full matrix of numbers")
        if item.attrs.get("MATLAB_empty", 0):
            return np.zeros((0, 0))
        require_size(name, item.shape[::-1])
        value = np.asarray(item[()]).T  # MATLAB stores columns first
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            return np.array("".join(map(chr, value.ravel())))
    return value["real"] + 1j * value["imag"] if value.dtype.names == ("real", "imag") else value


def _list_hdf5(path: Path) -> Variables:
    import h5py

    with h5py.File(path, "r") as file:
        return {name: partial(_load_hdf5, path, name) for name in file if not name.startswith("#")}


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
    variables: Variables = {}
    nested = 0  # the members of a struct or a cell follow it as if they were variables
    for name, block in zip(parts[1::2], parts[2::2], strict=True):
        if nested:
            nested -= 1
        else:
            variables[name] = partial(_load_octave, name, block)
        if re.search(r"^# type: (scalar struct|struct|cell)", block, re.MULTILINE):
            sizes = re.findall(r"^# (?:length|rows|columns): (\d+)", block, re.MULTILINE)
            nested += int(np.prod([int(size) for size in sizes]))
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
        return _list_hdf5(path)
    if start.startswith(b"MATLAB 5.0 MAT") or start[124:] in (b"\0\1IM", b"\1\0MI"):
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


def find_name(variables: Variables, wanted: str, remedy: str = "") -> str | None:
    """The variable called ``wanted`` in any letter case; an exact match wins."""
    if wanted in variables:
        return wanted
    matches = [name for name in variables if name.casefold() == wanted.casefold()]
    if len(matches) > 1:
        raise InputError(f"both {' and '.join(matches)} could be {wanted}{remedy}")
    return matches[0] if matches else None


def load_variable(variables: Variables, wanted: str, remedy: str = "") -> np.ndarray:
    name = find_name(variables, wanted, remedy)
    if name is None:
        found = " ".join(", ".join(list(variables)[:20]).split()) or "none"
        raise InputError(f"no variable {wanted} (found: {found}){remedy}")
    return variables[name]()
