"""rislib's own notebooks and source, in a checkout or in an installed package."""

import contextlib
import hashlib
import re
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def shipped_notebooks() -> dict[str, Path]:
    """By name. A wheel carries its own copy of the folder ``notebooks``."""
    folder = _PACKAGE / "_notebooks"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "notebooks"
    return {path.stem: path for path in sorted(folder.glob("[0-9][0-9]_*.ipynb"))}


def library_hash() -> str:
    """Tells two states of rislib's source apart, whatever their version numbers are.

    It is read afresh each time, because a kernel imports what is on the disk now.
    """
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.*"), key=Path.as_posix):
        parts = path.relative_to(_PACKAGE).parts
        if path.suffix in (".py", ".toml") and not {".ipynb_checkpoints", "_notebooks"} & {*parts}:
            with contextlib.suppress(FileNotFoundError):  # an upgrade is under way
                source = path.read_bytes().replace(b"\r\n", b"\n")
                digest.update(re.sub(rb"(?m)^__version__ = .*", b"", source))
    return digest.hexdigest()
