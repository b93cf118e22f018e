import json
import shutil
import signal
import sys

import psutil
import pytest
from helpers import (
    DATA,
    RISLIB,
    interruptible,
    is_gone,
    read_json,
    read_results,
    wait_until,
    write_notebook,
)

import rislib
from rislib import InputError
from rislib.cli import main

PARAMETERS = "n = 1\ntext: str = ''\ngate = ''"
BODY = """\
import os, time
from pathlib import Path
import rislib
if text == "raise":
    raise RuntimeError("as asked")
if text == "die":
    os._exit(1)
while text == "hang" or (gate and n > 1 and not Path(gate).exists()):
    Path("waiting").touch()
    time.sleep(0.1)
Path("figure.txt").write_text(str(n))
rislib.record(square=n * n, echo=text, status=-1.5)"""


@pytest.fixture
def notebook(tmp_path):
    return write_notebook(tmp_path / "my {nötebook}.ipynb", PARAMETERS, BODY)


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("points/*/*")}


def test_the_table_is_the_same_for_any_jobs_and_folder(notebook, tmp_path):
    first, second = tmp_path / "a", tmp_path / "ü {b} c"
    rows = rislib.sweep(notebook, {"n": [3, 1], "text": ["x", "y"]}, first, jobs=1)
    flags = ["--grid", "n=3,1", "--grid", "text=x,y", "--jobs", "3", "--out", str(second)]
    assert main(["sweep", str(notebook), *flags]) == 0
    assert read_results(first) == read_results(second)
    assert rows == rislib.load_sweep(first)
    assert [(row["n"], row["echo"], row["square"]) for row in rows] == [
        (3, "x", 9),
        (3, "y", 9),
        (1, "x", 1),
        (1, "y", 1),
    ]
    assert (rows[0]["status"], rows[0]["result_status"]) == ("ok", -1.5)
    assert (second / rows[0]["folder"] / "figure.txt").read_text() == "3"
    assert (second / rows[0]["folder"] / "notebook.ipynb").exists()
    assert (second / "summary.png").exists()


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_only_missing_points_run_and_origins_never_mix(notebook, tmp_path, monkeypatch):
    out = tmp_path / "out"
    rislib.sweep(notebook, {"n": [1]}, out)
    before = stamps(out)
    rislib.sweep(notebook, {"n": [1]}, out)
    assert stamps(out) == before
    rows = rislib.sweep(notebook, {"text": [""], "n": [2, 1]}, out)
    assert [row["square"] for row in rows] == [4, 1]
    assert before.items() < stamps(out).items()
    assert len(stamps(out)) == 2 * len(before)

    monkeypatch.setattr(rislib, "__version__", "99")  # the source decides, and not its number
    assert rislib.sweep(notebook, {"text": [""], "n": [2, 1]}, out) == rows
    write_notebook(notebook, PARAMETERS, BODY.replace("n * n", "n + n"))
    with pytest.raises(InputError, match="code changed"):
        rislib.sweep(notebook, {"n": [1]}, out)
    assert rislib.load_sweep(out) == rows


@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_failures_become_rows(notebook, tmp_path):
    command = ["sweep", str(notebook), "--out", str(tmp_path / "out"), "--jobs", "1", "--grid"]
    assert main([*command, "text=raise,die,fine"]) == 1
    assert main([*command, "text=raise,die,fine,hang", "--timeout", "2"]) == 1
    assert [(row["status"], row["cause"]) for row in read_results(tmp_path / "out")] == [
        ("failed", "cell In [3]: RuntimeError: as asked"),
        ("failed", "cell In [3]: the kernel died"),
        ("ok", ""),
        ("failed", "timed out after 2 s"),
    ]
    before = stamps(tmp_path / "out")
    assert main([*command, "text=raise,fine", "--retry-failed"]) == 1
    rerun = {path.parent.name[:10] for path, _ in stamps(tmp_path / "out").items() - before.items()}
    assert rerun == {"text=raise"}


@pytest.mark.usefixtures("shared_workers")
def test_text_stays_text(notebook, tmp_path):
    texts = ['=1+1"; raise SystemExit #\\', "../../{x}\n$é\U0001f4e1$"]
    rows = rislib.sweep(notebook, {"text": texts}, tmp_path / "out", jobs=1)
    assert [row["echo"] for row in rows] == texts
    assert [row["text"] for row in read_results(tmp_path / "out")] == ["'" + texts[0], texts[1]]
    assert {(tmp_path / "out" / row["folder"]).parent.name for row in rows} == {"points"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
@pytest.mark.usefixtures("shared_workers", "thumbnails", "plain_python")
def test_it_resumes_and_keeps_a_second_sweep_out(name, notebook, refused, tmp_path):
    out, gate = tmp_path / "out", tmp_path / "gate"
    flags = ["sweep", notebook, "--grid", "n=1,2", "-p", "gate", gate, "--jobs", 1, "--out", out]
    with interruptible(*RISLIB, *flags) as process:
        try:
            wait_until(lambda: list(out.glob(".staging-*/*/waiting")) and stamps(out))
            assert "another sweep" in refused(*flags)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.send_signal(getattr(signal, name))
    wait_until(lambda: all(map(is_gone, family)), 20)
    assert [row["status"] for row in rislib.load_sweep(out)] == ["ok", "pending"]
    before = stamps(out)
    gate.touch()
    assert main(list(map(str, flags))) == 0
    assert [row["square"] for row in read_results(out)] == ["1", "4"]
    assert before.items() < stamps(out).items()
    assert not list(out.glob(".staging-*"))


def test_format_1_still_opens_and_a_newer_one_is_refused(tmp_path):
    rows = rislib.load_sweep(DATA / "sweep_v1")
    assert [(row["n"], row["status"], row["square"]) for row in rows] == [
        (2, "ok", 4),
        (0, "failed", None),
    ]
    newer = shutil.copytree(DATA / "sweep_v1", tmp_path / "newer")
    (newer / "sweep.json").write_text(
        json.dumps(read_json(newer / "sweep.json") | {"format_version": 4})
    )
    with pytest.raises(InputError, match="sweep format 4"):
        rislib.load_sweep(newer)


def test_format_3_has_each_points_warnings():
    rows = rislib.load_sweep(DATA / "sweep_v3")
    assert [(row["n"], row["y"], row["warnings"]) for row in rows] == [(1, 2, ""), (2, 4, "even")]


def test_other_results_are_not_overwritten(notebook, refused, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert "not a sweep's" in refused("sweep", notebook, "--grid", "n=1", "--out", tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"
