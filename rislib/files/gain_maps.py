"""The gain wanted in each direction, from a file."""

import re

import numpy as np

from rislib.checks import InputError
from rislib.files.reading import reading
from rislib.files.tables import Table, read_table
from rislib.files.variables import find_name, list_variables, load_variable
from rislib.files.writing import PathLike
from rislib.model.regions import GainMap

_COLUMNS = ("azimuth_deg", "elevation_deg", "gain_db")


def _from_table(table: Table) -> GainMap:
    labels = ["_".join(re.findall("[a-z]+", label.lower())) for label in table.labels or ()]
    if any(
        labels.count(name) != 1 for name in _COLUMNS if name in labels or name != "elevation_deg"
    ):
        raise InputError(
            f"a gain map needs a header with {', '.join(_COLUMNS)}, once each "
            f"(found: {', '.join(labels) or 'no header'})"
        )
    azimuth, elevation, gain = (
        table.values[:, labels.index(name)] if name in labels else np.zeros(len(table.values))
        for name in _COLUMNS
    )
    azimuths, column = np.unique(azimuth, return_inverse=True)
    elevations, row = np.unique(elevation, return_inverse=True)
    cells = row * azimuths.size + column
    if not gain.size == np.unique(cells).size == azimuths.size * elevations.size:
        raise InputError(
            f"a gain map needs one row for each pair of its {azimuths.size} azimuths and "
            f"{elevations.size} elevations"
        )
    return GainMap(azimuths, elevations, gain[np.argsort(cells)].reshape(elevations.size, -1))


def load_gain_map(path: PathLike) -> GainMap:
    """Read ``azimuth_deg``, ``elevation_deg`` and ``gain_db``.

    In CSV they are columns, with a row for each node of a grid. In .npz or .mat they are two
    vectors and a matrix with a row for each elevation. Without elevations, the map is for 0°.
    """
    with reading(path) as file:
        variables = list_variables(file)
        if variables is None:
            return _from_table(read_table(file))
        azimuths, gain = (load_variable(variables, name) for name in ("azimuth_deg", "gain_db"))
        elevations = np.zeros(1)
        if find_name(variables, "elevation_deg"):
            elevations = load_variable(variables, "elevation_deg")
        if azimuths.size != elevations.size and gain.shape == (azimuths.size, elevations.size):
            gain = gain.T
        return GainMap(azimuths.ravel(), elevations.ravel(), gain)
