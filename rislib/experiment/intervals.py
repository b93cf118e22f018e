"""What many seeds say about a value: their spread, and a confidence interval."""

from collections.abc import Sequence

import numpy as np

FEWEST_SEEDS = 6  # the extremes of n values hold the median with probability 1 - 2 / 2^n
Values = Sequence[float] | np.ndarray
Band = tuple[float, float, float]  # a low end, the value, and a high end


def spread_of(values: Values) -> Band:
    """The 10th, 50th and 90th percentile. Nothing is interpolated toward an infinite value."""
    array, shares = np.array(values, float), [10, 50, 90]
    below, above = (np.percentile(array, shares, method=side) for side in ("lower", "higher"))
    between = np.percentile(np.nan_to_num(array, nan=np.nan, posinf=1e300, neginf=-1e300), shares)
    low, median, high = np.where(np.isinf(below), below, np.where(np.isinf(above), above, between))
    return float(low), float(median), float(high)


def median_interval(values: Values) -> Band:
    """The median between two order statistics that hold the true one with at least 95 %."""
    median = spread_of(values)[1]
    if len(values) < FEWEST_SEEDS or np.isnan(median):
        return np.nan, median, np.nan
    from scipy.stats import binom  # slow to import

    rank, ordered = int(binom.ppf(0.025, len(values), 0.5)), np.sort(values)
    return float(ordered[rank - 1]), median, float(ordered[-rank])


def wins_interval(percents: Values) -> Band:
    """The share of values that are 100 and not 0, in the exact binomial (Clopper-Pearson) one."""
    from scipy.stats import binomtest

    low, high = binomtest(int(np.count_nonzero(percents)), len(percents)).proportion_ci(0.95)
    return 100 * low, float(np.mean(percents)), 100 * high


def mean_share_interval(percents: Values) -> Band:
    """A mean of percentages, in Student's interval."""
    from scipy.stats import sem, t

    mean, count = float(np.mean(percents)), len(percents)
    half = t.ppf(0.975, count - 1) * sem(percents) if count >= FEWEST_SEEDS else np.nan
    low, high = np.clip([mean - half, mean + half], 0, 100)
    return float(low), mean, float(high)
