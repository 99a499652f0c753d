"""The figure of assess's cross-validation."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ....core import Approach
from ....core.validation.scores import reliability
from ...io.styles.palettes import (
    SERIES_COLOURS,
    round_breaks,
)
from ...measure import Measure
from ...reports.figures import draw_estimates, new_figure, tidy, with_unit

_MOST_DRAWN_SAMPLES = 5000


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
