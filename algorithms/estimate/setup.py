"""What it takes to make any method ready for a study."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...core import (
    InputError,
    LinearEstimator,
    MScale,
    Neighbourhood,
    Transformed,
    Variogram,
    tune_plates,
)
from ...core.bayesian.kriging import AveragedKriging
from ...core.runtime.monitor import note
from ...core.summary.bounds import Bounds
from ...core.summary.estimates import EstimateReview
from ...core.transforms.estimator import require_applicable, under_transform
from ..shared_settings import SampleSettings
from ..space_settings import SpaceSettings
from ..study import Study, read_study
from ..uncertainty import Uncertainty
from .method import Ability, Chosen, MethodSettings, Setup


def linear_setup(
    make: Callable[[Variogram, Neighbourhood], LinearEstimator],
    settings: MethodSettings,
    study: Study,
) -> Setup:
    """For a weighted sum under the study's model and transform."""
    require_applicable(study.back_transform, study.transform)
    linear = make(study.model, study.neighbourhood(settings.search))
    estimator = under_transform(linear, study.transform, study.back_transform)
    return Setup(estimator, {"MODEL": str(study.model)})


def tuned_setup(
    make: Callable[[Variogram, Neighbourhood], MScale], settings: MethodSettings, study: Study
) -> Setup:
    """For M-Scale with TUNE_PLATES."""
    untuned = make(study.model, study.neighbourhood(settings.search))

    def tuned_on(rows: np.ndarray | slice) -> Setup:
        tuning = tune_plates(untuned, study.transformed.take(rows))
        note(str(tuning))
        return linear_setup(lambda *_: replace(untuned, plates=tuning.plates), settings, study)

    return tuned_on(slice(None))._replace(tuned_on=lambda rows: tuned_on(rows).estimator)


def kriging_of(setup: Setup) -> LinearEstimator | Transformed | AveragedKriging:
    """The estimator of a method that can simulate, or give unit means."""
    if not isinstance(setup.estimator, (LinearEstimator, Transformed, AveragedKriging)):
        raise TypeError("Only kriging and its kin can simulate, or give polygon means.")
    return setup.estimator


def require_one_model(study: Study, alternative: str, name: str) -> None:
    """MODEL or MODEL_TEXT may not be given together with the parameter `name`."""
    if study.given and alternative:
        raise InputError(f"Both a variogram model and {name} are given. Clear one of them.")


def require_dimensions(method: Chosen, space: SpaceSettings | None) -> None:
    if (
        space
        and (space.depth.depth_field or space.depth.use_z)
        and Ability.DEPTH not in method.kind.CAN
    ):
        raise InputError(
            f"{method.kind.TITLE} works in two dimensions. Clear the depth, or use another method."
        )
    if space and space.supports.are_given and Ability.SUPPORTS not in method.kind.CAN:
        raise InputError(
            f"{method.kind.TITLE} cannot allow for composites or the lengths of sections. Clear "
            "SUPPORT_FIELD, INCREMENTS_FIELD and SECTIONS_AS_LENGTHS, or use another method."
        )
    if space and space.barriers.are_given and Ability.BARRIERS not in method.kind.CAN:
        raise InputError(
            f"{method.kind.TITLE} cannot go round barriers. Clear them, or use a kriging method."
        )


def require_blocks(method: Chosen, block_size: float | None) -> None:
    if block_size and Ability.BLOCKS not in method.kind.CAN:
        raise InputError(
            f"{method.kind.TITLE} can only estimate points, not block means. Clear BLOCK_SIZE, or "
            "use another method."
        )


def study_for(
    method: Chosen,
    samples: SampleSettings,
    space: SpaceSettings | None = None,
    uncertainty: Uncertainty | None = None,
) -> Study:
    require_dimensions(method, space)
    own = method.settings
    if Ability.AVERAGING in method.kind.CAN:
        uncertainty = uncertainty or Uncertainty("averaged")
    return read_study(
        samples,
        space,
        own.transform,
        own.model,
        own.trend,
        own.back_transform,
        uncertainty,
        usual_trend(method),
        own.strata,
    )


def usual_trend(method: Chosen) -> str | None:
    """What TREND=auto falls back on. None where there is to be no polynomial or covariate."""
    asked, usual = method.settings.trend, method.kind.USUAL_TREND
    if asked and usual is None and (asked.trend != "auto" or asked.covariates):
        return "none"
    return usual


def review_for(method: Chosen, study: Study, noun: str, bounds: Bounds) -> EstimateReview:
    return EstimateReview(
        study.site.samples,
        study.transform,
        noun,
        study.back_transform,
        bounds,
        method.kind.OVERSHOOTS,
        bool(study.trend and (study.trend.degree or study.trend.covariates)),
        is_averaged=not study.has_one_model,
    )
