"""One curve from the curves of several seeds."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

Curves = Sequence[tuple[Any, ...]]  # each x, y, and the labels of both axes


def have_one_x(curves: Curves) -> bool:
    return all(np.array_equal(x, curves[0][0]) for x, *_ in curves)


def are_cdfs(name: str, curves: Curves) -> bool:
    """Their name or their label must say so, and their values must agree with that."""

    def is_cdf(x: Any, y: Any, _xlabel: str, ylabel: str) -> bool:
        is_named = re.search(r"(?i)(?<![a-z])e?cdf(?![a-z])", f"{name} {ylabel}")
        rises = np.isfinite([x, y]).all() and np.all(np.diff([x, y]) >= 0)
        is_whole = np.isclose(y[-1], 1) or have_one_x(curves)
        return bool(is_named and rises and is_whole and y[0] >= 0 and y[-1] <= 1 + 1e-9)

    return all(is_cdf(*curve) for curve in curves)


def pooled_cdf(curves: Curves) -> tuple[np.ndarray, np.ndarray]:
    """The CDF over the samples of all: their mean, since each seed has as many samples."""
    x = np.unique(np.concatenate([curve[0] for curve in curves]))
    return x, np.mean([np.interp(x, own, y, left=0) for own, y, *_ in curves], axis=0)
