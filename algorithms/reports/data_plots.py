"""The distribution of the values, and the spread of replicates."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from ...core.censoring.marginal import filled_in
from ...core.summary.overview import DataSummary
from ...core.summary.replicates import Replicates
from ...core.summary.shape import Shape
from ..io.samples.site import Site
from ..io.styles.palettes import SERIES_COLOURS
from ..measure import Measure
from .figures import new_figure, plain, tidy, with_unit

_MOST_DOTS = 2000


def distribution_figure(site: Site, summary: DataSummary) -> Figure:
    values = filled_in(site.samples).values
    measure, hidden = site.measure, site.samples.censored[np.argsort(values)]
    values = np.sort(values)
    scales = [(with_unit(measure.name, measure, 30), values, summary.shape)]
    if summary.log_shape:
        scales.append((f"log({plain(measure.name, 30)})", np.log(values), summary.log_shape))
    figure = new_figure(height=3.1 * len(scales))
    for (left, right), scale in zip(figure.subplots(len(scales), 2, squeeze=False), scales):
        _draw_histogram(left, *scale, hidden)
        _draw_quantiles(right, *scale)
    return figure


def _draw_histogram(
    axes: Axes, name: str, values: np.ndarray, shape: Shape, hidden: np.ndarray
) -> None:
    bins = int(np.clip(1.3 * np.sqrt(len(values)), 5, 50))
    margin = 0.0 if shape.sd > 1e-12 * abs(shape.mean) else abs(shape.mean) / 10 or 1.0
    limits = shape.minimum - margin, shape.maximum + margin
    same = {"bins": bins, "range": limits}
    axes.hist(values, color=SERIES_COLOURS[0], edgecolor="white", linewidth=0.4, **same)
    if hidden.any():
        label = "Non-detects, imputed"
        axes.hist(values[hidden], color="0.8", edgecolor="0.4", hatch="///", label=label, **same)
        axes.legend(frameon=False, fontsize=8)
    title = f"Histogram: skewness {shape.skewness:.2f}" if shape.sd else "Histogram"
    tidy(axes, name, "Samples", title)
    axes.locator_params(axis="x", nbins=5)
    axes.locator_params(axis="y", integer=True)


def _draw_quantiles(axes: Axes, name: str, ordered: np.ndarray, shape: Shape) -> None:
    count = len(ordered)
    normal = ndtri((np.arange(count) + 0.5) / count)
    # Even steps in the normal score keep every point in the tails.
    shown = np.unique(np.searchsorted(normal, np.linspace(normal[0], normal[-1], _MOST_DOTS)))
    shown = shown if count > _MOST_DOTS else np.arange(count)
    axes.plot(normal[shown], ordered[shown], ".", color=SERIES_COLOURS[0], markersize=4)
    ends = normal[[0, -1]]
    axes.plot(ends, shape.mean + shape.sd * ends, color=SERIES_COLOURS[1], linewidth=1)
    tidy(axes, "Normal score", name, "Q-Q plot")


def replicates_figure(replicates: Replicates, measure: Measure) -> Figure:
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    mean, sd = replicates.mean[replicates.usable], replicates.sd[replicates.usable]
    axes.loglog(mean, sd, "o", color=SERIES_COLOURS[0], markersize=4, alpha=0.7)
    if spread := replicates.spread:
        ends = np.array([mean.min(), mean.max()])
        line = np.exp(spread.intercept + spread.slope * np.log(ends))
        axes.plot(ends, line, color=SERIES_COLOURS[1], label=f"Slope {spread.slope:.2f}")
        axes.legend(frameon=False)
    across, up = with_unit("Mean of the replicates", measure), with_unit("Their SD", measure)
    tidy(axes, across, up, "SD against mean")
    return figure
