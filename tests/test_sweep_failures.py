"""A failure names its cause, and leaves nothing running."""

import asyncio
import errno
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
import zmq.asyncio
from helpers import RISLIB, is_gone, read_results, wait_until, write_notebook
from jupyter_client.session import Session

import rislib
from rislib import InputError
from rislib.runner.engine import WakefulChannel
from rislib.runner.staging import exclusive_staging

pytestmark = pytest.mark.usefixtures("thumbnails", "plain_python")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


@posix
@pytest.mark.parametrize("cold", [False, True])
def test_modules_named_like_pythons_and_a_colon_in_the_folder(cold, tmp_path):
    folder = tmp_path / "run 12:30"
    folder.mkdir()
    for name in ("random", "signal"):
        (folder / f"{name}.py").write_text("raise RuntimeError('not this one')")
    (folder / "helper.py").write_text("K = 10")
    code = "import helper, random, rislib\nrislib.record(value=helper.K + random.randint(n, n))"
    notebook = write_notebook(folder / "n.ipynb", "n = 1", code)
    (row,) = rislib.sweep(notebook, {"n": [1]}, folder / "out", cold=cold)
    assert (row["cause"], row["value"]) == ("", 11)


def test_a_bad_magic_and_a_dying_kernel_give_their_cause(tmp_path):
    dying = "import os, sys\nif n == 1:\n    os.write(2, b'solver: no licence\\n'); os._exit(3)"
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1", dying, "%no_such_magic")
    died, magic = rislib.sweep(notebook, {"n": [1, 2]}, tmp_path / "out", jobs=1)
    assert "the kernel died" in died["cause"]
    assert "%no_such_magic` not found" in magic["cause"]


@pytest.mark.filterwarnings("ignore:Proactor event loop")
def test_a_reply_that_arrives_just_before_a_send_is_not_missed():
    async def exchange(ours, kernel):
        ours.linger = kernel.linger = 0
        ours.connect(f"tcp://127.0.0.1:{kernel.bind_to_random_port('tcp://127.0.0.1')}")
        channel = WakefulChannel(ours, session := Session())
        channel.send(session.msg("execute_request"))
        kernel.recv_multipart()
        waiting = asyncio.create_task(channel.get_msg())
        await asyncio.sleep(0.1)
        session.send(kernel, "execute_reply")
        time.sleep(0.1)  # it arrives while the loop is busy
        channel.send(session.msg("comm_msg"))
        return await asyncio.wait_for(waiting, 30)

    with zmq.asyncio.Context().socket(zmq.PAIR) as ours, zmq.Context().socket(zmq.PAIR) as kernel:
        assert asyncio.run(exchange(ours, kernel))["msg_type"] == "execute_reply"


def test_a_worker_that_cannot_start_is_quoted(tmp_path, monkeypatch):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "papermill.py").write_text("raise ImportError('half installed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "broken"))
    (row,) = rislib.sweep(write_notebook(tmp_path / "n.ipynb", "n = 1"), {"n": [1]}, tmp_path / "o")
    assert row["cause"].endswith("it last said: ImportError: half installed")


SPAWN = """\
import os, pathlib, subprocess, time
if n > 1:
    child = subprocess.Popen(["sleep", "600"], start_new_session=True)
    pathlib.Path(marker + ".new").write_text(str(child.pid))
    os.rename(marker + ".new", marker)
    os.kill(os.getpid(), 9) if n == 2 else time.sleep(600)"""


def is_running(marker):
    try:
        return not is_gone(psutil.Process(int(marker.read_text())))
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands us an orphan")
@pytest.mark.parametrize("cold", [False, True])
def test_a_killed_kernels_subprocess_ends_too(cold, tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1\nmarker = ''", SPAWN)
    fixed = {"marker": tmp_path / "pid"}
    (row,) = rislib.sweep(notebook, {"n": [2]}, tmp_path / "out", parameters=fixed, cold=cold)
    assert "the kernel died" in row["cause"]
    assert not is_running(tmp_path / "pid")


@posix
def test_sigterm_writes_the_table(tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 1\nmarker = ''", SPAWN)
    out, marker = tmp_path / "out", tmp_path / "pid"
    flags = ["sweep", notebook, "--grid", "n=1,3", "-p", "marker", marker, "--jobs", 1]
    command = list(map(str, [*RISLIB, *flags, "--out", out]))
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: marker.exists() and list(out.glob("points/*")))
        finally:
            process.terminate()
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + signal.SIGTERM
    assert [row["status"] for row in read_results(out)] == ["ok", "pending"]
    wait_until(lambda: not is_running(marker), 10)


@posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_flock_still_keeps_two_sweeps_apart(code, tmp_path, monkeypatch):
    def flock(*_arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    with exclusive_staging(tmp_path):
        holder = (tmp_path / ".lock-holder").read_text()
        with pytest.raises(InputError, match="another sweep"), exclusive_staging(tmp_path):
            pass
    with subprocess.Popen(["true"]) as killed:
        pass
    (tmp_path / ".lock-holder").write_text(holder.replace(str(os.getpid()), str(killed.pid), 1))
    with exclusive_staging(tmp_path) as staging:
        assert staging.is_dir()
