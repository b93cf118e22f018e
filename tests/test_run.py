import re
import shutil
import signal
import subprocess
import sys
import zlib
from types import SimpleNamespace

import nbformat
import numpy as np
import psutil
import pytest
from helpers import (
    DATA,
    ONE_JOB,
    RISLIB,
    ROOT,
    SMALL,
    interruptible,
    is_gone,
    parameter_flags,
    read_json,
    run,
    wait_until,
)
from scipy.io import loadmat

import rislib
from rislib.cli import main
from rislib.companion.captions import FIGURES
from rislib.companion.shipped import shipped_notebooks
from rislib.companion.verdicts.claims import CLAIMS
from rislib.runner.notebooks import notebook_of_figure, read_notebook

RUN_ALL = [sys.executable, str(ROOT / "run_all.py")]
CHANGED = SMALL | {"nz": 16, "draws": 2, "seeds": 2, "epsilon_fraction": 0}
CHANGED |= {"noise_dbm": "-1e2", "xpd_db": 15, "channel_file": "my channel.mat"}


@pytest.fixture(scope="module")
def full_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("full")
    shutil.copy(DATA / "channels" / "v73.mat", folder / "my channel.mat")
    flags = ["--out", "ö {out}", "--style", "ieee", *parameter_flags(CHANGED)]
    result = run(RUN_ALL, *flags, cwd=folder)
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(out=folder / "ö {out}", stdout=result.stdout)


def test_every_notebook_follows_changed_parameters(full_run):
    out = full_run.out
    for name in FIGURES:
        assert all((out / f"{name}.{suffix}").stat().st_size for suffix in ("png", "pdf", "mat"))
        assert f"{name}.png" in (out / "README.md").read_text("utf-8")
    said = nbformat.read(out / "executed" / "05_epsilon_complementary.ipynb", 4).cells
    said = [o.get("data", {}).get("text/markdown", "") for c in said for o in c.get("outputs", ())]
    assert not re.search(r"\d{9}", "".join(said))  # nothing is divided by ε = 0
    level_db = loadmat(out / "fig03_golay_array_factor.mat")["total_db"]
    np.testing.assert_allclose(level_db, np.full((11, 11), 10 * np.log10(64)))
    claims = read_json(out / "claims.json")
    assert [row["result"] for row in claims["claims"]] == [claim.result for claim in CLAIMS]
    assert claims["claims"][0]["status"] == "not reproduced"
    assert not claims["paper_setting"]
    assert "Changed settings" in full_run.stdout
    assert "Changed settings" in (out / "claims.md").read_text("utf-8")


