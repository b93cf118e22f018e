"""Key numbers, shown to the reader and kept in the executed notebook for programs."""

import ast
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from rislib.checks import InputError, require_int
from rislib.companion import notes
from rislib.companion.parameters import papermills_cells
from rislib.companion.showing import hidden, show_bundle
from rislib.files.writing import from_json, json_text

MAX_CURVE_POINTS = 100_000
RECORD_KEY, _CURVE_KEY = "rislib_record", "rislib_curve"
POINTS_KEY, SAMPLES_KEY = "rislib_curve_points", "rislib_figure_samples"
PARAMETERS_KEY = "rislib_parameters"
NOT_SAMPLED = "not sampled"  # in place of a figure's curves, with the reason
Value = bool | int | float | str


class Curve(NamedTuple):
    x: list[float]
    y: list[float]
    xlabel: str
    ylabel: str


def _plain(name: str, value: Any) -> Value:
    if (
        getattr(value, "size", 0) == 1
        and getattr(getattr(value, "dtype", None), "kind", "O") in "biufUO"
    ):
        # item() would give what lies under a mask.
        value = math.nan if hasattr(value, "filled") and value.mask.any() else value.item()
    if not isinstance(value, Value):
        raise InputError(
            f"record takes single numbers or text; {name} is neither. For a curve, use record_curve"
        )
    return value


def _as_they_ran() -> dict[str, str]:
    """The source of each parameter, since cells can be edited after they ran."""
    before, passed = papermills_cells()
    ran = {name: entry.source for cell in (*before[-1:], passed) for name, entry in cell.items()}
    for name in notes.parameters:
        if isinstance(value := notes.namespace.get(name, ()), Value | None):
            ran[name] = ast.unparse(
                ast.Constant(float(value) if isinstance(value, float) else value)
            )
    return {PARAMETERS_KEY: json_text(ran)}


def _record(values: Mapping[str, Value], bundle: Mapping[str, str]) -> None:
    notes.leave("results", dict(values))
    show_bundle(bundle, {RECORD_KEY: json_text(values)} | _as_they_ran())


def record_curve(name: str, x: Any, y: Any, xlabel: str = "", ylabel: str = "") -> None:
    """Keep a curve y(x) for ``rislib sweep``, whose ``--plot`` overlays those of all points.

    Args:
        name: under which ``load_sweep`` returns it, with ``x``, ``y``, ``xlabel`` and ``ylabel``.
        x: real numbers, up to 100,000.
        y: as many.
        xlabel: with its unit.
        ylabel: the same; by default the name.

    Example:
        >>> import rislib
        >>> rislib.record_curve("cut", [-30, 0, 30], [1.5, 2, 1], "Azimuth (deg)", "Level (dB)")
    """
    import numpy as np  # the command line starts without it

    arrays: list[Any] = [np.ma.asarray(values) for values in (x, y)]
    if any(
        a.dtype.kind not in "fiub" or a.squeeze().ndim > 1 or a.size != arrays[0].size
        for a in arrays
    ):
        raise InputError(f"the curve {name} needs two real vectors of one length")
    require_int(f"the number of points in the curve {name}", arrays[0].size, 1, MAX_CURVE_POINTS)
    x, y = (array.astype(float).filled(math.nan).ravel().tolist() for array in arrays)
    curve = Curve(x, y, str(xlabel), str(ylabel or name))
    notes.leave("curves", {name: curve})
    about = {_CURVE_KEY: name, POINTS_KEY: json_text(curve)} | _as_they_ran()
    show_bundle(hidden(f"{name} is a curve"), about)


def record(**values: Any) -> None:
    """Show named results in a notebook, and keep them for the table of ``rislib sweep``.

    Args:
        values: single numbers or texts. A name's ending, such as ``_db``, gives its unit.

    Example:
        >>> import rislib
        >>> rislib.record(worst_db=-1.25)
        worst_db = -1.25
    """
    plain = {name: _plain(name, value) for name, value in values.items()}
    width, lines = max(map(len, plain), default=0), []
    for name, value in plain.items():
        text = f"{value:.5g}" if isinstance(value, float) else value
        lines.append(f"{name:<{width}} = {text}")
    _record(plain, {"text/plain": "\n".join(lines)})


def keep(**values: Any) -> None:
    """``record``, out of the reader's sight. nbval still compares the values."""
    _record({name: _plain(name, value) for name, value in values.items()}, hidden(""))


def recorded_values(notebook: Mapping[str, Any], key: str = RECORD_KEY) -> dict[str, Any]:
    """An executed notebook's results, or its figures' samples. The latest of a name counts."""
    values: dict[str, Any] = {}
    for cell in notebook["cells"]:
        for output in cell.get("outputs", ()):
            values |= from_json(output.get("metadata", {}).get(key, "{}"))
    return values


def recorded_curves(notebook: Mapping[str, Any]) -> dict[str, Curve | None]:
    """The same for its curves. Up to rislib 0.1.0, a notebook kept only their names."""
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    return {
        about[_CURVE_KEY]: Curve(*from_json(about[POINTS_KEY])) if POINTS_KEY in about else None
        for about in (output.get("metadata", {}) for output in outputs)
        if _CURVE_KEY in about
    }
