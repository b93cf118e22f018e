"""Writes that either finish or leave the old file whole."""

import csv
import io
import json
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rislib.checks import InputError

PathLike = str | os.PathLike[str]
_NOT_FINITE = "$float"
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by rislib".ljust(116)


def suffix_of(path: PathLike, whose: str, *allowed: str) -> str:
    if (suffix := Path(path).suffix.lower()) not in allowed:
        others = ", ".join(allowed[:-1])
        raise InputError(f"{path}: {whose} name must end in {others} or {allowed[-1]}")
    return suffix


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


def require_apart(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Before any work: each output can be written, and replaces no input and no other output."""
    paths, read = ([Path(name) for name in names if name] for names in (outputs, inputs))
    for output in paths:
        require_writable(output)
        if output.exists() and any(path.exists() and output.samefile(path) for path in read):
            raise InputError(f"{output} is also an input, and would be overwritten")
        if sum(path.resolve() == output.resolve() for path in paths) > 1:
            raise InputError(f"{output} is named for two outputs")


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


def arrays_bytes(suffix: str, arrays: Mapping[str, Any]) -> bytes:
    """Named arrays and texts, as .mat if the suffix says so, or else as .npz."""
    import numpy as np  # the command line starts without it

    if suffix == ".mat":
        # MATLAB does integer arithmetic on integers, which would turn 2*pi*state/4 into a trap.
        return mat_bytes({name: v if isinstance(v, str) else v * 1.0 for name, v in arrays.items()})
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def write_arrays(path: PathLike, arrays: Mapping[str, Any]) -> None:
    write_atomically(path, arrays_bytes(suffix_of(path, "the", ".npz", ".mat"), arrays))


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


def _tagged(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return {_NOT_FINITE: str(value)}
    if isinstance(value, dict):
        return {key: _tagged(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_tagged, value))
    if hasattr(value, "tolist"):
        return _tagged(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"a stored record cannot hold a {type(value).__name__}")


def json_text(value: Any, **options: Any) -> str:
    """Valid JSON, which has no infinity and no NaN. They become ``{"$float": "inf"}`` and so on."""
    return json.dumps(_tagged(value), allow_nan=False, **options)


def from_json(text: str | bytes) -> Any:
    """The inverse of ``json_text``. It also reads the bare ``Infinity`` of older files."""
    return json.loads(
        text,
        object_hook=lambda entry: (
            float(entry[_NOT_FINITE]) if entry.keys() == {_NOT_FINITE} else entry
        ),
    )


def replace_together(moves: Mapping[Path, Path | None], aside: Path) -> None:
    """Give each target its new file, or remove it for None: all of them, or after an error none.

    Copies of the old files wait in ``aside``, which must be on the same file system.
    """
    undo: dict[Path, Path | None] = {}

    def put(target: Path, new: Path | None) -> None:
        if new is None:
            target.unlink(missing_ok=True)
        else:
            os.replace(new, target)

    try:
        for number, (target, new) in enumerate(moves.items()):
            target.parent.mkdir(parents=True, exist_ok=True)
            old = aside / f".old-{number}" if os.path.lexists(target) else None
            if old:
                shutil.copy2(target, old, follow_symlinks=False)
            put(target, new)
            undo[target] = old
    except BaseException as error:
        for done in undo.items():
            put(*done)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"cannot replace {target} ({error.strerror or error}); is it open in another program? "
            "The folder is as it was"
        ) from None


def write_together(folder: Path, contents: Mapping[str, bytes | str | None]) -> None:
    """Files that belong together, by their names. None removes one."""
    require_writable(folder / "file")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=folder) as staging:
        for name, content in contents.items():
            if content is not None:
                write_atomically(Path(staging, name), content)
        moves = {
            folder / name: None if new is None else Path(staging, name)
            for name, new in contents.items()
        }
        replace_together(moves, Path(staging))
