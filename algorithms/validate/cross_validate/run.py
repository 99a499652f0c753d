"""Checks the methods, and writes each sample's errors and each method's figures."""

from __future__ import annotations

import numpy as np

from ....core import score
from ....core.runtime.monitor import stage
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import LayerOutput
from ...io.layers.features import each_feature
from ...io.layers.sinks import write_extended, write_layer
from ...io.styles.palettes import PROBABILITY_COLOURS
from ...io.styles.ramps import RampStyle
from . import CrossValidateResults as Results
from . import CrossValidateSettings
from .checks import Checks, check_methods
from .finding import verdict


def run(settings: CrossValidateSettings, record: Record) -> Found:
    with stage(0.0, 0.9):
        checks = check_methods(settings)
    with stage(0.9, 0.95):
        _write_samples(settings.output, checks)
    rows = checks.figures
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    columns["crps"] = np.array([check.diagnosis.scores.crps for check in checks.methods])
    write_layer(settings.table, {"method": [check.name for check in checks.methods], **columns})
    if settings.report:
        from .report import validation_report

        validation_report(checks).save(settings.report, record)
    scores = score(checks.methods[0].validation)
    return {
        FINDING: verdict(checks),
        Results.rmse: scores.rmse,
        Results.bias: scores.bias,
        Results.correlation: scores.correlation if np.isfinite(scores.correlation) else None,
    }


def _write_samples(output: LayerOutput | None, checks: Checks) -> None:
    first, *others = checks.methods
    names = ["observed", "estimate", "variance", "residual", "zscore"]
    names += ["probability"] * (checks.threshold is not None)
    found = {name: getattr(first.validation, name) for name in names}
    for other in others:
        found[f"estimate_{other.name.replace('-', '_')}"] = other.validation.estimate
    if checks.scheme.has_folds:
        found["fold"] = np.asarray(checks.scheme.groups) + 1
    features = list(each_feature(checks.scheme.layer.source))
    columns = {name: np.full(len(features), np.nan) for name in found}
    for name, values in found.items():
        columns[name][checks.scheme.site.rows] = values
    residuals = first.validation.residual
    largest = float(np.abs(residuals[np.isfinite(residuals)]).max())
    title = f"Residuals of {checks.measure.phrase} ({first.title})"
    style = RampStyle(
        title,
        PROBABILITY_COLOURS,
        limits=(-largest, largest),
        field="residual",
        measure=checks.measure,
    )
    write_extended(output, checks.scheme.layer, features, columns, style)
