"""The check that every notebook of rislib runs on its parameters before anything else."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rislib import checks
from rislib.checks import InputError, require_choice, require_int, require_number
from rislib.companion import notes
from rislib.companion.parameters import Parameter, papermills_cells, require_declared
from rislib.companion.reference import reference_run
from rislib.companion.settings import sector_from
from rislib.experiment.results import MAX_SEEDS
from rislib.fast.algorithm_1 import RESTORES
from rislib.fast.benchmarks import require_search_fits
from rislib.fast.compiling import edited_kernel_files
from rislib.files.channel_axes import parse_axes
from rislib.files.writing import require_writable
from rislib.geometry import LAYOUTS, Surface
from rislib.hardware.bands import FREQUENCY_RANGE_GHZ, Band
from rislib.hardware.conventions import CONVENTIONS
from rislib.hardware.dipoles import MAX_DIPOLES, Dipoles
from rislib.hardware.element_order import ElementOrder
from rislib.methods.golay_sizes import require_golay_size
from rislib.model.link import Link
from rislib.model.link_budget import DISTANCE_RANGE_M, POWER_RANGE_DBM
from rislib.plots.styles import use_style

_OF_DIPOLES = ("dipole_ny", "dipole_nz", "dipole_length", "close_spacing", "wide_spacing")
_OF_A_BAND = ("subcarriers", "frequency_ghz", "bandwidth_mhz")
_PASSED = "_rislib_passed"  # in a notebook's namespace
_PAPERMILLS_OWN = ("PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH")


def _between(low: float, high: float) -> Callable[[str, Any], object]:
    return partial(require_number, low=low, high=high)


def _whole(low: int, high: int) -> Callable[[str, Any], object]:
    return partial(require_int, low=low, high=high)


def _one_of(*choices: str) -> Callable[[str, Any], object]:
    return partial(require_choice, choices=choices)


def _empty_or(parse: Callable[[str], object]) -> Callable[[str, Any], object]:
    def check(name: str, value: str) -> object:
        try:
            return value and parse(value)
        except InputError as error:
            raise InputError(f"{name}: ", error) from None

    return check


# Surface and Link check the parameters that are their fields.
_RULES = {
    "figure_style": _one_of(*checks.STYLES),
    "seeds": _whole(1, MAX_SEEDS),
    "jobs": _whole(1, 1024),
    "stretch": _between(-100, 100),
    "seed": _whole(0, checks.MAX_SEED),
    "points": _whole(3, 2001),
    "users": _whole(1, checks.MAX_USERS),
    "bits": _whole(0, checks.MAX_BITS),
    "subcarriers": _whole(1, 256),
    "ula_n": _whole(1, checks.MAX_SIDE // 2),
    "max_passes": _whole(0, checks.MAX_ITERATIONS),
    "max_steps": _whole(1, checks.MAX_ITERATIONS),
    "bisection_passes": _whole(0, checks.MAX_ITERATIONS),
    "own_passes": _whole(0, checks.MAX_ITERATIONS),
    "maxsum_passes": _whole(0, checks.MAX_ITERATIONS),
    "maxmin_passes": _whole(0, checks.MAX_ITERATIONS),
    "maxmin_points": _whole(2, checks.MAX_BENCHMARK_POINTS),
    "alpha": _between(0, 1),
    "epsilon_fraction": _between(0, 1),
    "effort": _between(*checks.EFFORT_RANGE),
    "near_distance": _between(1, 1e12),
    "relief_db": _between(0, 40),
    "example_xpd_db": _between(-100, math.inf),
    "uni_power_offset_db": _between(-100, 100),
    "sector_azimuth_deg": _between(0, 90),
    "sector_elevation_deg": _between(0, 90),
    "user_azimuth_deg": _between(-90, 90),
    "user_elevation_deg": _between(-90, 90),
    "covered_from_deg": _between(-90, 90),
    "epsilon_reference": _one_of("initial_sidepeak", "main_peak"),
    "maxmin_solver": _one_of("search", "gradient", "random"),
    "restore": _one_of(*RESTORES),
    "path_loss_exponent": _between(*checks.PATH_LOSS_EXPONENT_RANGE),
    "method": _one_of("flat", "maxmin"),
    "halve_along": _one_of("y", "z"),
    "layout": _one_of(*LAYOUTS),
    "board": _one_of("opensourceris", "openris"),
    "convention": _empty_or(lambda value: require_choice("it", value, CONVENTIONS)),
    "simulator": _empty_or(lambda value: require_choice("it", value, ["sionna"])),
    "channel_axes": _empty_or(parse_axes),
    "element_order": _empty_or(ElementOrder.parse),
    "feed_azimuth_deg": _between(-90, 90),
    "board_azimuth_deg": _between(0, 90),
    "board_elevation_deg": _between(0, 90),
    "feed_distance_m": _between(1e-3, 1e7),
    "frequency_ghz": _between(*FREQUENCY_RANGE_GHZ),
    "bandwidth_mhz": _between(0, 1e7),
    "delay_ns": _between(0, 1e6),
    "draws": _whole(1, 1000),
    "dipole_ny": _whole(1, MAX_DIPOLES),
    "dipole_nz": _whole(1, MAX_DIPOLES),
    "dipole_length": _between(0.01, 0.75),
    "dipole_height": _between(0.01, 10),
    **dict.fromkeys(
        ("close_spacing", "wide_spacing"), _between(checks.MIN_SPACING, checks.MAX_SPACING)
    ),
    **dict.fromkeys(
        ("power_dbm", "noise_dbm", "min_power_dbm", "max_power_dbm"), _between(*POWER_RANGE_DBM)
    ),
    **dict.fromkeys(
        ("bs_distance_m", "user_distance_m", "min_distance_m", "max_distance_m"),
        _between(*DISTANCE_RANGE_M),
    ),
}


class ParameterError(InputError):
    """A parameter that a notebook refuses."""


def _known_settings(namespace: dict[str, Any], notebook: str) -> dict[str, Parameter]:
    """Those of one of rislib's notebooks, as far as the reader has kept them."""
    return {
        name: Parameter(float, None, may_be_none=True)
        if default is None
        else Parameter(type(default), default)
        for stem, entry in reference_run().items()
        for name, default in entry["settings"].items()
        if stem.startswith(notebook) and name in namespace
    }


