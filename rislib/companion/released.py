"""Helpers that only notebooks of earlier releases call. Users have copies of those."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rislib.companion.comparison import Comparison
from rislib.companion.figures import show_figure
from rislib.companion.rates import Rates, by_scheme, design_data, keep_minima, keep_rates, name_for
from rislib.companion.showing import as_text, table
from rislib.companion.verdicts.quantities import cost_exponents, se_measures, share_percent
from rislib.fast.correlation import acf
from rislib.geometry import element_gain_db
from rislib.methods.golay import golay_design
from rislib.model.design import Design
from rislib.model.link_budget import path_loss_db, spectral_efficiency
from rislib.model.patterns import array_factor
from rislib.plots.looks import style
from rislib.plots.pairs import plot_pair_maps, plot_ula
from rislib.plots.patterns import plot_radiation
from rislib.units import to_db

_LEVELS = ("h_db", "v_db", "total_db")


def atypical(figure: int, values: Mapping[str, Any], table: Mapping[str, Any] | None = None) -> str:
    """Says where to find the values of many realizations."""
    return f"Fig. {figure} shows one realization; figures/claims.md has the medians of many."


def show_ula(design: Design, name: str, output_dir: str, points: int) -> float:
    """Fig. 5. Returns the total's mean over the azimuths, in dB."""
    cut, count = np.linspace(-90, 90, 4 * points - 3), design.surface.n
    acf_h, acf_v = map(acf, design.weights)
    h, v = array_factor(design, cut, per_polarization=True)
    data = {"acf_h": abs(acf_h), "acf_v": abs(acf_v), "acf_total": abs(acf_h + acf_v)}
    data |= {"lag": np.arange(1 - count, count), "azimuth_deg": cut}
    data |= zip(_LEVELS, to_db([h, v, h + v]), strict=True)
    show_figure(plot_ula(design, data), name, output_dir, data)
    return float(to_db(np.mean(h + v)))


def show_upa(design: Design, name: str, output_dir: str, points: int) -> None:
    """Fig. 6."""
    angles, flat_db = np.linspace(-90, 90, points), float(to_db(design.flat_level))
    h, v = array_factor(design, angles, angles[:, None], per_polarization=True)
    levels, data = to_db([h, v, h + v]), {"azimuth_deg": angles, "elevation_deg": angles}
    data |= zip(_LEVELS, levels, strict=True)
    figure = plot_pair_maps(angles, levels, (flat_db - 20, flat_db + 5), mark_dip=True)
    show_figure(figure, name, output_dir, data)


def show_radiation(
    design: Design,
    scheme: str,
    name: str,
    output_dir: str,
    points: int,
    beamwidth_deg: float = 90.0,
) -> np.ndarray:
    """Fig. 7 or 8. Returns how far each direction deviates from one element's shape, in dB."""
    angles, flat_db = np.linspace(-90, 90, points), float(to_db(design.flat_level))
    element_db = element_gain_db(angles, angles[:, None], beamwidth_deg)
    pattern_db = to_db(array_factor(design, angles, angles[:, None])) + element_db
    data = {"azimuth_deg": angles, "elevation_deg": angles}
    data |= {"element_db": element_db, "pattern_db": pattern_db}
    figure = plot_radiation(angles, pattern_db, element_db, flat_db, style(scheme))
    show_figure(figure, name, output_dir, data)
    return pattern_db - element_db - flat_db


def _rates(comparison: Comparison) -> Rates:
    return {label: se[0] for label, se in comparison.se.items()}


def _minima(comparison: Comparison, powers_dbm: np.ndarray) -> Rates:
    return {label: se[0] for label, se in comparison.minimum_se(powers_dbm).items()}


def _designs(comparison: Comparison) -> dict[str, Design]:
    return {label: comparison.design_of(label, comparison.seeds[0]) for label in comparison.trials}


def _data(comparison: Comparison, prefix: str = "") -> dict[str, Any]:
    users = comparison.scenario.drop_users(comparison.seeds[0])
    return design_data(_designs(comparison), users, prefix)


