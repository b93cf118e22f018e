import re
import shutil
import signal
import subprocess
import sys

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

from rislib.cli import main
from rislib.companion.captions import FIGURES
from rislib.companion.verdicts.claims import CLAIMS

RUN_ALL = [sys.executable, str(ROOT / "run_all.py")]


def test_every_notebook_follows_changed_parameters(tmp_path):
    shutil.copy(DATA / "channels" / "v73.mat", tmp_path / "my channel.mat")
    changed = SMALL | {"nz": 16, "draws": 2, "seeds": 2, "epsilon_fraction": 0}
    changed |= {"noise_dbm": "-1e2", "xpd_db": 15, "channel_file": "my channel.mat"}
    result = run(RUN_ALL, "--out", "ö {out}", *parameter_flags(changed), cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    out = tmp_path / "ö {out}"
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
    assert "Changed settings" in result.stdout
    assert "Changed settings" in (out / "claims.md").read_text("utf-8")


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
    assert len(list(tmp_path.glob("*.ipynb"))) == 10
    (tmp_path / "03_golay_pairs.ipynb").write_text("my notes")
    assert "--overwrite" in refused("notebooks", tmp_path)
    assert (tmp_path / "03_golay_pairs.ipynb").read_text() == "my notes"