def _passed_by_papermill() -> dict[str, Parameter]:
    """papermill sets any name that it is given, and with --inject-paths two of its own."""
    before, passed = papermills_cells()
    declared = {name: entry for cell in before for name, entry in cell.items()}
    names = [name for name in passed if declared and name not in _PAPERMILLS_OWN]
    return {name: require_declared(name, declared) for name in names}


def _settings(namespace: dict[str, Any], notebook: str) -> dict[str, Any]:
    """papermill's cell runs before the first check. A later cell that looks like it is not."""
    if _PASSED not in namespace:
        namespace[_PASSED] = _passed_by_papermill()
    declared = _known_settings(namespace, notebook) | namespace[_PASSED]
    if not declared:
        raise InputError("run the settings cell first")
    return {n: entry.convert(n, namespace[n]) for n, entry in declared.items() if n in namespace}


def changed_since_the_check() -> list[str]:
    """The settings that have another value now. No result depends on the folder."""
    now = notes.namespace
    return [
        name
        for name, value in notes.parameters.items()
        if name != "output_dir" and name in now and not np.array_equal(now[name], value)
    ]


def check_values(given: dict[str, Any], needs_golay: bool = False) -> None:
    """A name that rislib does not know is the user's own, and only its type is checked."""
    values = {name: value for name, value in given.items() if value is not None}
    for name in values.keys() & _RULES.keys():
        _RULES[name](name, values[name])
    for name in values.keys() & {"min_power_dbm", "min_distance_m"}:
        if values[name] > values.get(partner := "max_" + name[4:], math.inf):
            raise InputError(f"{name} must not exceed {partner}")
    for name in values.keys() & {"channel_file", "channel_v_file", "gain_map_file", "board_file"}:
        if values[name] and not Path(values[name]).is_file():
            raise InputError(f"{name}: no such file: {values[name]}")
    if values.get("output_dir"):
        try:
            require_writable(Path(values["output_dir"], "figure"))
        except InputError as error:
            raise InputError(f"output_dir: {error}") from None
    Link(**{entry.name: values[entry.name] for entry in fields(Link) if entry.name in values})
    sizes = (values.get("ny", 16), values.get("nz", 16), values.get("spacing", 0.25))
    build = partial(Surface.laid_out, values["layout"]) if "layout" in values else Surface
    surface = build(*sizes, values.get("spacing_z"))
    sector_from(values)
    if "maxmin_points" in values and values.get("maxmin_solver", "search") == "search":
        try:
            require_search_fits(replace(surface, dual=False), values["maxmin_points"])
        except InputError as error:
            raise InputError("maxmin_points: ", error) from None
    if values.keys() >= set(_OF_DIPOLES):
        ny, nz, length, *spacings = (values[name] for name in _OF_DIPOLES)
        for spacing in spacings:
            require_golay_size(Dipoles(Surface(ny, nz, spacing), length).surface)
    if values.keys() >= set(_OF_A_BAND):
        Band(*(values[name] for name in _OF_A_BAND))
    if needs_golay:
        require_golay_size(surface)


def check_parameters(
    namespace: dict[str, Any], needs_golay: bool = False, *, notebook: str
) -> None:
    """Refuse unknown names and bad values, and convert the rest to their declared types.

    papermill alone only warns of a misspelt name, and passes some values as text. ``notebook`` is
    the number of one of rislib's, such as "04", which says what its settings are.
    """
    if edited := ", ".join(edited_kernel_files()):
        raise InputError(
            f"{edited} has changed since rislib was imported, and compiled code cannot be "
            "reloaded; choose Kernel > Restart Kernel and Run All Cells"
        )
    try:
        values = _settings(namespace, notebook)
        check_values(values, needs_golay)
    except InputError as error:
        raise ParameterError(error) from None
    namespace.update(values)
    notes.parameters, notes.namespace = values, namespace
    use_style(values.get("figure_style"))
