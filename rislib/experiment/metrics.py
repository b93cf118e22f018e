"""The metrics of a comparison: a value for each seed, and a summary over the seeds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rislib.checks import InputError, require_choice, unknown_name
from rislib.experiment.intervals import (
    Band,
    Values,
    mean_share_interval,
    median_interval,
    wins_interval,
)
from rislib.experiment.results import Results
from rislib.model.link_budget import spectral_efficiency

_TIE = 1e-9  # bit/s/Hz; a smaller lead is rounding noise


class Metric(NamedTuple):
    words: str
    unit: str
    confidence: Callable[[Values], Band] = median_interval  # its value over the seeds, in a band

    @property
    def is_paired(self) -> bool:
        """It counts against another method, and is then a mean over the seeds."""
        return self.confidence is not median_interval


METRICS = {
    "minimum_se": Metric("Minimum SE", "bit/s/Hz"),
    "5th_percentile_se": Metric("5th-percentile SE", "bit/s/Hz"),
    "median_se": Metric("Median SE", "bit/s/Hz"),
    "mean_se": Metric("Mean SE", "bit/s/Hz"),
    "ripple_db": Metric("Ripple", "dB"),
    "seconds": Metric("Time", "s"),
    "wins": Metric("Wins", "% of seeds", wins_interval),
    "users_better_percent": Metric("Users ahead", "%", mean_share_interval),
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
