"""What the paper asserts, what we only observe, and the rule that judges a value."""

import math
from dataclasses import dataclass

PARTLY_FACTOR = 3
_PAIRS, _GOLAY = "03_golay_pairs", "04_golay_construction"
EPSILON, RESULTS = "05_epsilon_complementary", "06_numerical_results"


@dataclass(frozen=True)
class Claim:
    number: int  # it never changes, and is never used again
    result: str  # the name under which its notebook records the value
    notebook: str
    place: str  # in the paper
    setting: str  # the array and the channel that the paper's sentence is about
    statement: str
    measured: str  # what the value is, in words
    relation: str  # "about", "over", "at least" or "at most"
    paper_value: float
    tolerance: float
    unit: str
    threshold_is_ours: bool = False  # the paper has words for it, and no number
    is_conditional: bool = False  # a realization that misses its condition has the value NaN
    stricter: str = ""  # the ripple, which must be at most 3 dB unless deep dips are allowed

    @property
    def is_random(self) -> bool:
        return self.notebook in (EPSILON, RESULTS) and self.result != "golay_pattern_error_db"

    def miss(self, value: float) -> float:
        excess = value - self.paper_value
        return {"about": abs(excess), "at most": excess}.get(self.relation, -excess)

    def holds(self, value: float) -> bool:
        if self.relation == "over":
            return round(value, 6) > self.paper_value
        return self.miss(value) <= self.tolerance

    def status(self, value: float) -> str:
        """How one realization fares. A verdict rests on many."""
        if self.is_conditional and math.isnan(value):
            return "not applicable"
        if self.holds(value):
            return "reproduced"
        return "partly" if self.miss(value) < PARTLY_FACTOR * self.tolerance else "not reproduced"


@dataclass(frozen=True)
class Observation:
    """Something that we measure and the paper does not assert. It gets no verdict."""

    result: str
    notebook: str
    statement: str
    unit: str
    number: int | None = None  # which it had as a claim, and keeps


@dataclass(frozen=True)
class Result:
    """One thing that the paper shows. The headline counts these, and not their claims."""

    title: str
    claims: tuple[str, ...]


_COVERAGE = "5th percentile of the level in the users' sector"
BENCHMARKS = {"dp_maxsum": "DP-MaxSum", "dp_maxmin": "DP-MaxMin", "up_maxmin": "UP-MaxMin"}
_LOS, _RICIAN, _ULA = "UPA, LoS", "UPA, Rician", "ULA, Rician"
_SETTINGS = {"los": _LOS, "rician": _RICIAN, "half": "UPA of 128, Rician", "gap": _RICIAN}


# fmt: off
def _share(number: int, link: str, benchmark: str, percent: float) -> Claim:
    return Claim(
        number, f"{link}_share_over_{benchmark}_percent", RESULTS,
        f"Section VI, Fig. {9 if link == 'los' else 10}", _SETTINGS[link],
        f"Most users get a higher SE than with {BENCHMARKS[benchmark]}",
        "their share", "over", percent, 0, "%")


def _order(number: int, result: str, figure: str, statement: str) -> Claim:
    return Claim(
        number, result, RESULTS, f"Section VI, {figure}", _SETTINGS[result.partition("_")[0]],
        statement, "lead in minimum SE", "over", 0, 0, "bit/s/Hz")


def _construction(number: int, proposition: int, forms: str, parts: str) -> Claim:
    return Claim(
        number, f"proposition_{proposition}_sidepeak_percent", _GOLAY, f"Proposition {proposition}",
        "any Golay pairs", f"{forms} make a Golay pair from two pairs of {parts}",
        "largest sidepeak of 18 such pairs", "about", 0, 1e-6, "%")


def _cost(number: int, form: str, exponent: int, statement: str) -> Claim:
    return Claim(
        number, f"{form}_cost_exponent", RESULTS, "Section V", _RICIAN, statement,
        "exponent of N, from 128 to 256 elements", "about", exponent, 0.25, "")


