"""A measured or simulated BS-RIS channel, from files or arrays."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from rislib.checks import InputError, Option, require_choice, require_int
from rislib.files.channel_axes import (
    SIONNA_AXES,
    Arrangement,
    element_axes,
    from_sionna,
    parse_axes,
)
from rislib.files.channel_columns import channel_columns
from rislib.files.reading import reading, require_size
from rislib.files.tables import DECIMAL_MARKS, read_table
from rislib.files.variables import (
    UNNAMED,
    Variables,
    find_name,
    list_variables,
    load_variable,
    with_fields,
)
from rislib.files.writing import PathLike
from rislib.geometry import Surface
from rislib.hardware.bands import Band
from rislib.hardware.element_order import ElementOrder, names_in
from rislib.model.board import Board
from rislib.model.channel import Channel

_NAMES = ("H_H", "H_V")
_REMEDY = "; name what to read with ", Option("variables")
_ONE_POLARIZATION = (
    "it holds one polarization; give two files, H and then V, or use ",
    Option("layout", "single"),
    ". For both in one, label them H_H and H_V, or name a polarization axis with ",
    Option("axes"),
)
POLAR_UNITS = ("db,deg", "db,rad", "linear,deg", "linear,rad")
Source = PathLike | np.ndarray | tuple[Any, ...]
_Found = dict[str, tuple[str, np.ndarray]]  # a name and an array, for "H", "V", or "" if unsaid


def _from_variables(variables: Variables, names: Sequence[str], needs_both: bool) -> _Found:
    if not any(find_name(variables, name, _REMEDY) for name in names):
        variables = with_fields(variables)
    keys = ("H", "V") if len(names) == 2 else ("",)
    named = {
        key: find_name(variables, name, _REMEDY) for key, name in zip(keys, names, strict=True)
    }
    is_default = tuple(names) == _NAMES
    if not any(named.values()) and len(variables) == 1 and (is_default or len(names) == 2):
        ((name, load),) = variables.items()
        if name == UNNAMED or not needs_both:
            return {"": ("the array" if name == UNNAMED else name, load())}
        if is_default:
            raise InputError(f"no variable H_H (found: {name}): ", *_ONE_POLARIZATION)
    return {
        key: (name, load_variable(variables, name, _REMEDY))
        for key, name in zip(keys, names, strict=True)
        if named[key] or needs_both or not any(named.values())
    }


@contextmanager
def _contents(source: Source, needs_both: bool, arrangement: Arrangement) -> Iterator[_Found]:
    """What one source holds. An error in its use names the file."""
    if not isinstance(source, str | os.PathLike):
        array = np.asarray(source)
        require_size("the array", array.shape)
        yield {"": ("the array", array)}
        return
    names = arrangement.names
    with reading(source) as file:
        if (variables := list_variables(file)) is not None:
            yield _from_variables(variables, names, needs_both)
            return
        table = read_table(file, arrangement.decimal_mark)
        matrices = channel_columns(table, arrangement.polar_units, bool(arrangement.axes))
        found = {key: (f"H_{key}" if key else "the table", m) for key, m in matrices.items()}
        chosen = [item for item in found.values() if [item[0]] == list(map(str.upper, names))]
        yield {"": chosen[0]} if chosen else found


def _from_one_source(found: _Found, arrangement: Arrangement) -> list[np.ndarray]:
    surface, arrays = arrangement.surface, list(found.values())
    has_axis = "polarization" in (arrangement.axes or ())
    if len(arrays) == 2 and (has_axis or not surface.dual):
        raise InputError(f"it holds both {arrays[0][0]} and {arrays[1][0]}", *_REMEDY)
    name, array = arrays[0]
    if arrangement.is_sionna:
        arrays = [(name, from_sionna(surface, name, array))]
    elif len(arrays) == 1 and surface.dual and not has_axis:
        if arrangement.axes or "" not in found or array.ndim != 3 or len(array) != 2:
            raise InputError(*_ONE_POLARIZATION)
        arrays = list(zip(_NAMES, array, strict=True))  # (2, N, M), as rislib's own arrays are
    parts = [arrangement.arranged(*item) for item in arrays]
    if has_axis and parts[0].shape[1] != surface.polarizations:
        raise InputError(
            f"the polarization axis of {name} has {parts[0].shape[1]} entries, "
            f"but the surface has {surface.polarizations}"
        )
    return parts


def _stacked(parts: Sequence[np.ndarray]) -> np.ndarray:
    for axis, what in ((0, "subcarriers"), (3, "BS antennas")):
        if parts[0].shape[axis] != parts[-1].shape[axis]:
            raise InputError(
                f"H has {parts[0].shape[axis]} {what} and V has {parts[-1].shape[axis]}; "
                "they must have the same number"
            )
    return np.concatenate(parts, axis=1)


def _read(sources: Sequence[Source], arrangement: Arrangement) -> np.ndarray:
    is_split = arrangement.surface.dual and "polarization" not in (arrangement.axes or ())
    if len(sources) == 1:
        with _contents(sources[0], is_split, arrangement) as found:
            return _stacked(_from_one_source(found, arrangement))
    if not is_split:
        raise InputError("two files are for H and V, but this surface or these axes need one")
    parts, labels = [], []
    for source, own in zip(sources, "HV", strict=True):
        with _contents(source, False, arrangement) as found:
            labels.append(own if own in found else next(iter(found)))
            parts.append(arrangement.arranged(*found[labels[-1]]))
    if labels[0] == labels[1] != "":
        other = arrangement.names["VH".index(labels[0]) % len(arrangement.names)]
        raise InputError(f"both files are labelled {labels[0]}, so there is no variable {other}")
    return _stacked(parts[::-1] if labels[0] == "V" or labels[1] == "H" else parts)


def _band(count: int, frequency_ghz: float | None, bandwidth_mhz: float | None) -> Band | None:
    if count > 1:
        return Band(count, frequency_ghz, bandwidth_mhz or 0.0)
    if bandwidth_mhz:
        raise InputError(
            "a bandwidth needs several subcarriers; name their axis: ",
            Option("axes", "subcarrier,element"),
        )
    return None


def read_channel(
    surface: Surface | Board,
    source: Source,
    source_v: Source | None = None,
    *,
    convention: str | None = None,
    axes: str | Sequence[str] | None = None,
    draw: int | None = None,
    element_order: str | Sequence[str] | None = None,
    simulator: str | None = None,
    frequency_ghz: float | None = None,
    bandwidth_mhz: float | None = None,
    variables: Sequence[str] = _NAMES,
    elements_in: str | None = None,
    real_columns: str | None = None,
    polar_units: str | None = None,
    decimal_mark: str | None = None,
) -> Channel:
    """Read a channel as another program has it: from .npz, .npy, .mat or CSV, or from an array.

    The keyword arguments settle what a file leaves open; the error for such a file names the one
    to use.

    Args:
        surface: the RIS, or a ``Board``.
        source: H_p of both polarizations, or of H alone.
        source_v: that of V, if it is apart.
        convention: ``"paper"``, or ``"engineering"`` for exp(-jkr), which a board always has.
        axes: the array's axes, such as ``"element,antenna,path"``. The names are element, row,
            column, polarization (H first), antenna, path (summed), draw and subcarrier.
        draw: which entry of the draw axis, counted from 0.
        element_order: as seen from the front, the faster direction first; ``"right,up"`` by
            default. It also says which way rows and columns are counted.
        simulator: ``"sionna"`` sets the convention, the axes and the order for ``paths.cfr``.
        frequency_ghz: the centre of the subcarriers.
        bandwidth_mhz: from the first subcarrier to the last. Without it there is no beam squint.
        variables: the names of the H and V variables, or of the only one, in any letter case.
        elements_in: ``"rows"`` or ``"columns"``, for a square matrix.
        real_columns: for plain numbers with no header: ``"pairs"`` (Re, Im, Re, Im),
            ``"halves"`` (Re, Re, Im, Im) or ``"real"``.
        polar_units: for columns of magnitude and phase: ``"db,deg"``, ``"linear,rad"`` and so on.
        decimal_mark: ``"point"`` or ``"comma"``.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> channel = rislib.read_channel(surface, np.ones((2, 8, 1)), convention="engineering")
        >>> channel.values.shape, channel.convention
        ((2, 8, 1), 'engineering')
    """
    polar_units = polar_units and ",".join(names_in("polar_units", polar_units))
    for option, value, choices in (
        ("elements_in", elements_in, ("rows", "columns")),
        ("real_columns", real_columns, ("pairs", "halves", "real")),
        ("polar_units", polar_units, POLAR_UNITS),
        ("decimal_mark", decimal_mark, tuple(DECIMAL_MARKS)),
        ("simulator", simulator, ("sionna",)),
    ):
        if value is not None:
            require_choice(option, value, choices)
    names = [variables] if isinstance(variables, str) else list(variables)
    if len(names) not in (1, 2):
        raise InputError("variables must be two names, for H and for V, or one for a single array")
    if isinstance(surface, Board) or simulator:
        if convention not in (None, "engineering"):
            raise InputError(f"{simulator or 'a board'} always has the engineering convention")
        convention = "engineering"
    if isinstance(surface, Board):
        if frequency_ghz not in (None, surface.frequency_ghz):
            raise InputError(f"the board is for {surface.frequency_ghz:g} GHz")
        frequency_ghz, surface = surface.frequency_ghz, surface.surface
    elif frequency_ghz is not None and bandwidth_mhz is None:
        raise InputError("for a file, a frequency goes with a bandwidth, ", Option("bandwidth_mhz"))
    if simulator:
        if axes or element_order or elements_in or real_columns:
            raise InputError(
                Option("simulator", "sionna"), " sets the axes and the element order itself"
            )
        if surface.dual and not surface.colocated:
            raise InputError("Sionna's cells hold both polarizations, so the layout is colocated")
        axes, element_order = SIONNA_AXES, "down,right"
    named = None if axes is None else parse_axes(axes)
    if named and elements_in:
        raise InputError(
            Option("axes"),
            " already says where the elements are, so leave out ",
            Option("elements_in"),
        )
    if draw is not None and "draw" not in (named or ()):
        raise InputError(
            Option("draw"),
            " needs an axis called draw, as in ",
            Option("axes", "element,antenna,draw"),
        )
    order = ElementOrder.parse(
        "right,up" if element_order is None else element_order, element_axes(named or ["element"])
    )
    arrangement = Arrangement(
        surface,
        named,
        order,
        None if draw is None else require_int("draw", draw, 0),
        elements_in,
        real_columns,
        tuple(polar_units.split(",")) if polar_units else None,
        names,
        decimal_mark,
        bool(simulator),
    )
    sources = [source] if source_v is None else [source, source_v]
    values = _read(sources, arrangement)
    band = _band(len(values), frequency_ghz, bandwidth_mhz)
    files = [Path(item).name for item in sources if isinstance(item, str | os.PathLike)]
    origin: dict[str, Any] = {"channel_files": files} if files else {}
    if order != ElementOrder():
        origin |= {"element_order": str(order), "element_axes": list(order.axes)}
    if draw is not None:
        origin["draw"] = int(draw)
    return Channel(values if band else values[0], convention, band, origin, element_order=order)


def load_channel(
    surface: Surface,
    path: PathLike,
    path_v: PathLike | None = None,
    *,
    variables: Sequence[str] = _NAMES,
    elements_in: str | None = None,
    real_columns: str | None = None,
    decimal_mark: str | None = None,
) -> np.ndarray:
    """H_p of (51) from a file in the paper's convention and order.

    Args:
        surface: the RIS.
        path: both polarizations, or H alone if ``path_v`` has V.
        path_v: V.
        variables: as in ``read_channel``, and so are ``elements_in``, ``real_columns`` and
            ``decimal_mark``.

    Returns:
        H_p, of shape (2, N, M).

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> np.savez("h.npz", H_H=np.ones(8), H_V=np.ones(8))
        >>> rislib.load_channel(rislib.Surface(4, 4), "h.npz").shape
        (2, 8, 1)
    """
    return read_channel(
        surface,
        path,
        path_v,
        convention=None if isinstance(surface, Board) else "paper",
        variables=variables,
        elements_in=elements_in,
        real_columns=real_columns,
        decimal_mark=decimal_mark,
    ).values
