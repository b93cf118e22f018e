"""Drawings: Figs. 1 and 2, the angles, and the path difference."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Rectangle

from rislib.geometry import Surface
from rislib.plots.canvas import legend_below, panels
from rislib.plots.looks import BLUE, RED, SKY
from rislib.plots.shapes import vector
from rislib.plots.styles import takes_style

_RANGE_DB = 60
_MARGIN_DB = 4  # below the broad level, so that the users are drawn well inside that beam


@takes_style
def plot_transmission(
    angles_deg: np.ndarray,
    patterns_db: Mapping[str, np.ndarray],
    users_deg: np.ndarray,
    arrival_deg: float,
) -> Figure:
    """The scene from above. A lobe's radius is its level in dB, and users sit at what they need."""

    angles_deg, users_deg = vector("angles_deg", angles_deg), vector("users_deg", users_deg)
    order = np.argsort(angles_deg)
    patterns_db = {
        title: vector(title, levels, order.size)[order] for title, levels in patterns_db.items()
    }
    angles_deg = angles_deg[order]

    def place(angle_deg: np.ndarray | float, radius: np.ndarray | float) -> np.ndarray:
        return radius * np.array([np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))])

    def radius_of(level_db: np.ndarray | float) -> np.ndarray:
        return np.clip(1 + (level_db - peak) / _RANGE_DB, 0, None)

    figure, _ = panels(len(patterns_db), 5.2, 3.7, grid=False)
    peak = max(pattern.max() for pattern in patterns_db.values())
    at_users = [np.interp(users_deg, angles_deg, pattern) for pattern in patterns_db.values()]
    needed = max(levels.min() for levels in at_users) - _MARGIN_DB
    users, incoming = place(users_deg, radius_of(needed)), place(arrival_deg, 1.0)
    # The wave hits the whole surface, so draw the ray that passes farthest from every user.
    hit = max(
        (0.22, -0.22, 0.0),
        key=lambda y: np.abs((users[0] - y) * incoming[1] - users[1] * incoming[0]).min(),
    )
    bs = np.array([hit, 0]) + 1.15 * incoming
    for axes, (title, pattern), levels in zip(
        figure.axes, patterns_db.items(), at_users, strict=True
    ):
        lobe = place(np.r_[0, angles_deg], np.r_[0, radius_of(pattern)])
        axes.fill(*lobe, facecolor=SKY, edgecolor=BLUE, alpha=0.6, label="Reflected beam")
        for level in (peak, needed):
            axes.plot(*place(angles_deg, radius_of(level)), ":", color="grey", linewidth=0.8)
            axes.text(-radius_of(level), -0.03, f"{level:.0f} dB", ha="center", va="top")
        reached = levels >= needed
        axes.plot(
            *users[:, reached], "o", color="black", label=f"User gets {needed:.0f} dB or more"
        )
        axes.plot(
            *users[:, ~reached], "X", color="white", mec="black", ms=8, label="User gets less"
        )
        axes.plot(*bs, "^", color=RED, markersize=13, label="BS")
        arrow = {"arrowstyle": "->", "color": RED, "linewidth": 1.5, "shrinkA": 10}
        axes.annotate("", (hit, 0), tuple(bs), arrowprops=arrow)
        axes.add_patch(Rectangle((-0.25, -0.05), 0.5, 0.05, color="black"))
        axes.text(0, -0.08, "RIS", ha="center", va="top")
        axes.set(xlim=(-1.45, 1.45), ylim=(-0.2, 1.25), aspect="equal")
        axes.set_title(f"{title}: reaches {reached.sum()} of {reached.size} users")
        axes.set_axis_off()
    legend_below(figure)
    return figure


