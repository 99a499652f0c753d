"""The mean over each polygon, with its UCL."""

from __future__ import annotations

import numpy as np

from ....core import PolygonMeans
from ....core.bayesian.doubt import doubt_of
from ....core.bayesian.kriging import AveragedKriging
from ....core.runtime.monitor import stage
from ....core.summary.bounds import Bounds
from ....core.summary.plausibility import warn_of_far_targets
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.features import as_polygon
from ...io.layers.limits import limit_columns, read_limits
from ...io.layers.sinks import write_extended
from ...io.layers.targets import names_of, read_target_polygons
from ...io.samples.interval import read_interval, warn_of_thin_layer
from ...io.styles.ramps import estimate_style
from ...space_settings import SpaceSettings
from ..averaging import average_beside, setup_under_uncertainty, title_of, uncertainty_of
from ..setup import kriging_of, review_for, study_for
from . import PolygonMeansSettings
from .comparison import compared_means, predictors_in
from .finding import findings


def run(settings: PolygonMeansSettings, record: Record) -> Found:
    method, threshold = settings.method, settings.threshold
    bounds = Bounds(settings.bounds.minimum, settings.bounds.maximum)
    uncertainty = uncertainty_of(method, settings.uncertainty)
    kinds = predictors_in(settings.compare)
    with stage(0.0, 0.05):
        space = SpaceSettings(depth=settings.interval.depth)
        study = study_for(method, settings.samples, space, uncertainty)
        site = study.site
        depths = read_interval(settings.interval, site)
        warn_of_thin_layer(depths, site, study.trend is not None)
    with stage(0.05, 0.1):
        targets = read_target_polygons(settings.polygons, site.crs)
        polygons = [as_polygon(shape) for shape in targets.places]
    middles = np.array([np.mean(each.nodes(each.spacing_for(4))[0], 0) for each in polygons])
    if depths:
        middles = np.insert(middles, 2, (depths.start + depths.end) / 2, axis=1)
    warn_of_far_targets(middles, site.samples)
    with stage(0.1, 0.2):
        kriging = kriging_of(setup_under_uncertainty(method, study))
    with stage(0.2, 0.3):
        beside = average_beside(method, study)
    with stage(0.3, 0.35):
        means = PolygonMeans(kriging, site.samples, settings.seed, beside, depths)
    review = review_for(method, study, "polygons", bounds)
    with stage(0.35, 0.45):
        compared = compared_means(kinds, method, study, polygons)
    with stage(0.45, 0.95):
        result = review.check(means.predict(polygons))
    ucl = bounds.quantile(result, 0.95)
    review.report(means.why_missing)
    limits = read_limits(site, targets, depths)

    columns = {
        "estimate": targets.column(result.estimate),
        "variance": targets.column(result.variance),
        "probability": targets.column(None if threshold is None else result.exceedance(threshold)),
        "ucl95": targets.column(ucl),
        **limit_columns(limits, targets),
    }
    for kind, own in compared.items():
        columns[f"mean_{kind.METHOD.replace('-', '_')}"] = targets.column(own)
    title = f"Mean {study.measure.phrase} ({title_of(method, study)})"
    level = study.level_on_map(threshold)
    style = estimate_style(title, study.logarithmic, "estimate", study.measure, level)
    write_extended(settings.output, targets.layer, targets.features, columns, style)
    if settings.report:
        from ...reports.doubt_report import add_doubt
        from .report import add_predictors, means_report

        report = means_report(settings, site, targets, result.estimate, ucl, limits, depths)
        if compared:
            means_by = {title_of(method, study): result.estimate}
            means_by.update({kind.TITLE: own for kind, own in compared.items()})
            add_predictors(report, site, names_of(targets, settings.name_field), means_by)
        if isinstance(average := beside or kriging, AveragedKriging):
            add_doubt(report, doubt_of(average, study.given), study)
        report.save(settings.report, record)
    names = names_of(targets, settings.name_field)
    return {FINDING: " ".join(findings(names, ucl, limits, threshold, site, depths))}
