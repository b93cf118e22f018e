"""What notebooks 03 to 06 record at the paper's settings, for one seed and under any assumptions.

A notebook repeats all its searches for each assumption. Here a search runs once for all assumptions
that share it. A test holds the two equal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

import rislib
from rislib import Design, Surface, to_db
from rislib.companion.verdicts import quantities
from rislib.companion.verdicts.assumptions import (
    BETTER_SOLVER,
    CHOICES,
    Assumptions,
    key_of,
    one_at_a_time,
)
from rislib.companion.verdicts.claims import BENCHMARKS, CLAIMS, OBSERVATIONS
from rislib.experiment.trial import Trial

_SURFACE, _ANGLES = Surface(16, 16), quantities.ANGLES
_SECTOR = np.linspace(-60, 60, 121), np.linspace(-30, 30, 61)[:, None]
_ALGORITHM_1 = ("restore", "ties", "epsilon_reference")
_MAXMIN = ("maxmin_solver", "maxmin_element_gain")
_SIGN = "printed_correlation_sign"
_OF_SE = quantities.se_functions(["proposed", *BENCHMARKS])
Options = tuple[tuple[str, Any], ...]


class Draw:
    """The paper's experiments on one seed. Each method takes a value for every choice."""

    def __init__(self, seed: int, spacing: float = 0.25) -> None:
        self.seed, self.surface = seed, replace(_SURFACE, spacing=spacing)
        self.once = cache(lambda function, *arguments: function(*arguments))

    def _options(self, name: str, chosen: Assumptions) -> dict[str, Any]:
        ties = {"keep_ties": chosen["ties"] != "undo", "leave_on_tie": chosen["ties"] == "leave"}
        maxmin = {"solver": chosen["maxmin_solver"], "element_gain": chosen["maxmin_element_gain"]}
        options: dict[str, dict[str, Any]] = {
            "algorithm1": ties | {key: chosen[key] for key in ("epsilon_reference", "restore")},
            "dp-maxsum": {"max_passes": chosen["maxsum_passes"]},
            "dp-maxmin": maxmin,
            "up-maxmin": maxmin,
        }
        return options.get(name, {})

    def _trial(self, scenario: rislib.Scenario, name: str, options: Options) -> Trial:
        method = {name: rislib.built_in(name, **dict(options))}
        return rislib.compare(method, scenario, [self.seed], jobs=1, progress=False).trials[name][0]

    def trial(self, scheme: str, link: str, chosen: Assumptions) -> Trial:
        """``link`` is "los", "rician", "ula" (Fig. 5) or "half" (the smaller UPA of Fig. 11)."""
        sign = chosen[_SIGN] and link != "los"
        scenario = rislib.Scenario(self.surface, rislib.Link(printed_correlation_sign=sign))
        scenario = {
            "rician": scenario,
            "los": scenario.with_line_of_sight(),
            "ula": scenario.with_settings(ny=2 * chosen["ula_n"], nz=1),
            "half": scenario.halved(chosen["halve_along"]),
        }[link]
        proposed = "golay" if link == "los" else "algorithm1"
        name = proposed if scheme == "proposed" else scheme.replace("_", "-")
        return self.once(self._trial, scenario, name, tuple(self._options(name, chosen).items()))

    def design(self, scheme: str, link: str, chosen: Assumptions) -> Design:
        design = self.trial(scheme, link, chosen).design
        assert design
        return design

    def se(self, scheme: str, link: str, chosen: Assumptions) -> np.ndarray:
        boost = 2 if chosen["uni_doubled"] and scheme == "up_maxmin" else 1
        snr = self.trial(scheme, link, chosen).snr * boost * rislib.from_db(_bs_gain_db(chosen))
        return rislib.spectral_efficiency(snr)

    def started(self, method: str | None, start: str, chosen: Assumptions) -> Design:
        """The UPA's design by a method, or by none, from Algorithm 1's start or the Golay pair."""
        pair = self.design("golay", "rician", chosen)
        link = pair.surface, pair.channel
        design = pair.with_phases(pair.phases - np.angle(pair.channel))
        if start == "random":
            design = rislib.epsilon_design(*link, max_passes=0, seed=self.seed)
        if method is None:
            return design
        search: Any = rislib.epsilon_design if method == "algorithm1" else rislib.sidepeak_design
        return search(*link, start=design.phases, seed=self.seed, **self._options(method, chosen))


def _bs_gain_db(chosen: Assumptions) -> float:
    """The BS's gain only scales the channel, so leaving it out needs no search of its own."""
    return (
        0.0
        if chosen["bs_element_gain"]
        else -float(rislib.element_gain_db(rislib.Link().departure_deg))
    )


