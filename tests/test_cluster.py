import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from helpers import (
    RISLIB,
    copy_of_rislib,
    interruptible,
    is_gone,
    read_json,
    read_results,
    wait_until,
    write_notebook,
)

distributed = pytest.importorskip("distributed", reason="the extra 'dask' is not installed")

# The first kernel to reach point 2 names itself, and waits to be killed.
BODY = """\
import os, time
from pathlib import Path
import helper, rislib
if n == 2 and not Path(marker).exists():
    Path(marker + ".new").write_text(str(os.getpid()))
    os.rename(marker + ".new", marker)
    time.sleep(600)
Path("figure.txt").write_text(str(Path.cwd()))
os.utime("figure.txt", (0, 0))  # before 1980, where a ZIP's dates begin
rislib.record(product=helper.K * n * int(Path(factor_file).read_text()))"""
DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder, self.marker = stack, folder, folder / "marker"
        self.remote, contact = folder / "remote", folder / "scheduler.json"
        self.remote.mkdir()
        write_notebook(folder / "n.ipynb", "n = 0\nmarker = ''\nfactor_file = 'factor.txt'", BODY)
        (folder / "factor.txt").write_text("5")
        (folder / "helper.py").write_text("from deeper import K")
        (folder / "deeper.py").write_text("K = 2")
        self.scheduler = self.start(
            *DASK, "scheduler", *LOCAL, "--port", 0, "--scheduler-file", contact
        )
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        self.address = read_json(contact)["address"]

    def start(self, *command, **options):
        process = self.stack.enter_context(
            interruptible(*command, **{"cwd": self.remote} | options)
        )
        self.stack.callback(process.kill)
        return process

    def worker(self, *flags, **options):
        command = [*DASK, "worker", self.address, *LOCAL, "--nthreads", 1, "--no-nanny", *flags]
        return self.start(*command, **options)

    def sweep(self, grid):
        flags = ["--grid", grid, "--scheduler", self.address, "-p", "marker", self.marker]
        command = [*RISLIB, "sweep", "n.ipynb", *flags, "--out", "out"]
        return self.start(*command, cwd=self.folder, stderr=subprocess.PIPE, text=True)

    def waiting_kernel(self):
        wait_until(self.marker.exists)
        return psutil.Process(int(self.marker.read_text()))

    def statuses(self):
        return [row["status"] for row in read_results(self.folder / "out")]


@pytest.fixture
def cluster(tmp_path, plain_python):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def ending(sweep):
    error = sweep.communicate(timeout=120)[1]
    assert "Traceback" not in error, error
    return sweep.returncode, error


def test_a_sweep_waits_for_workers_and_survives_the_loss_of_one(cluster, tmp_path):
    sweep = cluster.sweep("n=1:4")
    assert any("Waiting for a Dask worker" in line for line in sweep.stderr)
    workers = [cluster.worker() for _ in "ab"]
    kernel = cluster.waiting_kernel()
    ancestors = {process.pid for process in kernel.parents()}
    (victim,) = (worker for worker in workers if worker.pid in ancestors)
    victim.kill()
    assert ending(sweep)[0] == 0
    assert is_gone(kernel)
    rows = read_results(tmp_path / "out")
    assert [row["product"] for row in rows] == ["10", "20", "30", "40"]
    for row in rows:  # each ran elsewhere, and its files came back
        place = (tmp_path / "out" / row["folder"] / "figure.txt").read_text()
        assert str(tmp_path / "out") not in place


def test_a_file_is_sent_once_and_a_lost_scheduler_is_named(cluster, tmp_path):
    (tmp_path / "factor.txt").write_bytes(os.urandom(10 * 2**20))
    sweep = cluster.sweep("n=1:100")
    with distributed.Client(cluster.address, set_as_default=False) as client:
        count = lambda dask_scheduler: len(dask_scheduler.tasks)  # noqa: E731
        wait_until(lambda: client.run_on_scheduler(count) >= 100)
    assert psutil.Process(cluster.scheduler.pid).memory_info().rss < 500 * 2**20
    cluster.scheduler.kill()
    code, error = ending(sweep)
    assert code == 2 and "lost the Dask scheduler" in error
    assert set(cluster.statuses()) == {"pending"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_the_remote_kernel(cluster):
    worker, sweep = cluster.worker(), cluster.sweep("n=2")
    kernel = cluster.waiting_kernel()
    sweep.send_signal(signal.SIGINT)
    assert ending(sweep)[0] == 130
    wait_until(lambda: is_gone(kernel), 10)
    assert worker.poll() is None


def test_a_worker_without_rislib_is_named(cluster):
    (cluster.remote / "hide.py").write_text("import sys\nsys.modules['rislib'] = None")
    worker = cluster.worker("--preload", "hide.py")
    code, error = ending(cluster.sweep("n=1"))
    assert code == 2 and "a Dask worker lacks this version of rislib" in error
    assert worker.poll() is None


def test_an_upgrade_under_a_live_worker_is_noticed(cluster):
    library = copy_of_rislib(cluster.remote)
    cluster.worker(env=os.environ | {"PYTHONPATH": str(cluster.remote)})
    assert ending(cluster.sweep("n=1"))[0] == 0
    (library / "units.py").write_text((library / "units.py").read_text() + "# new")
    code, error = ending(cluster.sweep("n=1,3"))
    assert code == 2 and "restart the worker" in error
    assert cluster.statuses() == ["ok", "pending"]
