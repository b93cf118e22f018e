"""The target gain in each direction, from a file."""

from collections.abc import Iterable

import numpy as np

from rislib.checks import InputError, shown
from rislib.files.reading import reading
from rislib.files.tables import Table, read_table, words_of
from rislib.files.variables import Variables, list_variables, with_fields
from rislib.files.writing import PathLike
from rislib.model.regions import GainMap

_DEGREES = {"deg", "degree", "degrees"}
_QUANTITIES = {
    "azimuth_deg": ({"az", "azi", "azim", "azimuth"}, _DEGREES),
    "elevation_deg": ({"el", "ele", "elev", "elevation"}, _DEGREES),
    "gain_db": ({"gain"}, {"db", "dbi"}),
}
_HARMLESS = {"index", "idx", "id", "n", "no", "number", "unnamed", "0"}
_LIKE_AN_ANGLE = {*_QUANTITIES["elevation_deg"][0], *_DEGREES, "rad", "theta", "zenith", "tilt"}


def _places(labels: Iterable[str], kind: str) -> dict[str, int]:
    """Where each quantity is. A label must give both its name and its unit."""
    labels = list(labels)
    places: dict[str, int] = {}
    words = [
        set(words_of(label.rpartition(".")[2] if kind == "variable" else label)) for label in labels
    ]
    for name, (names, units) in _QUANTITIES.items():
        found = [
            k for k, own in enumerate(words) if own & names and own & units and own <= names | units
        ]
        found = [k for k in found if labels[k] == name] or found
        if len(found) > 1 or (not found and name != "elevation_deg"):
            raise InputError(
                f"a gain map needs a {kind} for each of {', '.join(_QUANTITIES)}, once "
                f"(found: {shown(', '.join(labels)) if labels else 'no header'})"
            )
        if found:
            places[name] = found[0]
    for k, own in enumerate(words if "elevation_deg" not in places else ()):
        is_suspect = own - _HARMLESS if kind == "column" else own & _LIKE_AN_ANGLE
        if is_suspect and k not in places.values():
            raise InputError(
                f"{kind} {shown(labels[k])} could be the elevation; call it elevation_deg if it "
                "is, in degrees, or else remove it"
            )
    return places


def _from_nodes(azimuth: np.ndarray, elevation: np.ndarray, gain: np.ndarray) -> GainMap:
    azimuths, column = np.unique(azimuth.ravel(), return_inverse=True)
    elevations, row = np.unique(elevation.ravel(), return_inverse=True)
    cells = row * azimuths.size + column
    if not gain.size == np.unique(cells).size == azimuths.size * elevations.size:
        raise InputError(
            f"a gain map needs one row for each pair of its {azimuths.size} azimuths and "
            f"{elevations.size} elevations"
        )
    return GainMap(
        azimuths, elevations, gain.ravel()[np.argsort(cells)].reshape(elevations.size, -1)
    )


def _from_table(table: Table) -> GainMap:
    if any("gain" in words_of(label) for label in table.row_labels or ()):
        table = table.transposed()
    places = _places(table.labels or (), "column")
    zeros = np.zeros(len(table.values))
    return _from_nodes(*(table.values[:, places[q]] if q in places else zeros for q in _QUANTITIES))


def _from_variables(variables: Variables) -> GainMap:
    if not any("gain" in words_of(name) for name in variables):
        variables = with_fields(variables)
    places, loaders = _places(variables, "variable"), list(variables.values())
    azimuths, elevations, gain = (
        loaders[places[name]]() if name in places else np.zeros(1) for name in _QUANTITIES
    )
    if azimuths.shape == elevations.shape == gain.shape:  # from meshgrid, or a list of nodes
        return _from_nodes(azimuths, elevations, gain)
    if azimuths.size != elevations.size and gain.shape == (azimuths.size, elevations.size):
        gain = gain.T
    return GainMap(azimuths.ravel(), elevations.ravel(), gain)


def load_gain_map(path: PathLike) -> GainMap:
    """Read ``azimuth_deg``, ``elevation_deg`` and ``gain_db``.

    In CSV they are columns, with a row for each node of a grid. In .npz or .mat they are two
    vectors and a matrix with a row for each elevation, or three arrays of one shape. Without
    elevations, the map is for 0°.

    Args:
        path: the file, with angles in degrees and gains in dB.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> np.savez("map.npz", azimuth_deg=[-60, 60], gain_db=[0, -6])
        >>> rislib.load_gain_map("map.npz").gain_db.tolist()
        [[0.0, -6.0]]
    """
    with reading(path) as file:
        variables = list_variables(file)
        return _from_table(read_table(file)) if variables is None else _from_variables(variables)
