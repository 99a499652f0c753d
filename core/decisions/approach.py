"""The transform, variogram and method that an assessment rests on, and the evidence for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Callable

import numpy as np

from ..bayesian.choice import settle_uncertainty, uncertainty_for
from ..bayesian.doubt import Doubt, doubt_of
from ..bayesian.kriging import AveragedKriging, BayesianKriging
from ..bayesian.paired import PairedPredictor
from ..errors import InputError
from ..estimator import Estimator, Predictor
from ..geometry.layout import FEWEST_PLACES, cores
from ..geometry.neighbourhood import Neighbourhood
from ..kriging.constrained import ConstrainedKriging
from ..kriging.universal import plain_kriging
from ..linear import LinearEstimator
from ..multiscale.estimator import MScale
from ..multiscale.plates import Plates
from ..runtime.monitor import note, quietly, stage, warn
from ..samples import WITH_DETOURS, Samples
from ..simulation.simulator import Simulable
from ..strata import Stratum
from ..summary.overview import DataSummary, summarise
from ..transforms.base import Transform
from ..transforms.estimator import under_transform
from ..transforms.notation import fitted_transform, transform_named
from ..trend import Trend
from ..validation.cross_validation import Validation, cross_validate
from ..validation.scores import Scores, score, warn_if_too_few
from ..validation.verdict import Verdict, judge_uncertainty
from ..variogram.fitting.automatic import VariogramFit
from ..variogram.fitting.given import given_or_fitted
from ..variogram.model import Variogram
from .method_choice import MethodChoice, choose_method

#: The methods that are compared. The first is the one to beat.
COMPARED: dict[str, Callable[..., LinearEstimator]] = {
    "ordinary": plain_kriging,
    "mscale": MScale,
    "constrained": partial(ConstrainedKriging, fill=True),
}
BAYESIAN = "bayesian"
# A share of the samples that is enough to move the areas.
_MANY = 0.1


@dataclass(frozen=True)
class Request:
    """What the user settled about the transform, the model and the search."""

    transform: str = "auto"
    box_cox_exponent: float | None = None
    model: Variogram | None = None
    neighbours: Neighbourhood | int | None = None
    plates: Plates | Sequence[float] | None = None
    trend: Trend | None = None
    variant: str = "auto"

    @property
    def m_scale_variant(self) -> str:
        """A run that gives its model keeps the estimates of the first release."""
        usual = "sectored" if self.model is None else "cluster-aware"
        return usual if self.variant == "auto" else self.variant

    def search(self, model: Variogram, samples: Samples) -> Neighbourhood | int | None:
        """In depth, nearness follows the model, or one core would supply every neighbour."""
        if samples.dimensions != 3 or not model.structures:
            return self.neighbours
        return Neighbourhood.of(self.neighbours).following(model.ellipse)

    def linear(self, method: str, model: Variogram, samples: Samples) -> LinearEstimator:
        """One of the compared methods, on the model's scale."""
        own = {"plates": self.plates, "variant": self.m_scale_variant} if method == "mscale" else {}
        return COMPARED[method](model, self.search(model, samples), trend=self.trend, **own)

    def fitted(self, samples: Samples, summary: DataSummary) -> tuple[Transform, VariogramFit]:
        """An `auto` transform follows the values' shape, or is none if a `model` is given."""
        is_open = self.transform == "auto" and self.model is None
        name = summary.advice.transform if is_open else self.transform
        scale = fitted_transform(name, samples, self.box_cox_exponent, self.trend)
        return scale, given_or_fitted(self.model, scale.apply(samples), self.trend)

    def averaged(self, samples: Samples) -> AveragedKriging:
        """An `auto` transform is averaged over, or is none if a `model` is given."""
        is_open = self.transform == "auto"
        kept = None if is_open else transform_named(self.transform, self.box_cox_exponent)
        return BayesianKriging(self.model, self.neighbours, kept, self.trend).settled(samples)


@dataclass(frozen=True, eq=False)
class Approach:
    """How an assessment treats its samples, and why."""

    samples: Samples
    threshold: float
    summary: DataSummary
    #: The best single transform and model. The average uses neither.
    transform: Transform
    fit: VariogramFit
    #: Each compared method by name.
    estimators: Mapping[str, Estimator]
    #: Each method's estimate of each sample from the others.
    validations: Mapping[str, Validation]
    #: The chosen method's `name`, and the `reason` in words.
    choice: MethodChoice
    #: The transform, model and search as they were asked for.
    request: Request = field(default_factory=Request)
    #: The average over models that the probabilities and areas come from, unless one model does.
    average: AveragedKriging | None = None

    @property
    def method(self) -> str:
        """The method of the map of values: `bayesian`, `ordinary`, `mscale` or `constrained`."""
        return self.choice.name

    @property
    def model(self) -> Variogram:
        """The variogram of the transformed values."""
        return self.fit.model

    @cached_property
    def scores(self) -> dict[str, Scores]:
        """Each compared method's cross-validation figures."""
        return {name: score(each, self.threshold) for name, each in self.validations.items()}

    @property
    def verdict(self) -> Verdict:
        """Whether cross-validation bears out the uncertainty that the assessment states."""
        return judge_uncertainty(self.scores[self.uncertainty_method])

    @property
    def uncertainty_method(self) -> str:
        """The method of the probabilities."""
        return BAYESIAN if self.average else self.method

    @cached_property
    def predictor(self) -> Predictor:
        """The chosen method's estimates, with the probabilities that the assessment states."""
        predictor = self.estimators[self.method].fit(self.samples)
        if self.average and self.method != BAYESIAN:
            return PairedPredictor(predictor, self.average.fit(self.samples))
        return predictor

    @cached_property
    def doubt(self) -> Doubt | None:
        """What the samples leave open about the model. None without an average."""
        return doubt_of(self.average, self.request.model) if self.average else None

    @property
    def simulated(self) -> Simulable:
        """What the realisations are drawn under."""
        kriging = self.request.linear("ordinary", self.model, self.samples)
        return self.average or under_transform(kriging, self.transform)

    @cached_property
    def classes(self) -> list[Stratum]:
        """Each class of ground that has its own mean, with its samples. Empty without `strata`."""
        trend = self.request.trend
        return trend.strata.summary(self.samples) if trend and trend.strata else []

    @property
    def exceeding(self) -> np.ndarray:
        """Which samples were detected above the action level."""
        return (self.samples.values > self.threshold) & ~self.samples.censored


