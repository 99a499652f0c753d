"""What UNCERTAINTY does to a METHOD, and what a method under one model must admit."""

from __future__ import annotations

from ...core import InputError
from ...core.bayesian.choice import (
    model_taken_as_known,
    say_model_is_taken_as_known,
    uncertainty_for,
)
from ...core.bayesian.kriging import AveragedKriging
from ...core.bayesian.paired import Paired
from ...core.runtime.monitor import note
from ..io.search import read_neighbourhood
from ..study import Study
from ..uncertainty import Uncertainty
from .bayesian_kriging import BayesianKrigingAlgorithm
from .method import Ability, Chosen, Setup
from .simple_kriging import SimpleKrigingSettings

_REMEDY = "use Bayesian kriging"


def uncertainty_of(method: Chosen, asked: str, obstacle: str = "") -> Uncertainty:
    """The methods that simulate are plain kriging, which the average replaces."""
    own, can = method.settings, method.kind.CAN
    if isinstance(own, SimpleKrigingSettings) and own.known_mean is not None:
        obstacle = obstacle or "KNOWN_MEAN fixes the mean under one transform"
    asked = uncertainty_for(Ability.AVERAGING in can, asked)
    return Uncertainty(asked, obstacle, keeps_estimates=Ability.SIMULATION not in can)


def uncertainty_beyond(method: Chosen, asked: str) -> Uncertainty | None:
    """None unless the method is to be averaged although it does not average by itself."""
    can = method.kind.CAN
    if uncertainty_for(Ability.AVERAGING in can, asked) != "averaged" or Ability.AVERAGING in can:
        return None
    if Ability.UNIT_MEANS not in can:
        raise InputError(
            f"{method.kind.TITLE} cannot be averaged over models. Set UNCERTAINTY=by-method, or "
            "use another method."
        )
    return uncertainty_of(method, asked)


def paired_setup(method: Chosen, study: Study) -> Setup:
    """Its estimator gives the average's distributions, where the study has one."""
    own, average = setup_under_uncertainty(method, study), average_beside(method, study)
    if not average:
        return own
    if tuned_on := own.tuned_on:
        own = own._replace(tuned_on=lambda rows: Paired(tuned_on(rows), average))
    return own._replace(estimator=Paired(own.estimator, average))


def setup_under_uncertainty(method: Chosen, study: Study) -> Setup:
    if study.has_one_model or Ability.AVERAGING in method.kind.CAN:
        return method.setup(study)
    note(
        f"{method.kind.TITLE} is averaged over models, which makes it Bayesian kriging, for the "
        "estimates too. UNCERTAINTY=single-model takes one model."
    )
    return Setup(study.average(read_neighbourhood(method.settings.search)), {})


def average_beside(method: Chosen, study: Study) -> AveragedKriging | None:
    """For the limits of a method that makes its own estimates."""
    if not (study.is_averaged and study.has_one_model):
        return None
    note(
        f"The estimates are those of {method.kind.TITLE}, under one transform and model. The "
        "limits and probabilities are averaged over models."
    )
    return study.average(read_neighbourhood(method.settings.search))


def title_of(method: Chosen, study: Study) -> str:
    """Of what makes the estimates."""
    return (method.kind if study.has_one_model else BayesianKrigingAlgorithm).TITLE


def admit_one_model(method: Chosen, study: Study) -> None:
    """For a run without UNCERTAINTY that gives probabilities, quantiles or intervals."""
    if _rests_on_one_model(method, study):
        say_model_is_taken_as_known(study.site.samples, _is_given(method, study), _REMEDY)


def caveat_of(method: Chosen, study: Study) -> str:
    """For whoever derives a probability from the rasters later."""
    if not _rests_on_one_model(method, study) or _is_given(method, study):
        return ""
    return model_taken_as_known(study.site.samples, False, _REMEDY)


def _rests_on_one_model(method: Chosen, study: Study) -> bool:
    return Ability.MODEL in method.kind.CAN and not study.is_averaged


def _is_given(method: Chosen, study: Study) -> bool:
    return bool(study.given or getattr(method.settings, "coregionalisation", ""))
