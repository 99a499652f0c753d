"""The work of mscale:crossvalidate."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np

from ....core import (
    Estimator,
    InputError,
    LimitError,
    OrdinaryKriging,
    Support,
    Transformed,
    Validation,
    cross_validate,
    validate,
)
from ....core.bayesian.kriging import AveragedKriging
from ....core.kriging.universal import plain_kriging
from ....core.linear import LinearEstimator, trend_of
from ....core.multiscale.tuning import checked_apart_from_tuning
from ....core.runtime.monitor import note, stage, warn
from ....core.validation.blocks import Realisations, RescaledSamples, require_realizations
from ....core.validation.cross_validation import Truth, require_few_refits
from ....core.validation.diagnostics import (
    Diagnosis,
    SpatialStructure,
    diagnose,
    in_common,
    spatial_structure,
)
from ....core.validation.figures import figures_of, has_no_skill
from ....core.validation.scores import warn_if_too_few
from ...estimate.averaging import paired_setup, title_of, uncertainty_beyond
from ...estimate.method import Ability, EstimatorAlgorithm
from ...estimate.predictors import PREDICTORS
from ...estimate.setup import require_blocks, require_dimensions, study_for, usual_trend
from ...estimate.studies_beside import StudiesBeside
from ...measure import Measure
from ...study import Study, read_support
from . import CrossValidateSettings
from .scheme import Scheme, read_scheme


@dataclass(frozen=True, eq=False)
class MethodCheck:
    name: str
    title: str
    validation: Validation
    #: This and the rest cover only the samples that every method estimated.
    shared: Validation
    diagnosis: Diagnosis
    structure: SpatialStructure


@dataclass(frozen=True, eq=False)
class Checks:
    scheme: Scheme
    methods: list[MethodCheck]
    measure: Measure
    logarithmic: bool
    #: On the scale of the validations' values.
    threshold: float | None
    block_size: float | None
    observed_structure: SpatialStructure
    realisations: Realisations | None

    @property
    def figures(self) -> list[dict[str, float]]:
        """For each method."""
        rows = [figures_of(check.diagnosis, check.structure) for check in self.methods]
        if self.block_size:
            # The probability is the true block mean's, which a rescaled sample cannot judge.
            for row in rows:
                row.pop("brier", None)
        return rows


class _Candidate(NamedTuple):
    kind: type[EstimatorAlgorithm]
    study: Study
    estimator: Estimator
    tuned_on: Callable[[np.ndarray], Estimator] | None


def check_methods(settings: CrossValidateSettings) -> Checks:
    methods, limit, block_size = settings.methods, settings.threshold, settings.block_size or None
    with stage(0.0, 0.05):
        studies = _studies(settings)
        site = studies[0].site
        scheme = read_scheme(settings, site)
    support = read_support(site, block_size, settings.block_height)
    _refuse_early(settings, scheme)
    note(scheme.description)

    candidates = []
    for done, (method, study) in enumerate(zip(methods, studies)):
        with _share(0.05, 0.3, done, len(methods)), _naming(method.kind, settings):
            setup = paired_setup(method, study)
            candidates.append(_Candidate(method.kind, study, setup.estimator, setup.tuned_on))
    in_data_units, transform = studies[0].in_data_units, studies[0].transform
    if any(study.in_data_units != in_data_units for study in studies):
        raise InputError(
            "With BACK_TRANSFORM=none, some of these methods give transformed values and others "
            "the data's units, so they cannot be compared. Choose another back-transform."
        )
    threshold = limit if limit is None or in_data_units else float(transform.forward(limit))
    samples, checked = site.samples, scheme.site.samples.values
    if any(np.isinf(study.transform.forward(checked)).any() for study in studies):
        warn(
            "Some validation values lie below the transform's range, as zero does for log. They "
            "have no zscore, and are left out of the figures on the transformed scale."
        )
    with stage(0.3, 0.4):
        rescaled = _rescaled(candidates, support) if block_size else None

    validations = []
    truth = None if rescaled else Truth.of(scheme.site.samples, settings.table is not None)

    def check(estimator: Estimator) -> Validation:
        if rescaled:
            return rescaled.cross_validate(estimator, scheme.groups, limit)
        if not scheme.is_separate:
            return cross_validate(estimator, samples, scheme.groups, limit, truth=truth)
        with stage(0.0, 0.0):
            predictor = estimator.fit(samples)
        return validate(predictor, scheme.site.samples, limit, truth)

    for done, (kind, study, estimator, tuned_on) in enumerate(candidates):
        with _share(0.4, 0.8, done, len(methods)), _naming(kind, settings):
            if tuned_on and not scheme.is_separate:
                note("Each sample is checked with plates that were tuned again without it.")
                found = checked_apart_from_tuning(check, tuned_on, samples, scheme.groups)
            else:
                found = check(estimator)
            _account_for(found, kind, study, scheme)
        validations.append(found)

    rows, shared = in_common(validations)
    places = scheme.site.samples.coordinates[rows]
    with stage(0.8, 0.8):
        observed = spatial_structure(places, shared[0].observed)
        checks = [
            MethodCheck(
                method.kind.METHOD,
                title_of(method, study),
                whole,
                part,
                diagnose(part, threshold),
                spatial_structure(places, part.estimate),
            )
            for method, study, whole, part in zip(methods, studies, validations, shared)
        ]
    labelled = replace(site, value_unit=site.value_unit or settings.unit.strip())
    measure = replace(studies[0], site=labelled).measure
    _sum_up(checks, threshold, measure)
    realisations, count = None, settings.realizations
    if rescaled and count and settings.report:
        with stage(0.8, 1.0):
            realisations = rescaled.realisations(validations, count, settings.seed, threshold)
    logarithmic = any(study.logarithmic for study in studies)
    return Checks(
        scheme, checks, measure, logarithmic, threshold, block_size, observed, realisations
    )


def _studies(settings: CrossValidateSettings) -> list[Study]:
    """Methods that see the same settings share one reading of the layer, and one fitted model."""
    known: dict[tuple[object, ...], Study] = {}
    studies: list[Study] = []
    beside = None
    for method in settings.methods:
        own = method.settings
        averages = Ability.AVERAGING in method.kind.CAN
        given = own.model.model, own.model.model_text
        uncertainty = uncertainty_beyond(method, settings.uncertainty)
        if uncertainty and settings.block_size:
            raise InputError(
                "Block means cannot be checked with UNCERTAINTY=averaged. Set it to by-method, and "
                "use METHOD=bayesian."
            )
        has_classes = bool(own.strata and own.strata.strata)
        key = averages, uncertainty, own.transform is None, usual_trend(method), has_classes, given
        with _naming(method.kind, settings):
            require_dimensions(method, settings.space)
            if method.kind.METHOD in PREDICTORS:
                beside = beside or StudiesBeside(settings.methods[0], studies[0])
                studies.append(beside.of(method.kind))
                continue
            if key not in known:
                known[key] = study_for(method, settings.samples, settings.space, uncertainty)
        studies.append(known[key])
    return studies


@contextmanager
def _naming(kind: type[EstimatorAlgorithm], settings: CrossValidateSettings) -> Iterator[None]:
    """Among several methods, say which one an error came from."""
    try:
        yield
    except (InputError, LimitError) as error:
        if len(settings.methods) == 1 or str(error).startswith(f"{kind.TITLE} "):
            raise
        raise type(error)(f"{kind.TITLE}: {error}") from None


def _share(start: float, end: float, done: int, count: int) -> AbstractContextManager[None]:
    step = (end - start) / count
    return stage(start + done * step, start + (done + 1) * step)


def _refuse_early(settings: CrossValidateSettings, scheme: Scheme) -> None:
    """Before any model is fitted."""
    if settings.block_size:
        require_realizations(settings.realizations)
    for method in settings.methods:
        require_blocks(method, settings.block_size)
        if method.kind.METHOD == "probability":
            require_few_refits(scheme.rounds, len(scheme.site.samples), uses_ranks=True)


def _rescaled(candidates: list[_Candidate], support: Support) -> RescaledSamples:
    """Under the first method that has a variogram: by itself if it is plain kriging."""
    kinds = (LinearEstimator, Transformed, AveragedKriging)
    kind, study, like, _ = next(
        (c for c in candidates if isinstance(c.estimator, kinds)), candidates[0]
    )
    is_plain = Ability.SIMULATION in kind.CAN
    name = kind.METHOD if is_plain else "ordinary"
    note(f"The samples are rescaled to blocks by {name} kriging, with each sample left in.")
    if any(isinstance(each.estimator, AveragedKriging) for each in candidates):
        note(
            "A block's zscore needs one model behind both its estimate and the rescaled sample, so "
            "it is empty where either is averaged over models."
        )
    if isinstance(like, AveragedKriging):
        return RescaledSamples(like, study.site.samples, support)
    inner = like.estimator if isinstance(like, Transformed) else like
    kriging: LinearEstimator | Transformed
    if not isinstance(inner, LinearEstimator):
        kriging = OrdinaryKriging(study.model)
    else:
        kriging = (
            inner if is_plain else plain_kriging(inner.model, inner.neighbours, trend_of(inner))
        )
    if isinstance(like, Transformed):
        back = "none" if like.back_transform == "none" else "mean"
        kriging = Transformed(kriging, like.transform, back)
    return RescaledSamples(kriging, study.site.samples, support)


def _account_for(
    found: Validation, method: type[EstimatorAlgorithm], study: Study, scheme: Scheme
) -> None:
    missing, total = np.count_nonzero(np.isnan(found.estimate)), len(found.estimate)
    if missing:
        remedy = (
            "It has no solution beyond the range of every other sample; FILL uses ordinary "
            "kriging there. A narrow search also leaves gaps."
            if method.METHOD == "constrained"
            else "Too few samples lie within the search there, or a covariate has no value."
        )
        if study.trend and study.trend.strata:
            remedy = f"No other sample is left in their class to give its mean. Otherwise: {remedy}"
        text = f"{missing:,} of {total:,} samples got no estimate"
        if missing == total:
            raise InputError(f"{text}. {remedy}")
        warn(f"{method.TITLE}: {text}, and are left out of the figures. {remedy}")
    if method.METHOD == "cokriging" and not scheme.is_separate:
        note(
            "Cokriging keeps the second variable at the location of a sample that is left out. "
            "Where that is not measured, its errors will be larger."
        )


def _sum_up(checks: list[MethodCheck], threshold: float | None, measure: Measure) -> None:
    for check in checks:
        scores = check.diagnosis.scores
        rmse, bias = map(measure.amount, (f"{scores.rmse:.6g}", f"{scores.bias:.4g}"))
        note(f"{check.title}: RMSE {rmse}, bias {bias}.")
    warn_if_too_few(checks[0].shared.observed, threshold)
    if has_no_skill([check.diagnosis for check in checks]):
        warn(
            "The estimates are hardly better than the mean of all samples. The samples may be too "
            "sparse to predict each other, and then this check cannot choose between methods."
        )
