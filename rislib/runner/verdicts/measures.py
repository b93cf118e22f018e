"""What notebooks 03 to 06 record at the paper's settings, for one seed and under any readings.

A notebook repeats all its searches for each reading. Here a search runs once for all readings that
share it, which makes every combination of them affordable. A test holds the two equal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

import rislib
from rislib import Design, Surface, to_db
from rislib.companion.verdicts import quantities
from rislib.companion.verdicts.claims import ALSO_AT_HALF_A_WAVELENGTH
from rislib.experiment.trial import Trial
from rislib.runner.verdicts.readings import CHOICES, Readings, every_set, key_of

_SURFACE = Surface(16, 16)
_SECTOR = np.linspace(-60, 60, 121), np.linspace(-30, 30, 61)[:, None]
_ANGLES, _CUT = np.linspace(-90, 90, 181), np.linspace(-90, 90, 721)
_ALGORITHM_1 = ("ties", "epsilon_reference")
_MAXMIN = ("maxmin_solver", "maxmin_element_gain")
_SIGN = "printed_correlation_sign"


class Draw:
    """The paper's experiments on one seed. Each method takes a value for every choice."""

    def __init__(self, seed: int, spacing: float = _SURFACE.spacing) -> None:
        self.seed, self.surface = seed, replace(_SURFACE, spacing=spacing)
        self.once = cache(lambda function, *arguments: function(*arguments))

    def _trial(
        self, scenario: rislib.Scenario, name: str, options: tuple[tuple[str, Any], ...]
    ) -> Trial:
        method = {name: rislib.built_in(name, **dict(options))}
        return rislib.compare(method, scenario, [self.seed], jobs=1, progress=False).trials[name][0]

    def trial(
        self, scheme: str, link: str, chosen: Readings, surface: Surface | None = None
    ) -> Trial:
        """``link`` is "los", "rician", or "half" for the smaller surface of Fig. 11."""
        sign = chosen[_SIGN] and link != "los"
        scenario = rislib.Scenario(
            surface or self.surface, rislib.Link(printed_correlation_sign=sign)
        )
        scenario = {
            "los": scenario.with_line_of_sight(),
            "half": scenario.halved(chosen["halve_along"]),
        }.get(link, scenario)
        name = (
            ("golay" if link == "los" else "algorithm1")
            if scheme == "proposed"
            else scheme.replace("_", "-")
        )
        ties = {"keep_ties": chosen["ties"] != "undo", "leave_on_tie": chosen["ties"] == "leave"}
        maxmin = {"solver": chosen["maxmin_solver"], "element_gain": chosen["maxmin_element_gain"]}
        options = {
            "algorithm1": ties | {"epsilon_reference": chosen["epsilon_reference"]},
            "dp-maxsum": {"max_passes": chosen["maxsum_passes"]},
            "dp-maxmin": maxmin,
            "up-maxmin": maxmin,
        }
        return self.once(self._trial, scenario, name, tuple(options.get(name, {}).items()))

    def design(
        self, scheme: str, link: str, chosen: Readings, surface: Surface | None = None
    ) -> Design:
        design = self.trial(scheme, link, chosen, surface).design
        assert design
        return design

    def epsilon(self, array: str, chosen: Readings) -> Design:
        ula = Surface(2 * chosen["ula_n"], 1) if array == "ula" else None
        return self.design("proposed", "rician", chosen, ula)

    def se(self, scheme: str, link: str, chosen: Readings) -> np.ndarray:
        boost = 2 if chosen["uni_doubled"] and scheme == "up_maxmin" else 1
        return rislib.spectral_efficiency(
            self.trial(scheme, link, chosen).snr * boost * _bs_gain(chosen)
        )


def _bs_gain(chosen: Readings) -> float:
    """The BS's gain only scales the channel, so its reading needs no search of its own."""
    own_db = rislib.element_gain_db(rislib.Link().departure_deg)
    return 1.0 if chosen["bs_element_gain"] else float(rislib.from_db(-own_db))


def _levels_db(design: Design) -> np.ndarray:
    angles: Any = (_CUT,) if design.surface.nz == 1 else (_ANGLES, _ANGLES[:, None])
    return to_db(rislib.array_factor(design, *angles))


def _ripple(array: str, draw: Draw, chosen: Readings) -> float:
    design = draw.epsilon(array, chosen)
    if chosen["directions"] == "middle":
        return quantities.middle_spread_db(_levels_db(design))
    return draw.once(rislib.measure_coverage, design).ripple_db


