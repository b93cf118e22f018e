"""A user's function sees the caller's present state, and no finished work is lost."""

import functools
import importlib
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest
from helpers import RISLIB, interruptible, run, wait_until
from scipy.io import loadmat

import rislib
from rislib import InputError, Scenario, Surface
from rislib.experiment import workers

SMALL = Scenario(Surface(3, 4), users=20)
RUNS_HERE = "runs in this process"


def se(method, jobs, seeds=4, scenario=SMALL):
    return rislib.compare({"m": method}, scenario, seeds, jobs=jobs, progress=False).se["m"]


def tilted(slope):
    return lambda surface, channel: slope * np.arange(surface.n) - np.angle(channel)


@pytest.mark.parametrize("jobs", [None, 2])
def test_a_reload_a_variable_the_folder_and_the_path_all_count(jobs, tmp_path, monkeypatch):
    source = """
import numpy as np
EXTRA = {}
def mine(surface, channel, seed):
    slope = %s + EXTRA.get(seed, 0) + float(open("slope.txt").read())
    return slope * np.arange(surface.n) - np.angle(channel)
"""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delitem(sys.modules, "my_method", raising=False)
    for slope in ("0.1", "0.25"):
        (tmp_path / slope).mkdir()
        monkeypatch.chdir(tmp_path / slope)
        Path("slope.txt").write_text(slope)
        (tmp_path / "my_method.py").write_text(source % slope)
        module = importlib.reload(importlib.import_module("my_method"))
        module.EXTRA[3] = 0.7  # which only the last seed shows
        found = se(module.mine, jobs)
        np.testing.assert_allclose(found[:3], se(tilted(2 * float(slope)), 1, 3))
        np.testing.assert_allclose(found[3:], se(tilted(2 * float(slope) + 0.7), 1, [3]))


@pytest.mark.parametrize("first", [0, 3])
def test_a_global_generator_gives_the_serial_numbers(first):
    def method():
        rng = np.random.default_rng(5)
        return lambda s, h, seed: rng.uniform(0, 6, h.shape) if seed >= first else np.angle(h)

    serial = se(method(), 1, 5)
    np.testing.assert_array_equal(se(method(), None, 5), serial)
    with pytest.warns(UserWarning, match=RUNS_HERE):
        np.testing.assert_array_equal(se(method(), 2, 5), serial)


def test_a_changed_library_is_noticed(monkeypatch):
    monkeypatch.setattr(np, "e", 0.5)
    with pytest.warns(UserWarning, match=RUNS_HERE):
        found = se(lambda s, h: tilted(np.e)(s, h), 2)
    np.testing.assert_array_equal(found, se(tilted(0.5), 1))


def test_what_cannot_be_pickled_runs_here():
    engine = threading.Lock()

    def mine(surface, channel):
        with engine:
            return -np.angle(channel)

    with pytest.warns(UserWarning, match=f"'m' {RUNS_HERE}"):
        np.testing.assert_array_equal(se(mine, 2), se(tilted(0), 1))


def test_a_method_that_kills_its_process_is_named_and_the_others_are_kept():
    chosen = {"Paper": "algorithm1", "Golay": "golay", "Mine": lambda s, h: os._exit(1)}
    with pytest.raises(InputError, match=r"'Mine' failed.*died") as caught:
        rislib.compare(chosen, SMALL, 3, jobs=2, progress=False)
    assert list(caught.value.comparison.se) == ["Paper", "Golay"]


def test_workers_end_without_a_warning():
    # The delays force what a busy machine does now and then: the thread that sends the tasks
    # ends last, and Python exits while that thread frees a semaphore.
    code = """
import threading, time
from joblib.externals.loky.backend import queues, resource_tracker
import rislib as r

feed, unregister = queues.Queue._feed, resource_tracker.unregister
queues.Queue._feed = staticmethod(lambda *a: (feed(*a), time.sleep(0.2)))
resource_tracker.unregister = lambda *a: (
    time.sleep(60 * threading.current_thread().daemon), unregister(*a)
)
r.compare({"E": "algorithm1"}, r.Scenario(r.Surface(2, 2)), 2, jobs=2, progress=False)
time.sleep(0.4)
"""
    result = run([sys.executable, "-c", code])
    assert (result.returncode, result.stderr) == (0, "")


