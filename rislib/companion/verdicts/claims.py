"""The paper's claims, and the rule that judges a measured value against each."""

from dataclasses import dataclass

PARTLY_FACTOR = 3
_GOLAY, _PAIRS = "04_golay_construction", "03_golay_pairs"
EPSILON, RESULTS = "05_epsilon_complementary", "06_numerical_results"


@dataclass(frozen=True)
class Claim:
    result: str  # the name under which its notebook records the value
    notebook: str
    statement: str
    relation: str  # "about", "at least" or "at most"
    paper_value: float
    tolerance: float
    unit: str
    note: str = ""  # what was measured, or why a run may miss the paper's value

    @property
    def is_random(self) -> bool:
        return self.notebook in (EPSILON, RESULTS) and self.result != "golay_pattern_error_db"

    def status(self, value: float) -> str:
        excess = value - self.paper_value
        miss = {"about": abs(excess), "at least": -excess, "at most": excess}[self.relation]
        if miss <= self.tolerance:
            return "reproduced"
        return "partly" if miss <= PARTLY_FACTOR * self.tolerance else "not reproduced"


_EPSILON_NOTE = (
    "The search stalls once many lags share the peak. It does get to 2 % of the main peak, "
    "which may be the reference that was meant."
)
_FLAT_NOTE = (
    "The paper gives no number; we take 3 dB from peak to dip as nearly flat. Small sidepeaks "
    "still add up in some directions, and a plot on a wide scale hides narrow dips."
)
_SHARE_NOTE = (
    "Counted user by user. The paper names no solver for its benchmarks and may count where "
    "the CDFs cross; see the readings."
)
_ORDER_NOTE = "It depends on the benchmarks' solver and on the draw; see the readings."
_BENCHMARKS = {"dp_maxsum": "DP-MaxSum", "dp_maxmin": "DP-MaxMin", "up_maxmin": "UP-MaxMin"}


def _share(figure: int, channel: str, benchmark: str, percent: float) -> Claim:
    statement = f"Fig. {figure}: users with a higher SE than under {_BENCHMARKS[benchmark]}"
    result = f"{channel}_share_over_{benchmark}_percent"
    return Claim(result, RESULTS, statement, "at least", percent, 2, "%", _SHARE_NOTE)


# fmt: off
CLAIMS = (
    Claim("golay_level_db", _GOLAY, "Fig. 3c: level of the Golay array factor",
          "about", 24.08, 0.01, "dB"),
    Claim("golay_ripple_db", _GOLAY, "Fig. 3c: it is flat (ripple)", "about", 0, 1e-6, "dB"),
    Claim("user_peak_db", _GOLAY, "Fig. 4: peak of the user-specific beam",
          "about", 45.15, 0.01, "dB"),
    Claim("peak_ratio_of_db_values", _GOLAY, "Fig. 4: the peak is almost twice the broad level",
          "about", 2, 0.2, "times",
          "It holds for the values in dB. In power the ratio is N, which is 128."),
    Claim("user_mean_of_db_1000", _GOLAY, "Fig. 4: average array factor", "about", 3.61, 0.1, "dB",
          "A mean of dB values on 1000 x 1000 angles. It depends on the grid, which the paper "
          "does not give, through the exact nulls that the grid hits."),
    Claim("user_mean_power_over_golay_db", _GOLAY,
          "Fig. 4: that average is below the broad level (mean power over it)",
          "at most", 0, 0.1, "dB",
          "It holds for a mean of dB values, but not for the mean power: a narrow beam moves "
          "power and does not lose it."),
    Claim("near_field_worst_db", _PAIRS,
          "Remark 1: the broad beam covers the near field (worst level at 16 λ)",
          "at least", 0, 3, "dB",
          "Covered, but not flat: the plane waves that make up a spherical wave interfere."),
    Claim("ula_sidepeak_percent", EPSILON, "Algorithm 1 meets ε on the ULA (sidepeak left)",
          "at most", 2, 0.5, "%", _EPSILON_NOTE),
    Claim("upa_sidepeak_percent", EPSILON, "Algorithm 1 meets ε on the UPA (sidepeak left)",
          "at most", 2, 0.5, "%", _EPSILON_NOTE),
    Claim("ula_mean_db", EPSILON, "Fig. 5b: level of the array factor", "about", 32, 1, "dB"),
    Claim("ula_ripple_db", EPSILON, "Fig. 5b: it is nearly flat (ripple)",
          "at most", 0, 3, "dB", _FLAT_NOTE),
    Claim("upa_ripple_db", EPSILON, "Fig. 6c: it is nearly flat (ripple)",
          "at most", 0, 3, "dB", _FLAT_NOTE),
    Claim("golay_pattern_error_db", RESULTS,
          "Fig. 7: the pattern is one element's, shifted up (largest difference)",
          "about", 0, 1e-6, "dB"),
    _share(9, "los", "dp_maxsum", 73),
    _share(9, "los", "up_maxmin", 73),
    _share(9, "los", "dp_maxmin", 64),
    *(_share(10, "rician", benchmark, 68) for benchmark in _BENCHMARKS),
    Claim("los_dual_over_uni_se", RESULTS, "Fig. 9: minimum SE of DP-MaxMin less UP-MaxMin's",
          "at least", 0, 0, "bit/s/Hz", _ORDER_NOTE),
    Claim("rician_proposed_over_dual_se", RESULTS,
          "Fig. 11: minimum SE of the proposed scheme less DP-MaxMin's",
          "at least", 0, 0, "bit/s/Hz", _ORDER_NOTE),
    Claim("rician_dual_over_uni_se", RESULTS, "Fig. 11: minimum SE of DP-MaxMin less UP-MaxMin's",
          "at least", 0, 0, "bit/s/Hz", _ORDER_NOTE),
    Claim("gap_growth_se", RESULTS, "Fig. 11: that gap with 256 elements less the gap with 128",
          "at least", 0, 0, "bit/s/Hz", _ORDER_NOTE),
)
# fmt: on
