"""The report of mscale:polygonmeans."""

from __future__ import annotations

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from qgis.core import QgsGeometry

from ....core import ClassicalLimits, DepthInterval
from ...io.layers.targets import TargetLayer, names_of
from ...io.samples.site import Site
from ...io.styles.palettes import ESTIMATE_COLOURS
from ...reports.document import Report
from ...reports.figures import with_unit
from ...reports.limit_table import add_limits
from ...reports.unit_map import finish_unit_map, new_unit_map, patch_of
from ..predictors import MEANINGS
from . import PolygonMeansSettings
from .finding import findings


def means_report(
    settings: PolygonMeansSettings,
    site: Site,
    layer: TargetLayer[list[QgsGeometry]],
    means: np.ndarray,
    ucl: np.ndarray,
    limits: list[ClassicalLimits],
    depths: DepthInterval | None,
) -> Report:
    names, threshold = names_of(layer, settings.name_field), settings.threshold
    report = Report(f"Mean {site.measure.name} by exposure unit")
    report.finding(*findings(names, ucl, limits, threshold, site, depths))
    report.figure(
        _ucl_map(layer.places, names, ucl, site, threshold, depths),
        "The spatial 95\u00a0% UCL of each exposure unit's mean.",
    )
    report.heading("The limits side by side")
    add_limits(report, site.measure, names, means, ucl, limits, is_in_depth=bool(depths))
    return report


def add_predictors(
    report: Report, site: Site, names: list[str], means: dict[str, np.ndarray]
) -> None:
    report.heading(site.measure.heading("The mean by each predictor"))
    report.table(["Exposure unit", *means], zip(names, *means.values()))
    report.paragraph(
        f"{MEANINGS} Each is the mean of its point estimates. The UCLs above belong to the first "
        "column alone. 'Cross-validate' shows which predictor suits these samples."
    )


def _ucl_map(
    shapes: list[QgsGeometry],
    names: list[str],
    ucl: np.ndarray,
    site: Site,
    threshold: float | None,
    depths: DepthInterval | None,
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
    finish_unit_map(axes, shapes, names, site, threshold, [], depths)
    return figure
