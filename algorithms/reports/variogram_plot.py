"""The variogram plot."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core import Variogram
from ...core.variogram.empirical.semivariogram import RELIABLE_PAIRS, EmpiricalVariogram
from ...core.variogram.fitting.automatic import VariogramFit
from ...core.variogram.in_depth import vertical_semivariance
from ..io.styles.palettes import SERIES_COLOURS
from ..study import Study
from .figures import new_figure, plain, tidy, title_at_left, with_unit

_MOST_LABELS = 25


def variogram_figure(study: Study, fit: VariogramFit) -> Figure:
    """One panel, or one for each direction if the model changes with direction."""
    panels = fit.directional or [fit.empirical]
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure = new_figure(height=2.6 + 2.3 * rows)
    places = figure.add_gridspec(rows + 1, columns, height_ratios=[4 / rows] * rows + [0.7])
    grid = [figure.add_subplot(places[index]) for index in range(rows * columns)]
    footer = figure.add_subplot(places[-1, :])
    top = max(_draw(axes, lags, fit.model, columns) for axes, lags in zip(grid, panels))
    height = with_unit("Semivariance", study.transformed_measure.squared)
    for axes, lags in zip(grid, panels):
        axes.set_ylim(0, 1.15 * top or 1)
        is_vertical = lags.direction and lags.direction.dip
        unit = study.site.depth_unit.symbol if is_vertical else study.site.unit
        tidy(axes, f"Distance ({unit})", height, _direction_name(lags))
    for axes in (*grid[len(panels) :], footer):
        axes.set_axis_off()
    subject = plain(study.transformed_name) + (", less its trend" if study.trend else "")
    title_at_left(figure, f"Variogram of {subject}", fontsize=11)
    key = {label: mark for axes in grid for mark, label in zip(*axes.get_legend_handles_labels())}
    footer.legend(key.values(), key, loc="upper left", frameon=False, fontsize=9, borderaxespad=0)
    return figure


def _direction_name(lags: EmpiricalVariogram) -> str:
    direction = lags.direction
    if direction is None:
        return ""
    if direction.dip:
        return "Vertical"
    if direction.tolerance == 90:
        return "Horizontal"
    return f"Azimuth {round(direction.azimuth) % 180}° ± {direction.tolerance:g}°"


def _draw(axes: Axes, empirical: EmpiricalVariogram, model: Variogram, columns: int) -> float:
    """Draw lags and model, and give the greatest height drawn."""
    reach, direction = empirical.lags.max_distance, empirical.direction
    distance = np.linspace(reach * 1e-6, reach, 400)
    if direction and direction.dip:
        curve = vertical_semivariance(model, distance)
    elif direction and direction.tolerance < 90:
        curve = model.sector_semivariance(distance, direction.azimuth, direction.tolerance)
        along = model.semivariance(distance, direction.azimuth)
        label = "Model along the azimuth itself; the solid line is its mean over the sector"
        axes.plot(distance, along, "--", color=SERIES_COLOURS[1], linewidth=0.8, label=label)
    else:
        curve = model.semivariance(distance, direction.azimuth if direction else None)
    label = textwrap.fill(f"{model:.3g}", 85, max_lines=3, placeholder=" …")
    axes.plot(distance, curve, color=SERIES_COLOURS[1], label=label)
    reliable = empirical.pairs >= RELIABLE_PAIRS
    for shown, fill, label in (
        (reliable, SERIES_COLOURS[0], "Lag, with its number of pairs"),
        (~reliable, "white", f"Lag with under {RELIABLE_PAIRS} pairs"),
    ):
        if shown.any():
            points = empirical.distance[shown], empirical.semivariance[shown]
            axes.plot(*points, "o", color=SERIES_COLOURS[0], mfc=fill, label=label, clip_on=False)
    for lag in range(0, len(empirical), len(empirical) * columns // _MOST_LABELS + 1):
        axes.annotate(
            short_count(int(empirical.pairs[lag])),
            (empirical.distance[lag], empirical.semivariance[lag]),
            (0, 6),
            textcoords="offset points",
            ha="center",
            fontsize=7.5,
            color="0.3",
        )
    axes.set_xlim(0, reach * 1.02)
    return float(max(curve.max(), empirical.semivariance.max(initial=0)))


def short_count(count: int) -> str:
    if count < 10_000:
        return str(count)
    return f"{count / 1e3:.0f}k" if count < 1_000_000 else f"{count / 1e6:.1f}M"
