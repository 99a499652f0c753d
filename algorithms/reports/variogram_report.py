"""The report of mscale:variogram."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import Variogram
from ...core.variogram.automatic import VariogramFit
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
    if len(fit.candidates) > 1:
        report.heading("Models compared")
        rows = [(f"{each.model:.4g}", each.weighted_squares) for each in fit.candidates]
        report.table(("Model", "Weighted sum of squares"), rows)
    report.heading("Lags")
    lags = fit.empirical
    report.table(
        (f"Distance ({study.site.unit})", "Semivariance", "Pairs"),
        zip(lags.distance, lags.semivariance, lags.pairs),
    )
    return report


def describe_model(report: Report, model: Variogram, unit: str) -> None:
    report.code(f"{model:.6g}")
    rows: list[tuple] = [("Nugget", model.nugget, None, None, None, None)]
    if model.error:
        rows.append(("Measurement error", model.error, None, None, None, None))
    for part in model.structures:
        azimuth = None if part.minor is None else part.azimuth
        rows.append(
            (part.family.capitalize(), part.sill, part.range, part.scale, part.minor, azimuth)
        )
    lengths = (f"{name} ({unit})" for name in ("Range", "Scale", "Minor range"))
    report.table(("Term", "Sill", *lengths, "Azimuth (°)"), rows)
    report.paragraph(
        "Sills are partial sills. Ranges are practical ranges; the scale is the range parameter "
        "of gstat and the textbooks. The azimuth is that of the longest range, clockwise from "
        "north. The nugget is real variation over very short distances, and measurement error is "
        "filtered out of estimates."
    )