@pytest.mark.usefixtures("shared_workers")
def test_each_figure_alone_equals_the_full_runs_and_is_fit_to_print(full_run, tmp_path):
    def draw(*numbers):
        declared = {name for n in numbers for name in notebook_of_figure(shipped, n).parameters}
        flags = parameter_flags({name: CHANGED[name] for name in CHANGED.keys() & declared})
        flags += ["--style", "ieee", *ONE_JOB]
        assert main(["run", "--out", str(out), "--figure", *map(str, numbers), *flags]) == 0

    full, shipped = full_run.out, [read_notebook(name) for name in shipped_notebooks()]
    out = shutil.copytree(full, tmp_path / "out", ignore=shutil.ignore_patterns("fig*"))
    before = {path: path.read_bytes() for path in out.glob("*.*")}
    draw(9)
    assert {path.stem for path in out.glob("fig*")} == {"fig09_se_los", "fig09_se_los_curves"}
    draw(*range(1, 9), 10, 11)
    assert {path: path.read_bytes() for path in before} == before
    assert len(list(full.glob("fig*"))) == 33 + 9
    # Fig. 1 is a sketch, and Fig. 4 has only maps.
    assert {int(path.name[3:5]) for path in full.glob("fig*.csv")} == {2, 3, *range(5, 12)}
    columns = np.genfromtxt(full / "fig09_se_los_curves.csv", delimiter=",", names=True)
    golay_se = loadmat(full / "fig09_se_los.mat")["golay_se"].ravel()
    assert columns["golay_x"].tolist() == sorted(golay_se) and columns["up_maxmin_y"][-1] == 1
    for path in full.glob("fig*"):
        assert (out / path.name).read_bytes() == path.read_bytes(), path.name
    for path in full.glob("*.pdf"):
        content = path.read_bytes()
        assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", content)[1]) / 72 in (
            3.5,
            pytest.approx(7.16),
        )
        assert all(b"STIX" in name for name in re.findall(rb"/BaseFont /(\S+)", content)), path.name
        streams = re.findall(rb"(?s)FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", content)
        sizes = re.findall(rb"/F\d+ (\S+) Tf", b"".join(map(zlib.decompress, streams)))
        assert min(map(float, sizes)) >= 8, path.name
    data, scenario = loadmat(full / "fig10_se_rician.mat"), rislib.Scenario(rislib.Surface(4, 16))
    users = rislib.Users(*(data[f"user_{name}"].ravel() for name in vars(scenario.drop_users(0))))
    h, phases = (np.c_[data[f"{name}_H"], data[f"{name}_V"]].T for name in ("h", "dp_maxmin_phase"))
    np.testing.assert_allclose(
        np.log2(1 + rislib.snr(rislib.Design(scenario.surface, h, phases), users, noise_dbm=-100)),
        data["dp_maxmin_se"].ravel(),
    )
    assert main(["run", "--out", str(out), "--figure", "2", *ONE_JOB]) == 0
    assert not (out / "fig02_layout_curves.csv").exists()  # it was of another surface


@pytest.mark.usefixtures("shared_workers", "plain_python")
def test_reruns_are_identical_and_a_failure_replaces_nothing(tmp_path):
    def files():
        return {path.name: path.read_bytes() for path in tmp_path.glob("fig*")}

    flags = ["--out", str(tmp_path), "--only", "02_system_model", "04", "-p", "points", "11"]
    flags += ONE_JOB
    (tmp_path / "README.md").write_text("mine")
    assert main(["run", *flags]) == 0
    good = files()
    result = run(RUN_ALL, *flags, "-p", "ny", 14)
    assert result.returncode == 1
    assert "04_golay_construction failed: cell In [3]: ParameterError" in result.stderr
    assert "Traceback" not in result.stderr
    assert {name[:5] for name in good if files()[name] != good[name]} == {"fig02"}
    assert not any(row["from_this_run"] for row in read_json(tmp_path / "claims.json")["claims"])
    assert run(RUN_ALL, *flags).returncode == 0
    assert files() == good
    assert (tmp_path / "README.md").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.usefixtures("plain_python")
def test_ctrl_c_leaves_no_kernel(tmp_path):
    command = [*RISLIB, "run", "--out", tmp_path, "--only", "05", "06", "--jobs", "2"]
    with interruptible(*command, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: len(list(tmp_path.glob(".staging-*/*/notebook.ipynb"))) == 2)
        wait_until(lambda: len(psutil.Process(process.pid).children(recursive=True)) >= 4)
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    wait_until(lambda: all(map(is_gone, family)), 10)
    assert not list(tmp_path.glob(".staging-*"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-p", "nyy", 8], "did you mean ny?"),
        (["-p", "ny", "many"], "ny must be a whole number"),
        (["-p", "ny", 8, "-p", "ny", 4], "twice"),
        (["--only", "04_golay"], "did you mean 04_golay_construction?"),
        (["--jobs", 0], "jobs"),
    ],
)
def test_bad_flags_run_nothing(arguments, cause, refused, tmp_path):
    assert cause in refused("run", "--out", tmp_path / "out", *arguments)
    assert not (tmp_path / "out").exists()


def test_copying_the_notebooks_keeps_a_readers_changes(refused, tmp_path):
    assert main(["notebooks", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.ipynb"))) == 11
    (tmp_path / "03_golay_pairs.ipynb").write_text("my notes")
    assert "--overwrite" in refused("notebooks", tmp_path)
    assert (tmp_path / "03_golay_pairs.ipynb").read_text() == "my notes"
