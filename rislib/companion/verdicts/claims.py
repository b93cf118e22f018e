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
    relation: str  # "about", "at least" or "at most"
    paper_value: float
    tolerance: float
    unit: str
    threshold_is_ours: bool = False  # the paper has words for it, and no number
    note: str = ""
    is_calibrated: bool = False  # we chose an assumption so that it would match
    is_conditional: bool = False  # a realization that misses its condition has the value NaN
    stricter: str = ""  # the observation that a stricter rule would hold to 3 dB

    @property
    def is_random(self) -> bool:
        return self.notebook in (EPSILON, RESULTS) and self.result != "golay_pattern_error_db"

    def miss(self, value: float) -> float:
        excess = value - self.paper_value
        return {"about": abs(excess), "at least": -excess, "at most": excess}[self.relation]

    def holds(self, value: float) -> bool:
        return self.miss(value) <= self.tolerance

    def status(self, value: float) -> str:
        """How one realization fares. A verdict rests on many."""
        if self.is_conditional and math.isnan(value):
            return "not applicable"
        if self.holds(value):
            return "reproduced"
        return "partly" if self.miss(value) <= PARTLY_FACTOR * self.tolerance else "not reproduced"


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


_FLAT_NOTE = (
    "The paper gives no number for flatness. Ours is 3 dB, a factor of two in power. Each sidepeak "
    "is small, yet hundreds of them can add in phase in a few directions, so the extremes lie much "
    "farther apart than most directions do."
)
_COVERAGE = "the 5th percentile of the level in the users' sector, relative to the mean level"
_COVERAGE_NOTE = (
    "Remark 1 and Fig. 8 both speak of covering users, and give no number. Our one rule for both "
    "is that 95 % of the directions in the users' sector lose at most 3 dB, a factor of two in "
    "power. It allows a few deep dips."
)
_SHARE_NOTE = (
    "The paper names no solver for its benchmarks, and the shares depend on the solver. It also "
    "does not say whether it compares user by user or reads the plot."
)
_ORDER_NOTE = (
    "One dip decides a minimum, so this varies much between realizations, and with the solver of "
    "the benchmarks."
)
BENCHMARKS = {"dp_maxsum": "DP-MaxSum", "dp_maxmin": "DP-MaxMin", "up_maxmin": "UP-MaxMin"}
_RIPPLE = "the ripple from the deepest dip to the highest peak"
_LOS, _RICIAN, _ULA = "UPA, LoS", "UPA, Rician", "ULA, Rician"
_SETTINGS = {"los": _LOS, "rician": _RICIAN, "half": "UPA of 128, Rician", "gap": _RICIAN}


# fmt: off
def _share(number: int, link: str, benchmark: str, percent: float) -> Claim:
    return Claim(
        number, f"{link}_share_over_{benchmark}_percent", RESULTS,
        f"Section VI, Fig. {9 if link == 'los' else 10}", _SETTINGS[link],
        f"Over {percent} % of users get a higher SE than with {BENCHMARKS[benchmark]}",
        "that share", "at least", percent, 2, "%", note=_SHARE_NOTE)


def _order(number: int, result: str, figure: str, statement: str) -> Claim:
    return Claim(
        number, result, RESULTS, f"Section VI, {figure}", _SETTINGS[result.partition("_")[0]],
        statement, "the difference", "at least", 0, 0, "bit/s/Hz", note=_ORDER_NOTE)


def _construction(number: int, proposition: int, forms: str, parts: str) -> Claim:
    return Claim(
        number, f"proposition_{proposition}_sidepeak_percent", _GOLAY, f"Proposition {proposition}",
        "any Golay pairs", f"{forms} make a Golay pair from two pairs of {parts}",
        "the largest sidepeak of 18 such pairs, relative to the main peak", "about", 0, 1e-6, "%")


def _cost(number: int, form: str, exponent: int, statement: str) -> Claim:
    return Claim(
        number, f"{form}_cost_exponent", RESULTS, "Section V", _RICIAN, statement,
        "the exponent of N for the products in one pass, from 128 to 256 elements",
        "about", exponent, 0.25, "", note=(
            "We count the trials of both searches, and multiply by the products that one trial "
            "needs, which follow from (19). We do not time them."))


