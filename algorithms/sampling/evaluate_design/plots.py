"""The error against the number of samples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ....core.sampling.evaluation import DesignVariance
from ...io.styles.palettes import SERIES_COLOURS
from ...measure import Measure
from ...reports.figures import new_figure, tidy, with_unit


def error_curve_figure(
    curve: Sequence[DesignVariance], design: DesignVariance, nugget: float, measure: Measure
) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    counts = [each.count for each in curve]
    for name, field, colour in zip(
        ("Typical", "Largest"), ("mean_variance", "largest_variance"), SERIES_COLOURS
    ):
        errors = np.sqrt([getattr(each, field) for each in curve])
        axes.plot(counts, errors, ".-", color=colour, label=f"{name}, on a triangular grid")
        own = np.sqrt(getattr(design, field))
        axes.plot(design.count, own, "D", color=colour, mec="black", label=f"{name}, this design")
    if nugget:
        axes.axhline(
            np.sqrt(nugget),
            color="0.4",
            linestyle="--",
            linewidth=1,
            label="Minimum, set by the nugget",
        )
    axes.set(xlim=(0, None), ylim=(0, None))
    height = with_unit("Kriging standard error", measure)
    tidy(axes, "Number of samples", height, "Error against the number of samples")
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.13), ncol=2, frameon=False, fontsize=9)
    return figure
