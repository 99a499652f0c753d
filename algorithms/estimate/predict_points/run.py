"""Estimates at the points of another layer."""

from __future__ import annotations

import numpy as np

from ....core import InputError
from ....core.barriers.review import review_targets
from ....core.runtime.monitor import note, stage
from ....core.summary.bounds import Bounds
from ....core.summary.plausibility import warn_of_far_targets
from ....core.weights import SampleWeights, require_few_weights, sample_weights
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import LayerOutput
from ...io.layers.sinks import write_extended, write_layer
from ...io.layers.targets import read_target_points
from ...io.samples.site import Site
from ...io.styles.ramps import estimate_style
from ...study import read_support
from ..averaging import admit_one_model, paired_setup, title_of, uncertainty_beyond
from ..cokriging import CokrigingAlgorithm
from ..finding import EstimateFinding
from ..indicators import ThresholdSettings
from ..method import Ability
from ..quantiles import quantile_field, read_shares
from ..setup import require_blocks, review_for, study_for
from . import PredictPointsResults, PredictPointsSettings


def run(settings: PredictPointsSettings) -> Found:
    method, threshold, asked = settings.method, settings.threshold, read_shares(settings.shares)
    bounds = Bounds(settings.bounds.minimum, settings.bounds.maximum)
    require_blocks(method, settings.block_size)
    # Cokriging also weights a second variable, whose samples have no rows in INPUT.
    is_linear = Ability.LINEAR in method.kind.CAN | Ability.BARRIERS
    has_weights = is_linear and method.kind is not CokrigingAlgorithm
    if settings.weights and not has_weights:
        raise InputError(
            f"{method.kind.TITLE} has no weights to list. Skip WEIGHTS, or use another method."
        )
    with stage(0.0, 0.1):
        uncertainty = uncertainty_beyond(method, settings.uncertainty)
        study = study_for(method, settings.samples, settings.space, uncertainty)
        site = study.site
    support = read_support(site, settings.block_size, settings.block_height)
    study.warn_of_mixed_blocks(support)
    with stage(0.1, 0.2):
        layer = read_target_points(settings.targets, site.crs, site.reading)
        targets = site.targets(layer.places)
    if site.water:
        review_targets(site.water, layer.places)
    warn_of_far_targets(targets.coordinates, site.samples)
    if settings.weights:
        require_few_weights(len(targets), len(site.samples))
    with stage(0.2, 0.3):
        setup = paired_setup(method, study)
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
    title = f"{study.measure.phrase} ({title_of(method, study)})"
    level = study.level_on_map(threshold)
    style = estimate_style(title, study.logarithmic, "estimate", study.measure, level)
    write_extended(settings.output, layer.layer, layer.features, columns, style)
    meaning = ""
    if settings.weights:
        with stage(0.95, 1.0):
            weights = sample_weights(predictor, targets, support)
            note(meaning := weights.meaning)
            _write_weights(settings.weights, weights, site, np.flatnonzero(layer.located))
    finding = EstimateFinding(study, threshold, setup.thresholds)
    finding.add(result)
    return {
        FINDING: finding.text(title_of(method, study), "target"),
        PredictPointsResults.weights_meaning: meaning,
    }


def _write_weights(
    output: LayerOutput, found: SampleWeights, site: Site, target_rows: np.ndarray
) -> None:
    used = found.samples
    columns = {
        "target": target_rows[found.targets] + 1,
        "sample": site.rows[used] + 1,
        "value": site.samples.values[used],
        "non_detect": site.samples.censored[used].astype(int),
        "weight": found.weights,
        "score": found.scores,
    }
    write_layer(output, columns, site.map_points[used, :2], crs=site.crs)


def _probability_field(threshold: float) -> str:
    return "p" + repr(float(threshold)).removesuffix(".0").translate(str.maketrans(".-", "_m", "+"))
