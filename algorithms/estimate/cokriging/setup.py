"""Cokriging's second variable, and its joint model with the first."""

from __future__ import annotations

import numpy as np

from ....core import (
    Cokriging,
    Coregionalisation,
    InputError,
    Log,
    Samples,
    fit_coregionalisation,
)
from ....core.censoring.marginal import filled_in
from ....core.runtime.monitor import note, warn
from ....core.transforms.estimator import under_transform
from ...io.samples.site import read_like
from ...io.search import read_neighbourhood
from ...study import Study
from ...wording import counted
from ..method import Setup
from ..setup import require_one_model
from . import CokrigingSettings

_WEAK_CORRELATION = 0.3


def cokriging_setup(settings: CokrigingSettings, study: Study) -> Setup:
    if study.back_transform == "linear":
        raise InputError("The linear back-transform has no second variable. Choose mean.")
    second, transform = _second_variable(settings, study)
    model = _coregionalisation(settings.coregionalisation, study, second)
    linear = Cokriging(
        model, second, read_neighbourhood(settings.search), settings.second_neighbours
    )
    decided = {"SECOND_TRANSFORM": transform, "COREGIONALISATION": str(model)}
    if study.given:
        decided["MODEL"] = str(study.model)
    return Setup(under_transform(linear, study.transform, study.back_transform), decided)


def _second_variable(settings: CokrigingSettings, study: Study) -> tuple[Samples, str]:
    """On the scale that the coregionalisation describes, with that transform's name."""
    first = study.site
    if not settings.second_field:
        raise InputError("Cokriging needs a second variable. Choose its layer and SECOND_FIELD.")
    layer = settings.second_input or settings.input
    site = read_like(first, layer, settings.second_field, is_same_analyte=False)
    samples, own = site.samples, first.samples.coordinates
    if np.array_equal(samples.values, first.samples.values):
        raise InputError("The second variable is a copy of the first. Choose another field.")
    gap = np.maximum(
        samples.coordinates.min(axis=0) - own.max(axis=0),
        own.min(axis=0) - samples.coordinates.max(axis=0),
    )
    if gap.max() > first.samples.diagonal:
        warn("The second variable's samples lie far from the first's. Check both layers' CRS.")
    name = settings.second_transform
    if name == "auto":
        name = "log" if study.transform.name == "log" and samples.values.min() > 0 else "none"
    note(f"Second variable: {counted(len(samples), 'sample')} of '{site.field}', transform {name}.")
    try:
        return Log().apply(samples) if name == "log" else samples, name
    except InputError as error:
        raise InputError(f"In the second variable, {error}") from None


def _coregionalisation(text: str, study: Study, second: Samples) -> Coregionalisation:
    require_one_model(study, text, "COREGIONALISATION")
    first = study.model if study.given else None
    if text:
        model, verb = Coregionalisation.parse(text), "given"
    else:
        model, verb = (
            fit_coregionalisation(filled_in(study.transformed), filled_in(second), first),
            "fitted",
        )
    note(f"COREGIONALISATION ({verb}): {model}")
    note(f"In this model the variables have a correlation of {model.correlation:.2f}.")
    if abs(model.correlation) < _WEAK_CORRELATION:
        warn("The variables are weakly correlated, so expect little gain over ordinary kriging.")
    return model