def _as_judged(name: str, chosen: Assumptions) -> str:
    return "spread_db" if name == "ripple_db" and chosen["directions"] == "middle" else name


def _of_search(link: str, name: str, draw: Draw, chosen: Assumptions) -> float:
    found = draw.once(quantities.search_measures, draw.design("algorithm1", link, chosen))
    return found[_as_judged(name, chosen)] + (_bs_gain_db(chosen) if name == "mean_db" else 0)


def _of_beam(scheme: str, name: str, draw: Draw, chosen: Assumptions) -> float:
    design = draw.design(scheme, "rician", chosen)
    if name == "spread_over_one_polarization":
        return quantities.spread_over_one_polarization(design)
    if name == "sector_5th_percentile_db":
        return np.percentile(quantities.sector_levels_db(design, rislib.Scenario().sector), 5)
    return draw.once(quantities.beam_measures, design)[_as_judged(name, chosen)]


def _started_ripple(method: str | None, start: str, draw: Draw, chosen: Assumptions) -> float:
    return rislib.measure_coverage(draw.started(method, start, chosen)).ripple_db


def _epsilon_pair_ripple(draw: Draw, chosen: Assumptions) -> float:
    designs = (draw.design(scheme, "ula", chosen) for scheme in ("algorithm1", "sidepeak"))
    return quantities.epsilon_pair_measure(_as_judged("ripple_db", chosen), *designs)


def _sector_ripple(draw: Draw, chosen: Assumptions) -> float:
    return draw.trial("proposed", "rician", chosen).ripple_db


def _cost(name: str, draw: Draw, chosen: Assumptions) -> float:
    designs = (draw.design("proposed", link, chosen) for link in ("rician", "half"))
    return quantities.cost_exponents(*designs)[name]


def _of_se(link: str, name: str, draw: Draw, chosen: Assumptions) -> float:
    if chosen["counting"] == "crossing":
        name = name.replace("share_over", "crossing")
    function, schemes = _OF_SE[name]
    return function(*(draw.se(scheme, link, chosen) for scheme in schemes))


def _gap_growth(draw: Draw, chosen: Assumptions) -> float:
    full, half = (_of_se(link, "dual_over_uni_se", draw, chosen) for link in ("rician", "half"))
    return full - half


@cache
def _without_scattering(grid: int) -> dict[str, Any]:
    channel = rislib.array_response(_SURFACE, 60, 60)
    golay = rislib.golay_design(_SURFACE, channel)
    narrow = rislib.user_design(_SURFACE, channel, 30, 30)
    golay_db, peak_db = (
        to_db(rislib.array_factor(golay, _ANGLES, _ANGLES[:, None])),
        to_db(rislib.array_factor(narrow, 30, 30)),
    )
    fine = np.linspace(-90, 90, grid)
    factor = rislib.array_factor(narrow, fine, fine[:, None])
    near_db = to_db(rislib.near_field_factor(golay, *_SECTOR, 16) / golay.flat_level)
    shape_db = to_db(rislib.radiation_pattern(golay, _ANGLES, _ANGLES[:, None]) / golay.flat_level)
    element_db = rislib.element_gain_db(_ANGLES, _ANGLES[:, None])
    return {
        "golay_level_db": golay_db.mean(),
        "golay_ripple_db": np.ptp(golay_db),
        "user_peak_db": peak_db,
        "peak_ratio_of_db_values": peak_db / golay_db.mean(),
        "user_mean_of_db_500": to_db(factor).mean(),
        "user_mean_of_db_over_golay_db": to_db(factor).mean() - golay_db.mean(),
        "user_mean_power_over_golay_db": to_db(factor.mean()) - golay_db.mean(),
        "near_field_5th_percentile_db": np.percentile(near_db, 5),
        "near_field_worst_db": near_db.min(),
        "near_field_ripple_db": np.ptp(near_db),
        "near_field_holds_from": quantities.near_field_reach(golay, *_SECTOR),
        "near_field_rule_holds_from": quantities.near_field_coverage(golay, *_SECTOR),
        "one_polarization_valley_db": quantities.valley_db(golay),
        **{
            f"proposition_{k}_sidepeak_percent": quantities.construction_sidepeak_percent(k)
            for k in (2, 3)
        },
        "golay_pattern_error_db": np.abs(shape_db - element_db).max(),
    }


def _exact(name: str, _draw: Draw, chosen: Assumptions) -> float:
    if name == "user_mean_of_db_1000":  # this observation and the mean power keep their grid
        return _without_scattering(1000)["user_mean_of_db_500"]
    return _without_scattering(1000 if "mean_power" in name else chosen["grid"])[name]


