"""What the paper asserts, what we only observe, and the rule that judges a value."""

from dataclasses import dataclass

PARTLY_FACTOR = 3
_GOLAY, _PAIRS = "04_golay_construction", "03_golay_pairs"
EPSILON, RESULTS = "05_epsilon_complementary", "06_numerical_results"


@dataclass(frozen=True)
class Claim:
    result: str  # the name under which its notebook records the value
    notebook: str
    place: str  # in the paper
    statement: str
    measured: str  # what the value is, in words
    relation: str  # "about", "at least" or "at most"
    paper_value: float
    tolerance: float
    unit: str
    threshold_is_ours: bool = False  # the paper has words for it, and no number
    note: str = ""

    @property
    def is_random(self) -> bool:
        return self.notebook in (EPSILON, RESULTS) and self.result != "golay_pattern_error_db"

    def miss(self, value: float) -> float:
        excess = value - self.paper_value
        return {"about": abs(excess), "at least": -excess, "at most": excess}[self.relation]

    def holds(self, value: float) -> bool:
        return self.miss(value) <= self.tolerance

    def status(self, value: float) -> str:
        """How one draw fares. A verdict rests on many."""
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


@dataclass(frozen=True)
class Result:
    """One thing that the paper shows. The headline counts these, and not their claims."""

    title: str
    claims: tuple[str, ...]


_FLAT_NOTE = (
    "The paper gives no number for flatness. Ours is 3 dB, a factor of two in power, wherever it "
    "has only a word. Each sidepeak is small, yet hundreds of them can line up in a few "
    "directions, so the extremes lie much farther apart than most directions do."
)
_SHARE_NOTE = (
    "The paper names no solver for its benchmarks, and a better solver makes them harder to beat. "
    "It also does not say whether it compares user by user or reads the plot."
)
_ORDER_NOTE = (
    "One dip decides a minimum, so this varies much from draw to draw, and with the solver of the "
    "benchmarks."
)
_BENCHMARKS = {"dp_maxsum": "DP-MaxSum", "dp_maxmin": "DP-MaxMin", "up_maxmin": "UP-MaxMin"}
_RIPPLE = "from the deepest dip to the highest peak"


def _share(figure: int, link: str, benchmark: str, percent: float) -> Claim:
    channel = {"los": "With line of sight", "rician": "With scattering"}[link]
    statement = f"{channel}, over {percent} % of users do better than with {_BENCHMARKS[benchmark]}"
    return Claim(
        f"{link}_share_over_{benchmark}_percent",
        RESULTS,
        f"Section VI, Fig. {figure}",
        statement,
        "that share",
        "at least",
        percent,
        2,
        "%",
        note=_SHARE_NOTE,
    )


def _order(result: str, figure: str, statement: str, measured: str = "the difference") -> Claim:
    return Claim(
        result,
        RESULTS,
        f"Section VI, {figure}",
        statement,
        measured,
        "at least",
        0,
        0,
        "bit/s/Hz",
        note=_ORDER_NOTE,
    )