def test_built_ins_outlive_the_loss_of_a_worker_and_no_worker_outlives_its_call(monkeypatch):
    pids, run_built_ins = [], workers._run_built_ins

    def after_a_death(pool, *rest):
        pids.extend(pool._processes)
        psutil.Process(pids[0]).kill()
        return run_built_ins(pool, *rest)

    monkeypatch.setattr(workers, "_run_built_ins", after_a_death)
    serial = se("random", None)
    assert not pids  # so little work needs no worker
    np.testing.assert_array_equal(se("random", 2), serial)
    assert len(pids) == 2 and not any(map(psutil.pid_exists, pids))


def test_joblibs_settings_do_not_reach_a_method(tmp_path):
    large = np.zeros(300_000)

    def mine(surface, channel):
        large[0] = 0
        (tmp_path / str(os.getpid())).touch()
        return -np.angle(channel)

    with joblib.parallel_config(backend="multiprocessing", max_nbytes=10):
        np.testing.assert_array_equal(se(mine, 2), se(tilted(0), 1))
        np.testing.assert_array_equal(se("chirp", 2), se("chirp", 1))
    assert len(list(tmp_path.iterdir())) > 1  # so it did run in a worker


def test_the_seed_and_the_users_are_passed_unless_partial_has_bound_them():
    got = []

    def mine(surface, channel, seed=0, *, users=None):
        got.append((seed, users and users.distance_m.size))
        return np.zeros(channel.shape)

    bound = functools.partial(mine, seed=9)
    for method in (mine, bound, functools.wraps(bound)(lambda *a, **k: bound(*a, **k))):
        se(method, 1, [4])
    assert got == [(4, 20), (9, 20), (9, 20)]
    own = functools.partial(rislib.epsilon_design, max_passes=30, restore="exact")
    found = se(own, 1, 8, Scenario().with_line_of_sight())
    assert np.median(found.min(axis=1)) == pytest.approx(3.34, abs=0.6)  # seed 0 alone gives 1.93
    np.testing.assert_array_equal(se(own, 1), se(rislib.built_in("algorithm1", **own.keywords), 1))


def test_ctrl_c_carries_what_was_done():
    def mine(surface, channel, seed):
        if seed == 2:
            raise KeyboardInterrupt
        return -np.angle(channel)

    with pytest.raises(KeyboardInterrupt) as caught:
        rislib.compare({"a": "golay", "b": mine, "c": "chirp"}, SMALL, 4, progress=False)
    assert list(caught.value.comparison.se) == ["a"]
    np.testing.assert_equal(caught.value.done, dict(enumerate(se(tilted(0), 1, 2))))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.usefixtures("plain_python")
def test_after_ctrl_c_the_command_writes_the_finished_methods(tmp_path):
    command = [*RISLIB, "compare", "--with", "golay", "dp-maxmin", "--seeds", "0:19", "--jobs", 2]
    command += ["--ny", 4]  # a search then takes about a second
    with (
        (tmp_path / "said").open("w") as said,
        interruptible(
            *command,
            "--out",
            tmp_path,
            stderr=said,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        ) as process,
    ):
        wait_until(lambda: re.search(r"2[1-9]/40", Path(said.name).read_text()))
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert process.wait(120) == 130
    assert "Traceback" not in (tmp_path / "said").read_text()
    assert list(rislib.load_comparison(tmp_path / "comparison.npz").se) == ["Golay"]
    assert loadmat(tmp_path / "se.mat")["golay"].shape == (1000, 20)


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_stopping_workers_while_tasks_wait_prints_no_traceback():
    for _ in range(3):
        with workers._new_pool(2) as pool:
            futures = [pool.submit(abs, -k) for k in range(2000)]
            assert futures[20].result() == 20
        assert all(future.done() for future in futures)


def test_stopping_workers_with_a_full_pipe_leaves_no_thread():
    before = set(threading.enumerate())
    with workers._new_pool(1) as pool:
        pool.submit(abs, 1).result()  # on Windows, a worker that never starts keeps the pipe open
        pool.submit(time.sleep, 600)
        wait_until(pool.submit(len, bytes(10**7)).running)  # more than a pipe holds
    assert set(threading.enumerate()) <= before


def test_compare_needs_no_private_name_of_loky(monkeypatch):
    class PublicPool:
        def __init__(self, *arguments, **options):
            pool = real(*arguments, **options)
            self.submit, self.shutdown = pool.submit, pool.shutdown

    real = workers.ProcessPoolExecutor
    monkeypatch.setattr(workers, "ProcessPoolExecutor", PublicPool)
    scenario = rislib.Scenario(rislib.Surface(4, 4), users=5)
    serial, parallel = (rislib.compare({"G": "golay"}, scenario, 4, jobs=jobs) for jobs in (1, 2))
    np.testing.assert_array_equal(serial.se["G"], parallel.se["G"])
