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


_FLAT_NOTE = (
    "The paper admits ripples and gives no number for them. Each sidepeak is small, yet hundreds "
    "of them can line up in a few directions, so the extremes lie much farther apart than most "
    "directions do."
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
        "The broad beam covers users in the near field",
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
        "The ULA's array factor is nearly flat",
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
        "Section V, Fig. 6c",
        "The UPA's array factor is nearly flat",
        _RIPPLE,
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
)
OBSERVATIONS = (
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