_OVER_DUAL = "Algorithm 1 has a higher minimum SE than DP-MaxMin"
_OVER_UNI = "Algorithm 1 has a higher minimum SE than UP-MaxMin"
_DUAL_OVER_UNI = "DP-MaxMin has a higher minimum SE than UP-MaxMin"
CLAIMS = (
    Claim(1, "golay_level_db", _GOLAY, "Proposition 1, Fig. 3c", _LOS,
          "A Golay pair's array factor equals the number of elements",
          "its level", "about", 24.08, 0.01, "dB"),
    Claim(2, "golay_ripple_db", _GOLAY, "Proposition 1, Fig. 3c", _LOS,
          "A Golay pair's array factor is flat", _RIPPLE, "about", 0, 1e-6, "dB"),
    Claim(3, "near_field_5th_percentile_db", _PAIRS, "Section III, Remark 1", _LOS,
          "The broad beam covers any user in the near field",
          f"{_COVERAGE}, at our distance of 16 wavelengths", "at least", -3, 0, "dB", True,
          _COVERAGE_NOTE, stricter="near_field_ripple_db"),
    Claim(4, "user_peak_db", _GOLAY, "Section IV, Fig. 4", _LOS,
          "The user-specific beam peaks at 45.15 dB", "its peak", "about", 45.15, 0.01, "dB"),
    Claim(5, "peak_ratio_of_db_values", _GOLAY, "Section IV, Fig. 4", _LOS,
          "That value is almost twice the broad beam's", "the ratio of the two values in dB",
          "about", 2, 0.2, "times", True, "In power, the ratio is 128."),
    Claim(6, "user_mean_of_db_500", _GOLAY, "Section IV, Fig. 4", _LOS,
          "The user-specific beam averages 3.61 dB", "the mean of its values in dB",
          "about", 3.61, 0.1, "dB", False,
          "A mean of dB values depends on how near the grid comes to the nulls. The paper's text "
          "gives no grid. We take 500 angles along each axis, as the authors' code for their ULA "
          "letter does."),
    Claim(7, "user_mean_of_db_over_golay_db", _GOLAY, "Section IV, Fig. 4", _LOS,
          "That average is much smaller than the broad beam's level", "the difference",
          "at most", -10, 0, "dB", True),
    Claim(8, "ula_sidepeak_percent_of_main_peak", EPSILON, "Section V, Fig. 5a", _ULA,
          "Algorithm 1 leaves negligible sidepeaks", "the largest, relative to the main peak",
          "at most", 2, 0, "%", True),
    Claim(9, "ula_mean_db", EPSILON, "Section V, Fig. 5b", _ULA,
          "The array factor is around 32 dB", "its mean", "about", 32, 1, "dB", False,
          "The paper's text gives no gain for a BS antenna, and N = 64 can be read in two ways. We "
          "chose both so that this level matches.", True),
    Claim(10, "ula_ripple_db", EPSILON, "Section V, Fig. 5b", _ULA,
          "After Algorithm 1, the variation of the array factor is rather small", _RIPPLE,
          "at most", 3, 0, "dB", True, _FLAT_NOTE),
    Claim(11, "ula_epsilon_pair_ripple_db", EPSILON, "Section V, after (49)", _ULA,
          "The beam of a pair that satisfies (49) cannot in practice be told from a uniform one",
          f"{_RIPPLE}, in the realizations where we found such a pair", "at most", 3, 0, "dB", True,
          "The pair is that of Algorithm 1 if it satisfies (49), and otherwise that of rislib's "
          "gradient method if that does. A realization where neither does is left out.",
          is_conditional=True),
    Claim(12, "golay_pattern_error_db", RESULTS, "Section VI, Fig. 7", _LOS,
          "With a Golay pair, the surface radiates like one element, only stronger",
          "the largest difference in shape", "about", 0, 1e-6, "dB"),
    _share(13, "los", "dp_maxsum", 73),
    _share(14, "los", "up_maxmin", 73),
    _share(15, "los", "dp_maxmin", 64),
    _order(16, "los_proposed_over_best_se", "Fig. 9",
           "The Golay pair has a higher minimum SE than the best benchmark"),
    _order(17, "los_dual_over_uni_se", "Fig. 9", _DUAL_OVER_UNI),
    *(_share(number, "rician", benchmark, 68) for number, benchmark in enumerate(BENCHMARKS, 18)),
    _order(21, "rician_proposed_over_dual_se", "Fig. 11", _OVER_DUAL),
    _order(22, "rician_proposed_over_uni_se", "Fig. 11", _OVER_UNI),
    _order(23, "rician_dual_over_uni_se", "Figs. 10 and 11", _DUAL_OVER_UNI),
    _order(24, "gap_growth_se", "Fig. 11", "That gap is wider with 256 elements than with 128"),
    Claim(25, "one_polarization_valley_db", _GOLAY, "Section IV, Fig. 3a and b", _LOS,
          "Each polarization alone has valleys",
          "the deepest, relative to the mean level, in the polarization where it is less deep",
          "at most", -10, 0, "dB", True),
    _construction(26, 2, "(29) and (30)", "sequences"),
    _construction(27, 3, "(36) and (37)", "arrays"),
    Claim(28, "golay_scattered_ripple_db", EPSILON, "Sections I and V", _RICIAN,
          "With scattering, a Golay pair no longer gives a flat beam", _RIPPLE,
          "at least", 3, 0, "dB", True, _FLAT_NOTE),
    Claim(30, "upa_spread_over_one_polarization", EPSILON, "Section V, Fig. 6c", _RICIAN,
          "After Algorithm 1, the array factor has ripples, but is relatively flat and smooth",
          "its spread in dB from the 5th to the 95th percentile of directions, divided by the "
          "flatter polarization's", "at most", 0.5, 0, "times", True,
          "We take “relatively” to mean compared with the two polarizations, which the figure "
          "shows too. Random phases give about two thirds, so less than 1 would be no test."),
    Claim(31, "epsilon_sector_5th_percentile_db", RESULTS, "Section VI, Fig. 8", _RICIAN,
          "After Algorithm 1, the pattern's fluctuations are small, and users are covered almost "
          "uniformly", _COVERAGE, "at least", -3, 0, "dB", True, _COVERAGE_NOTE,
          stricter="epsilon_sector_ripple_db"),
    _cost(32, "literal", 3, "As printed, the cost of Algorithm 1 is cubic in N"),
    _cost(33, "updated", 2, "With updates of the ACF, it is quadratic"),
    Claim(34, "los_fewest_below_proposed_percent", RESULTS, "Section VI, Fig. 9", _LOS,
          "Every benchmark gives many users a very low SE",
          "the users below the Golay pair's worst, under the benchmark that has the fewest",
          "at least", 10, 0, "%", True),
    Claim(35, "rician_spread_lead_se", RESULTS, "Section VI, Fig. 10", _RICIAN,
          "The SE varies less between users under Algorithm 1",
          "the smallest of the benchmarks' standard deviations, minus its own",
          "at least", 0, 0, "bit/s/Hz"),
    _order(36, "half_proposed_over_dual_se", "Fig. 11", _OVER_DUAL),
    _order(37, "half_proposed_over_uni_se", "Fig. 11", _OVER_UNI),
    _order(38, "half_dual_over_uni_se", "Fig. 11", _DUAL_OVER_UNI),
)
# fmt: on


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
        ("With scattering, Golay pairs are unsuitable for a broad beam (Sections I and V)", 28),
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
# For each figure, the claim that stands for it, and then one of each further result that it shows.
OF_FIGURE = {
    figure: _results_of(*numbers)
    for figure, *numbers in (
        (3, 1, 25), (4, 6), (5, 10), (6, 30), (7, 12), (8, 31), (9, 14, 16), (10, 20), (11, 21, 23),
    )
}  # fmt: skip
# These compare the uni-polarized surface with the dual-polarized one, so the spacing matters.
ALSO_AT_HALF_A_WAVELENGTH = _results_of(17, 22, 23, 24, 37, 38)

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
    Observation("user_mean_of_db_1000", _GOLAY,
                "The user-specific beam's mean in dB, on 1000 x 1000 angles", "dB"),
    Observation("user_mean_power_over_golay_db", _GOLAY,
                "The user-specific beam's mean power, relative to the broad beam's", "dB"),
)
# fmt: on