def choose_approach(
    samples: Samples,
    threshold: float,
    method: str = "auto",
    transform: str = "auto",
    box_cox_exponent: float | None = None,
    model: Variogram | None = None,
    neighbours: Neighbourhood | int | None = None,
    uncertainty: str = "auto",
    plates: Plates | Sequence[float] | None = None,
    trend: Trend | None = None,
    variant: str = "auto",
) -> Approach:
    samples.require_points("An assessment")
    if samples.dimensions == 3 and (count := cores(samples).max() + 1) < FEWEST_PLACES:
        raise InputError(
            f"A volume needs cores at {FEWEST_PLACES} places or more, and these samples lie at "
            f"{count}. Add cores, or check the coordinates."
        )
    if method not in (names := ("auto", *COMPARED, BAYESIAN)):
        raise InputError(f"'{method}' is not a method. Use one of: {', '.join(names)}.")
    # M-Scale's rings cannot go round barriers. Asked for by name, it says so itself.
    has_rings = samples.dimensions != WITH_DETOURS or method == "mscale"
    compared = [name for name in COMPARED if name != "mscale" or has_rings]
    request = Request(transform, box_cox_exponent, model, neighbours, plates, trend, variant)
    average = None
    asked = uncertainty_for(method == BAYESIAN, uncertainty)
    if settle_uncertainty(asked, samples, model is not None):
        with stage(0.0, 0.3):
            average = request.averaged(samples)
    is_bayesian = average is not None and method in ("auto", BAYESIAN)
    with stage(0.3, 0.35):
        summary = summarise(samples)
    # Where the fitted model is only there for comparison, its faults are not the finding's.
    with stage(0.35, 0.6), quietly() if is_bayesian and model is None else nullcontext():
        scale, fit = request.fitted(samples, summary)
    fit.model.require_sill("An assessment")
    _warn_of_doubts(samples, summary, threshold)

    estimators: dict[str, Estimator] = {
        name: under_transform(request.linear(name, fit.model, samples), scale) for name in compared
    }
    if average:
        estimators[BAYESIAN] = average
    with stage(0.6, 1.0), quietly():
        validations = _compared(estimators, samples, threshold)
    if method != "auto":
        choice = MethodChoice(method, "it was asked for")
    elif average:
        choice = MethodChoice(
            BAYESIAN, "its estimates come from the same average over models as the probabilities"
        )
    else:
        choice = choose_method(validations, threshold)
    if has_rings and variant == "auto" and model is not None:
        note("M-Scale is cluster-aware, as the model is given. VARIANT=sectored usually errs less.")
    if plates is not None and choice.name != "mscale":
        warn("The plates serve only to compare methods. To map with them, set METHOD=mscale.")
    return Approach(
        samples, threshold, summary, scale, fit, estimators, validations, choice, request, average
    )


def _warn_of_doubts(samples: Samples, summary: DataSummary, threshold: float) -> None:
    detected, many = np.where(samples.censored, -np.inf, samples.values), _MANY * len(samples)
    warn_if_too_few(detected, threshold)
    lowest, highest = samples.values.min(), detected.max()
    undecided = np.count_nonzero(samples.values[samples.censored] > threshold)
    if undecided > many:
        warn(
            f"{undecided:,} of {len(samples):,} samples are non-detects with a limit above the "
            f"action level, {threshold:g}, so they cannot show on which side they lie. There the "
            "probabilities rest on the assumed shape of the distribution. Check that THRESHOLD is "
            "in the data's units, or have them analysed to a lower limit."
        )
    elif not lowest <= threshold <= highest:
        warn(
            f"The action level, {threshold:g}, lies outside the samples' values, {lowest:g} "
            f"to {highest:g}. The probabilities rest on the assumed shape of the "
            "distribution. Check that THRESHOLD is in the data's units."
        )
    # Ties at the lowest value are a floor, such as zero, and not rounding.
    if threshold > lowest and (equal := np.count_nonzero(detected == threshold)) > max(many, 2):
        warn(
            f"{equal:,} of {len(samples):,} samples equal the action level. They do not count as "
            "above it, but the map takes values as continuous, so about half of the ground like "
            "theirs does. If the values are rounded, raise THRESHOLD by half a step."
        )
    for caution in summary.advice.cautions:
        warn(caution)


def _compared(
    estimators: Mapping[str, Estimator], samples: Samples, threshold: float
) -> dict[str, Validation]:
    """Replicates, and whole cores, are left out together: a map has none where it estimates."""
    groups, validations = cores(samples), {}
    for done, (name, estimator) in enumerate(estimators.items()):
        with stage(done / len(estimators), (done + 1) / len(estimators)):
            validations[name] = cross_validate(estimator, samples, groups, threshold)
    return validations
