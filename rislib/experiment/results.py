"""Several methods on the same channel realizations and users."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, Self

import numpy as np

from rislib.checks import (
    MAX_SEED,
    MAX_VALUES,
    DesignWarning,
    InputError,
    require_int,
    shown,
    unknown_name,
)
from rislib.experiment.scenario import Scenario
from rislib.experiment.trial import (
    BuiltIn,
    MethodLike,
    Trial,
    built_in,
    hides_its_arguments,
    is_same_digest,
    model_digest,
)
from rislib.experiment.workers import Failure, run_trials
from rislib.model.design import Design
from rislib.model.link_budget import spectral_efficiency
from rislib.progress import progress_bar
from rislib.units import from_db

MAX_SEEDS = 10_000
# The lists of labels that tables and legends mark, and the words for each.
MARKS = {"rounded": "rounded", "on_dipoles": "on coupled dipoles", "exact_restore": "exact restore"}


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


class Results:
    """The numbers of a ``Comparison``."""

    def __init__(self, scenario: Scenario, seeds: int | Iterable[int]) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"scenario must be a Scenario, not {shown(scenario)}")
        self.scenario, self.seeds = scenario, checked_seeds(seeds, scenario)
        self.trials: dict[str, list[Trial]] = {}
        self.built_ins: dict[str, str] = {}  # by label
        self.on_dipoles: list[str] = []
        self.rounded: list[str] = []  # to the scenario's bits
        self.exact_restore: list[str] = []  # Algorithm 1, but not as printed
        self.stored_digest: np.ndarray | None = None  # of its first run; empty if its file has none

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
        part.built_ins = dict(self.built_ins)  # all of them, so that each label keeps its look
        for name in MARKS:
            setattr(part, name, [label for label in getattr(self, name) if label in labels])
        return part

    def full_label(self, label: str) -> str:
        """The label on one line, with what sets its numbers apart from the others'."""
        text = "".join(c if c.isprintable() else " " for c in label)
        for name, words in MARKS.items():
            if label in getattr(self, name):
                text += f" ({words})"
        return text

    def design_of(self, label: str, seed: int) -> Design:
        """One design. For a loaded comparison it is rebuilt, and must give the stored SNR."""
        if seed not in self.seeds:
            raise InputError(f"seed {shown(seed)} is not one of this comparison's")
        if design := self.trials[label][self.seeds.index(seed)].design or self._rebuilt(
            label, seed
        ):
            return design
        raise InputError(
            f"the stored phases of {shown(label)} do not give its stored SNR, as happens for "
            "coupled dipoles and lossy states; leave it out with only(), or run it again"
        )

    def _rebuilt(self, label: str, seed: int) -> Design | None:
        trial = self.trials[label][self.seeds.index(seed)]
        scenario = self.scenario.with_settings(dual=len(trial.phases) == 2)
        design = Design(scenario.surface, scenario.draw_channel(seed), trial.phases)
        snr = scenario.snr(design, scenario.drop_users(seed))
        is_same = snr.shape == trial.snr.shape
        return design if is_same and np.allclose(snr, trial.snr, 1e-6, 1e-9 * snr.max()) else None

    def draws_digest(self) -> np.ndarray:
        """What tells the draws and the formulas of this comparison from others."""
        if self.stored_digest is None:
            return model_digest(self.scenario, self.seeds)
        return self.stored_digest

    def _require_the_same_model(self, digest: np.ndarray) -> None:
        """A user may replace a formula, and a subclass of Scenario is stored as a plain one."""
        if not self.trials or self.stored_digest is None:
            self.stored_digest = digest
            return
        if self.stored_digest.size:
            is_same = is_same_digest(digest, self.stored_digest)
        else:  # an older file shows it only by its SNR
            plain = [label for label in self.trials if label not in self.on_dipoles]
            is_same = not plain or any(self._rebuilt(label, self.seeds[0]) for label in plain)
        if not is_same:
            raise InputError(
                "this comparison was made on other draws or with other formulas than its scenario "
                "gives now; set its subclass of Scenario, or a replaced formula, as it was before "
                "you add a method"
            )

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
            if callable(method) and hides_its_arguments(method):
                raise InputError(
                    "it does not name its arguments, so it would get no seed, users, scenario or "
                    "bits; give its decorator functools.wraps, or give it an argument called seed"
                )
            return built_in(method) if isinstance(method, str) else method
        except InputError as error:
            raise InputError(
                f"method {shown(label)} cannot run seed {self.seeds[0]}: {error}"
            ) from None

    def run(self, methods: Mapping[str, MethodLike], jobs: int | None, progress: bool) -> Self:
        digest = model_digest(self.scenario, self.seeds)
        self._require_the_same_model(digest)
        chosen = {label: self._checked(label, method) for label, method in methods.items()}
        jobs = jobs if jobs is None else require_int("jobs", jobs, 1, 1024)
        finished: dict[str, dict[int, Trial]] = {label: {} for label in chosen}

        def store(label: str, seed: int, outcome: Trial | Failure) -> None:
            if isinstance(outcome, Failure):
                error = MethodError(f"method {shown(label)} failed on seed {seed}: {outcome.cause}")
                error.add_note(outcome.trace)
                raise error
            if outcome.warning and not any(t.warning for t in finished[label].values()):
                warnings.warn(f"method {shown(label)}: {outcome.warning}", DesignWarning, 2)
            bar.update(seed not in finished[label])
            finished[label][seed] = outcome

        try:
            with progress_bar(len(chosen) * len(self.seeds), "comparing", progress) as bar:
                run_trials(chosen, self.scenario, self.seeds, jobs, digest, store)
        except (MethodError, KeyboardInterrupt) as error:
            part = next((t for t in finished.values() if len(t) < len(self.seeds)), {})
            done = {seed: spectral_efficiency(trial.snr) for seed, trial in part.items()}
            vars(error).update(comparison=self, done=done)
            error.add_note("What was done is kept in this error's comparison and done.")
            raise
        finally:
            for label, trials in finished.items():
                if len(trials) == len(self.seeds):
                    self._keep(label, chosen[label], [trials[seed] for seed in self.seeds])
        return self

    def _keep(self, label: str, method: Any, trials: list[Trial]) -> None:
        self.trials[label] = trials
        self.built_ins.pop(label, None)
        if isinstance(method, BuiltIn):
            self.built_ins[label] = method.name
        if any(trial.restores_exactly for trial in trials):
            self.exact_restore.append(label)
        if any(trial.design and trial.design.coupling for trial in trials):
            self.on_dipoles.append(label)
        if any(trial.is_rounded for trial in trials):
            self.rounded.append(label)