_OVER_DUAL, _OVER_UNI = "Algorithm 1 beats DP-MaxMin", "Algorithm 1 beats UP-MaxMin"
_DUAL_OVER_UNI = "DP-MaxMin beats UP-MaxMin"
CLAIMS = (
    Claim(1, "golay_level_db", _GOLAY, "Proposition 1, Fig. 3c", _LOS,
          "A Golay pair's array factor equals the number of elements",
          "level", "about", 24.08, 0.01, "dB"),
    Claim(2, "golay_ripple_db", _GOLAY, "Proposition 1, Fig. 3c", _LOS,
          "A Golay pair's array factor is flat", "ripple", "about", 0, 1e-6, "dB"),
    Claim(3, "near_field_5th_percentile_db", _PAIRS, "Section III, Remark 1", _LOS,
          "The broad beam covers any user in the near field", f"{_COVERAGE}, at 16 wavelengths",
          "at least", -3, 0, "dB", True, stricter="near_field_ripple_db"),
    Claim(4, "user_peak_db", _GOLAY, "Section IV, Fig. 4", _LOS,
          "The user-specific beam has a high peak", "level", "about", 45.15, 0.01, "dB"),
    Claim(5, "peak_ratio_of_db_values", _GOLAY, "Section IV, Fig. 4", _LOS,
          "That peak is almost twice the broad beam's level", "ratio of the dB values",
          "about", 2, 0.2, "times", True),
    Claim(6, "user_mean_of_db_500", _GOLAY, "Section IV, Fig. 4", _LOS,
          "The user-specific beam has a low average", "mean of its dB values",
          "about", 3.61, 0.1, "dB"),
    Claim(7, "user_mean_of_db_over_golay_db", _GOLAY, "Section IV, Fig. 4", _LOS,
          "That average is much smaller than the broad beam's level", "difference",
          "at most", -10, 0, "dB", True),
    Claim(8, "ula_sidepeak_percent_of_main_peak", EPSILON, "Section V, Fig. 5a", _ULA,
          "Algorithm 1 leaves negligible sidepeaks", "the largest, relative to the main peak",
          "at most", 2, 0, "%", True),
    Claim(9, "ula_mean_db", EPSILON, "Section V, Fig. 5b", _ULA,
          "The array factor is around 32 dB", "mean", "about", 32, 1, "dB"),
    Claim(10, "ula_ripple_db", EPSILON, "Section V, Fig. 5b", _ULA,
          "The array factor varies rather little", "ripple", "at most", 3, 0, "dB", True),
    Claim(11, "ula_epsilon_pair_ripple_db", EPSILON, "Section V, after (49)", _ULA,
          "The beam of a pair that satisfies (49) is practically uniform",
          "ripple", "at most", 3, 0, "dB", True, is_conditional=True),
    Claim(12, "golay_pattern_error_db", RESULTS, "Section VI, Fig. 7", _LOS,
          "The surface radiates like one element, only stronger",
          "largest difference in shape", "about", 0, 1e-6, "dB"),
    _share(13, "los", "dp_maxsum", 73),
    _share(14, "los", "up_maxmin", 73),
    _share(15, "los", "dp_maxmin", 64),
    _order(16, "los_proposed_over_best_se", "Fig. 9", "The Golay pair beats the best benchmark"),
    _order(17, "los_dual_over_uni_se", "Fig. 9", f"{_DUAL_OVER_UNI} on the LoS channel"),
    *(_share(number, "rician", benchmark, 68) for number, benchmark in enumerate(BENCHMARKS, 18)),
    _order(21, "rician_proposed_over_dual_se", "Fig. 11", f"{_OVER_DUAL} with 256 elements"),
    _order(22, "rician_proposed_over_uni_se", "Fig. 11", f"{_OVER_UNI} with 256 elements"),
    _order(23, "rician_dual_over_uni_se", "Figs. 10 and 11", f"{_DUAL_OVER_UNI} with 256 elements"),
    _order(24, "gap_growth_se", "Fig. 11", "That gap is wider with 256 elements than with 128"),
    Claim(25, "one_polarization_valley_db", _GOLAY, "Section IV, Fig. 3a and b", _LOS,
          "Each polarization alone has valleys", "the shallower of their deepest dips",
          "at most", -10, 0, "dB", True),
    _construction(26, 2, "(29) and (30)", "sequences"),
    _construction(27, 3, "(36) and (37)", "arrays"),
    Claim(28, "golay_scattered_ripple_db", EPSILON, "Sections I and V", _RICIAN,
          "With scattering, a Golay pair no longer gives a flat beam", "ripple",
          "at least", 3, 0, "dB", True),
    Claim(30, "upa_spread_over_one_polarization", EPSILON, "Section V, Fig. 6c", _RICIAN,
          "The array factor has ripples, but is relatively flat",
          "its spread, divided by the flatter polarization's", "at most", 0.5, 0, "times", True),
    Claim(31, "epsilon_sector_5th_percentile_db", RESULTS, "Section VI, Fig. 8", _RICIAN,
          "The fluctuations are small, and users are covered almost uniformly", _COVERAGE,
          "at least", -3, 0, "dB", True, stricter="epsilon_sector_ripple_db"),
    _cost(32, "literal", 3, "With whole ACFs, the cost of Algorithm 1 is cubic in N"),
    _cost(33, "updated", 2, "With updates of the ACF, it is quadratic"),
    Claim(34, "los_fewest_below_proposed_percent", RESULTS, "Section VI, Fig. 9", _LOS,
          "Every benchmark gives many users a very low SE",
          "the smallest share of users below the Golay pair's worst", "at least", 10, 0, "%", True),
    Claim(35, "rician_spread_lead_se", RESULTS, "Section VI, Fig. 10", _RICIAN,
          "The SE varies less between users under Algorithm 1",
          "the benchmarks' smallest standard deviation, minus its own", "over", 0, 0, "bit/s/Hz"),
    _order(36, "half_proposed_over_dual_se", "Fig. 11", f"{_OVER_DUAL} with 128 elements"),
    _order(37, "half_proposed_over_uni_se", "Fig. 11", f"{_OVER_UNI} with 128 elements"),
    _order(38, "half_dual_over_uni_se", "Fig. 11", f"{_DUAL_OVER_UNI} with 128 elements"),
)
# fmt: on
CLAIM_OF = {claim.result: claim for claim in CLAIMS}


