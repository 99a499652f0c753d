"""Fits a variogram, and writes the model and the evidence for it."""

from __future__ import annotations

from ....core import InputError, Template, Variogram, fit_variogram
from ....core.censoring.marginal import filled_in
from ....core.runtime.monitor import note, stage
from ....core.summary.plausibility import warn_if_implausible
from ....core.variogram.fitting.result import VariogramFit
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.sinks import write_layer
from ...io.saved.model_file import model_file
from ...study import Study, read_study
from . import VariogramResults as Results
from . import VariogramSettings


def run(settings: VariogramSettings, record: Record) -> Found:
    given, template = _given(settings), _template(settings)
    with stage(0.0, 0.2):
        study = read_study(
            settings.samples,
            settings.space,
            settings.transform,
            trend=settings.trend,
            strata=settings.strata,
        )
    with stage(0.2, 0.9):
        lag_settings = settings.lag_width, settings.max_distance
        if given is not None:
            warn_if_implausible(given, filled_in(study.transformed))
            fit = VariogramFit.given(
                given,
                study.transformed,
                study.trend,
                *lag_settings,
                settings.estimator,
                settings.lag_tolerance,
            )
        else:
            fit = fit_variogram(
                study.transformed,
                settings.family,
                *lag_settings,
                study.trend,
                fit=settings.fit,
                anisotropy=settings.anisotropy,
                structures=settings.structures,
                estimator=settings.estimator,
                template=template,
                lag_tolerance=settings.lag_tolerance,
            )
    note(f"Model: {fit.model:.6g}")

    if settings.model:
        settings.model.write(model_file(study.to_save(fit.model)))
    lags = fit.empirical
    columns = {
        "distance": lags.distance,
        "semivariance": lags.semivariance,
        "pairs": lags.pairs,
        "model": fit.mean_semivariance(lags.distance),
    }
    write_layer(settings.table, columns)
    if settings.plot:
        from ...reports.variogram_plot import variogram_figure

        settings.plot.save_figure(variogram_figure(study, fit))
    if settings.report:
        from .report import variogram_report

        variogram_report(study, fit).save(settings.report, record)
    return {Results.model_text: str(fit.model), FINDING: _finding(study, fit.model)}


def _finding(study: Study, model: Variogram) -> str:
    found, sills = f"The variogram of {study.transformed_name} is {model:.4g}", ""
    if unit := study.transformed_measure.squared.symbol:
        sills = f", with variances in {unit}"
    if not model.structures:
        return f"{found}{sills}. It shows no spatial pattern, so a map from it would be flat."
    depth = study.site.depth_unit
    vertical = f", and its vertical ranges in {depth.symbol}" * (depth.factor != 1)
    return f"{found}{sills}. Its distances are in {study.site.unit}{vertical}."


def _given(settings: VariogramSettings) -> Variogram | None:
    if not settings.given_model_text:
        return None
    choices = {settings.family, settings.anisotropy, settings.fit}
    if choices != {"auto"} or settings.structures or settings.start_model_text or settings.fixed:
        raise InputError(
            "GIVEN_MODEL_TEXT is reported unchanged, but other settings ask for a fit. Clear it, "
            "or leave the family, anisotropy, fitting method, structures and start model unset."
        )
    return Variogram.parse(settings.given_model_text)


def _template(settings: VariogramSettings) -> Template | None:
    start, fixed = settings.start_model_text, settings.fixed
    if fixed and not start:
        raise InputError("FIXED names parameters to hold. Give their values in START_MODEL_TEXT.")
    return Template(Variogram.parse(start), fixed) if start else None
