import os
import shutil
from functools import partial
from importlib.util import find_spec

import pytest
from helpers import write_notebook
from shared_workers import SharedWorker
from thumbnails import thumbnail_files

import rislib
from rislib.cli import main
from rislib.runner import execution


@pytest.fixture
def plain_python(monkeypatch):
    """New processes start and end as a user's do, without startup/sitecustomize.py."""
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture(scope="session")
def idle_workers(tmp_path_factory):
    idle, folder = [], tmp_path_factory.mktemp("first")
    # A worker imports ahead what its first notebook names, so this one names everything.
    first = write_notebook(folder / "n.ipynb", "n = 1", "import rislib.plots\nrislib.Surface")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execution, "Worker", partial(SharedWorker, idle))
        rislib.sweep(first, {"n": [1]}, folder / "out")
    yield idle
    for worker in idle:
        worker.close()


@pytest.fixture
def shared_workers(idle_workers, monkeypatch):
    """Not for a test of how a worker starts or ends, its environment, or warm against cold."""
    monkeypatch.setattr(execution, "Worker", partial(SharedWorker, idle_workers))


@pytest.fixture
def thumbnails(monkeypatch):
    """For what this process draws: the summary of a sweep, and the figures of a comparison."""
    # The first imports the function from the second, so it must be loaded before that is patched.
    for module in ("rislib.companion.figures", "rislib.plots.canvas"):
        monkeypatch.setattr(f"{module}.figure_files", thumbnail_files)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not (path and find_spec("playwright")):
        missing = "playwright" if path else "Chromium"
        give_up = pytest.fail if os.environ.get("RISLIB_REQUIRE_BROWSER") else pytest.skip
        give_up(f"no {missing}, so JupyterLab and the book's pages are not tested")
    from playwright.sync_api import expect, sync_playwright

    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    expect.set_options(timeout=30_000)  # on a busy machine, the formulas of a page take over 5 s
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=offline)


@pytest.fixture
def refused(capsys):
    """Run a command that must fail, and return its one line of error."""

    def check(*arguments):
        capsys.readouterr()
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code
        error = capsys.readouterr().err
        assert code == 2
        assert len(error.splitlines()) == 1, error
        return error

    return check
