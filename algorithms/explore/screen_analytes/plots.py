"""The ranking as a figure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from ...io.styles.palettes import SCREENING_COLOURS
from ...reports.figures import new_figure, plain, tidy
from ...wording import number
from .analytes import Screened
from .findings import ratio_text

MOST_DRAWN = 25


def ranking_figure(analytes: Sequence[Screened]) -> Figure:
    figure = new_figure(8.5, 1.5 + 0.3 * len(analytes))
    left, right = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": (3, 2)})
    _draw_ratios(left, analytes)
    _draw_counts(right, analytes)
    left.set_yticks(range(len(analytes)))
    left.set_yticklabels([plain(each.analyte, 32) for each in analytes])
    left.set_ylim(len(analytes) - 0.4, -0.6)
    return figure


def _draw_ratios(axes: Axes, analytes: Sequence[Screened]) -> None:
    ratios = np.clip([each.figures.ratio for each in analytes], 1e-6, 1e9)
    low, high = np.nanmin([*ratios, 0.3]), np.nanmax([*ratios, 3])
    margin = (high / low) ** 0.2
    axes.set_xscale("log")
    axes.set_xlim(low / margin, high * margin)
    axes.axvline(1, color="black", linewidth=1)
    for row, (each, ratio) in enumerate(zip(analytes, ratios)):
        text = "≥ " * each.figures.is_open_ended + ratio_text(each.figures)
        if np.isnan(ratio):
            text, ratio = "not detected", 1.0
        else:
            colour = SCREENING_COLOURS[each.figures.status.value]
            axes.plot([1, ratio], [row, row], "-o", color=colour, markevery=[1], linewidth=2)
        offset, side = (7, "left") if ratio > 1 else (-7, "right")
        place = {"xytext": (offset, 0), "textcoords": "offset points", "ha": side, "va": "center"}
        axes.annotate(text, (ratio, row), fontsize=9, **place)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    tidy(axes, "Highest detection ÷ limit")


def _draw_counts(axes: Axes, analytes: Sequence[Screened]) -> None:
    start = np.zeros(len(analytes))
    for status, label, counts in (
        ("exceeds", "Above", [each.figures.exceeding for each in analytes]),
        ("inconclusive", "Undecided", [each.figures.undecided for each in analytes]),
        ("below", "Not above", [each.figures.within for each in analytes]),
    ):
        colour = SCREENING_COLOURS[status]
        axes.barh(range(len(counts)), counts, height=0.6, left=start, color=colour, label=label)
        start = start + np.array(counts)
    # A few exceedances among thousands of results make no visible bar.
    for row, each in enumerate(analytes):
        place = {"xytext": (4, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(f"{each.figures.exceeding:,} above", (start[row], row), fontsize=9, **place)
    axes.set_xlim(0, 1.35 * start.max())
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    tidy(axes, "Results")
    spacing = {"handlelength": 1, "columnspacing": 1, "handletextpad": 0.4, "borderaxespad": 0}
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncol=3, frameon=False, fontsize=9, **spacing
    )
