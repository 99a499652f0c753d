"""The variogram plot."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from ...core.variogram.automatic import VariogramFit
from ...core.variogram.empirical import RELIABLE_PAIRS
from ..palettes import SERIES_COLOURS
from .figures import new_figure, plain, tidy

if TYPE_CHECKING:
    from ..study import Study

_MOST_LABELS = 25


def variogram_figure(study: Study, fit: VariogramFit) -> Figure:
    empirical, model = fit.empirical, fit.model
    figure = new_figure(height=5.0)
    axes = figure.subplots()
    reach = empirical.lags.max_distance
    distance = np.linspace(reach * 1e-6, reach, 400)
    curve = model.semivariance(distance)
    label = textwrap.fill(f"{model:.3g}", 70)
    axes.plot(distance, curve, color=SERIES_COLOURS[1], label=label)
    reliable = empirical.pairs >= RELIABLE_PAIRS
    for shown, fill, label in (
        (reliable, SERIES_COLOURS[0], "Lag, with its number of pairs"),
        (~reliable, "white", f"Lag with under {RELIABLE_PAIRS} pairs"),
    ):
        if shown.any():
            points = empirical.distance[shown], empirical.semivariance[shown]
            axes.plot(*points, "o", color=SERIES_COLOURS[0], mfc=fill, label=label, clip_on=False)
    for lag in range(0, len(empirical), len(empirical) // _MOST_LABELS + 1):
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
    axes.set_ylim(0, 1.15 * max(curve.max(), empirical.semivariance.max(initial=0)) or 1)
    title = f"Variogram of {plain(study.transformed_name)}"
    tidy(axes, f"Distance ({study.site.unit})", "Semivariance", title)
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.13), frameon=False, fontsize=9)
    return figure


def short_count(count: int) -> str:
    if count < 10_000:
        return str(count)
    return f"{count / 1e3:.0f}k" if count < 1_000_000 else f"{count / 1e6:.1f}M"
