"""Weighs the evidence on a nugget, and writes the split and its effect."""

from __future__ import annotations

from ....core import InputError, Variogram, fit_variogram
from ....core.decisions.nugget import (
    micro_scale_variance,
    precision_variance,
    replicate_variance,
    require_close_samples,
    with_error,
)
from ....core.decisions.nugget_effect import METHODS, effect_on_zones
from ....core.runtime.monitor import note, stage, warn
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.sinks import Columns, write_layer
from ...io.rasters.map_area import read_map_area
from ...io.samples.site import read_like
from ...io.saved.model_file import model_file
from ...study import Study, read_study
from ...wording import number
from . import FineSurveySettings, SplitNuggetSettings
from . import SplitNuggetResults as Results


def run(settings: SplitNuggetSettings, record: Record) -> Found:
    if settings.table and settings.threshold is None:
        raise InputError(
            "The table of areas needs a THRESHOLD, the action level. Set one, or skip it."
        )
    with stage(0.0, 0.05):
        study = read_study(settings.samples, None, settings.transform, settings.model)
    with stage(0.05, 0.2):
        error, evidence = _measurement_error(settings, study)
        model = with_error(study.model, error)
    note(f"From {evidence}, the model becomes: {model:.6g}")
    if settings.output_model:
        settings.output_model.write(model_file(study.to_save(model)))
    effect = None
    if settings.threshold is not None:
        with stage(0.2, 0.95):
            site, levels = study.site, settings.likelihoods
            area = read_map_area(settings.grid, site, within_hull=True)
            effect = effect_on_zones(
                site.samples, study.transform, model, area, settings.threshold, levels
            )
        columns: Columns = {
            "method": [name for name in METHODS for _ in levels],
            "likelihood": levels * len(METHODS),
            "retained": effect.areas[:, 0].ravel(),
            "filtered": effect.areas[:, 1].ravel(),
        }
        write_layer(settings.table, columns)
    finding = _finding(study, model, evidence)
    if settings.report:
        from .report import nugget_report

        nugget_report(study, model, finding, effect).save(settings.report, record)
    return {
        FINDING: finding,
        Results.output_model_text: str(model),
        Results.nugget: model.nugget,
        Results.error: model.error,
    }


def _finding(study: Study, model: Variogram, evidence: str) -> str:
    noise, error, real = (
        study.transformed_measure.squared.amount(number(part))
        for part in (model.noise, model.error, model.nugget)
    )
    return (
        f"From {evidence}, {100 * model.error / (model.noise or 1):.0f}\u00a0% of the nugget of "
        f"{noise} is measurement error ({error}), and the rest is "
        f"real variation over short distances ({real})."
    )


def _measurement_error(settings: SplitNuggetSettings, study: Study) -> tuple[float, str]:
    """The error's variance on the transformed scale, and what it was found from."""
    fine, values = settings.fine, study.site.samples.values
    evidence = {
        "PRECISION": settings.precision,
        "RELATIVE_PRECISION": settings.relative_precision,
        "FINE_INPUT": fine.fine_input,
        "FINE_MODEL_TEXT": fine.fine_model_text or None,
    }
    given = [name for name, value in evidence.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} are both given. Keep one kind of evidence.")
    if not given:
        return replicate_variance(study.transformed), "the replicates"
    relative = settings.relative_precision
    deviation = settings.precision if relative is None else relative * values
    if deviation is not None:
        return precision_variance(values, deviation, study.transform), "the laboratory's precision"
    if fine.core_spacing is None:
        raise InputError("A fine-scale survey needs the distance between cores. Set CORE_SPACING.")
    if not fine.sampler_diameter:
        warn(
            "With a sampler diameter of 0, the fine-scale survey's own nugget counts as real "
            "variation. Set SAMPLER_DIAMETER to leave it out."
        )
    model = _fine_model(fine, fine.core_spacing, study)
    micro = micro_scale_variance(
        model, fine.core_spacing, fine.sampler_diameter, fine.cores, fine.averaged
    )
    return study.model.noise - micro, "the fine-scale survey"


def _fine_model(settings: FineSurveySettings, spacing: float, study: Study) -> Variogram:
    if settings.fine_input is None:
        return Variogram.parse(settings.fine_model_text)
    if not settings.fine_field:
        raise InputError("The fine-scale survey needs its value field. Set FINE_FIELD.")
    fine = read_like(study.site, settings.fine_input, settings.fine_field).samples
    require_close_samples(fine, spacing)
    model = fit_variogram(study.transform.apply(fine)).model
    note(f"Fine-scale model: {model:.6g}")
    return model
