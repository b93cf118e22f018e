"""The title of each saved figure, and its description for a reader who cannot see it."""

FIGURES = {
    "fig01_transmission": (
        "Fig. 1: user-specific and sector-wide transmission",
        "A surface, a base station and an arc of users, seen from above. The user-specific beam "
        "is one long lobe, and misses the users between its sidelobes. The sector-wide beam is "
        "a half disc that holds them all.",
    ),
    "fig02_layout": (
        "Fig. 2: the dual-polarized surface",
        "A grid of elements whose rows alternate between vertical and horizontal dashes, starting "
        "with vertical ones at the bottom.",
    ),
    "fig03_golay_array_factor": (
        "Fig. 3: array factor of a Golay pair",
        "Maps over azimuth and elevation. H and V are full of peaks and valleys, and their total "
        "has one colour. In a cut below, H peaks wherever V dips, and the total is a level line.",
    ),
    "fig04_user_specific": (
        "Fig. 4: array factor of a user-specific beam",
        "A map over azimuth and elevation with one bright spot at the user, marked by a star, and "
        "a dark web of sidelobes and nulls elsewhere.",
    ),
    "fig05_epsilon_ula": (
        "Fig. 5: Algorithm 1 on a ULA",
        "The sum ACF is one tall peak, like a Kronecker delta. On a logarithmic axis its low, even "
        "sidepeaks show, with ε and their lower bound. In the array factor, H and V swing widely "
        "over azimuth while their total stays near one level.",
    ),
    "fig06_epsilon_upa": (
        "Fig. 6: Algorithm 1 on a UPA",
        "Maps over azimuth and elevation. H and V are deeply mottled, and their total is much more "
        "even. A ring marks its deepest dip, and a cut below passes through that dip.",
    ),
    "fig07_golay_pattern": (
        "Fig. 7: radiation pattern of a Golay pair",
        "A smooth dome over azimuth and elevation, and a cut in which it lies exactly on one "
        "element's pattern raised by the mean level.",
    ),
    "fig08_epsilon_pattern": (
        "Fig. 8: radiation pattern after Algorithm 1",
        "A rippled dome over azimuth and elevation, and two cuts in which it winds around one "
        "element's pattern raised by the mean level. In the second, a ring marks its deepest dip.",
    ),
    "fig09_se_los": (
        "Fig. 9: spectral efficiency on a LoS channel, for one realization",
        "Distributions of the users' spectral efficiency under four schemes. The Golay pair's is "
        "steep and has no tail of weak users; that of DP-MaxSum is the widest.",
    ),
    "fig10_se_rician": (
        "Fig. 10: spectral efficiency on a Rician channel, for one realization",
        "Distributions of the users' spectral efficiency under four schemes. Those of Algorithm 1 "
        "and DP-MaxMin are the steepest; that of DP-MaxSum is the widest.",
    ),
    "fig11_minimum_se": (
        "Fig. 11: minimum spectral efficiency",
        "The worst user's spectral efficiency rising with transmit power, under Algorithm 1, "
        "DP-MaxMin and UP-MaxMin, with a panel for each of two sizes of surface.",
    ),
    "extra_flipped_sign": (
        "Proposition 1: one flipped sign spoils a Golay pair",
        "Two maps over azimuth and elevation: the Golay pair's has one colour, and the one with a "
        "flipped sign is mottled.",
    ),
    "extra_line_16": (
        "Algorithm 1, with the exact restore and with line 16 as printed",
        "Two maps over azimuth and elevation on one colour scale. Both are mottled, with narrow "
        "dips, and the printed form's has fewer dark areas.",
    ),
    "extra_three_beams": (
        "The paper's problem, solved three ways",
        "Three maps over azimuth and elevation on one colour scale. Algorithm 1's has dark, narrow "
        "dips. Those of the gradient method and of the Golay pair are only gently mottled.",
    ),
    "extra_own_method": (
        "A method of your own in the paper's experiment",
        "Distributions of spectral efficiency. Our lens lies to the right of the Golay pair for "
        "most users, and has a longer tail of weak ones.",
    ),
    "extra_csi": (
        "What an imperfect channel estimate costs",
        "The worst user's spectral efficiency against the error of the estimate. The Golay pair's "
        "line is level. Those of the methods that use the estimate fall below it as the error "
        "grows.",
    ),
    "extra_own_search_beam": (
        "A search of your own: its beam beside Algorithm 1's",
        "Two maps over azimuth and elevation on one colour scale. Algorithm 1's is mottled, with "
        "dark, narrow dips. That of the search on the sum of squares is nearly even.",
    ),
    "extra_own_search_se": (
        "A search of your own: its users beside Algorithm 1's",
        "Two distributions of spectral efficiency that lie close together. That of the search on "
        "the sum of squares has the shorter tail of weak users.",
    ),
    "extra_spatial_frequency": (
        "Where the power goes",
        "One period of spatial frequency, with an ellipse around the visible region. Algorithm 1 "
        "spreads power over the whole square; region design gathers it inside the ellipse.",
    ),
    "extra_region_designs": (
        "Region designs beside the paper's",
        "Maps over azimuth and elevation on one colour scale. The paper's designs are mottled; "
        "the two region designs are brighter and nearly even.",
    ),
    "extra_region_se": (
        "Spectral efficiency with region design",
        "Distributions of spectral efficiency, and its minimum against transmit power, for the "
        "paper's four schemes and two region designs. The design for the sector is highest.",
    ),
    "extra_deployment_map": (
        "A semi-broad beam for a deployment map",
        "Three maps with the sector outlined: the target gain, high on the left and low on the "
        "right; the beam designed for it, which follows it; and a beam for the even sector.",
    ),
    "extra_bits": (
        "The cost of few bits",
        "The worst direction's level for 1, 2 and 3 bits. Designs made for the bits stay much "
        "nearer the continuous design than rounded ones do.",
    ),
    "extra_own_surface": (
        "A design for your own surface",
        "A map over azimuth and elevation that is bright inside the outlined sector, and the "
        "phases of the elements as a grid of colours.",
    ),
    "extra_mirror": (
        "The mirror that a wrong sign makes",
        "Two beams over azimuth, as a simulator's users receive them. Read with the engineering "
        "sign, the beam covers the users on the right. With the paper's, it lies on the left.",
    ),
    "extra_board": (
        "A pattern for a real board",
        "A map over azimuth and elevation with a bright band over the outlined sector, and the "
        "board's states as a grid of light and dark cells.",
    ),
    "extra_coupling": (
        "Three designs on coupled dipoles",
        "The worst direction of the Golay pair, Algorithm 1 and region design at two spacings. "
        "The draws on dipoles scatter far below each design's level in the paper's model.",
    ),
    "extra_coupled_beams": (
        "Region design on coupled dipoles, and its redesign",
        "Three maps with the sector outlined. In the paper's model the sector is evenly bright. "
        "On dipoles the same phases leave it mottled. Designed for the dipoles, it is even again.",
    ),
    "extra_coupling_errors": (
        "Phase errors undo the redesign",
        "The worst direction against the phase error. The redesign on dipoles starts highest and "
        "falls steeply, while the design in the paper's model hardly moves.",
    ),
    "extra_band": (
        "Four designs for a wide band",
        "Maps of the band's mean power. The design for the whole band is the brightest and most "
        "even, and that for the sum is close. After a delay, the sum's map is dark and mottled.",
    ),
    "extra_ageing": (
        "A design ages as the scatterers change",
        "The worst direction as the scatterers lose their correlation. The design for the old "
        "channel starts higher and falls below the design for the line of sight, which stays put.",
    ),
}
