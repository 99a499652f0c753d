"""A vertical section through probabilities."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ....core.decisions.sections import require_crossing, stations_along
from ...io.crs import unit_symbol
from ...measure import Measure
from ...reports.figures import new_figure, plain, tidy
from .rasters import LayeredRaster

_COLUMNS = 600


def section_figure(
    stack: LayeredRaster,
    layers: np.ndarray,
    vertices: Sequence[tuple[float, float]],
    likelihood: float,
) -> Figure:
    """`layers` are the limits between the levels, from the top down."""
    unit = unit_symbol(stack.raster.crs)
    edges, points = stations_along(vertices, _COLUMNS)
    values = stack.under(points)
    require_crossing(np.isfinite(values))
    figure = new_figure(height=3.6)
    axes = figure.subplots()
    axes.set_facecolor("0.85")
    mesh = axes.pcolormesh(edges, layers, values, cmap="YlOrBr", vmin=0, vmax=1)
    measure = Measure.recorded_in(stack.raster.metadata)
    bar = figure.colorbar(
        mesh, label=plain(measure.amount(stack.raster.bands[0].rsplit(", ", 1)[0]))
    )
    bar.ax.axhline(likelihood, color="black", linewidth=1)
    axes.set_ylim(layers[-1], layers[0])
    start = ", ".join(f"{value:.7g}" for value in vertices[0])
    title = f"Section through {plain(measure.name)}; grey is unmapped"
    upright = f"{stack.levels.kind.title()} ({stack.depth_unit.symbol})"
    tidy(axes, f"Distance from {start} ({unit})", upright, title)
    axes.grid(False)
    return figure