def _results_of(*numbers: int) -> tuple[str, ...]:
    return tuple(next(c.result for c in CLAIMS if c.number == number) for number in numbers)


PAPERS_RESULTS = tuple(
    Result(title, _results_of(*numbers))
    for title, *numbers in (
        ("A Golay pair gives a flat beam (Proposition 1, Figs. 3 and 7)", 1, 2, 12),
        ("One polarization alone does not (Fig. 3)", 25),
        ("The flat beam covers the near field (Remark 1)", 3),
        ("Small pairs make large ones (Propositions 2 and 3)", 26, 27),
        ("A narrow beam has a high peak and a low average (Fig. 4)", 4, 5, 6, 7),
        ("With scattering, a Golay pair's beam is no longer flat (Sections I and V)", 28),
        ("A ULA pair that satisfies (49) is as good as uniform (Section V)", 11),
        ("Algorithm 1 flattens a ULA's beam (Fig. 5)", 8, 9, 10),
        ("On a UPA, its beam is relatively flat (Fig. 6)", 30),
        ("That beam covers the users almost uniformly (Fig. 8)", 31),
        ("Its cost is cubic, or quadratic with updates (Section V)", 32, 33),
        ("On a LoS channel, most users gain (Fig. 9)", 13, 14, 15),
        ("On a LoS channel, the worst users gain (Fig. 9)", 16, 34),
        ("With scattering, most users gain, and their SE varies less (Fig. 10)", 18, 19, 20, 35),
        ("With scattering, the worst user gains (Fig. 11)", 21, 22, 36, 37),
        ("Two polarizations beat one under max-min (Figs. 9 to 11)", 17, 23, 38, 24),
    )
)
# For each figure of the paper, a claim of each result that it shows.
OF_FIGURE = {
    figure: _results_of(*numbers)
    for figure, *numbers in (
        (3, 1, 25), (4, 6), (5, 10), (6, 30), (7, 12), (8, 31), (9, 14, 16), (10, 20), (11, 21, 23),
    )
}  # fmt: skip
# Those of Figs. 5, 6 and 8 to 11, with a share of users as the picture shows it.
MAIN_NUMBERS = tuple(
    name.replace("share_over", "crossing")
    for figure in (5, 6, 8, 9, 10, 11)
    for name in OF_FIGURE[figure]
)

