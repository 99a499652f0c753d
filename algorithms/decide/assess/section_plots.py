"""The sections in assess's report."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....core import Assessment
from ....core.decisions.sections import Section
from ...io.styles.legend import estimate_legend, level_text
from ...io.styles.palettes import PROBABILITY_COLOURS, VARIANCE_COLOURS
from ...reports import map_plot
from ...reports.figures import new_figure, plain, tidy
from ...study import Study
from .site_maps import draw_statuses

# Each panel's height over its width.
_SHAPE = 0.28


@dataclass(frozen=True)
class _Stretch:
    """`times` is the vertical exaggeration, and `aspect` the same in the two axes' own units."""

    times: float
    aspect: float

    @staticmethod
    def of(section: Section, depth_factor: float) -> _Stretch:
        fitting = _SHAPE * section.distances[-1] / (np.ptp(section.edges) * depth_factor)
        times = float(f"{fitting:.1g}" if fitting < 1 else f"{round(fitting):.2g}")
        return _Stretch(times, times * depth_factor)


def section_figure(found: Assessment, section: Section, study: Study) -> Figure:
    site, threshold = study.site, found.approach.threshold
    figure = new_figure(7.5, 7.2)
    panels = values, errors, chances = figure.subplots(3, 1, sharex=True)
    box = 0.0, float(section.edges[-1]), float(section.distances[-1]), float(section.edges[0])
    name, unit = plain(site.measure.name, 40), plain(site.measure.unit, 25)
    known = section.estimate[np.isfinite(section.estimate)]
    ends = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    legend = estimate_legend(*ends, threshold, study.logarithmic)
    image = map_plot.draw_classes(
        values, legend.classes(section.estimate) + 0.5, box, legend.colours
    )
    map_plot.draw_legend_bar(values, image, legend, unit, shrink=1.0)
    for axes, cells, colours, logarithmic, limits, label in (
        (errors, section.standard_error, VARIANCE_COLOURS, study.logarithmic, None, unit),
        (chances, 100 * section.probability, PROBABILITY_COLOURS, False, (0, 100), "%"),
    ):
        map_plot.draw_map(axes, cells, box, colours, logarithmic, limits, label, shrink=1.0)
    level = plain(site.measure.amount(level_text(threshold)), 30)
    titles = f"Estimated {name}", "Its standard error", f"Probability of exceeding {level}"
    stretch = _Stretch.of(section, site.depth_unit.factor)
    for axes, title in zip(panels, titles):
        axes.set_axis_on()
        axes.set(aspect=stretch.aspect, facecolor="0.85")
        tidy(axes, "", f"{site.vertical.title()} ({site.depth_unit.symbol})", title)
        axes.grid(False)
        keys = _draw_over(axes, found, section)
    scale = f"Vertical exaggeration {stretch.times:g} times" if stretch.times != 1 else "True scale"
    chances.set_xlabel(f"Distance from A towards B ({site.unit}). {scale}")
    map_plot.draw_keys_below(chances, keys, 26)
    return figure


def _draw_over(axes: Axes, found: Assessment, section: Section) -> list[Artist]:
    samples, rows = found.approach.samples, section.samples
    points = np.column_stack([section.along, samples.coordinates[rows, 2]])
    keys = draw_statuses(axes, points, found.statuses[rows])
    if not (np.abs(section.dig - section.edges[0]) > 0).any():
        return keys
    steps = section.distances.repeat(2)[1:-1], section.dig.repeat(2)
    axes.plot(*steps, color="black", linewidth=1.2, scalex=False, scaley=False, clip_on=False)
    return [*keys, Line2D([], [], color="black", linewidth=1.2, label="Bottom of the dig")]
