"""Where rislib's own notebooks are, in a checkout or in an installed package."""

from pathlib import Path


def shipped_notebooks() -> dict[str, Path]:
    """By name. A wheel carries its own copy of the folder ``notebooks``."""
    package = Path(__file__).parents[1]
    folder = package / "_notebooks"
    folder = folder if folder.is_dir() else package.parent / "notebooks"
    return {path.stem: path for path in sorted(folder.glob("[0-9][0-9]_*.ipynb"))}
