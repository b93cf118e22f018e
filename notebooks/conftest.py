"""What nbval needs for these notebooks."""

import os
import tempfile
from pathlib import Path

import pytest

collect_ignore_glob = ["._*"]  # what macOS leaves beside each file


def pytest_configure(config: pytest.Config) -> None:
    # Also where rislib is only on the path, or pytest loads no plugin by itself.
    config.pluginmanager.import_plugin("rislib.runner.nbval_plugin")
    # nbval would take matplotlib's notices, such as that of a font scan, for outputs.
    # So kernels import it before their first cell. The cells' own warnings show.
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    startup = Path(folder.name, "profile_default", "startup")
    startup.mkdir(parents=True)
    (startup / "fonts.py").write_text(
        "import contextlib, io, logging\n"
        "logging.getLogger('matplotlib').setLevel(logging.ERROR)\n"
        "with contextlib.redirect_stderr(io.StringIO()):\n"
        "    import matplotlib.font_manager\n"
    )
    # As in `rislib run`, a search runs once. xdist's workers inherit the folder.
    shared = os.environ.setdefault("RISLIB_NBVAL_SEARCHES", f"{folder.name}/searches")
    (startup / "searches.py").write_text(
        "from rislib.companion import notes as _notes\n"
        f"_notes.shared_folder = {shared!a}\n"
    )
    os.environ["IPYTHONDIR"] = folder.name
