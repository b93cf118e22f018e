"""Figs. 1 and 2, which are drawings."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from rislib.model.geometry import Surface
from rislib.plots.canvas import BLUE, RED, SKY, panels


def plot_transmission(
    angles_deg: np.ndarray,
    patterns_db: Mapping[str, np.ndarray],
    users_deg: np.ndarray,
    arrival_deg: float,
) -> Figure:
    """The scene from above. Each lobe's radius is its pattern, in dB over a range of 40 dB."""

    def place(angle_deg: np.ndarray | float, radius: np.ndarray | float) -> tuple:
        return radius * np.sin(np.radians(angle_deg)), radius * np.cos(np.radians(angle_deg))

    figure, _ = panels(len(patterns_db), 5.2, 3.9, grid=False)
    peak = max(pattern.max() for pattern in patterns_db.values())
    for axes, (title, pattern) in zip(figure.axes, patterns_db.items(), strict=True):
        radius = np.clip(1 + (pattern - peak) / 40, 0, None)
        x, y = place(np.r_[0, angles_deg], np.r_[0, radius])
        axes.fill(x, y, facecolor=SKY, edgecolor=BLUE, alpha=0.6, label="Reflected beam")
        for drop in (0, 20):
            axes.plot(*place(angles_deg, 1 - drop / 40), ":", color="grey", linewidth=0.8)
            axes.text(drop / 40 - 1, -0.03, f"{peak - drop:.0f} dB", ha="center", va="top", size=8)
        axes.plot(*place(users_deg, 1.08), "o", color="black", label="Users")
        axes.plot(*place(arrival_deg, 1.4), "^", color=RED, markersize=13, label="BS")
        arrow = {"arrowstyle": "->", "color": RED, "linewidth": 1.5, "shrinkA": 10}
        axes.annotate("", (0, 0), place(arrival_deg, 1.4), arrowprops=arrow)
        axes.add_patch(Rectangle((-0.2, -0.05), 0.4, 0.05, color="black"))
        axes.text(0, -0.08, "RIS", ha="center", va="top")
        axes.set(xlim=(-1.45, 1.45), ylim=(-0.2, 1.48), aspect="equal", title=title)
        axes.set_axis_off()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def plot_layout(surface: Surface) -> Figure:
    """Every element as a dash along its polarization."""
    figure, axes = panels(1, 5.6, 4.8, grid=False)
    size = min(16, 170 / max(surface.ny, surface.nz))
    for points, marker, colour, label in zip(
        surface.positions, "_|", (BLUE, RED), "HV", strict=False
    ):
        axes.plot(*points.T, "s", color="0.92", markersize=1.35 * size)
        axes.plot(*points.T, marker, color=colour, markersize=size, markeredgewidth=2, label=label)
    axes.set(xlabel="y (wavelengths)", ylabel="z (wavelengths)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"$N_y$ = {surface.ny}, $N_z$ = {surface.nz}: N = {surface.n} per polarization")
    figure.legend(loc="outside right center")
    return figure
