"""A fixed sample of what a figure draws and stores, for nbval and for the rerun check.

It is read from the figure itself, so that a fault in the drawing shows too.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

_POINTS = 13
_NULL_DB = -60  # below it a level is rounding noise
# Fractions of a map's width and height. No mirror or transpose takes them into each other.
_ACROSS, _UP = np.meshgrid([0.07, 0.29, 0.53, 0.68, 0.86], [0.12, 0.37, 0.56, 0.79])


def _some(rows: Any) -> np.ndarray:
    rows = np.asarray(rows, float)
    places = np.linspace(0, len(rows) - 1, min(len(rows), _POINTS))
    return rows[places.astype(int)]


def _look(line: Line2D) -> tuple[Any, ...]:
    return to_rgba(line.get_color()), line.get_linestyle(), line.get_marker(), line.get_alpha()


def _legend_texts(figure: Figure) -> dict[tuple[Any, ...], str]:
    """A reader knows a line by its look in the legend."""
    legends: list[Any] = [*figure.legends, *(axes.get_legend() for axes in figure.axes)]
    return {
        _look(handle): text.get_text()
        for legend in filter(None, legends)
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True)
        if isinstance(handle, Line2D)
    }


def _of_map(image: Any) -> np.ndarray:
    """Its extent, and its values at fixed places, from the bottom left."""
    values = np.ma.filled(image.get_array().astype(float), np.nan)
    values = values[::-1] if image.origin == "upper" else values
    picked = values[(_UP * len(values)).astype(int), (_ACROSS * values.shape[1]).astype(int)]
    return np.r_[image.get_extent(), np.clip(picked, *image.get_clim()).ravel()]


def _of_surface(surface: Any) -> np.ndarray:
    """matplotlib has no public way to the corners; without them, the heights must do."""
    if hasattr(surface, "_faces"):
        return _some(np.reshape(surface._faces, (-1, 3)))
    return _some(surface._vec[:3].T if hasattr(surface, "_vec") else surface.get_array())


def _of_panel(axes: Any, texts: Mapping[Any, str]) -> Iterator[tuple[str, Any]]:
    is_log = [scale != "linear" for scale in (axes.get_xscale(), axes.get_yscale())]
    yield "axes", [axes.xaxis_inverted(), axes.yaxis_inverted(), *is_log]
    for number, line in enumerate(axes.lines, 1):
        points = _some(line.get_xydata())
        if line.get_transform() == axes.transData:  # as far as the axes show it
            points = np.clip(points, *np.sort([axes.get_xlim(), axes.get_ylim()]).T)
        yield f"line {number} {texts.get(_look(line), '')}".strip(), points
    for number, image in enumerate(axes.images, 1):
        yield f"map {number}", _of_map(image)
    for number, patch in enumerate(axes.patches, 1):
        corners = patch.get_patch_transform().transform(patch.get_path().vertices)
        # The versions of matplotlib list a rectangle's corners in different orders.
        yield (
            f"shape {number}",
            _some(corners) if len(corners) > 5 else np.sort(corners, 0)[[0, -1]],
        )
    for surface in axes.collections if axes.name == "3d" else ():
        yield "surface", _of_surface(surface)


def _of_data(name: str, values: Any) -> np.ndarray:
    array = np.ravel(values)
    if array.dtype.kind not in "biufc":
        return np.empty(0)
    if array.dtype.kind == "c":
        return _some(np.c_[array.real, array.imag])
    return _some(np.maximum(array, _NULL_DB) if name.endswith("_db") else array)


def figure_samples(figure: Figure, data: Mapping[str, Any]) -> dict[str, list[float]]:
    """By the panel and the label of each line, map and surface, and by each stored array's name."""
    texts, found = _legend_texts(figure), dict[str, Any]()
    panels = (axes for axes in figure.axes if axes.get_label() != "<colorbar>")
    for number, axes in enumerate(panels, 1):
        title = axes.get_title().partition(":")[0]  # a result may follow the colon
        panel = f"panel {number}" + f" “{title}”" * bool(title)
        found |= {f"{panel}, {name}": values for name, values in _of_panel(axes, texts)}
    found |= {f"stored {name}": _of_data(name, values) for name, values in data.items()}
    return {
        name: np.ravel(values).astype(float).round(6).tolist() for name, values in found.items()
    }