CLAIMS = (
    Claim(
        "golay_level_db",
        _GOLAY,
        "Proposition 1, Fig. 3c",
        "A Golay pair's array factor equals the number of elements",
        "its level",
        "about",
        24.08,
        0.01,
        "dB",
    ),
    Claim(
        "golay_ripple_db",
        _GOLAY,
        "Proposition 1, Fig. 3c",
        "A Golay pair's array factor is flat",
        _RIPPLE,
        "about",
        0,
        1e-6,
        "dB",
    ),
    Claim(
        "near_field_worst_db",
        _PAIRS,
        "Section III, Remark 1",
        "The broad beam covers any user in the near field",
        "the lowest level in the sector at 16 wavelengths, over the far field's",
        "at least",
        -3,
        0,
        "dB",
        True,
        "The plane waves that make up a spherical wave interfere, so the beam ripples. The "
        "paper names no distance, and the ripple fades as the distance grows.",
    ),
    Claim(
        "user_peak_db",
        _GOLAY,
        "Section IV, Fig. 4",
        "The user-specific beam peaks at 45.15 dB",
        "its peak",
        "about",
        45.15,
        0.01,
        "dB",
    ),
    Claim(
        "peak_ratio_of_db_values",
        _GOLAY,
        "Section IV, Fig. 4",
        "That value is almost twice the broad beam's",
        "the ratio of the two values in dB",
        "about",
        2,
        0.2,
        "times",
        True,
        "In power, the ratio is 128.",
    ),
    Claim(
        "user_mean_of_db_1000",
        _GOLAY,
        "Section IV, Fig. 4",
        "The user-specific beam averages 3.61 dB",
        "the mean of its values in dB",
        "about",
        3.61,
        0.1,
        "dB",
        False,
        "A mean of dB values depends on how near the grid comes to the nulls, and the paper "
        "does not give its grid.",
    ),
    Claim(
        "user_mean_of_db_over_golay_db",
        _GOLAY,
        "Section IV, Fig. 4",
        "That average is much smaller than the broad beam's level",
        "the difference",
        "at most",
        -10,
        0,
        "dB",
        True,
    ),
    Claim(
        "ula_sidepeak_percent_of_main_peak",
        EPSILON,
        "Section V, Fig. 5a",
        "On the ULA, Algorithm 1 leaves negligible sidepeaks",
        "the largest, over the main peak",
        "at most",
        2,
        0,
        "%",
        True,
    ),
    Claim(
        "ula_mean_db",
        EPSILON,
        "Section V, Fig. 5b",
        "The ULA's array factor is around 32 dB",
        "its mean",
        "about",
        32,
        1,
        "dB",
    ),
    Claim(
        "ula_ripple_db",
        EPSILON,
        "Section V, Fig. 5b",
        "The variation of the ULA's array factor is rather small",
        _RIPPLE,
        "at most",
        3,
        0,
        "dB",
        True,
        _FLAT_NOTE,
    ),
    Claim(
        "upa_ripple_db",
        EPSILON,
        "Section V, before Algorithm 1",
        "The relaxed beam cannot in practice be told from a uniform one",
        f"on the UPA, {_RIPPLE}",
        "at most",
        3,
        0,
        "dB",
        True,
        _FLAT_NOTE,
    ),
    Claim(
        "golay_pattern_error_db",
        RESULTS,
        "Section VI, Fig. 7",
        "With a Golay pair, the surface radiates like one element, only stronger",
        "the largest difference in shape",
        "about",
        0,
        1e-6,
        "dB",
    ),
    _share(9, "los", "dp_maxsum", 73),
    _share(9, "los", "up_maxmin", 73),
    _share(9, "los", "dp_maxmin", 64),
    _order(
        "los_proposed_over_best_se",
        "Fig. 9",
        "With line of sight, the worst user does better than with any benchmark",
        "its lead over the best of them",
    ),
    _order(
        "los_dual_over_uni_se",
        "Fig. 9",
        "With line of sight, DP-MaxMin has a higher minimum SE than UP-MaxMin",
    ),
    *(_share(10, "rician", benchmark, 68) for benchmark in _BENCHMARKS),
    _order(
        "rician_proposed_over_dual_se",
        "Fig. 11",
        "With scattering, Algorithm 1 has a higher minimum SE than DP-MaxMin",
    ),
    _order(
        "rician_proposed_over_uni_se",
        "Fig. 11",
        "With scattering, Algorithm 1 has a higher minimum SE than UP-MaxMin",
    ),
    _order(
        "rician_dual_over_uni_se",
        "Figs. 10 and 11",
        "With scattering, DP-MaxMin has a higher minimum SE than UP-MaxMin",
    ),
    _order(
        "gap_growth_se",
        "Fig. 11",
        "That gap is wider with 256 elements than with 128",
        "by how much",
    ),
    Claim(
        "one_polarization_valley_db",
        _GOLAY,
        "Section IV, Fig. 3a and b",
        "Each polarization alone has valleys",
        "the deepest over the mean level, in the polarization where it is less deep",
        "at most",
        -10,
        0,
        "dB",
        True,
    ),
    *(
        Claim(
            f"proposition_{number}_sidepeak_percent",
            _GOLAY,
            f"Proposition {number}",
            f"{forms} make a Golay pair from two pairs of {parts}",
            "the largest sidepeak of 18 such pairs, over the main peak",
            "about",
            0,
            1e-6,
            "%",
        )
        for number, forms, parts in (
            (2, "(29) and (30)", "sequences"),
            (3, "(36) and (37)", "arrays"),
        )
    ),
    Claim(
        "golay_scattered_ripple_db",
        EPSILON,
        "Sections I and V",
        "With scattering, a Golay pair is no longer flat",
        _RIPPLE,
        "at least",
        3,
        0,
        "dB",
        True,
        _FLAT_NOTE,
    ),
    Claim(
        "rician_proposed_over_golay_se",
        RESULTS,
        "Section I",
        "With scattering, Golay pairs are unsuitable, and Algorithm 1 is the remedy",
        "its lead in minimum SE over the pair of Fig. 3",
        "at least",
        0,
        0,
        "bit/s/Hz",
        True,
        "The paper does not compare the two, so the measure is ours. At its Rician factor of 3, "
        "the line of sight "
        "still carries most of the power; with less of it, a pair fares worse.",
    ),
    Claim(
        "upa_spread_over_one_polarization",
        EPSILON,
        "Section V, Fig. 6c",
        "The UPA's array factor has ripples, but is relatively flat and smooth",
        "its spread in dB from the 5th to the 95th percentile of directions, over the flatter "
        "polarization's",
        "at most",
        0.5,
        0,
        "times",
        True,
        "We read “relatively” as beside the two polarizations, which the figure shows too. Random "
        "phases give about two thirds, so less than 1 would be no test.",
    ),
    Claim(
        "epsilon_sector_ripple_db",
        RESULTS,
        "Section VI, Fig. 8",
        "After Algorithm 1, the pattern's fluctuations are small, and users are covered almost "
        "uniformly",
        f"the array factor in the users' sector, {_RIPPLE}",
        "at most",
        3,
        0,
        "dB",
        True,
        _FLAT_NOTE,
    ),
    *(
        Claim(
            f"{form}_cost_exponent",
            RESULTS,
            "Section V",
            statement,
            "the power of N with which the products in one pass grow, from 128 to 256 elements",
            "about",
            power,
            0.25,
            "",
            note=(
                "We count the trials of both searches, and multiply by the products that one trial "
                "needs. We do not time them."
            ),
        )
        for form, power, statement in (
            ("literal", 3, "As printed, the cost of Algorithm 1 is cubic in N"),
            ("updated", 2, "With updates of the ACF, it is quadratic"),
        )
    ),
    Claim(
        "los_fewest_below_proposed_percent",
        RESULTS,
        "Section VI, Fig. 9",
        "With line of sight, every benchmark gives many users a very low SE",
        "the users below the Golay pair's worst, under the benchmark that has the fewest",
        "at least",
        10,
        0,
        "%",
        True,
    ),
    Claim(
        "rician_spread_lead_se",
        RESULTS,
        "Section VI, Fig. 10",
        "With scattering, the SE varies less between users under Algorithm 1",
        "the smallest of the benchmarks' standard deviations, less its own",
        "at least",
        0,
        0,
        "bit/s/Hz",
    ),
    _order(
        "half_proposed_over_dual_se",
        "Fig. 11",
        "With 128 elements, Algorithm 1 has a higher minimum SE than DP-MaxMin",
    ),
    _order(
        "half_proposed_over_uni_se",
        "Fig. 11",
        "With 128 elements, Algorithm 1 has a higher minimum SE than UP-MaxMin",
    ),
    _order(
        "half_dual_over_uni_se",
        "Fig. 11",
        "With 128 elements, DP-MaxMin has a higher minimum SE than UP-MaxMin",
    ),
)


