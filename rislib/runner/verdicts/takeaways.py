"""The verdicts in five sentences."""

from collections.abc import Mapping
from typing import Any


def takeaways(table: Mapping[str, Any]) -> list[str]:
    claims, seeds = table["claims"], table["seeds"]
    median = {name: row["median"] for name, row in (claims | table["observations"]).items()}
    shares = [value for name, value in median.items() if "_share_over_" in name]
    pair_wins = round(seeds * (1 - claims["rician_proposed_over_golay_se"]["holds"]))
    return [
        "With a line of sight the theory is exact: a Golay pair's beam is flat, and its worst user "
        "gets "
        f"{median['los_proposed_over_best_se']:.1f} bit/s/Hz more than under the best of the "
        f"paper's benchmarks.",
        f"With scattering, Algorithm 1 leaves {median['ula_ripple_db']:.1f} dB of ripple on the "
        f"linear array, but "
        f"{median['upa_ripple_db']:.1f} dB on the 16 x 16 surface, in a few narrow dips.",
        "That is a limit of the search and not of the idea, for a gradient method on the same "
        "problem leaves "
        f"{median['descent_ripple_db']:.1f} dB there.",
        "At the paper's amount of scattering, a plain Golay pair gives the worst user more than "
        "Algorithm 1 "
        f"does in {pair_wins} of {seeds} draws.",
        f"The paper's designs serve {min(shares):.0f} to {max(shares):.0f} % of users better than "
        f"its benchmarks do, "
        "but it names no solver for those, and with a good one the uni-polarized surface has the "
        "better worst user at the paper's spacing of λ/4.",
    ]