@dataclass(frozen=True)
class Measure:
    function: Callable[[Draw, Assumptions], Any]
    choices: tuple[str, ...] = ()  # those that are tried; for a claim, all that can move it


def _se_choices(link: str, name: str) -> tuple[str, ...]:
    of_scheme = {
        "proposed": () if link == "los" else _ALGORITHM_1,
        "golay": (),
        "dp_maxsum": ("maxsum_passes",),
        "dp_maxmin": _MAXMIN,
        "up_maxmin": (*_MAXMIN, "uni_doubled"),
    }
    of_link = {"los": (), "rician": (_SIGN,), "half": (_SIGN, "halve_along")}
    # The BS's gain scales every SNR alike, so it moves a difference of SE and not a share.
    own = {"share": ("counting",), "crossing": ()}.get(name.split("_")[0], ("bs_element_gain",))
    return (
        *of_link[link],
        *(c for scheme in _OF_SE[name][1] for c in of_scheme[scheme]),
        *own,
    )


def _measure_for(result: str) -> Measure:
    """A recorded name starts with its channel or its array, if it has one."""
    prefix, _, name = result.partition("_")
    of_upa = (_SIGN, *_ALGORITHM_1)
    special = {
        "ula_epsilon_pair_ripple_db": Measure(
            _epsilon_pair_ripple, ("ula_n", *of_upa, "directions")
        ),
        "epsilon_sector_ripple_db": Measure(_sector_ripple, of_upa),
        "epsilon_sector_5th_percentile_db": Measure(partial(_of_beam, "proposed", name), of_upa),
        "gap_growth_se": Measure(_gap_growth, _se_choices("half", "dual_over_uni_se")),
        "upa_los_ripple_db": Measure(partial(_of_search, "los", "ripple_db")),
        "golay_cophased_ripple_db": Measure(partial(_started_ripple, None, "golay")),
        "upa_golay_start_ripple_db": Measure(partial(_started_ripple, "algorithm1", "golay")),
        "descent_golay_start_ripple_db": Measure(partial(_started_ripple, "sidepeak", "golay")),
        "descent_random_start_ripple_db": Measure(partial(_started_ripple, "sidepeak", "random")),
    }
    if result in special:
        return special[result]
    if prefix in ("los", "rician", "half"):
        return Measure(partial(_of_se, prefix, name), _se_choices(prefix, name))
    if prefix in ("ula", "upa"):
        own = {"ripple_db": ("directions",), "mean_db": ("bs_element_gain",)}.get(name, ())
        link, of_array = ("ula", ("ula_n",)) if prefix == "ula" else ("rician", ())
        return Measure(partial(_of_search, link, name), (*of_array, *of_upa, *own))
    if (of_pair := result.removeprefix("golay_scattered_")) != result:
        choices = (_SIGN, "directions") if of_pair == "ripple_db" else (_SIGN,)
        return Measure(partial(_of_beam, "golay", of_pair), choices)
    if prefix == "descent":
        return Measure(partial(_of_beam, "sidepeak", name))
    if name == "cost_exponent":
        return Measure(partial(_cost, result), (*of_upa, "halve_along"))
    has_a_grid = result in ("user_mean_of_db_500", "user_mean_of_db_over_golay_db")
    return Measure(partial(_exact, result), ("grid",) if has_a_grid else ())


MEASURES = {
    result: _measure_for(result)
    for result in (
        *(c.result for c in CLAIMS),
        *(o.result for o in OBSERVATIONS),
        "ula_epsilon_met",
        "upa_epsilon_met",
    )
}
AT_HALF_A_WAVELENGTH = "maxmin_solver=gradient spacing=0.5"  # no assumption: the paper says λ/4
Measured = dict[str, dict[str, float]]  # by recorded name, then by the key of an assumption


def measure(draw: Draw, name: str, assumptions: Assumptions) -> float:
    chosen = {choice: entry.default for choice, entry in CHOICES.items()} | assumptions
    return float(MEASURES[name].function(draw, chosen))


def measure_seed(seed: int, with_further_searches: bool) -> Measured:
    """At the defaults, and under each other assumption alone."""
    draw, found = Draw(seed), Measured()
    for name, entry in MEASURES.items():
        tried = (c for c in entry.choices if with_further_searches or not CHOICES[c].needs_a_search)
        found[name] = {key_of(s): measure(draw, name, s) for s in [{}, *one_at_a_time(tried)]}
    if with_further_searches:
        name = "rician_dual_over_uni_se"
        found[name][AT_HALF_A_WAVELENGTH] = measure(Draw(seed, spacing=0.5), name, BETTER_SOLVER)
    return found
