"""The metrics of a comparison: a value for each seed, and a summary over the seeds."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rislib.checks import InputError, require_choice, unknown_name
from rislib.experiment.results import Results
from rislib.model.link_budget import spectral_efficiency
from rislib.seeding import random_stream

_TIE = 1e-9  # bit/s/Hz; a smaller lead is rounding noise


class Metric(NamedTuple):
    words: str
    unit: str
    is_paired: bool = False  # it counts against another method, and is then a mean over the seeds

    @property
    def summary(self) -> Callable[..., Any]:
        return np.mean if self.is_paired else np.median


METRICS = {
    "minimum_se": Metric("Minimum SE", "bit/s/Hz"),
    "5th_percentile_se": Metric("5th-percentile SE", "bit/s/Hz"),
    "median_se": Metric("Median SE", "bit/s/Hz"),
    "mean_se": Metric("Mean SE", "bit/s/Hz"),
    "ripple_db": Metric("Ripple", "dB"),
    "seconds": Metric("Time", "s"),
    "wins": Metric("Wins", "% of seeds", True),
    "users_better_percent": Metric("Users ahead", "%", True),
}


def checked_columns(columns: Sequence[str] | None) -> list[str]:
    """The metrics of a table, each once. The default is all but the mean SE."""
    if columns is None:
        return [name for name in METRICS if name != "mean_se"]
    names = list(dict.fromkeys([columns] if isinstance(columns, str) else columns))
    for name in names:
        if name not in METRICS:
            raise unknown_name("column", name, METRICS)
    if not names:
        raise InputError(f"columns must name at least one of {', '.join(METRICS)}")
    return names


def reference_label(results: Results, against: str | None) -> str:
    """The method that wins are counted against; by default the first."""
    against = next(iter(results.trials), "") if against is None else against
    if against not in results.trials:
        raise unknown_name("label", against, results.trials)
    return against


def by_seed(results: Results, metric: str, label: str, against: str) -> np.ndarray:
    """One value for each seed. A win counts 100."""
    if require_choice("a metric", metric, METRICS) in ("ripple_db", "seconds"):
        return np.array([getattr(trial, metric) for trial in results.trials[label]])

    def se_of(name: str) -> np.ndarray:
        return spectral_efficiency([trial.snr for trial in results.trials[name]])

    se = se_of(label)
    measure = {
        "minimum_se": lambda: se.min(axis=1),
        "5th_percentile_se": lambda: np.percentile(se, 5, axis=1),
        "median_se": lambda: np.percentile(se, 50, axis=1),
        "mean_se": lambda: se.mean(axis=1),
        "wins": lambda: 100.0 * (se.min(axis=1) > se_of(against).min(axis=1) + _TIE),
        "users_better_percent": lambda: 100 * np.mean(se > se_of(against) + _TIE, axis=1),
    }
    return measure[metric]()


def confidence_interval(values: Sequence[float] | np.ndarray, metric: str) -> tuple[float, float]:
    """The 95 % percentile bootstrap interval of the metric's summary. One seed gives NaN."""
    from scipy.stats import bootstrap  # slow to import

    if len(values) < 2 or not np.isfinite(values).all():
        return np.nan, np.nan
    # SciPy 1.15 renamed the argument.
    name = "rng" if "rng" in inspect.signature(bootstrap).parameters else "random_state"
    stream = {name: random_stream(0, "bootstrap")}
    found = bootstrap((values,), METRICS[metric].summary, method="percentile", batch=1000, **stream)
    return float(found.confidence_interval.low), float(found.confidence_interval.high)
