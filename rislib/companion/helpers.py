"""All that a notebook needs beside ``rislib`` itself. The notebooks import it as ``nb``."""

# ruff: noqa: F401
from rislib.companion.explorers import explore_algorithm_1, explore_flips, explore_steering
from rislib.companion.explorers.sliders import explore_region_design
from rislib.companion.figures import show_figure
from rislib.companion.parameter_checks import check_parameters
from rislib.companion.rates import design_data, keep_minima, keep_rates, name_for
from rislib.companion.records import keep
from rislib.companion.search_cache import remembered_searches
from rislib.companion.searches import (
    keep_search,
    show_convergence,
    show_measures,
    show_sidepeaks,
)
from rislib.companion.settings import (
    algorithm_1_from,
    link_from,
    scenario_from,
    schemes_from,
    sector_from,
)
from rislib.companion.showing import as_text, say, table
from rislib.companion.verdicts.quantities import (
    beam_measures,
    construction_sidepeak_percent,
    cost_exponents,
    epsilon_pair_measure,
    lags_at_the_top,
    near_field_coverage,
    near_field_reach,
    sector_levels_db,
    spread_over_one_polarization,
    valley_db,
)
from rislib.companion.verdicts.wording import show_verdict
from rislib.hardware.bits import rounded_phases
from rislib.model.coverage import worst_level_db
from rislib.model.patterns import levels_db
from rislib.model.regions import with_element_gain
from rislib.plots.canvas import AZIMUTH
from rislib.plots.curves import (
    plot_cdfs,
    plot_cdfs_and_minima,
    plot_curves,
    plot_minimum_se,
    plot_spreads,
)
from rislib.plots.looks import style
from rislib.plots.pairs import plot_pair_maps, plot_ula
from rislib.plots.patterns import outline_sector, plot_maps, plot_periods, plot_radiation
from rislib.plots.sketches import plot_angles, plot_layout, plot_path_difference, plot_transmission
from rislib.seeding import random_stream
