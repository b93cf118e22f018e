"""nbval would take matplotlib's notices for outputs: of old settings, a font scan, or no home."""

import os
import tempfile
from pathlib import Path

import pytest


def pytest_configure(config: pytest.Config) -> None:
    """Each kernel imports matplotlib before its first cell. Warnings from the cells still show."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    startup = Path(folder.name, "profile_default", "startup")
    startup.mkdir(parents=True)
    (startup / "fonts.py").write_text(
        "import contextlib, io\n"
        "with contextlib.redirect_stderr(io.StringIO()):\n"
        "    import matplotlib.font_manager\n"
    )
    os.environ["IPYTHONDIR"] = folder.name
