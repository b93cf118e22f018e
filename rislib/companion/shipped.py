"""rislib's own notebooks and source, in a checkout or in an installed package."""

import contextlib
import hashlib
import re
from pathlib import Path

from rislib.files.reading import without_sidecars

_PACKAGE = Path(__file__).parents[1]
OUR_NOTEBOOKS = (
    "01_introduction",
    "02_system_model",
    "03_golay_pairs",
    "04_golay_construction",
    "05_epsilon_complementary",
    "06_numerical_results",
    "07_semi_broad_beams",
    "08_your_own_surface",
    "09_beyond_the_model",
    "10_your_own_method",
    "11_your_own_search",
)


def numbered_notebooks() -> dict[str, Path]:
    """By name: ours, and after them a reader's own. A wheel carries a copy of ``notebooks``."""
    folder = _PACKAGE / "_notebooks"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "notebooks"
    found = {path.stem: path for path in folder.glob("[0-9][0-9]_*.ipynb")}
    return {name: found[name] for name in (*OUR_NOTEBOOKS, *sorted(found)) if name in found}


def shipped_notebooks() -> dict[str, Path]:
    """Ours alone, by name."""
    return {name: path for name, path in numbered_notebooks().items() if name in OUR_NOTEBOOKS}


def library_hash() -> str:
    """Tells two states of rislib's source apart, whatever their version numbers are.

    It is read afresh each time, because a kernel imports what is on the disk now.
    """
    digest = hashlib.sha256()
    for path in sorted(without_sidecars(_PACKAGE.rglob("*.*")), key=Path.as_posix):
        parts = path.relative_to(_PACKAGE).parts
        if path.suffix in (".py", ".toml") and not {".ipynb_checkpoints", "_notebooks"} & {*parts}:
            with contextlib.suppress(FileNotFoundError):  # an upgrade is under way
                source = path.read_bytes().replace(b"\r\n", b"\n")
                digest.update(re.sub(rb"(?m)^__version__ = .*", b"", source))
    return digest.hexdigest()
