"""With an unwritable home, nbval would take matplotlib's warning for an output."""

import os
import tempfile
from pathlib import Path

import pytest

_FOLDERS = {
    "MPLCONFIGDIR": (".config/matplotlib", ".cache/matplotlib"),
    "IPYTHONDIR": (".ipython",),
}


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def pytest_configure(config: pytest.Config) -> None:
    for variable, folders in _FOLDERS.items():
        if all(_is_writable(Path.home() / folder) for folder in folders):
            continue
        scratch = tempfile.TemporaryDirectory()
        config.add_cleanup(scratch.cleanup)
        os.environ.setdefault(variable, scratch.name)
