"""The figures of mscale:crossvalidate."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from ....core.validation.blocks import bounds
from ...io.styles.palettes import SERIES_COLOURS, round_breaks
from ...reports.figures import draw_estimates, new_figure, tidy, title_at_left, with_unit
from .checks import Checks, MethodCheck

_MOST_DRAWN = 4000
_QUANTILES = 200


def method_figure(checks: Checks, check: MethodCheck) -> Figure:
    """Estimates against the truth, their Q-Q plot, and the residuals' normal plot."""
    found, truth = check.shared, "Rescaled" if checks.block_size else "Measured"
    zscores = found.zscore[np.isfinite(found.zscore)]
    figure = new_figure(8.4, 3.3)
    scatter, quantiles, normal = figure.subplots(1, 3)
    title_at_left(figure, check.title, fontweight="bold")
    dots = {"color": SERIES_COLOURS[0], "markersize": 4, "alpha": 0.7}
    some = slice(None, None, len(found.observed) // _MOST_DRAWN + 1)
    draw_estimates(scatter, found.observed[some], found.estimate[some], found.censored[some])
    measure = checks.measure
    across = with_unit(f"{truth} {measure.name}", measure, 31)
    tidy(scatter, across, with_unit("Estimated", measure), "Sample by sample")

    shares = _shares(len(found.observed))
    quantiles.plot(*np.quantile([found.observed, found.estimate], shares, axis=1).T, ".", **dots)
    if checks.realisations:
        shares = _shares(len(checks.realisations.rows))
        band = bounds(np.quantile(checks.realisations.values, shares, axis=1).T)
        levels = np.quantile(check.validation.estimate[checks.realisations.rows], shares)
        quantiles.fill_betweenx(levels, *band, color="0.82", linewidth=0)
    across, up = (with_unit(f"{each}, in order", measure, 31) for each in (truth, "Estimated"))
    tidy(quantiles, across, up, "Spread of values (Q-Q)")

    every = np.array([[each.shared.observed, each.shared.estimate] for each in checks.methods])
    for axes in (scatter, quantiles):
        _same_scales(axes, float(every.min()), float(every.max()), checks.logarithmic)
    if checks.threshold is not None and every.min() <= checks.threshold <= every.max():
        for line in (scatter.axvline, scatter.axhline):
            line(checks.threshold, color=SERIES_COLOURS[1], linewidth=1, linestyle="--")

    if len(zscores):
        shares = _shares(len(zscores))
        expected = ndtri(shares)
        normal.plot(expected, expected, color="0.4", linewidth=1)
        normal.plot(expected, np.quantile(zscores, shares), ".", **dots)
        tidy(normal, "Expected if normal", "Standardised residual", "Errors (normal plot)")
    else:
        normal.axis("off")
        normal.text(
            0.5, 0.5, "No standardised residuals\nfor this method", ha="center", color="0.4"
        )
    return figure


def _shares(count: int) -> np.ndarray:
    count = min(count, _QUANTILES)
    return (np.arange(count) + 0.5) / count


def _same_scales(axes: Axes, low: float, high: float, logarithmic: bool) -> None:
    axes.plot([low, high], [low, high], color="0.4", linewidth=1)
    is_log = logarithmic and 0 < 5 * low < high
    if is_log:
        axes.set(xscale="log", yscale="log")
        axes.minorticks_off()
    for axis in (axes.xaxis, axes.yaxis):
        if is_log:
            ticks = round_breaks(low, high, logarithmic=True)[1:-1]
            axis.set_ticks(ticks[:: len(ticks) // 5 + 1])
            axis.set_major_formatter("{x:,g}")
        else:
            axis.set_major_locator(MaxNLocator(4))


def covariogram_figure(checks: Checks) -> Figure | None:
    observed = checks.observed_structure.covariogram
    if observed is None or len(observed.distance) < 2:
        return None
    figure = new_figure(8.4, 3.6)
    axes = figure.subplots()
    axes.axhline(0, color="0.6", linewidth=1)
    if checks.realisations:
        curves = [s.covariogram for s in checks.realisations.structures if s.covariogram]
        band = bounds([curve.covariance for curve in curves])
        axes.fill_between(curves[0].distance, *band, color="0.85", label="90 % of simulations")
    label = "Rescaled samples" if checks.block_size else "Measured"
    axes.plot(observed.distance, observed.covariance, "o-", color="black", label=label)
    for index, check in enumerate(checks.methods):
        if curve := check.structure.covariogram:
            style = {"color": SERIES_COLOURS[index % 6], "linestyle": "-" if index < 6 else "--"}
            axes.plot(curve.distance, curve.covariance, label=check.title, **style)
    axes.set_xlim(left=0)
    unit = checks.scheme.site.unit
    tidy(
        axes,
        f"Distance ({unit})" if unit else "Distance",
        with_unit("Covariance", checks.measure.squared),
    )
    axes.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return figure
