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
from rislib.companion.verdicts.readings import CHOICES, Readings, every_set, key_of

_SURFACE = Surface(16, 16)
_HALVES = {"z": Surface(16, 8), "y": Surface(8, 16)}
_ANGLES, _CUT = np.linspace(-90, 90, 181), np.linspace(-90, 90, 721)
_ALGORITHM_1 = ("ties", "epsilon_reference")
_MAXMIN = ("maxmin_solver", "maxmin_element_gain")
_SIGN = "printed_correlation_sign"


class Draw:
    """The paper's experiments on one seed. Each method takes a value for every choice."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.users = rislib.drop_users(seed=seed)
        self.once = cache(lambda function, *arguments: function(*arguments))

    def _channel(self, surface: Surface, los: bool, printed_sign: bool) -> np.ndarray:
        link = rislib.Link(np.inf if los else 3.0, printed_correlation_sign=printed_sign)
        return rislib.draw_channel(surface, link, self.seed)

    def _epsilon(self, surface: Surface, printed_sign: bool, ties: str, reference: str) -> Design:
        return rislib.epsilon_design(
            surface,
            self._channel(surface, False, printed_sign),
            epsilon_reference=reference,
            keep_ties=ties != "undo",
            leave_on_tie=ties == "leave",
            seed=self.seed,
        )

    def _maxmin(self, surface: Surface, los: bool, sign: bool, solver: str, gain: bool) -> Design:
        channel = self._channel(surface, los, sign)
        if solver == "gradient":
            region = rislib.Region(element_gain=gain)
            return rislib.region_design(surface, channel, region, method="maxmin", seed=self.seed)
        return rislib.benchmark_maxmin_design(
            surface, channel, solver=solver, element_gain=gain, seed=self.seed
        )

    def _maxsum(self, los: bool, sign: bool, passes: int) -> Design:
        channel = self._channel(_SURFACE, los, sign)
        return rislib.benchmark_maxsum_design(_SURFACE, channel, self.users, max_passes=passes)

    def _golay(self) -> Design:
        return rislib.golay_design(_SURFACE, self._channel(_SURFACE, True, False))

    def epsilon(self, array: str, chosen: Readings) -> Design:
        surface = Surface(2 * chosen["ula_n"], 1) if array == "ula" else _SURFACE
        return self.once(self._epsilon, surface, *(chosen[name] for name in (_SIGN, *_ALGORITHM_1)))

    def se(self, scheme: str, link: str, chosen: Readings, size: Surface = _SURFACE) -> np.ndarray:
        los = link == "los"
        sign = chosen[_SIGN] and not los
        if scheme == "proposed":
            design = self.once(self._golay) if los else self.epsilon("upa", chosen)
        elif scheme == "dp_maxsum":
            design = self.once(self._maxsum, los, sign, chosen["maxsum_passes"])
        else:
            surface = replace(size, dual=scheme == "dp_maxmin")
            design = self.once(self._maxmin, surface, los, sign, *map(chosen.get, _MAXMIN))
        boost = 2 if chosen["uni_doubled"] and scheme == "up_maxmin" else 1
        snr = self.once(rislib.snr, design, self.users)
        return rislib.spectral_efficiency(snr * boost * _bs_gain(chosen))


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
        return np.ptp(np.percentile(_levels_db(design), [5, 95]))
    return draw.once(rislib.measure_coverage, design).ripple_db


def _ula_mean(draw: Draw, chosen: Readings) -> Any:
    return to_db(rislib.array_factor(draw.epsilon("ula", chosen), _CUT).mean() * _bs_gain(chosen))


def _of_search(array: str, read: Callable[[Design], Any], draw: Draw, chosen: Readings) -> Any:
    return read(draw.epsilon(array, chosen))


def _share(link: str, benchmark: str, draw: Draw, chosen: Readings) -> Any:
    ours, theirs = (draw.se(scheme, link, chosen) for scheme in ("proposed", benchmark))
    if chosen["counting"] == "crossing":
        ours, theirs = np.sort(ours), np.sort(theirs)
    return 100 * np.mean(ours > theirs)


def _lead(
    link: str, schemes: tuple[str, ...], draw: Draw, chosen: Readings, size: Surface = _SURFACE
) -> float:
    """The first scheme's minimum SE less the best of the others'."""
    first, *others = (draw.se(scheme, link, chosen, size).min() for scheme in schemes)
    return first - max(others)


def _gap_growth(draw: Draw, chosen: Readings) -> float:
    gap = partial(_lead, "rician", ("dp_maxmin", "up_maxmin"), draw, chosen)
    return gap() - gap(_HALVES[chosen["halve_along"]])


@cache
def _without_scattering(grid: int, directions: str) -> dict[str, Any]:
    channel = rislib.array_response(_SURFACE, 60, 60)
    golay = rislib.golay_design(_SURFACE, channel)
    narrow = rislib.user_design(_SURFACE, channel, 30, 30)
    golay_db, peak_db = _levels_db(golay), to_db(rislib.array_factor(narrow, 30, 30))
    fine = np.linspace(-90, 90, grid)
    factor = rislib.array_factor(narrow, fine, fine[:, None])
    sector = np.linspace(-60, 60, 121), np.linspace(-30, 30, 61)[:, None]
    near_db = to_db(rislib.near_field_factor(golay, *sector, 16) / golay.flat_level)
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

    solver = {"dp_maxsum": ("maxsum_passes",), "dp_maxmin": _MAXMIN}
    solver["up_maxmin"] = (*_MAXMIN, "uni_doubled")
    maxmin = solver["up_maxmin"]
    for link, of_link in (("los", ()), ("rician", (_SIGN,))):
        proposed = (*of_link, *_ALGORITHM_1) if link == "rician" else ()
        for name, choices in solver.items():
            found[f"{link}_share_over_{name}_percent"] = Measure(
                partial(_share, link, name), (*proposed, *choices, "counting")
            )
        found[f"{link}_dual_over_uni_se"] = Measure(
            partial(_lead, link, ("dp_maxmin", "up_maxmin")), (*of_link, *maxmin)
        )
    found["los_proposed_over_best_se"] = Measure(
        partial(_lead, "los", ("proposed", *solver)), (*maxmin, "maxsum_passes")
    )
    for name, scheme in (("dual", "dp_maxmin"), ("uni", "up_maxmin")):
        found[f"rician_proposed_over_{name}_se"] = Measure(
            partial(_lead, "rician", ("proposed", scheme)), (_SIGN, *_ALGORITHM_1, *solver[scheme])
        )
    found["gap_growth_se"] = Measure(
        _gap_growth, (_SIGN, *maxmin, "halve_along", "bs_element_gain")
    )
    return found


MEASURES = _measures()
Measured = dict[str, dict[str, float]]  # by recorded name, then by the key of a set of readings


def measure(draw: Draw, name: str, readings: Readings) -> float:
    chosen = {choice: entry.default for choice, entry in CHOICES.items()} | readings
    return float(MEASURES[name].function(draw, chosen))


def measure_seed(seed: int, with_readings: bool) -> Measured:
    draw = Draw(seed)
    return {
        name: {
            key_of(readings): measure(draw, name, readings)
            for readings in every_set(entry.choices if with_readings else ())
        }
        for name, entry in MEASURES.items()
    }
