import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from helpers import RISLIB, is_gone, read_json, read_results, wait_until, write_notebook

pytest.importorskip("distributed", reason="the extra 'dask' is not installed")

# The first kernel to reach point 2 names its Dask worker, and waits to be killed with it.
BODY = """\
import os, time
from pathlib import Path
import psutil
import rislib
if n == 2 and not Path(marker).exists():
    Path(marker + ".new").write_text(f"{psutil.Process().parent().ppid()} {os.getpid()}")
    os.rename(marker + ".new", marker)
    time.sleep(600)
Path("figure.txt").write_text(str(Path.cwd()))
rislib.record(product=n * int(Path(factor_file).read_text()))"""


def test_a_sweep_survives_the_loss_of_a_worker(tmp_path):
    notebook = write_notebook(tmp_path / "n.ipynb", "n = 0\nmarker = ''\nfactor_file = ''", BODY)
    marker, contact, remote = tmp_path / "marker", tmp_path / "scheduler.json", tmp_path / "remote"
    remote.mkdir()
    (tmp_path / "factor.txt").write_text("10")
    with ExitStack() as stack:

        def start(*command, cwd=remote):
            process = stack.enter_context(subprocess.Popen(list(map(str, command)), cwd=cwd))
            stack.callback(process.kill)
            return process

        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start(*dask, "scheduler", *local, "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = read_json(contact)["address"]
        workers = [
            start(*dask, "worker", address, *local, "--nthreads", 1, "--no-nanny") for _ in "ab"
        ]
        sweep = start(
            *(
                *RISLIB,
                "sweep",
                notebook,
                "--grid",
                "n=1:4",
                "--scheduler",
                address,
                "--out",
                "out",
            ),
            *("-p", "marker", marker, "-p", "factor_file", "factor.txt"),
            cwd=tmp_path,
        )
        wait_until(marker.exists)
        worker_id, kernel_id = map(int, marker.read_text().split())
        kernel = psutil.Process(kernel_id)
        (victim,) = (worker for worker in workers if worker.pid == worker_id)
        victim.kill()
        assert sweep.wait(180) == 0
        assert is_gone(kernel)
    rows = read_results(tmp_path / "out")
    assert [row["product"] for row in rows] == ["10", "20", "30", "40"]
    for row in rows:  # each ran elsewhere, and its files came back
        assert (
            str(tmp_path / "out")
            not in (tmp_path / "out" / row["folder"] / "figure.txt").read_text()
        )