@takes_style
def plot_path_difference() -> Figure:
    """Two neighbours, their parallel rays to a far user, and the triangle between the rays."""
    figure, axes = panels(1, 5.6, 3.3, grid=False)
    angle = np.radians(35)
    ray, elements = np.array([np.sin(angle), np.cos(angle)]), np.array([[0.0, 0.0], [1.0, 0.0]])
    foot = np.sin(angle) * ray
    for element in elements:
        axes.annotate("", element + 1.3 * ray, element, arrowprops={"arrowstyle": "->"})
    axes.plot(*np.transpose([elements[0], foot]), color=RED, linewidth=4)
    axes.plot(*np.transpose([elements[1], foot]), "--", color=BLUE)
    axes.plot([-0.5, 1.9], [0, 0], color="grey", linewidth=1)
    axes.plot([1, 1], [0, 1], ":", color="grey")
    axes.add_patch(Arc((1, 0), 0.9, 0.9, theta1=90 - np.degrees(angle), theta2=90))
    axes.plot(*elements.T, "s", color="black", markersize=10)
    for x, y, text, colour in (
        (-0.2, 0.3, r"$\Delta_y \sin\varphi$", RED),
        (0.72, 0.42, "wave front", BLUE),
        (1.16, 0.53, r"$\varphi$", "black"),
        (0.5, -0.1, r"$\Delta_y$", "black"),
        (0, -0.18, "element 0", "black"),
        (1, -0.18, "element 1", "black"),
        (1.25, 1.15, "to a far user", "black"),
        (1.95, 0, "$y$", "grey"),
    ):
        axes.text(x, y, text, color=colour, ha="center", va="center", size="medium")
    axes.set(xlim=(-0.6, 2.05), ylim=(-0.3, 1.3), aspect="equal")
    axes.set_axis_off()
    return figure


@takes_style
def plot_angles() -> Figure:
    """The surface in the y-z plane, and a user's direction with its azimuth and elevation."""
    figure, axes = panels(1, 5.6, 4.2, grid=False)
    view = np.array([[-0.62, 1, 0], [-0.42, 0, 1]])  # x points at the reader, down and to the left
    azimuth, elevation = np.radians([58, 38])

    def ray(azimuths: Any, elevations: Any, length: float) -> np.ndarray:
        azimuths, elevations = np.broadcast_arrays(azimuths, elevations)
        return (
            length
            * view
            @ [
                np.cos(azimuths) * np.cos(elevations),
                np.sin(azimuths) * np.cos(elevations),
                np.sin(elevations),
            ]
        )

    def arrow(end: np.ndarray, words: str, colour: str) -> None:
        axes.annotate(
            "", tuple(end), (0, 0), arrowprops={"arrowstyle": "->", "color": colour, "shrinkA": 0}
        )
        axes.text(
            *(end + 0.16 * end / np.hypot(*end)), words, color=colour, ha="center", va="center"
        )

    cells = np.linspace(-0.42, 0.42, 6)
    axes.add_patch(Rectangle((-0.52, -0.52), 1.04, 1.04, color="0.94"))
    axes.plot(*np.reshape(np.meshgrid(cells, cells), (2, -1)), "s", color="0.78")
    axes.text(-0.52, 0.56, "RIS, in the y-z plane", color="0.3", ha="center")
    for end, name in zip((view * [2.1, 1.6, 1.05]).T, ("$x$", "$y$", "$z$"), strict=True):
        arrow(end, name, "black")
    user, foot = ray(azimuth, elevation, 2.9), ray(azimuth, 0, 2.9 * np.cos(elevation))
    arrow(user, "user", "black")
    axes.plot(*np.transpose([(0, 0), foot, user]), ":", color="black", linewidth=1)
    sweep = np.linspace(0, 1, 41)
    for arc, name, colour in (
        (ray(azimuth * sweep, 0, 1.7), "azimuth φ", BLUE),
        (ray(azimuth, elevation * sweep, 1.7), "elevation θ", RED),
    ):
        axes.fill(*np.c_[(0, 0), arc], color=colour, alpha=0.15, linewidth=0)
        axes.plot(*arc, color=colour, linewidth=2)
        offset = (-0.2, -0.14) if colour == BLUE else (-0.62, -0.08)
        axes.text(*(arc[:, 20] + offset), name, color=colour)
    axes.set(xlim=(-1.6, 2.0), ylim=(-1.1, 1.35), aspect="equal")
    axes.set_axis_off()
    return figure


@takes_style
def plot_layout(surface: Surface) -> Figure:
    """Every element as a dash along its polarization."""
    figure, axes = panels(1, 5.6, 4.8, grid=False)
    size = min(16, 170 / max(surface.ny, surface.nz)) * figure.get_figwidth() / 5.6
    for points, marker, colour, label in zip(
        surface.positions, "_|", (BLUE, RED), "HV", strict=False
    ):
        axes.plot(*points.T, "s", color="0.92", markersize=1.35 * size)
        axes.plot(*points.T, marker, color=colour, markersize=size, markeredgewidth=2, label=label)
    axes.set(xlabel="y (wavelengths)", ylabel="z (wavelengths)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"{surface.nz} rows of {surface.ny}: N = {surface.n} per polarization")
    figure.legend(loc="outside right center")
    return figure