def _result(title: str, *numbers: int) -> Result:
    return Result(title, tuple(CLAIMS[number - 1].result for number in numbers))


PAPERS_RESULTS = (
    _result("A Golay pair gives a flat beam (Proposition 1, Figs. 3 and 7)", 1, 2, 12),
    _result("One polarization alone does not (Fig. 3)", 25),
    _result("The flat beam covers the near field (Remark 1)", 3),
    _result("Small pairs make large ones (Propositions 2 and 3)", 26, 27),
    _result("A narrow beam has a high peak and a low average (Fig. 4)", 4, 5, 6, 7),
    _result("With scattering, Golay pairs are unsuitable (Sections I and V)", 28, 29),
    _result("Algorithm 1 flattens a ULA's beam (Fig. 5)", 8, 9, 10),
    _result("On a UPA, its beam is relatively flat (Fig. 6)", 30),
    _result("That beam is as good as uniform (Section V, Fig. 8)", 11, 31),
    _result("Its cost is cubic, or quadratic with updates (Section V)", 32, 33),
    _result("With line of sight, most users gain (Fig. 9)", 13, 14, 15),
    _result("With line of sight, the worst users gain (Fig. 9)", 16, 34),
    _result("With scattering, most users gain, and fare more alike (Fig. 10)", 18, 19, 20, 35),
    _result("With scattering, the worst user gains (Fig. 11)", 21, 22, 36, 37),
    _result("Two polarizations beat one under max-min (Figs. 9 to 11)", 17, 23, 38, 24),
)
# These set the uni-polarized surface against ours, so the spacing matters to them.
ALSO_AT_HALF_A_WAVELENGTH = tuple(CLAIMS[number - 1].result for number in (17, 22, 23, 24, 37, 38))
OBSERVATIONS = (
    Observation(
        "near_field_holds_from",
        _PAIRS,
        "The distance from which no direction of the sector loses over 3 dB",
        "wavelengths",
    ),
    Observation(
        "descent_sidepeak_percent_of_main_peak",
        EPSILON,
        "UPA: the sidepeak that rislib's descent leaves, over the main peak",
        "%",
    ),
    Observation("descent_ripple_db", EPSILON, "UPA: the ripple that rislib's descent leaves", "dB"),
    Observation(
        "user_mean_power_over_golay_db",
        _GOLAY,
        "The user-specific beam's mean power, over the broad beam's",
        "dB",
    ),
    *(
        Observation(f"{array}_{result}", EPSILON, f"{array.upper()}: {statement}", "%")
        for array in ("ula", "upa")
        for result, statement in (
            ("sidepeak_percent", "the sidepeak left, over the initial one (ε asks for 2 %)"),
            ("floor_percent", "the floor that the outermost lag sets on it"),
        )
    ),
)
