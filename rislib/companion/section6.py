"""The figures, tables and records of notebook 06, which teach nothing by their code."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rislib.companion import notes
from rislib.companion.comparison import Comparison
from rislib.companion.figures import show_figure
from rislib.companion.records import keep_estimate, record_curve
from rislib.companion.showing import as_text, say, table
from rislib.companion.verdicts import quantities
from rislib.companion.verdicts.quantities import lead, share_percent
from rislib.companion.verdicts.typical import atypical
from rislib.files.comparisons import by_polarization, matlab_name
from rislib.geometry import element_gain_db
from rislib.methods.golay import golay_design
from rislib.model.design import Design
from rislib.model.link_budget import path_loss_db, spectral_efficiency
from rislib.model.patterns import array_factor
from rislib.plots.looks import style
from rislib.plots.patterns import plot_radiation
from rislib.units import to_db

_BENCHMARKS = ("DP-MaxSum", "DP-MaxMin", "UP-MaxMin")


def _key(label: str) -> str:
    return matlab_name(label).lower()


def _rates(comparison: Comparison) -> dict[str, np.ndarray]:
    return {label: se[0] for label, se in comparison.se.items()}


def _design(comparison: Comparison, label: str) -> Design:
    design = comparison.designs[label][0]
    assert design
    return design


def _behind_the_curves(comparison: Comparison, size: str = "") -> dict[str, Any]:
    """The users, the channels and each scheme's phases."""
    users = comparison.scenario.drop_users(comparison.seeds[0])
    data: dict[str, Any] = {f"user_{name}": values for name, values in vars(users).items()}
    for label, phases in comparison.phases.items():
        design = _design(comparison, label)
        data |= by_polarization(
            f"{size}{'' if design.surface.dual else 'uni_'}h", design.channel[None]
        )
        data |= by_polarization(f"{size}{_key(label)}_phase", phases)
    return data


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
    data = {
        "azimuth_deg": angles,
        "elevation_deg": angles,
        "element_db": element_db,
        "pattern_db": pattern_db,
    }
    if notes.wants_figures:
        figure = plot_radiation(angles, pattern_db, element_db, flat_db, style(scheme))
        show_figure(figure, name, output_dir, data, searched=design.history.size > 0)
    return pattern_db - element_db - flat_db


def _by_scheme(comparison: Comparison) -> dict[str, np.ndarray]:
    """The SE by a scheme's recorded name. The first scheme is the proposed one."""
    (_, ours), *others = _rates(comparison).items()
    return {"proposed": ours} | {_key(label): se for label, se in others}


def _se_measures(link: str, comparison: Comparison, **more: np.ndarray) -> dict[str, float]:
    """Every measure that the comparison's schemes allow."""
    rates = _by_scheme(comparison) | more
    return {
        f"{link}_{name}": function(*(rates[scheme] for scheme in schemes))
        for name, (function, schemes) in quantities.SE_MEASURES.items()
        if rates.keys() >= set(schemes)
    }


def show_cdfs(
    comparison: Comparison, name: str, output_dir: str, papers_percent: Sequence[int]
) -> None:
    """Fig. 9 or 10, and the first scheme's shares of users beside the paper's."""
    rates = _rates(comparison)
    data = {f"{_key(label)}_se": se for label, se in rates.items()} | _behind_the_curves(comparison)
    if notes.wants_figures:
        show_figure(comparison.plot_cdf(), name, output_dir, data, searched=True)
    (proposed, ours), *others = rates.items()
    papers = {
        label: f"over {percent} %"
        for label, percent in zip(_BENCHMARKS, papers_percent, strict=True)
    }
    rows: list[tuple[Any, ...]] = [(proposed, f"≈ {ours.min():.2f}", "", "", "")]
    for label, theirs in others:
        shares = (share_percent(ours, theirs, by_crossing) for by_crossing in (False, True))
        rows.append((as_text(label), f"≈ {theirs.min():.2f}", papers.get(label, ""), *shares))
    say(f"The minimum SE in bit/s/Hz, and the share of users who are better off with {proposed}:")
    header = ["Scheme", "Min. SE", "Paper", "User by user", "At the crossing"]
    table(header, rows, "≈ {:.0f} %")
    say("*Is it typical?*", atypical(int(name[3:5]), _se_measures(name[9:], comparison)))


