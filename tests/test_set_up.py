"""scripts/set_up.py on a tiny project, whose one package comes from a mirror in a folder."""

import os
import shutil
import sys
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from helpers import ROOT, run

UV = shutil.which("uv", path=os.pathsep.join([os.environ["PATH"], str(ROOT / ".tools" / "bin")]))
pytestmark = pytest.mark.skipif(not UV, reason="no uv")


def index_with(folder, *versions):
    (folder / "tiny").mkdir(parents=True)
    for version in versions:
        with zipfile.ZipFile(folder / "tiny" / f"tiny-{version}-py3-none-any.whl", "w") as wheel:
            about = f"tiny-{version}.dist-info"
            for name, text in {
                "tiny.py": f"print({version})",
                f"{about}/METADATA": f"Metadata-Version: 2.1\nName: tiny\nVersion: {version}\n",
                f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                f"{about}/RECORD": "",
            }.items():
                wheel.writestr(zipfile.ZipInfo(name), text)
    links = (f'<a href="{path.name}">{path.name}</a>' for path in (folder / "tiny").iterdir())
    (folder / "tiny" / "index.html").write_text("".join(links))
    return folder.as_uri()


@pytest.fixture
def set_up(tmp_path):
    project = tmp_path / "project"
    (project / "scripts").mkdir(parents=True)
    shutil.copy(ROOT / "scripts" / "set_up.py", project / "scripts")
    (project / "pyproject.toml").write_text(
        '[project]\nname = "p"\nversion = "1"\nrequires-python = ">=3.11"\ndependencies = ["tiny"]'
    )
    plain = os.environ | {"PATH": os.pathsep.join([os.path.dirname(UV), os.environ["PATH"]])}
    plain |= {"UV_NO_CACHE": "1", "UV_OFFLINE": "1"}
    locking = plain | {"UV_DEFAULT_INDEX": index_with(tmp_path / "first", 1)}
    assert run([UV, "lock", "--python", sys.executable], cwd=project, env=locking).returncode == 0
    shutil.rmtree(tmp_path / "first")
    return lambda **more: run([sys.executable, project / "scripts" / "set_up.py"], env=plain | more)


def test_the_locked_version_comes_from_the_users_index_into_venv(set_up, tmp_path):
    mirror = index_with(tmp_path / "mirror", 1, 2)
    result = set_up(UV_DEFAULT_INDEX=mirror, UV_PROJECT_ENVIRONMENT=str(tmp_path / "elsewhere"))
    assert result.returncode == 0, result.stderr
    (python,) = tmp_path.glob("project/.venv/*/python" + ".exe" * (sys.platform == "win32"))
    assert run([python, "-c", "import tiny"]).stdout == "1\n"


def test_a_failure_names_its_step_and_leaves_no_environment(set_up, tmp_path):
    result = set_up(UV_DEFAULT_INDEX=index_with(tmp_path / "mirror", 2))
    assert result.returncode == 1 and "tiny" in result.stderr
    assert "could not install the locked packages" in result.stderr
    assert not (tmp_path / "project" / ".venv").exists()


@pytest.mark.parametrize("place", ["variable", "pip.conf", "uv has its own"])
def test_pips_mirror_is_used_where_uv_has_none(place, set_up, tmp_path):
    mirror = index_with(tmp_path / "mirror", 1)
    (tmp_path / "pip.conf").write_text(f"[global]\nindex-url = {mirror}")
    settings = (
        {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf")}
        if place == "pip.conf"
        else {"PIP_INDEX_URL": mirror}
    )
    if place == "uv has its own":
        (tmp_path / "project" / "uv.toml").write_text(
            f'[[index]]\nurl = "{mirror}"\ndefault = true'
        )
        settings["PIP_INDEX_URL"] = index_with(tmp_path / "other", 2)
    result = set_up(**settings)
    assert result.returncode == 0, result.stderr


def test_a_mirrors_password_is_not_printed(set_up):
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:  # it refuses everything
        Thread(target=server.serve_forever, daemon=True).start()
        index = f"http://token123:secret456@127.0.0.1:{server.server_port}/simple"
        result = set_up(PIP_INDEX_URL=index, UV_OFFLINE="0", UV_HTTP_RETRIES="0")
        server.shutdown()
    said = result.stdout + result.stderr
    assert "127.0.0.1" in said and "secret456" not in said and "token123" not in said


def test_a_version_that_the_reader_installed_survives(set_up, tmp_path):
    mirror = index_with(tmp_path / "mirror", 1, 2)
    assert set_up(UV_DEFAULT_INDEX=mirror).returncode == 0
    (python,) = tmp_path.glob("project/.venv/*/python" + ".exe" * (sys.platform == "win32"))
    run([UV, "pip", "install", "--python", python, "--default-index", mirror, "tiny==2"])
    assert set_up(UV_DEFAULT_INDEX=mirror).returncode == 0
    assert run([python, "-c", "import tiny"]).stdout == "2\n"
