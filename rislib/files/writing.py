"""Writes that either finish or leave the old file whole."""

import csv
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rislib.checks import InputError

PathLike = str | os.PathLike[str]
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by rislib".ljust(116)


def require_writable(path: PathLike) -> None:
    """Fail before long work, not after it."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a file")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: {folder} is not a folder")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: no permission to write in {folder}")


def write_atomically(path: PathLike, content: bytes | str) -> None:
    require_writable(path)
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def mat_bytes(variables: Mapping[str, Any]) -> bytes:
    """A MATLAB file with no date in it, so that equal data give equal files."""
    from scipy.io import savemat  # slow to import, and sweeps and runs do not need it

    buffer = io.BytesIO()
    savemat(buffer, variables, do_compression=True, oned_as="column", long_field_names=True)
    return _MAT_HEADER + buffer.getvalue()[len(_MAT_HEADER) :]


def write_arrays(path: PathLike, arrays: Mapping[str, Any]) -> None:
    """Named arrays and texts, as .mat if the name says so, or else as .npz."""
    import numpy as np  # the command line starts without it

    if Path(path).suffix.lower() == ".mat":
        # MATLAB does integer arithmetic on integers, which would turn 2*pi*state/4 into a trap.
        doubles = {name: v if isinstance(v, str) else v * 1.0 for name, v in arrays.items()}
        write_atomically(path, mat_bytes(doubles))
    else:
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        write_atomically(path, buffer.getvalue())


def _as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and (
        cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in tuple("\t\r")
    ):
        return "'" + cell
    return cell


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_as_text(cell) for cell in row] for row in rows)
    return buffer.getvalue()