def _ula_mean(draw: Draw, chosen: Readings) -> Any:
    return to_db(rislib.array_factor(draw.epsilon("ula", chosen), _CUT).mean() * _bs_gain(chosen))


def _of_search(array: str, read: Callable[[Design], Any], draw: Draw, chosen: Readings) -> Any:
    return read(draw.epsilon(array, chosen))


def _sector_ripple(draw: Draw, chosen: Readings) -> float:
    if chosen["directions"] == "middle":
        return quantities.middle_spread_db(
            to_db(rislib.array_factor(draw.epsilon("upa", chosen), *_SECTOR))
        )
    return draw.trial("proposed", "rician", chosen).ripple_db


def _of_beam(scheme: str, name: str, draw: Draw, chosen: Readings) -> float:
    name = "spread_db" if chosen["directions"] == "middle" else name
    return draw.once(quantities.beam_measures, draw.design(scheme, "rician", chosen))[name]


def _cost(name: str, draw: Draw, chosen: Readings) -> float:
    return quantities.cost_exponents(
        *(draw.design("proposed", link, chosen) for link in ("rician", "half"))
    )[name]


def _share(link: str, benchmark: str, draw: Draw, chosen: Readings) -> Any:
    ours, theirs = (draw.se(scheme, link, chosen) for scheme in ("proposed", benchmark))
    return quantities.share_percent(ours, theirs, chosen["counting"] == "crossing")


def _of_se(
    quantity: Callable[..., float],
    link: str,
    schemes: tuple[str, ...],
    draw: Draw,
    chosen: Readings,
) -> float:
    return quantity(*(draw.se(scheme, link, chosen) for scheme in schemes))


def _gap_growth(draw: Draw, chosen: Readings) -> float:
    full, half = (
        _of_se(quantities.lead, link, ("dp_maxmin", "up_maxmin"), draw, chosen)
        for link in ("rician", "half")
    )
    return full - half


@cache
def _without_scattering(grid: int, directions: str) -> dict[str, Any]:
    channel = rislib.array_response(_SURFACE, 60, 60)
    golay = rislib.golay_design(_SURFACE, channel)
    narrow = rislib.user_design(_SURFACE, channel, 30, 30)
    golay_db, peak_db = _levels_db(golay), to_db(rislib.array_factor(narrow, 30, 30))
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
        "user_mean_of_db_1000": to_db(factor).mean(),
        "user_mean_of_db_over_golay_db": to_db(factor).mean() - golay_db.mean(),
        "user_mean_power_over_golay_db": to_db(factor.mean()) - golay_db.mean(),
        "near_field_worst_db": np.percentile(near_db, 5 if directions == "middle" else 0),
        "near_field_holds_from": quantities.near_field_reach(golay, *_SECTOR),
        "one_polarization_valley_db": quantities.valley_db(golay),
        **{
            f"proposition_{k}_sidepeak_percent": quantities.construction_sidepeak_percent(k)
            for k in (2, 3)
        },
        "golay_pattern_error_db": np.abs(shape_db - element_db).max(),
    }


def _exact(name: str, _draw: Draw, chosen: Readings) -> float:
    return _without_scattering(chosen["grid"], chosen["directions"])[name]


@dataclass(frozen=True)
class Measure:
    function: Callable[[Draw, Readings], Any]
    choices: tuple[str, ...]  # all that can change its value


def _measures() -> dict[str, Measure]:
    exact: dict[str, tuple[str, ...]] = {
        "golay_level_db": (),
        "golay_ripple_db": (),
        "user_peak_db": (),
        "peak_ratio_of_db_values": (),
        "user_mean_of_db_1000": ("grid",),
        "user_mean_of_db_over_golay_db": ("grid",),
        "user_mean_power_over_golay_db": (),
        "near_field_worst_db": ("directions",),
        "golay_pattern_error_db": (),
        "near_field_holds_from": (),
        "one_polarization_valley_db": (),
        "proposition_2_sidepeak_percent": (),
        "proposition_3_sidepeak_percent": (),
    }
    found = {name: Measure(partial(_exact, name), choices) for name, choices in exact.items()}
    searched: dict[str, Callable[[Design], Any]] = {
        "sidepeak_percent": lambda d: 100 * d.history[-1] / d.history[0],
        "sidepeak_percent_of_main_peak": lambda d: -100 * d.history[-1] / d.flat_level,
        "floor_percent": lambda d: -100 * d.report["sidepeak_floor"] / d.history[0],
        "epsilon_met": lambda d: d.report["epsilon_met"],
    }
    for array, own in (("ula", ("ula_n",)), ("upa", ())):
        choices = (*own, _SIGN, *_ALGORITHM_1)
        found[f"{array}_ripple_db"] = Measure(partial(_ripple, array), (*choices, "directions"))
        for name, read in searched.items():
            found[f"{array}_{name}"] = Measure(partial(_of_search, array, read), choices)
    found["ula_mean_db"] = Measure(_ula_mean, ("ula_n", _SIGN, *_ALGORITHM_1, "bs_element_gain"))

    of_upa = (_SIGN, *_ALGORITHM_1)
    found["upa_spread_over_one_polarization"] = Measure(
        partial(_of_search, "upa", quantities.spread_over_one_polarization), of_upa
    )
    found["epsilon_sector_ripple_db"] = Measure(_sector_ripple, (*of_upa, "directions"))
    found["golay_scattered_ripple_db"] = Measure(
        partial(_of_beam, "golay", "ripple_db"), (_SIGN, "directions")
    )
    for name in ("ripple_db", "sidepeak_percent_of_main_peak"):
        found[f"descent_{name}"] = Measure(partial(_of_beam, "sidepeak", name), ())
    for name in ("literal_cost_exponent", "updated_cost_exponent"):
        found[name] = Measure(partial(_cost, name), (*of_upa, "halve_along"))
    return found | _se_measures()


