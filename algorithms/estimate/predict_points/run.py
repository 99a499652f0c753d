"""Estimates at the points of another layer."""

from __future__ import annotations

from ....core.runtime.monitor import note, stage
from ....core.summary.bounds import Bounds
from ....core.summary.plausibility import warn_of_far_targets
from ...framework.settings import FINDING, Found
from ...io.layers.sinks import write_extended
from ...io.layers.targets import read_target_points
from ...io.styles.ramps import estimate_style
from ...study import read_support
from ..averaging import admit_one_model
from ..finding import EstimateFinding
from ..indicators import ThresholdSettings
from ..quantiles import quantile_field, read_shares
from ..setup import require_blocks, review_for, study_for
from . import PredictPointsSettings


def run(settings: PredictPointsSettings) -> Found:
    method, threshold, asked = settings.method, settings.threshold, read_shares(settings.shares)
    bounds = Bounds(settings.bounds.minimum, settings.bounds.maximum)
    require_blocks(method, settings.block_size)
    with stage(0.0, 0.1):
        study = study_for(method, settings.samples, settings.space)
        site = study.site
    support = read_support(site, settings.block_size, settings.block_height)
    with stage(0.1, 0.2):
        layer = read_target_points(settings.targets, site.crs, site.reading)
        targets = site.targets(layer.places)
    warn_of_far_targets(targets.coordinates, site.samples)
    with stage(0.2, 0.3):
        setup = method.setup(study)
        predictor = setup.estimator.fit(site.samples)
    review = review_for(method, study, "targets", bounds)
    with stage(0.3, 0.95):
        result = review.check(predictor.predict(targets, support))

    columns = {
        "estimate": layer.column(result.estimate),
        "variance": layer.column(result.variance),
        "probability": layer.column(None if threshold is None else result.exceedance(threshold)),
    }
    if isinstance(method.settings, ThresholdSettings) and method.settings.thresholds:
        limits = {_probability_field(limit): limit for limit in method.settings.thresholds}
        columns.update({name: layer.column(result.exceedance(v)) for name, v in limits.items()})
        empty = " The field probability is empty without THRESHOLD." * (threshold is None)
        note(
            "The probabilities of exceeding the action levels (THRESHOLDS) are in "
            f"{', '.join(limits)}.{empty}"
        )
    shares = {**asked.limits, **{quantile_field(share): share for share in asked.quantiles}}
    for name, share in shares.items():
        columns[name] = layer.column(bounds.quantile(result, share))
    has_levels = isinstance(method.settings, ThresholdSettings) and method.settings.thresholds
    if shares or has_levels or threshold is not None:
        admit_one_model(method, study)
    review.report(predictor.why_missing)
    title = f"{study.measure.phrase} ({method.kind.TITLE})"
    level = study.level_on_map(threshold)
    style = estimate_style(title, study.logarithmic, "estimate", study.measure, level)
    write_extended(settings.output, layer.layer, layer.features, columns, style)
    finding = EstimateFinding(study, threshold, setup.thresholds)
    finding.add(result)
    return {FINDING: finding.text(method.kind.TITLE, "target")}


def _probability_field(threshold: float) -> str:
    return "p" + repr(float(threshold)).removesuffix(".0").translate(str.maketrans(".-", "_m", "+"))