def show_minimum_se(
    full: Comparison, half: Comparison, name: str, output_dir: str, powers_dbm: np.ndarray
) -> None:
    """Fig. 11, for the schemes that both comparisons have."""
    data, rows, shown = {"power_dbm": powers_dbm}, [], full.only(*half.trials)
    for size, comparison in (("full", shown), ("half", half)):
        for label, se in comparison.minimum_se(powers_dbm).items():
            data[f"{_key(_design(comparison, label).method)}_{size}_se"] = se[0]
        data |= _behind_the_curves(comparison, f"{size}_")
        rates = _rates(comparison)
        gap = lead(rates["DP-MaxMin"], rates["UP-MaxMin"])
        rows.append(
            (
                f"{2 * comparison.scenario.surface.n} elements",
                *(se.min() for se in rates.values()),
                gap,
            )
        )
    if notes.wants_figures:
        figure = shown.plot_minimum_se(half, powers_dbm=powers_dbm)
        show_figure(figure, name, output_dir, data, searched=True)
    names = [
        f"Minimum SE at {full.scenario.power_dbm:g} dBm (bit/s/Hz)",
        *map(as_text, half.trials),
    ]
    header, *lines = zip([*names, "DP-MaxMin minus UP-MaxMin"], *rows, strict=True)
    table(header, lines, "≈ {:z.2f}")


def _record_cdf(name: str, se: np.ndarray) -> None:
    shares = np.linspace(0, 1, 101)
    record_curve(name, np.quantile(se, shares), shares, "Spectral efficiency (bit/s/Hz)", "CDF")


def keep_se(link: str, comparison: Comparison) -> None:
    """Record the measures and the CDFs of Fig. 9, for ``"los"``, or Fig. 10, for ``"rician"``."""
    keep_estimate(**_se_measures(link, comparison))
    for scheme, se in _by_scheme(comparison).items():
        _record_cdf(f"{link}_{scheme}_cdf", se)


def keep_minimum_se(full: Comparison, half: Comparison, powers_dbm: np.ndarray) -> None:
    """The same for both surfaces of Fig. 11, and its curves."""
    for link, comparison in ("rician", full), ("half", half):
        keep_se(link, comparison)
        curves = comparison.minimum_se(powers_dbm).values()
        for scheme, minima in zip(_by_scheme(comparison), curves, strict=True):
            labels = "Transmit power (dBm)", "Minimum SE (bit/s/Hz)"
            record_curve(f"{link}_{scheme}_min_se_by_power", powers_dbm, minima[0], *labels)


def se_results(
    on_los: Comparison, on_rician: Comparison, on_half: Comparison
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What to record of Figs. 9 to 11: exact values, and estimates. It records the CDFs itself."""
    scenario, full = on_rician.scenario, _rates(on_rician)
    users, golay_se = scenario.drop_users(on_rician.seeds[0]), _rates(on_los)["Golay"]
    searched, smaller = _design(on_rician, "Algorithm 1"), _design(on_half, "Algorithm 1")
    pair_se = spectral_efficiency(
        scenario.snr(golay_design(searched.surface, searched.channel), users)
    )
    exact = {
        "epsilon_flat_level_db": to_db(searched.flat_level),
        "bs_path_loss_db": path_loss_db(scenario.bs_distance_m, scenario.path_loss_exponent),
        "mean_distance_m": users.distance_m.mean(),
        "golay_min_se": golay_se.min(),
        "golay_median_se": np.median(golay_se),
        "golay_max_se": golay_se.max(),
        "half_flat_level_db": to_db(smaller.flat_level),
        "los_maxsum_db": round(float(to_db(_design(on_los, "DP-MaxSum").history[-1])), 1),
    }
    estimates = _se_measures("los", on_los) | _se_measures("rician", on_rician, golay=pair_se)
    estimates |= _se_measures("half", on_half) | quantities.cost_exponents(searched, smaller)
    estimates["gap_growth_se"] = (
        estimates["rician_dual_over_uni_se"] - estimates["half_dual_over_uni_se"]
    )
    estimates["epsilon_sector_ripple_db"] = on_rician.trials["Algorithm 1"][0].ripple_db
    _record_cdf("los_proposed_cdf", golay_se)
    _record_cdf("rician_proposed_cdf", full["Algorithm 1"])
    return exact, estimates
