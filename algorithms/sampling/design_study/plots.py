"""The design study's main effects and interactions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....core.sampling.factorial import Run, effects
from ...io.styles.palettes import SERIES_COLOURS
from ...reports.figures import new_figure, tidy

_LABELS = {
    "stations": "Stations for fitting",
    "pairs": "Close pairs",
    "replicates": "Replicates",
    "size": "Samples for predicting",
    "fitted": "Model fitted in",
}
_MARKERS = "os^Dv"


def effects_figure(columns: dict[str, np.ndarray], errors: np.ndarray) -> Figure:
    """`errors` are relative to their area's mean."""
    factors = _factors(columns)
    figure = new_figure(9.5, 7.5)
    panels = figure.subplots(3, 3, sharey=True).ravel()
    for axes, (name, label) in zip(panels, _LABELS.items()):
        _draw(axes, errors, factors[name], columns["predictor"])
        tidy(axes, label)
    panels[5].set_axis_off()
    panels[5].legend(*panels[0].get_legend_handles_labels(), loc="center", title="Predictor")
    for axes, predictor in zip(panels[6:], ("LL", "LU", "UU")):
        own = columns["predictor"] == predictor
        _draw(axes, errors[own], columns["pairs"][own], columns["replicates"][own], "0.25")
        tidy(axes, _LABELS["pairs"], "", f"{predictor} alone")
    panels[6].legend(title="Replicates", fontsize=8, title_fontsize=8)
    for axes in panels[::3]:
        axes.set_ylabel("Relative RMSE")
    figure.suptitle("RMSE over its area's mean, averaged over the other factors", fontsize=11)
    return figure


def reliability_figure(columns: dict[str, np.ndarray], runs: Sequence[Run]) -> Figure:
    factors, figure = _factors(columns), new_figure(11.5, 7.5)
    panels = figure.subplots(3, len(_LABELS), sharex="col", sharey="row")
    for column, (name, label) in zip(panels.T, _LABELS.items()):
        levels = np.unique(factors[name]).astype(str)
        for index, predictor in enumerate(np.unique(columns["predictor"])):
            mark, shade = _MARKERS[index] + "-", SERIES_COLOURS[index]
            for axes, figures in zip(column, zip(*effects(runs, factors[name], predictor))):
                axes.plot(levels, figures, mark, color=shade, ms=4, lw=1, label=predictor)
        for axes, ideal in zip(column, (1.0, 0.9, 0.0)):
            axes.axhline(ideal, color="0.4", linewidth=1, linestyle=":")
            axes.margins(x=0.2)
            tidy(axes, label if axes is column[-1] else "")
    panels[0, 0].set_ylabel("Stated standard error over\nactual error (median)")
    panels[1, 0].set_ylabel("Within the 90 % interval\n(LL, LL-D and LU share it)")
    panels[2, 0].set_ylabel("Error of the area's\naverage (median size)")
    for axes in panels[1:, 0]:
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, symbol=" %"))
    panels[1, -1].legend(title="Predictor", loc="center left", bbox_to_anchor=(1, 0.5))
    figure.suptitle(
        "Standard errors and area averages, over the other factors. Dotted lines are ideal; N-d "
        "states no error",
        fontsize=11,
    )
    return figure


def _factors(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    is_own = columns["fitted_in"] == columns["predicted_in"]
    return {**columns, "fitted": np.where(is_own, "the same area", "another")}


def _draw(
    axes: Axes, errors: np.ndarray, factor: np.ndarray, lines: np.ndarray, colour: str = ""
) -> None:
    levels = np.unique(factor)
    for index, line in enumerate(np.unique(lines)):
        means = [errors[(factor == level) & (lines == line)].mean() for level in levels]
        shade = colour or SERIES_COLOURS[index % len(SERIES_COLOURS)]
        mark = _MARKERS[index % len(_MARKERS)] + "-"
        axes.plot(levels.astype(str), means, mark, color=shade, ms=4, lw=1, label=str(line))
