"""A fixed sample of what a figure draws and stores, for nbval and for the rerun check.

It is read from the figure itself, so that a fault in the drawing shows too.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedFormatter, FuncFormatter

_POINTS = 13
_NULL_DB = -60  # below it a level is rounding noise
# Fractions of a map's width and height. No mirror or transpose takes them into each other.
_ACROSS, _UP = np.meshgrid([0.07, 0.29, 0.53, 0.68, 0.86], [0.12, 0.37, 0.56, 0.79])
Sample = list[float | str]


def _numbers(values: Any) -> Sample:
    return np.ravel(values).astype(float).round(6).tolist()


def _some(rows: Any) -> np.ndarray:
    rows = np.asarray(rows, float)
    places = np.linspace(0, len(rows) - 1, min(len(rows), _POINTS))
    return rows[places.astype(int)]


def _in_view(axes: Any, points: Any) -> Sample:
    limits = np.sort([axis.get_view_interval() for axis in _axis_list(axes)])
    return _numbers(np.clip(points, *limits[: np.shape(points)[1]].T))


def _axis_list(axes: Any) -> list[Any]:
    return [getattr(axes, f"{name}axis") for name in "xyz" if hasattr(axes, f"{name}axis")]


def _look(line: Line2D) -> str:
    """A reader knows a line by this look in the legend."""
    return repr(
        (to_rgba(line.get_color()), line.get_linestyle(), line.get_marker(), line.get_alpha())
    )


def _legend_texts(figure: Figure) -> dict[str, str]:
    legends: list[Any] = [*figure.legends, *(axes.get_legend() for axes in figure.axes)]
    return {
        _look(handle): text.get_text()
        for legend in filter(None, legends)
        # An entry that matplotlib cannot draw has no text.
        for handle, text in zip(filter(None, legend.legend_handles), legend.texts, strict=True)
        if isinstance(handle, Line2D)
    }


def _title(axes: Any) -> str:
    """A user's matplotlibrc decides in which of these places it is."""
    return "".join(map(axes.get_title, ("left", "center", "right")))


def _of_axes(axes: Any) -> Iterator[str]:
    yield from (_title(axes), *(text.get_text() for text in axes.texts))
    for axis in _axis_list(axes):
        words = f"{axis.get_label_text()}; {axis.get_scale()}"
        yield f"{words}; inverted" if axis.get_inverted() else words
        if isinstance(formatter := axis.get_major_formatter(), FixedFormatter | FuncFormatter):
            yield from formatter.format_ticks(list(axis.get_majorticklocs()))


def _of_scale(image: Any, bars: list[Any]) -> Sample:
    """Where a map lies, as far as the axes show it, and what its colours mean."""
    look = image.get_cmap().name, image.get_clim()
    own = [bar.ax for bar in bars if (bar.cmap.name, bar.mappable.get_clim()) == look]
    label = own[0].get_ylabel() + own[0].get_xlabel() if own else "no colour bar"
    corners = np.reshape(image.get_extent(), (2, 2)).T
    return [label, *_numbers(image.get_clim()), *_in_view(image.axes, corners)]


def _of_panel(axes: Any, texts: Mapping[str, str], bars: list[Any]) -> Iterator[tuple[str, Sample]]:
    yield "axes", [*_of_axes(axes)]
    for number, line in enumerate(axes.lines, 1):
        points, name = _some(line.get_xydata()), f"line {number} {texts.get(_look(line), '')}"
        is_data = line.get_transform() == axes.transData
        yield name.strip(), _in_view(axes, points) if is_data else _numbers(points)
    for number, image in enumerate(axes.images, 1):
        values = np.clip(np.ma.filled(image.get_array().astype(float), np.nan), *image.get_clim())
        values = values[::-1] if image.origin == "upper" else values
        places = (_UP * len(values)).astype(int), (_ACROSS * values.shape[1]).astype(int)
        yield f"scale {number}", _of_scale(image, bars)
        yield f"map {number}", _numbers(values[places])
        # These stay, even if a search ends in another local optimum.
        yield f"quartiles of map {number}", _numbers(np.nanpercentile(values, [25, 50, 75]))
    for number, patch in enumerate(axes.patches, 1):
        corners = patch.get_patch_transform().transform(patch.get_path().vertices)
        # The versions of matplotlib list a rectangle's corners in different orders.
        corners = _some(corners) if len(corners) > 5 else np.sort(corners, 0)[[0, -1]]
        yield f"shape {number}", _numbers(corners)
    for number, each in enumerate(axes.collections, 1):
        if axes.name == "3d":  # matplotlib has no public way to a surface's corners
            corners = each._faces if hasattr(each, "_faces") else each._vec[:3].T
            corners = _some(np.reshape(corners, (-1, 3)))
            yield f"surface {number}", _numbers(each.get_clim()) + _in_view(axes, corners)
        elif isinstance(each, LineCollection):
            yield f"bars {number}", _in_view(axes, np.concatenate(each.get_segments()))


def _of_data(name: str, values: Any) -> np.ndarray:
    array = np.ravel(values)
    if array.dtype.kind not in "biufc":
        return np.empty(0)
    if array.dtype.kind == "c":
        return _some(np.c_[array.real, array.imag])
    return _some(np.maximum(array, _NULL_DB) if name.endswith("_db") else array)


def figure_samples(figure: Figure, data: Mapping[str, Any]) -> dict[str, Sample]:
    """By the panel and the label of each line, map and surface, and by each stored array's name."""
    texts = _legend_texts(figure)
    bars = [image.colorbar for axes in figure.axes for image in axes.images if image.colorbar]
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    found: dict[str, Sample] = {"number of colour bars": [len(figure.axes) - len(panels)]}
    for number, axes in enumerate(panels, 1):
        title = _title(axes).partition(":")[0]  # a result may follow the colon
        panel = f"panel {number} “{title}”" if title else f"panel {number}"
        found |= {f"{panel}, {name}": each for name, each in _of_panel(axes, texts, bars)}
    return found | {f"stored {name}": _numbers(_of_data(name, data[name])) for name in data}
