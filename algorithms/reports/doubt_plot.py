"""The plausible variograms and transforms."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.bayesian.doubt import Doubt
from ...core.variogram.empirical.semivariogram import RELIABLE_PAIRS
from ..io.styles.palettes import SERIES_COLOURS, round_breaks
from ..study import Study
from .figures import new_figure, plain, tidy, with_unit


def variogram_band(doubt: Doubt, study: Study) -> Figure:
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    _draw_band(axes, np.append(0.0, doubt.distance), doubt.band, "variograms")
    reliable = doubt.pairs >= RELIABLE_PAIRS
    for shown, fill, label in (
        (reliable, SERIES_COLOURS[0], "Samples, by lag"),
        (~reliable, "white", f"Lag with under {RELIABLE_PAIRS} pairs"),
    ):
        if shown.any():
            points = doubt.distance[shown], doubt.semivariance[shown]
            axes.plot(*points, "o", color=SERIES_COLOURS[0], mfc=fill, label=label, clip_on=False)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.25 * max(doubt.band.max(), doubt.semivariance.max()))
    title = f"Plausible variograms of {plain(study.site.measure.name, 40)}"
    title += ", less its trend" * bool(study.trend)
    tidy(axes, f"Distance ({study.site.unit})", "Semivariance of standardised scores", title)
    axes.legend(frameon=False, fontsize=9, loc="upper left", ncol=2)
    return figure


def transform_band(doubt: Doubt, study: Study) -> Figure:
    figure = new_figure(height=3.4)
    axes, values = figure.subplots(), doubt.values
    _draw_band(axes, values, doubt.fan, "transforms")
    axes.plot(
        values, np.full(len(values), 0.02), "|", color="0.4", transform=axes.get_xaxis_transform()
    )
    if study.skewed:
        axes.set_xscale("log")
        ticks = round_breaks(values[0], values[-1], logarithmic=True)
        axes.xaxis.set_ticks(ticks[1:-1] or ticks, minor=False)
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.minorticks_off()
    measure = study.site.measure
    tidy(axes, with_unit(measure.name, measure, 40), "Standardised score", "Plausible transforms")
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return figure


def _draw_band(axes: Axes, places: np.ndarray, band: np.ndarray, noun: str) -> None:
    low, middle, high = band
    colour, label = SERIES_COLOURS[1], f"90\u00a0% of the {noun}"
    axes.fill_between(places, low, high, color=colour, alpha=0.25, linewidth=0, label=label)
    axes.plot(places, middle, color=colour, label="Their median")
