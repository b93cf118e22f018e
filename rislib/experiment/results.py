"""Several methods on the same draws."""

import copy
import pickle
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from numbers import Integral
from typing import Any, Self

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from rislib.checks import MAX_SEED, MAX_VALUES, InputError, require_int, shown, unknown_name
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import BuiltIn, MethodLike, Trial, built_in, run_trial
from rislib.model.design import Design
from rislib.model.link_budget import spectral_efficiency
from rislib.progress import progress_bar
from rislib.units import from_db

MAX_SEEDS = 10_000


class MethodError(InputError):
    """A method failed. ``comparison`` has the methods before it, and ``done`` its own seeds' SE."""

    comparison: Any
    done: dict[int, np.ndarray]


def checked_seeds(seeds: int | Iterable[int], scenario: Scenario) -> tuple[int, ...]:
    if isinstance(seeds, Integral):
        seeds = range(require_int("the number of seeds", seeds, 1, MAX_SEEDS))
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a count or a list, not {shown(seeds)}")
    listed = [
        require_int("a seed", seed, 0, MAX_SEED)
        for seed, _ in zip(seeds, range(MAX_SEEDS + 1), strict=False)
    ]
    require_int("the number of seeds", len(listed), 1, MAX_SEEDS)
    if len(set(listed)) < len(listed):
        raise InputError("seeds repeats a seed")
    most = max(scenario.users, 2 * scenario.surface.n)
    require_int("seeds x users, or seeds x elements,", len(listed) * most, 1, MAX_VALUES)
    return tuple(listed)


def _attempt(method: Any, scenario: Scenario, seed: int) -> Trial | tuple[str, str]:
    """A failure comes back as text, since a user's exception need not survive pickling."""
    try:
        return run_trial(method, scenario, seed)
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return f"{kind}{error}", traceback.format_exc()


class Results:
    """The numbers of a ``Comparison``."""

    def __init__(self, scenario: Scenario, seeds: int | Iterable[int]) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"scenario must be a Scenario, not {shown(scenario)}")
        self.scenario, self.seeds = scenario, checked_seeds(seeds, scenario)
        self.trials: dict[str, list[Trial]] = {}
        self.built_ins: dict[str, str] = {}  # by label
        self.on_dipoles: list[str] = []

    @property
    def se(self) -> dict[str, np.ndarray]:
        """Each label's SE (58) in bit/s/Hz, of shape (seeds, users)."""
        return {
            label: spectral_efficiency([t.snr for t in trials])
            for label, trials in self.trials.items()
        }

    @property
    def phases(self) -> dict[str, np.ndarray]:
        """Each label's phases in radians, of shape (seeds, polarizations, N)."""
        return {
            label: np.array([t.phases for t in trials]) for label, trials in self.trials.items()
        }

    @property
    def designs(self) -> dict[str, list[Design | None]]:
        """Each label's design for each seed. A comparison that was loaded has only the phases."""
        return {label: [trial.design for trial in trials] for label, trials in self.trials.items()}

    def minimum_se(self, powers_dbm: np.ndarray) -> dict[str, np.ndarray]:
        """The worst user's SE at each transmit power, of shape (seeds, powers)."""
        gains = from_db(np.ravel(powers_dbm) - self.scenario.power_dbm)
        return {
            label: spectral_efficiency(np.outer([trial.snr.min() for trial in trials], gains))
            for label, trials in self.trials.items()
        }

    def add(
        self, label: str, method: MethodLike, *, jobs: int | None = None, progress: bool = True
    ) -> Self:
        """Run one more method on the same draws. The others are not run again."""
        return self.run({label: method}, jobs, progress)

    def only(self, *labels: str) -> Self:
        """The same comparison with only these methods, in this order."""
        for label in set(labels) - self.trials.keys():
            raise unknown_name("label", label, self.trials)
        part = copy.copy(self)
        part.trials = {label: self.trials[label] for label in labels}
        part.built_ins = {label: name for label, name in self.built_ins.items() if label in labels}
        part.on_dipoles = [label for label in self.on_dipoles if label in labels]
        return part

    def _checked(self, label: Any, method: Any) -> Any:
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"a label must be text, not {shown(label)}")
        if label in self.trials:
            raise InputError(f"there is a method called {shown(label)} already")
        try:
            if not (isinstance(method, str | BuiltIn) or callable(method)):
                raise InputError(
                    f"it is neither a built-in's name nor a function, but {shown(method)}"
                )
            return built_in(method) if isinstance(method, str) else method
        except InputError as error:
            raise InputError(
                f"method {shown(label)} cannot run seed {self.seeds[0]}: {error}"
            ) from None

    def _failure(
        self, label: str, seed: int, done: list[Trial], cause: str, trace: str
    ) -> MethodError:
        error = MethodError(f"method {shown(label)} failed on seed {seed}: {cause}")
        error.comparison = self
        error.done = {s: spectral_efficiency(t.snr) for s, t in zip(self.seeds, done, strict=False)}
        error.add_note(f"{trace}What was done is kept in this error's comparison and done.")
        return error

    def run(self, methods: Mapping[str, MethodLike], jobs: int | None, progress: bool) -> Self:
        chosen = {label: self._checked(label, method) for label, method in methods.items()}
        jobs = effective_n_jobs(-1) if jobs is None else require_int("jobs", jobs, 1, 1024)
        tasks = [(label, seed) for label in chosen for seed in self.seeds]
        pool = Parallel(min(jobs, len(self.seeds)), return_as="generator", batch_size=1)
        outcomes = pool(
            delayed(_attempt)(chosen[label], self.scenario, seed) for label, seed in tasks
        )
        done: list[Trial] = []
        with (
            _quietly_cancelled(),
            closing(outcomes),
            progress_bar(len(tasks), "comparing", progress) as bar,
        ):
            for label, seed in tasks:
                try:
                    outcome = next(outcomes)
                except (pickle.PicklingError, RuntimeError) as error:  # a process died, too
                    outcome = f"it cannot run in a process of its own; try jobs=1 ({error})", ""
                if not isinstance(outcome, Trial):
                    raise self._failure(label, seed, done, *outcome)
                done.append(outcome)
                if seed == self.seeds[-1]:
                    self._keep(label, chosen[label], done)
                    done = []
                bar.update()
            next(outcomes, None)  # lets joblib end in order, and keep its processes
        return self

    def _keep(self, label: str, method: Any, trials: list[Trial]) -> None:
        self.trials[label] = trials
        if isinstance(method, BuiltIn):
            self.built_ins[label] = method.name
        if any(trial.design and trial.design.coupling for trial in trials):
            self.on_dipoles.append(label)


@contextmanager
def _quietly_cancelled() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks (which|have been)", UserWarning)
        yield
