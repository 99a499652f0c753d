"""The report of mscale:variogram."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ....core.variogram.fitting.automatic import METHOD_NAMES, VariogramFit
from ....core.variogram.fitting.inference import Candidate
from ....core.variogram.fitting.request import is_anisotropic
from ...reports.document import Report
from ...reports.model_table import describe_model, finite_or_sign
from ...reports.variogram_plot import variogram_figure
from ...study import Study


def variogram_report(study: Study, fit: VariogramFit) -> Report:
    report = Report(f"Variogram of {study.transformed_name}")
    report.finding(fit.reason)
    report.figure(variogram_figure(study, fit), "The empirical semivariogram and the model.")
    report.heading("Model")
    describe_model(report, fit.model, study)
    tried = fit.candidates
    rivals = [(_purpose(each, tried[:index]), each) for index, each in enumerate(tried)]
    if fit.chosen:
        _parameters(report, fit.chosen, fit.capped)
        rivals += _tests(report, fit.chosen)
    if len(rivals) > 1:
        _comparison(report, rivals, fit.chosen)
    report.heading("Lags")
    lags = fit.empirical
    report.table(
        (
            f"Distance ({study.site.unit})",
            study.transformed_measure.squared.heading("Semivariance"),
            "Pairs",
        ),
        zip(lags.distance, lags.semivariance, lags.pairs),
    )
    return report


def _purpose(candidate: Candidate, earlier: Sequence[Candidate]) -> str:
    """What sets a candidate apart from those that were tried before it."""

    def form(each: Candidate) -> tuple[list[str], bool]:
        return [part.family for part in each.model.structures], is_anisotropic(each.model)

    families, tilted = form(candidate)
    if not families:
        return "No spatial structure"
    alike = [each.criterion.method for each in earlier if form(each) == form(candidate)]
    if alike:
        return "A longer range" if candidate.criterion.method in alike else "Another fitting method"
    if ([families[0]], False) in map(form, earlier):
        return "Adding anisotropy" if tilted else "Adding a structure"
    return f"The {families[0].replace('_', ' ')} family"


def _comparison(
    report: Report, rivals: list[tuple[str, Candidate]], chosen: Candidate | None
) -> None:
    """Fits that came to the same model share a row."""
    groups: dict[tuple, list[tuple[str, Candidate]]] = {}
    for purpose, each in rivals:
        key = f"{each.model:.3g}", each.criterion.method, each.count
        groups.setdefault(key, []).append((purpose, each))
    rows = []
    for group in groups.values():
        first, is_chosen = group[0][1], any(each is chosen for _, each in group)
        rows.append(
            (
                ". ".join(dict.fromkeys(purpose for purpose, _ in group)),
                f"{first.model:.4g}" + " (chosen)" * is_chosen,
                first.criterion.method,
                first.count,
                f"{first.misfit:.6g}",
                f"{first.aic:.1f}",
            )
        )
    report.heading("Models compared")
    report.table(("What it tests", "Model", "Fit", "Parameters", "Misfit", "AIC"), rows)
    report.paragraph(
        "The misfit is the weighted sum of squares, or minus twice the log-likelihood. Lower "
        "is better. Misfit and AIC compare only between rows with the same fit."
    )


def _parameters(report: Report, chosen: Candidate, capped: list[str]) -> None:
    report.heading("Parameters")
    rows = [
        (f"{e.name} (at its cap)", e.value, math.nan, math.nan, math.nan)
        if e.name in capped
        else (
            e.name + " (held)" * e.held,
            finite_or_sign(e.value),
            e.standard_error,
            e.lower,
            e.upper,
        )
        for e in chosen.estimates()
    ]
    report.table(("Parameter", "Estimate", "Standard error", "Lower 95 %", "Upper 95 %"), rows)
    caution = " Lags share samples, so these errors and the F tests are too optimistic."
    if chosen.criterion.method == "gls":
        caution = " The limits allow for lags that share samples, and assume Gaussian values."
    report.paragraph(
        f"Fitted by {METHOD_NAMES[chosen.criterion.method]}. The confidence limits are "
        "approximate; a dash marks a parameter that is held, zero or not determined by the samples."
        + caution
        * bool(chosen.criterion.lag_count)
    )
    if capped:
        report.paragraph(
            "A range at its cap stopped at the longest distance that the fit allows, so it has no "
            "standard error. The true range may be longer."
        )


def _tests(report: Report, chosen: Candidate) -> list[tuple[str, Candidate]]:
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
    return [(f"Chosen model without its {test.feature}", reduced) for reduced, test in results]
