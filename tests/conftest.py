import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from rislib.cli import main


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = next(filter(None, found), None)
    if not path:
        give_up = pytest.fail if os.environ.get("RISLIB_REQUIRE_BROWSER") else pytest.skip
        give_up("no Chromium, so JupyterLab and the book's pages are not tested")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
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