def show_cdfs(
    comparison: Comparison, name: str, output_dir: str, papers_percent: Sequence[int]
) -> None:
    """Fig. 9 or 10, and the first scheme's shares of users beside the paper's."""
    rates = _rates(comparison)
    data = {f"{name_for(label)}_se": se for label, se in rates.items()} | _data(comparison)
    show_figure(comparison.plot_cdf(), name, output_dir, data)
    benchmarks, ours = ("DP-MaxSum", "DP-MaxMin", "UP-MaxMin"), next(iter(rates.values()))
    papers = {k: f"over {percent} %" for k, percent in zip(benchmarks, papers_percent, strict=True)}
    rows = []
    for label, se in rates.items():
        shares = ("" if se is ours else share_percent(ours, se, how) for how in (False, True))
        rows.append((as_text(label), f"≈ {se.min():.2f}", papers.get(label, ""), *shares))
    table(["Scheme", "Min. SE", "Paper", "User by user", "At the crossing"], rows, "≈ {:.0f} %")


def show_minimum_se(
    full: Comparison, half: Comparison, name: str, output_dir: str, powers_dbm: np.ndarray
) -> None:
    """Fig. 11, for the schemes that both comparisons have."""
    data, shown = {"power_dbm": powers_dbm}, full.only(*half.trials)
    for size, each in ("full", shown), ("half", half):
        data |= _data(each, f"{size}_")
        for label, se in _minima(each, powers_dbm).items():
            data[f"{name_for(_designs(each)[label].method)}_{size}_se"] = se
    figure = shown.plot_minimum_se(half, powers_dbm=powers_dbm)
    show_figure(figure, name, output_dir, data)
    rows = [(as_text(k), full.se[k][0].min(), se.min()) for k, se in _rates(half).items()]
    table(["Minimum SE (bit/s/Hz)", "Whole surface", "Half"], rows, "≈ {:z.2f}")


def keep_se(link: str, comparison: Comparison) -> None:
    """Record the measures and the CDFs of Fig. 9, for ``"los"``, or Fig. 10, for ``"rician"``."""
    keep_rates(link, _rates(comparison))


def keep_minimum_se(full: Comparison, half: Comparison, powers_dbm: np.ndarray) -> None:
    """The same for both surfaces of Fig. 11, and its curves."""
    for link, comparison in ("rician", full), ("half", half):
        keep_se(link, comparison)
        keep_minima(link, powers_dbm, _minima(comparison, powers_dbm))


def se_results(
    on_los: Comparison, on_rician: Comparison, on_half: Comparison
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What to record of Figs. 9 to 11: exact values, and estimates. It records the CDFs itself."""
    scenario, golay_se = on_rician.scenario, _rates(on_los)["Golay"]
    users = scenario.drop_users(on_rician.seeds[0])
    searched, smaller = (_designs(each)["Algorithm 1"] for each in (on_rician, on_half))
    pair = golay_design(searched.surface, searched.channel)
    exact = {
        "epsilon_flat_level_db": to_db(searched.flat_level),
        "bs_path_loss_db": path_loss_db(scenario.bs_distance_m, scenario.path_loss_exponent),
        "mean_distance_m": users.distance_m.mean(),
        "golay_min_se": golay_se.min(),
        "golay_median_se": np.median(golay_se),
        "golay_max_se": golay_se.max(),
        "half_flat_level_db": to_db(smaller.flat_level),
        "los_maxsum_db": round(float(to_db(_designs(on_los)["DP-MaxSum"].history[-1])), 1),
    }
    found = cost_exponents(searched, smaller)
    for link, each in ("los", on_los), ("rician", on_rician), ("half", on_half):
        keep_se(link, each)
        found |= se_measures(link, by_scheme(_rates(each)))
    pair_se = spectral_efficiency(scenario.snr(pair, users))
    found["rician_proposed_over_golay_se"] = found["rician_proposed_min_se"] - pair_se.min()
    found["gap_growth_se"] = found["rician_dual_over_uni_se"] - found["half_dual_over_uni_se"]
    found["epsilon_sector_ripple_db"] = on_rician.trials["Algorithm 1"][0].ripple_db
    return exact, found
