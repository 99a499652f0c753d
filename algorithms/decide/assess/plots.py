"""The figures of mscale:assess."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....core import Approach, Assessment
from ....core.validation.scores import reliability
from ...io.samples.site import Site
from ...io.styles.palettes import (
    ESTIMATE_COLOURS,
    PROBABILITY_COLOURS,
    SERIES_COLOURS,
    round_breaks,
)
from ...measure import Measure
from ...reports.figures import draw_estimates, new_figure, plain, tidy, with_unit
from ...reports.map_plot import (
    MOST_PIXELS_ALONG,
    draw_map,
    draw_north_arrow,
    draw_samples,
    draw_scale_bar,
)
from ...study import Study

_MOST_DRAWN_SAMPLES = 5000


def probability_map(found: Assessment, site: Site) -> Figure:
    level = plain(site.measure.amount(f"{found.approach.threshold:g}"), 40)
    title = f"Probability that {plain(site.measure.name, 40)} exceeds {level}"
    return _site_map(found, site, found.probability, title, PROBABILITY_COLOURS, limits=(0.0, 1.0))


def estimate_map(found: Assessment, study: Study) -> Figure:
    title = f"Estimated {with_unit(study.measure.name, study.measure, 50)}"
    return _site_map(found, study.site, found.estimate, title, ESTIMATE_COLOURS, study.skewed)


def _site_map(
    found: Assessment,
    site: Site,
    cells: np.ndarray,
    title: str,
    colours: Sequence[str],
    logarithmic: bool = False,
    limits: tuple[float, float] | None = None,
) -> Figure:
    grid = found.grid
    # At true scale, a roadside strip would be a line hidden by its own samples.
    widening = (
        max(grid.shape) // (4 * min(grid.shape)) if max(grid.shape) > 12 * min(grid.shape) else 1
    )
    aspect = widening if grid.columns > grid.rows else 1 / widening
    figure = new_figure(
        7.5, float(np.clip(6.3 * aspect * grid.rows / grid.columns, 1.3, 6.3)) + 1.2
    )
    axes = figure.subplots()
    step = max(grid.shape) // MOST_PIXELS_ALONG + 1
    draw_map(axes, cells[::step, ::step], grid.extent, colours, logarithmic, limits)
    inside = found.zone_cells[::step, ::step]
    if inside.any():
        west, _, _, north = grid.extent
        size = grid.cell_size * step
        x = west + (np.arange(inside.shape[1] + 2) - 0.5) * size
        y = north - (np.arange(inside.shape[0] + 2) - 0.5) * size
        axes.contour(x, y, np.pad(inside, 1).astype(float), [0.5], colors="black", linewidths=1)
    points, hidden = site.map_points, site.samples.censored
    is_above = found.approach.exceeding
    handles = [
        draw_samples(
            axes, points[is_above], len(points), "Sample above the action level", "^", "black"
        ),
        draw_samples(axes, points[~is_above & ~hidden], len(points), "Sample at or below it"),
        Line2D([], [], color="black", linewidth=1, label="Edge of the zone"),
    ]
    if hidden.any():
        handles.insert(2, draw_samples(axes, points[hidden], len(points), "Non-detect", "v", "0.7"))
    axes.set_aspect(aspect)
    if widening > 1:
        title += f" ({'north-south' if aspect > 1 else 'east-west'} stretched {widening} times)"
    draw_scale_bar(axes, site.unit + " east-west" * (widening > 1))
    draw_north_arrow(axes)
    axes.set_title(title, loc="left", fontsize=12)
    below = axes.annotate(" ", (0.5, 0), (0, -44), "axes fraction", "offset points")
    below.set_in_layout(True)
    figure.legend(
        handles=handles,
        loc="lower center",
        ncol=len(handles),
        frameon=False,
        columnspacing=0.8,
        handletextpad=0.3,
        fontsize=9,
        markerscale=1.5,
    )
    return figure


def check_figure(found: Approach, measure: Measure, is_skewed: bool) -> Figure:
    validation = found.validations[found.method]
    some = slice(None, None, len(validation.observed) // _MOST_DRAWN_SAMPLES + 1)
    observed, estimate = validation.observed[some], validation.estimate[some]
    figure = new_figure(7.5, 3.6)
    left, right = figure.subplots(1, 2)
    draw_estimates(left, observed, estimate, validation.censored[some])
    ends = [np.nanmin([observed, estimate]), np.nanmax([observed, estimate])]
    left.plot(ends, ends, color="0.4", linewidth=1)
    if is_skewed and ends[0] > 0:
        left.set(xscale="log", yscale="log")
        ticks = round_breaks(ends[0], ends[1], logarithmic=True)
        for axis in (left.xaxis, left.yaxis):
            axis.set_ticks(ticks[1:-1] or ticks, minor=False)
            axis.set_major_formatter("{x:,g}")
        left.minorticks_off()
    if ends[0] <= found.threshold <= ends[1]:
        for line in (left.axvline, left.axhline):
            line(found.threshold, color=SERIES_COLOURS[1], linewidth=1, linestyle="--")
    measured = with_unit(f"Measured {measure.name}", measure, 39)
    tidy(left, measured, with_unit("Estimated from the others", measure, 39), "Estimates")

    right.plot([0, 1], [0, 1], color="0.4", linewidth=1)
    for stated, share, count in reliability(
        found.validations[found.uncertainty_method], found.threshold
    ):
        right.plot(stated, share, "o", color=SERIES_COLOURS[0], clip_on=False)
        right.annotate(
            f"{count:,}", (stated, share), (6, -9), textcoords="offset points", fontsize=8
        )
    tidy(right, "Predicted probability", "Fraction above the action level", "Probabilities")
    return figure
