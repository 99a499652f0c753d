"""The report of mscale:polygonmeans."""

from __future__ import annotations

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from qgis.core import QgsGeometry

from ....core import ClassicalLimits
from ...io.layers.targets import TargetLayer, names_of
from ...io.samples.site import Site
from ...io.styles.palettes import ESTIMATE_COLOURS
from ...measure import Measure
from ...reports.document import Report
from ...reports.figures import with_unit
from ...reports.limit_table import add_limits
from ...reports.unit_map import finish_unit_map, new_unit_map, patch_of
from ...wording import counted, number
from . import PolygonMeansSettings


def means_report(
    settings: PolygonMeansSettings,
    site: Site,
    layer: TargetLayer[list[QgsGeometry]],
    means: np.ndarray,
    ucl: np.ndarray,
    limits: list[ClassicalLimits],
) -> Report:
    names, threshold = names_of(layer, settings.name_field), settings.threshold
    report = Report(f"Mean {site.measure.name} by exposure unit")
    report.finding(*_finding(names, ucl, limits, threshold, site.measure))
    report.figure(
        _ucl_map(layer.places, names, ucl, site, threshold),
        "The spatial 95\u00a0% UCL of each exposure unit's mean.",
    )
    report.heading("The limits side by side")
    add_limits(report, site.measure, names, means, ucl, limits)
    return report


def _finding(
    names: list[str],
    ucl: np.ndarray,
    limits: list[ClassicalLimits],
    threshold: float | None,
    measure: Measure,
) -> list[str]:
    known = np.isfinite(ucl)
    if not known.any():
        return ["No exposure unit has a spatial UCL. The warnings say why."]
    worst, units = int(np.nanargmax(ucl)), counted(int(known.sum()), "exposure unit")
    limit = "95\u00a0% upper confidence limit (UCL) of the mean"
    highest = f"{measure.amount(number(ucl[worst]))}, in exposure unit {names[worst]}"
    if threshold is None:
        found = [f"Of {units}, the highest spatial {limit} is {highest}."]
    else:
        level = measure.amount(f"{threshold:g}")
        found = [
            f"The spatial {limit} is above the action level of {level} in "
            f"{np.count_nonzero(ucl > threshold):,} of {units}.",
            f"The highest is {highest}.",
        ]
        classical = np.array([[own.student_t, own.gamma, own.land_h] for own in limits])
        if doubted := np.count_nonzero((ucl <= threshold) & (classical > threshold).any(axis=1)):
            found.append(
                f"In {counted(doubted, 'exposure unit')} where the spatial UCL is not above the "
                "action level, a classical limit is."
            )
    if not known.all():
        found.append(f"There is no spatial UCL for {np.count_nonzero(~known):,} more.")
    return found


def _ucl_map(
    shapes: list[QgsGeometry],
    names: list[str],
    ucl: np.ndarray,
    site: Site,
    threshold: float | None,
) -> Figure:
    figure, axes = new_unit_map(shapes)
    known = np.flatnonzero(np.isfinite(ucl))
    if len(known):
        colours = LinearSegmentedColormap.from_list("", ESTIMATE_COLOURS)
        scale = ScalarMappable(Normalize(ucl[known].min(), ucl[known].max()), colours)
        label = with_unit(f"95\u00a0% UCL of mean {site.measure.name}", site.measure, 50)
        # The bar widens a scale that has no range, so it comes before the colours are read.
        figure.colorbar(scale, ax=axes, shrink=0.7, label=label)
        for row in known:
            axes.add_artist(patch_of([shapes[row]], facecolor=scale.to_rgba(ucl[row]), linewidth=0))
    finish_unit_map(axes, shapes, names, site, threshold, [])
    return figure