def _choices(link: str, *schemes: str) -> tuple[str, ...]:
    of_scheme = {
        "proposed": () if link == "los" else _ALGORITHM_1,
        "golay": (),
        "dp_maxsum": ("maxsum_passes",),
        "dp_maxmin": _MAXMIN,
        "up_maxmin": (*_MAXMIN, "uni_doubled"),
    }
    of_link = {"los": (), "rician": (_SIGN,), "half": (_SIGN, "halve_along")}
    return (*of_link[link], *(name for scheme in schemes for name in of_scheme[scheme]))


def _se_measures() -> dict[str, Measure]:
    """The BS's gain scales every SNR alike, so it moves a difference of SE and not a share."""

    def of_se(quantity: Callable[..., float], link: str, *schemes: str) -> Measure:
        return Measure(
            partial(_of_se, quantity, link, schemes), (*_choices(link, *schemes), "bs_element_gain")
        )

    benchmarks, lead = ("dp_maxsum", "dp_maxmin", "up_maxmin"), quantities.lead
    found = {
        f"{link}_share_over_{name}_percent": Measure(
            partial(_share, link, name), (*_choices(link, "proposed", name), "counting")
        )
        for link in ("los", "rician")
        for name in benchmarks
    }
    for link in ("los", "rician", "half"):
        found[f"{link}_dual_over_uni_se"] = of_se(lead, link, *benchmarks[1:])
    for link in ("rician", "half"):
        found[f"{link}_proposed_over_dual_se"] = of_se(lead, link, "proposed", "dp_maxmin")
        found[f"{link}_proposed_over_uni_se"] = of_se(lead, link, "proposed", "up_maxmin")
    return found | {
        "los_proposed_over_best_se": of_se(lead, "los", "proposed", *benchmarks),
        "los_fewest_below_proposed_percent": of_se(
            quantities.fewest_below_percent, "los", "proposed", *benchmarks
        ),
        "rician_spread_lead_se": of_se(quantities.spread_lead, "rician", "proposed", *benchmarks),
        "rician_proposed_over_golay_se": of_se(lead, "rician", "proposed", "golay"),
        "gap_growth_se": Measure(_gap_growth, found["half_dual_over_uni_se"].choices),
    }


MEASURES = _measures()
BETTER_SOLVER = {"maxmin_solver": "gradient"}
AT_HALF_A_WAVELENGTH = "maxmin_solver=gradient spacing=0.5"  # no reading: the paper says λ/4
Measured = dict[str, dict[str, float]]  # by recorded name, then by the key of a set of readings


def measure(draw: Draw, name: str, readings: Readings) -> float:
    chosen = {choice: entry.default for choice, entry in CHOICES.items()} | readings
    return float(MEASURES[name].function(draw, chosen))


def measure_seed(seed: int, with_readings: bool) -> Measured:
    draw, wide = Draw(seed), Draw(seed, spacing=0.5)
    found = {
        name: {
            key_of(readings): measure(draw, name, readings)
            for readings in every_set(entry.choices if with_readings else ())
        }
        for name, entry in MEASURES.items()
    }
    for name in ALSO_AT_HALF_A_WAVELENGTH if with_readings else ():
        found[name][AT_HALF_A_WAVELENGTH] = measure(wide, name, BETTER_SOLVER)
    return found
