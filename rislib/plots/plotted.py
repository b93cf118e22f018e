"""The data that a figure shows, read from its artists. What cannot be read is refused."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.category import StrCategoryFormatter
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.container import ErrorbarContainer

from rislib.checks import InputError, shown

_ATTRIBUTE = "rislib_plotted"
_GAP = np.full((1, 2), np.nan)


class Plotted(NamedTuple):
    """One curve. Its columns are x and y, and may be y_low, y_high, x_low, x_high and colour."""

    label: str
    columns: dict[str, list[Any]]


def shows(artist: Artist, plotted: Plotted | None) -> None:
    """Say what an artist stands for, where its coordinates do not. None is mere decoration."""
    setattr(artist, _ATTRIBUTE, plotted)


def _label(artist: Any) -> str:
    label = str(artist.get_label() or "")
    return "" if label.startswith(("_child", "_container", "_nolegend_")) else label


def _refusal(artist: Any, what: str) -> InputError:
    name = f" {shown(_label(artist))}" if _label(artist) else ""
    return InputError(f"a CSV file cannot hold {what}{name}; leave it out of this figure")


def _as_given(artist: Any, axis: Any, values: np.ndarray) -> list[Any]:
    """matplotlib draws text at 0, 1, 2 and so on, and a date at a number of days."""
    formatter = axis.get_major_formatter()
    if isinstance(formatter, StrCategoryFormatter) and not np.any(np.nan_to_num(values) % 1):
        return [formatter(value) if np.isfinite(value) else np.nan for value in values]
    if axis.have_units():
        raise _refusal(artist, "the dates or units on the axes of a curve")
    return values.tolist()


def _of_points(artist: Any, axes: Any, points: Any, label: str) -> Plotted:
    filled: np.ndarray = np.ma.filled(np.ma.asarray(points, float), np.nan)
    x, y = filled.reshape(-1, 2).T
    return Plotted(
        label, {"x": _as_given(artist, axes.xaxis, x), "y": _as_given(artist, axes.yaxis, y)}
    )


def _along(axis: Any, shares: np.ndarray) -> np.ndarray:
    """The values at these shares of an axis's length."""
    scale, ends = axis.get_transform(), np.array(axis.get_view_interval())
    low, high = scale.transform(ends)
    between = scale.inverted().transform(low + shares * (high - low))
    return np.select([shares == 0, shares == 1], list(ends), between)


def _in_data(artist: Any, axes: Any, points: np.ndarray) -> np.ndarray:
    """``axhline`` and ``axvline`` give one coordinate as a share of the axis."""
    transform, (x, y) = artist.get_transform(), points.T
    if transform is axes.get_yaxis_transform() and axes.name == "rectilinear":
        return np.c_[_along(axes.xaxis, x), y]
    if transform is axes.get_xaxis_transform() and axes.name == "rectilinear":
        return np.c_[x, _along(axes.yaxis, y)]
    if transform is not axes.transData:
        raise _refusal(artist, "a line that is not in the axes' coordinates")
    return points


def _of_line(line: Any, axes: Any) -> Plotted:
    corners = line.get_path().vertices  # with the steps of ``step`` and ``ecdf``
    return _of_points(line, axes, _in_data(line, axes, corners), _label(line))


def _ends_of_bars(points: np.ndarray, bars: Any, along: int) -> np.ndarray:
    """The low and the high end at each point, or NaN where it has no bar."""
    ends = np.full((len(points), 2), np.nan)
    segments = (s for s in bars.get_segments() if len(s) == 2 and not np.isnan(s).any())
    segment = next(segments, None)
    for k, point in enumerate(points):
        if segment is not None and segment[0, 1 - along] == point[1 - along]:
            low, high = sorted(segment[:, along])
            if low <= point[along] <= high:
                ends[k], segment = (low, high), next(segments, None)
    return ends


def _of_error_bars(container: Any, axes: Any) -> Plotted:
    line, _caps, collections = container.lines
    if line is None:
        raise _refusal(container, "error bars without their points")
    points = line.get_xydata()
    plotted = _of_points(line, axes, points, _label(container))
    directions = [k for k, has in enumerate((container.has_xerr, container.has_yerr)) if has]
    for along, bars in zip(directions, collections, strict=True):
        low, high = _ends_of_bars(points, bars, along).T.tolist()
        plotted.columns.update({f"{'xy'[along]}_low": low, f"{'xy'[along]}_high": high})
    return plotted


def _of_collection(collection: Any, axes: Any) -> Plotted:
    """The points of ``scatter``, or the corners of ``hlines`` and ``fill_between``."""
    colours = collection.get_array()
    if isinstance(collection, PathCollection):
        if collection.get_offset_transform() is not axes.transData:
            raise _refusal(collection, "points that are not in the axes' coordinates")
        plotted = _of_points(collection, axes, collection.get_offsets(), _label(collection))
        if colours is not None:
            plotted.columns["colour"] = np.ma.filled(colours.astype(float), np.nan).tolist()
        return plotted
    if not isinstance(collection, LineCollection | PolyCollection) or colours is not None:
        raise _refusal(collection, f"a {type(collection).__name__}")
    parts = [part for path in collection.get_paths() for part in (_GAP, path.vertices)]
    points = np.concatenate([np.empty((0, 2)), *parts[1:]])
    return _of_points(collection, axes, _in_data(collection, axes, points), _label(collection))


def plotted_in(axes: Any) -> Iterator[Plotted]:
    """Each curve of one panel. Texts and arrows are no data."""
    if axes.name == "3d":
        raise _refusal(axes, "a 3-D panel")
    containers = {id(part): each for each in axes.containers for part in each.get_children()}
    for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.images):
        container = containers.get(id(artist))
        if not artist.get_visible():
            continue
        if hasattr(artist, _ATTRIBUTE):
            yield from filter(None, [getattr(artist, _ATTRIBUTE)])
        elif isinstance(container, ErrorbarContainer):
            if artist is container.get_children()[0]:
                yield _of_error_bars(container, axes)
        elif container is not None:
            kind = type(container).__name__.removesuffix("Container").lower()
            raise _refusal(container, f"a {kind} plot")
        elif artist in axes.lines:
            yield _of_line(artist, axes)
        elif artist in axes.collections:
            yield _of_collection(artist, axes)
        else:
            raise _refusal(artist, f"a {type(artist).__name__}")
