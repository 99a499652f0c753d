"""The distribution of the area above an action level."""

from __future__ import annotations

from matplotlib.figure import Figure

from ...core.decisions.areas import SimulatedAreas
from ..io.styles.palettes import SERIES_COLOURS
from .areas import AreaUnit
from .figures import new_figure, tidy


def area_figure(areas: SimulatedAreas, unit: AreaUnit, size: str = "Area") -> Figure:
    figure = new_figure(7.5, 2.8)
    axes = figure.subplots()
    axes.hist(areas.draws / unit.size, bins=24, color=SERIES_COLOURS[5], edgecolor="white")
    for area, style in zip(areas.interval, ("--", "-", "--")):
        axes.axvline(area / unit.size, color="black", linestyle=style, linewidth=1)
    tidy(axes, f"{size} above the action level ({unit.symbol})", "Simulated maps")
    return figure
