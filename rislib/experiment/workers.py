"""Where the trials of a comparison run: in the calling process, or in workers.

A built-in depends only on its arguments and on rislib's formulas, so a worker that has the caller's
formulas may run it. A user's function may depend on anything in the calling process, so it runs
there unless ``jobs`` asks otherwise. No worker outlives its call, since it would keep old code.
"""

import itertools
import multiprocessing
import pickle
import queue
import signal
import sys
import time
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future, as_completed
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

import rislib
from rislib.checks import InputError, shown
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import BuiltIn, Trial, is_same_digest, model_digest, run_trial
from rislib.processes import ONE_THREAD

_START_SECONDS = 2  # that workers take to start; by default, work that is done by then needs none
_SEEDS_CHECKED = 2  # the second shows whether a function remembers the first


class Failure(NamedTuple):
    """As text, since a user's exception need not survive pickling."""

    cause: str
    trace: str = ""


# Takes the outcome for a label and a seed, and raises an error if it is a failure.
Store = Callable[[str, int, Trial | Failure], None]
Tasks = deque[tuple[str, Any, int]]  # each a label, its method and a seed
_DIED = Failure("the worker process that ran it died; jobs=1 runs it in this process")


def _attempt(method: Any, scenario: Scenario, seed: int) -> Trial | Failure:
    try:
        return run_trial(method, scenario, seed)
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return Failure(f"{kind}{error}", traceback.format_exc())


def _attempt_a_copy(pickled: bytes, scenario: Scenario, seed: int) -> Trial | Failure | None:
    """None if the copy cannot stand for the function: it does not load, or it keeps a state."""
    try:
        function = pickle.loads(pickled)
        before = cloudpickle.dumps(function)
        outcome = _attempt(function, scenario, seed)
        return outcome if cloudpickle.dumps(function) == before else None
    except Exception:
        return None


def _pickled(function: Callable[..., Any]) -> bytes | None:
    """With the user's own modules as they are now, and not as a worker would import them."""
    installed = (sys.prefix, sys.base_prefix, str(Path(rislib.__file__).parent))
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__") or ""
            is_own = file.endswith(".py") and not (
                file.startswith(installed) or "-packages" in file
            )
            if (
                is_own
                and module.__name__ == name
                and name not in cloudpickle.list_registry_pickle_by_value()
            ):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(function)
        except Exception:  # pickling raises a dozen kinds
            return None


@contextmanager
def _new_pool(size: int) -> Iterator[Any]:
    ignore_ctrl_c = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = ProcessPoolExecutor(size, env=ONE_THREAD, **ignore_ctrl_c)
    try:
        yield pool
    finally:
        # loky forgets the tasks that still wait, but not their numbers, and prints a traceback.
        with suppress(AttributeError, queue.Empty):
            while True:
                pool._work_ids.get_nowait()
        calls = getattr(pool, "_call_queue", None)
        pool.shutdown(kill_workers=True)
        # loky leaves its sending thread blocked on a full pipe, or freeing locks as Python exits.
        with suppress(AttributeError):  # these names are private, and may go
            if calls and calls._thread:
                calls._reader.close()
                calls._thread.join(timeout=2)


def run_in_workers(
    function: Callable[[Any], None], tasks: Sequence[Any], size: int, tick: Callable[[], object]
) -> None:
    """Call ``function`` for each task in new workers, and ``tick`` here as each one ends."""
    try:
        with _new_pool(size) as pool:
            for future in as_completed([pool.submit(function, task) for task in tasks]):
                future.result()
                tick()
    except BrokenExecutor:
        raise InputError("a worker process died; run the command again to resume") from None


def _result(future: Future) -> Any:
    try:
        return future.result()
    except BrokenExecutor:
        return _DIED


def _run_built_ins(pool: Any, tasks: Tasks, scenario: Scenario, store: Store) -> bool:
    """False if a worker died."""
    futures: dict[tuple[str, int], Future] = {}
    try:
        for label, method, seed in tasks:
            futures[label, seed] = pool.submit(_attempt, method, scenario, seed)
        for task, future in futures.items():
            store(*task, future.result())
    except BrokenExecutor:
        return False
    except BaseException:  # after an error or Ctrl-C, also store the trials that ended out of turn
        for task, future in futures.items():
            if future.done() and not future.exception() and isinstance(future.result(), Trial):
                store(*task, future.result())
        raise
    return True


def _agree(here: Trial | Failure, there: Trial | Failure) -> bool:
    return (
        isinstance(here, Trial) and isinstance(there, Trial) and np.array_equal(here.snr, there.snr)
    )


def _run_alone(
    label: str, method: Any, scenario: Scenario, seeds: Sequence[int], jobs: int, store: Store
) -> None:
    """In new workers, as long as they agree with this process. The remaining seeds run here."""
    left = list(seeds)
    if pickled := _pickled(method):
        futures = []
        with _new_pool(jobs) as pool:
            with suppress(BrokenExecutor):  # the task that broke it says so below
                for seed in seeds:
                    futures.append((seed, pool.submit(_attempt_a_copy, pickled, scenario, seed)))
            for count, (seed, future) in enumerate(futures):
                if (there := _result(future)) is None:
                    break
                is_checked = count < _SEEDS_CHECKED and there is not _DIED
                here = _attempt(method, scenario, seed) if is_checked else there
                store(label, left.pop(0), here)
                if not _agree(here, there):
                    break
    if left:
        warnings.warn(
            f"method {shown(label)} runs in this process, in spite of jobs={jobs}: it cannot be "
            "copied to a worker, or its result depends on more than its arguments. To run it in "
            "parallel, take any random numbers from an argument called seed",
            stacklevel=2,
        )
    for seed in left:
        store(label, seed, _attempt(method, scenario, seed))


def run_trials(
    methods: Mapping[str, Any],
    scenario: Scenario,
    seeds: Sequence[int],
    jobs: int | None,
    digest: np.ndarray,
    store: Store,
) -> None:
    """Run every method on every seed, in order, and pass each outcome to ``store``.

    A worker that does not give this process's ``digest`` lacks a formula that the user replaced.
    """
    may_have_children = not multiprocessing.current_process().daemon
    size = min(jobs or cpu_count(), len(seeds)) if may_have_children else 1
    groups = itertools.groupby(methods.items(), lambda item: isinstance(item[1], BuiltIn))
    stack, worth_it_at = ExitStack(), time.monotonic() + (0 if jobs else _START_SECONDS)

    @cache
    def pool_with_this_model() -> Any:
        pool = stack.enter_context(_new_pool(size))
        theirs = _result(pool.submit(model_digest, scenario, seeds))
        return pool if theirs is not _DIED and is_same_digest(digest, theirs) else None

    def is_for_workers(is_built_in: bool) -> bool:
        if size == 1 or not is_built_in:
            return size > 1 and jobs is not None
        return time.monotonic() >= worth_it_at and pool_with_this_model() is not None

    with stack:
        for are_built_in, group in ((kind, list(items)) for kind, items in groups):
            tasks = deque((label, method, seed) for label, method in group for seed in seeds)
            while tasks and not is_for_workers(are_built_in):
                label, method, seed = tasks.popleft()
                store(label, seed, _attempt(method, scenario, seed))
            if tasks and not (
                are_built_in and _run_built_ins(pool_with_this_model(), tasks, scenario, store)
            ):
                # If a worker died, any task may have killed it. So each method gets its own pool.
                for label, method in group:
                    _run_alone(label, method, scenario, seeds, size, store)
