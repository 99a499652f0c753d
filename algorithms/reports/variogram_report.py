"""The report of mscale:variogram."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...core import Variogram
from ...core.variogram.automatic import METHOD_NAMES, VariogramFit
from ...core.variogram.inference import Candidate
from .document import Report
from .variogram_plot import variogram_figure

if TYPE_CHECKING:
    from ..study import Study


def variogram_report(study: Study, fit: VariogramFit) -> Report:
    report = Report(f"Variogram of {study.transformed_name}")
    report.finding(fit.reason)
    report.figure(variogram_figure(study, fit), "The empirical semivariogram and the model.")
    report.heading("Model")
    describe_model(report, fit.model, study.site.unit)
    candidates = list(fit.candidates)
    if fit.chosen:
        _parameters(report, fit.chosen)
        candidates += _tests(report, fit.chosen)
    if len(candidates) > 1:
        report.heading("Models compared")
        rows = [
            (
                f"{each.model:.4g}" + (" (chosen)" if each is fit.chosen else ""),
                each.criterion.method,
                each.count,
                f"{each.misfit:.6g}",
                f"{each.aic:.1f}",
            )
            for each in candidates
        ]
        report.table(("Model", "Fit", "Parameters", "Misfit", "AIC"), rows)
        report.paragraph(
            "The misfit is the weighted sum of squares, or minus twice the log-likelihood. Lower "
            "is better. Misfit and AIC compare only between rows with the same fit."
        )
    report.heading("Lags")
    lags = fit.empirical
    report.table(
        (f"Distance ({study.site.unit})", "Semivariance", "Pairs"),
        zip(lags.distance, lags.semivariance, lags.pairs),
    )
    return report


def _parameters(report: Report, chosen: Candidate) -> None:
    report.heading("Parameters")
    rows = [
        (
            e.name + (" (held)" if e.held else ""),
            _finite(e.value),
            e.standard_error,
            e.lower,
            e.upper,
        )
        for e in chosen.estimates()
    ]
    report.table(("Parameter", "Estimate", "Standard error", "Lower 95 %", "Upper 95 %"), rows)
    caution = " Lags share samples, so these errors and the F tests are too optimistic."
    report.paragraph(
        f"Fitted by {METHOD_NAMES[chosen.criterion.method]}. The limits are approximate; a dash "
        "marks a parameter that is held, zero or not determined by the samples."
        + caution
        * bool(chosen.criterion.lag_count)
    )


def _tests(report: Report, chosen: Candidate) -> list[Candidate]:
    results = chosen.simplifications()
    if results:
        report.heading("Is each part needed?")
        rows = [
            (
                test.feature.capitalize(),
                test.kind + ", boundary-corrected" * test.on_boundary,
                test.statistic,
                test.freedom,
                f"{test.p_value:.3f}" if test.p_value >= 0.001 else "< 0.001",
            )
            for _, test in results
        ]
        report.table(("Part", "Test", "Statistic", "Degrees of freedom", "p"), rows)
        report.paragraph("The model was refitted without each part. A small p says it is needed.")
    return [reduced for reduced, _ in results]


def _finite(value: float) -> float | str:
    return "∞" if math.isinf(value) else value


def describe_model(report: Report, model: Variogram, unit: str) -> None:
    report.code(f"{model:.6g}")
    rows: list[tuple] = [("Nugget", model.nugget, None, None, None, None)]
    if model.error:
        rows.append(("Measurement error", model.error, None, None, None, None))
    for part in model.structures:
        azimuth = None if part.minor is None else part.azimuth
        name = part.family.replace("_", " ").capitalize()
        if part.kind.has_sill:
            ranges = _finite(part.range), _finite(part.scale), part.minor and _finite(part.minor)
            rows.append((name, part.sill, *ranges, azimuth))
        else:
            rows.append((f"{name} (no sill)", None, None, None, None, azimuth))
    lengths = (f"{name} ({unit})" for name in ("Range", "Scale", "Minor range"))
    report.table(("Term", "Sill", *lengths, "Azimuth (°)"), rows)
    report.paragraph(
        "Sills are partial sills. Ranges are practical ranges; the scale is the range parameter "
        "of gstat and the textbooks. The azimuth is that of the longest range, clockwise from "
        "north. The nugget is real variation over very short distances, and measurement error is "
        "filtered out of estimates."
    )
