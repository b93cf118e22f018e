"""What notebook 06 stores beside its figures, and records for sweeps."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rislib.checks import InputError
from rislib.companion.records import keep, record_curve
from rislib.companion.verdicts.quantities import se_measures
from rislib.files.comparisons import by_polarization, matlab_name
from rislib.model.design import Design
from rislib.model.link_budget import Users

Rates = Mapping[str, np.ndarray]  # by label; the first scheme is the paper's own


def name_for(label: str) -> str:
    """A label as a part of a variable's name: dp_maxsum for DP-MaxSum."""
    return matlab_name(label).lower()


def _by_scheme(rates: Rates) -> dict[str, np.ndarray]:
    """By the schemes' recorded names."""
    names = ["proposed", *map(name_for, list(rates)[1:])]
    if len(set(names)) < len(names):
        raise InputError(f"the labels {', '.join(rates)} would be recorded under one name")
    return dict(zip(names, rates.values(), strict=True))


def design_data(designs: Mapping[str, Design], users: Users, prefix: str = "") -> dict[str, Any]:
    """For a figure's data file: the users, the channels and each design's phases."""
    data: dict[str, Any] = {f"user_{name}": values for name, values in vars(users).items()}
    for label, design in reversed(list(designs.items())):  # the first design's channel counts
        channel = f"{prefix}{'' if design.surface.dual else 'uni_'}h"
        data |= by_polarization(channel, design.channel[None])
        data |= by_polarization(f"{prefix}{name_for(label)}_phase", design.phases[None])
    return data


def keep_rates(link: str, rates: Rates, shares: Callable[..., Any]) -> None:
    """Record each scheme's measures and CDF, under names that start with ``link``.

    ``shares`` is the notebook's own way to count the users who gain, and the crossing.
    """
    named = _by_scheme(rates)
    found = se_measures(link, named)
    for scheme in list(named)[1:]:
        names = (f"{link}_{how}_{scheme}_percent" for how in ("share_over", "crossing"))
        found.update(zip(names, shares(named["proposed"], named[scheme]), strict=False))
    keep(**found)
    heights, labels = np.linspace(0, 1, 101), ("Spectral efficiency (bit/s/Hz)", "CDF")
    for scheme, se in named.items():
        record_curve(f"{link}_{scheme}_cdf", np.quantile(se, heights), heights, *labels)


def keep_minima(link: str, powers_dbm: np.ndarray, minima: Rates, row: Rates | None) -> None:
    """Record the curves of one panel of Fig. 11. ``row`` replaces the minima of ``keep_rates``."""
    if row:
        found = se_measures(link, _by_scheme(row))
        keep(**{name: found[name] for name in found if re.search("_min_se|_over_.*_se$", name)})
    labels = "Transmit power (dBm)", "Minimum SE (bit/s/Hz)"
    for scheme, se in _by_scheme(minima).items():
        record_curve(f"{link}_{scheme}_min_se_by_power", powers_dbm, se, *labels)
