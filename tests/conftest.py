import pytest

from rislib.cli import main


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