_UPA_RIPPLES = {
    "upa_ripple_db": "Algorithm 1, from random phases",
    "descent_random_start_ripple_db": "rislib's gradient method, from the same random phases",
    "golay_cophased_ripple_db": "the Golay pair of Fig. 3, with the channel's phases compensated",
    "upa_golay_start_ripple_db": "Algorithm 1, started from that pair",
    "descent_golay_start_ripple_db": "the gradient method, started from that pair",
    "descent_ripple_db": "the gradient method with its own starts, chosen among many Golay pairs",
    "upa_los_ripple_db": "Algorithm 1, from random phases, on the LoS channel",
}
# fmt: off
OBSERVATIONS = (
    Observation("rician_proposed_over_golay_se", RESULTS, "UPA: the minimum SE of "
                "Algorithm 1, minus that of the Golay pair of Fig. 3", "bit/s/Hz", 29),
    Observation("rician_proposed_min_se", RESULTS, "UPA: Algorithm 1's minimum SE", "bit/s/Hz"),
    Observation("epsilon_sector_ripple_db", RESULTS,
                "UPA: the ripple of Algorithm 1 in the users' sector", "dB"),
    *(Observation(name, EPSILON, f"UPA: the ripple of {words}", "dB")
      for name, words in _UPA_RIPPLES.items()),
    Observation("upa_spread_db", EPSILON, "UPA: the spread of Algorithm 1", "dB"),
    *(Observation(f"golay_scattered_{name}", EPSILON, f"UPA: the Golay pair's {words}", unit)
      for name, words, unit in (
          ("spread_db", "spread", "dB"),
          ("spread_over_one_polarization", "spread, divided by one polarization's", "times"),
          ("sector_5th_percentile_db", _COVERAGE, "dB"))),
    *(Observation(f"{link}_crossing_{scheme}_percent", RESULTS,
                  f"{_SETTINGS[link]}: the share over {label}, where the CDFs cross", "%")
      for link in ("los", "rician") for scheme, label in BENCHMARKS.items()),
    Observation("upa_within_3_db_percent", EPSILON,
                "UPA: the directions within 3 dB of the mean level, after Algorithm 1", "%"),
    Observation("descent_sidepeak_percent_of_main_peak", EPSILON, "UPA: the sidepeak of the "
                "gradient method with its own starts, relative to the main peak", "%"),
    *(Observation(f"{array}_{result}", EPSILON, f"{array.upper()}: {statement}", "%")
      for array in ("ula", "upa") for result, statement in (
          ("sidepeak_percent", "Algorithm 1's last sidepeak, relative to its first (ε is 2 %)"),
          ("floor_percent", "the lower bound that the outermost lag sets on it"))),
    Observation("near_field_worst_db", _PAIRS,
                "The Golay pair's deepest dip in the sector, at 16 wavelengths", "dB"),
    Observation("near_field_ripple_db", _PAIRS, "Its ripple there", "dB"),
    Observation("near_field_holds_from", _PAIRS,
                "The distance from which no direction in the sector loses 3 dB", "wavelengths"),
    Observation("near_field_rule_holds_from", _PAIRS,
                "The same for 95 % of the directions", "wavelengths"),
    Observation("user_mean_of_db_1000", _GOLAY,
                "The user-specific beam's mean in dB, on 1000 x 1000 angles", "dB"),
    Observation("user_mean_power_over_golay_db", _GOLAY,
                "The user-specific beam's mean power, relative to the broad beam's", "dB"),
)
# fmt: on
