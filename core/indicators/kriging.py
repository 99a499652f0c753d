"""Indicator kriging and probability kriging."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from ..censoring.marginal import chance_above, filled_in
from ..coregionalisation.fitting import fit_coregionalisation
from ..coregionalisation.model import Coregionalisation, CrossVariogram
from ..errors import InputError, LimitError
from ..estimator import Estimator, Predictor
from ..geometry.declustering import declustering_weights
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.support import POINT, Point, Support
from ..kriging.cokriging import Cokriging
from ..kriging.ordinary import OrdinaryKriging
from ..prediction import Prediction
from ..runtime.monitor import Monitor, current_scope, note, scoped, stage, warn
from ..samples import NO_FLOOR, Samples, Targets
from ..variogram.fitting.automatic import fit_variogram
from ..variogram.model import Variogram
from .distribution import Classes, IndicatorDistribution, in_order

MOST_THRESHOLDS = 30
_FEW_ON_ONE_SIDE = 5

Model = TypeVar("Model", Variogram, Coregionalisation)


def decile_thresholds(samples: Samples) -> tuple[float, ...]:
    """The distinct deciles below the largest value. Each is a sample's value."""
    ordered = np.sort(filled_in(samples).values)
    deciles = np.unique(ordered[np.arange(1, 10) * (len(ordered) - 1) // 10])
    below = ordered[ordered < ordered[-1]]
    return tuple(np.unique(np.minimum(deciles, below[-1] if len(below) else deciles)).tolist())


def indicators(samples: Samples, threshold: float) -> Samples:
    return Samples(samples.coordinates, chance_above(samples, threshold), floor=NO_FLOOR)


def ranks(samples: Samples) -> Samples:
    """Ranks scaled to lie between 0 and 1. Equal values share theirs."""
    return Samples(
        samples.coordinates,
        (rankdata(filled_in(samples).values) - 0.5) / len(samples),
        floor=NO_FLOOR,
    )


@dataclass(frozen=True)
class ThresholdEstimator(Estimator, Generic[Model]):
    """Estimates the probability of exceeding each threshold, and puts those in order.

    `thresholds` default to the deciles. `models` holds one for each threshold, in the same
    order, or one for all; without any they are fitted. The estimate is the mean of the local
    distribution (E-type), and the variance is that distribution's. Neither can go beyond the
    samples' values. There are no blocks: a mean of indicators is not the indicator of a mean.
    """

    thresholds: Sequence[float] = ()
    models: Sequence[Model] = ()
    neighbours: Neighbourhood | int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "thresholds", tuple(map(float, np.atleast_1d(self.thresholds))))
        is_one = isinstance(self.models, (Variogram, Coregionalisation))
        object.__setattr__(self, "models", (self.models,) if is_one else tuple(self.models))
        count = len(self.thresholds)
        if count > MOST_THRESHOLDS:
            raise LimitError(
                f"{count:,} action levels are too many; the limit is {MOST_THRESHOLDS}. Five to "
                "fifteen usually describe a distribution well."
            )
        if not np.isfinite(self.thresholds).all() or len(set(self.thresholds)) < count:
            raise InputError("An action level is repeated, or is not a number. Give each one once.")
        if len(self.models) not in (0, 1, count):
            raise InputError(
                f"There are {len(self.models)} models, but the number of action levels is {count}. "
                "Give one model for each action level, in the same order, or one for all."
            )

    def settled(self, samples: Samples) -> ThresholdEstimator[Model]:
        """The same method with every threshold and model chosen, so that a refit keeps them."""
        samples.require_points("Kriging of indicators")
        thresholds = self.thresholds or decile_thresholds(samples)
        models = list(self.models) * (len(thresholds) if len(self.models) == 1 else 1)
        for number in range(len(models), len(thresholds)):
            threshold = thresholds[number]
            labelled = _at_threshold(threshold, label_notes=True)
            with labelled, stage(number / len(thresholds), (number + 1) / len(thresholds)):
                models.append(self._fitted(indicators(samples, threshold), samples))
        return replace(self, thresholds=thresholds, models=models)

    def fit(self, samples: Samples) -> IndicatorPredictor:
        """Fit any models that are missing, and a kriging for each threshold."""
        settled = self.settled(samples)
        order = np.argsort(settled.thresholds)
        parts: list[Predictor | float] = []
        for number in order:
            threshold = settled.thresholds[number]
            above = indicators(samples, threshold)
            with _at_threshold(threshold, label_notes=False):
                _warn_if_lopsided(above)
                is_constant = np.ptp(above.values) == 0
                parts.append(
                    float(above.values[0])
                    if is_constant
                    else self._kriging(settled.models[number], samples).fit(above)
                )
        if len(parts) < 3:
            note(
                f"The estimate rests on only {len(parts) + 1} classes of values, so it is coarse. "
                "More action levels refine it."
            )
        thresholds = np.array(settled.thresholds)[order]
        classes = Classes(thresholds, filled_in(samples).values, declustering_weights(samples))
        return IndicatorPredictor(parts, classes, isinstance(self, ProbabilityKriging))

    @abstractmethod
    def _fitted(self, above: Samples, samples: Samples) -> Model:
        """The model for one threshold's indicators."""

    @abstractmethod
    def _kriging(self, model: Model, samples: Samples) -> Estimator:
        """What estimates one threshold's indicators."""


@dataclass(frozen=True)
class IndicatorKriging(ThresholdEstimator[Variogram]):
    """Ordinary kriging of 1 above a threshold and 0 otherwise (Waller and Gotway 2004, ch. 8).

    `thresholds` default to the deciles. `models` holds a variogram of the indicators for each
    threshold, or one for all; without any they are fitted. The estimate and the variance are those
    of the local distribution, which cannot go beyond the samples' values. A prediction's
    `distribution.standard_errors` has a row of kriging standard errors for each threshold, from the
    lowest.

    Raises `InputError` for a repeated threshold, a wrong number of models or a support other than a
    point, and `LimitError` beyond 30 thresholds.

    >>> model = Variogram.parse("spherical(sill=0.25, range=5)")
    >>> fitted = IndicatorKriging([2], [model]).fit(Samples([[0, 0], [10, 0]], [1, 3]))
    >>> fitted.predict([[0, 0], [5, 0], [10, 0]]).exceedance(2).round(9).tolist()
    [0.0, 0.5, 1.0]
    """

    def _fitted(self, above: Samples, samples: Samples) -> Variogram:
        if np.ptp(above.values) == 0:
            return Variogram()
        return Variogram.parse(f"{fit_variogram(above).model:.6g}")

    def _kriging(self, model: Variogram, samples: Samples) -> Estimator:
        return OrdinaryKriging(model, self.neighbours)


@dataclass(frozen=True)
class ProbabilityKriging(ThresholdEstimator[Coregionalisation]):
    """Cokriging of each indicator with the samples' ranks, which tell how far above or below.

    In each model the first variable is the indicator, and the second the rank from 0 to 1. Where
    models are fitted, an `indicator_model` is kept as their first variogram. The other arguments,
    the results and the errors are those of `IndicatorKriging`.
    """

    indicator_model: Variogram | None = None

    def _fitted(self, above: Samples, samples: Samples) -> Coregionalisation:
        if np.ptp(above.values) == 0:
            return Coregionalisation(Variogram(), Variogram(), CrossVariogram())
        return fit_coregionalisation(above, ranks(samples), self.indicator_model)

    def _kriging(self, model: Coregionalisation, samples: Samples) -> Estimator:
        return Cokriging(model, ranks(samples), self.neighbours)


@dataclass(frozen=True, eq=False)
class IndicatorPredictor(Predictor):
    #: For each threshold in ascending order, its kriging, or the indicator that all samples have.
    parts: Sequence[Predictor | float]
    classes: Classes
    uses_ranks: bool

    @property
    def can_leave_out(self) -> bool:
        # A hidden sample's rank would give its value away.
        return not self.uses_ranks

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        if not isinstance(support, Point):
            raise InputError(
                "Indicator and probability kriging give the distribution at a point, not that of "
                "a block's or polygon's mean. Leave the block size unset, or use another method."
            )
        targets = targets if isinstance(targets, Targets) else Targets(targets)
        kriged, errors = np.zeros((2, len(self.parts), len(targets)))
        for number, part in enumerate(self.parts):
            with stage(number / len(self.parts), (number + 1) / len(self.parts)):
                if isinstance(part, float):
                    # Samples that all lie on one side say nothing of the error.
                    kriged[number], errors[number] = part, np.nan
                else:
                    found = part.predict(targets, support)
                    kriged[number], errors[number] = found.estimate, found.standard_error
        probabilities = in_order(kriged)
        correction = np.abs(probabilities - kriged).max(axis=0)
        distribution = IndicatorDistribution(self.classes, probabilities, correction, errors)
        estimate, variance = distribution.moments()
        # A conditional mean varies less than its target by the conditional variance.
        return Prediction(estimate, variance, distribution, variance, np.zeros(len(estimate), bool))


def _warn_if_lopsided(above: Samples) -> None:
    count = int(above.values.sum())
    fewer, side = min((count, "above"), (len(above) - count, "at or below"))
    if fewer == 0:
        warn(
            f"No sample lies {side} it, so the probability is {int(count > 0)} everywhere. Choose "
            "an action level within the samples' values."
        )
    elif fewer < _FEW_ON_ONE_SIDE:
        warn(f"The samples {side} it number only {fewer}, so its probabilities are uncertain.")


def _at_threshold(threshold: float, label_notes: bool) -> AbstractContextManager[None]:
    monitor = _AtThreshold(threshold, label_notes)
    return scoped(lambda scope: replace(scope, monitor=monitor))


class _AtThreshold(Monitor):
    """Says which threshold a message is about."""

    def __init__(self, threshold: float, label_notes: bool) -> None:
        self._outer = current_scope().monitor
        self._label = f"Action level {threshold:g}: "
        self._label_notes = label_notes

    def note(self, text: str) -> None:
        self._outer.note(self._label * self._label_notes + text)

    def warn(self, text: str) -> None:
        self._outer.warn(self._label + text)

    def progress(self, fraction: float) -> None:
        self._outer.progress(fraction)

    def cancelled(self) -> bool:
        return self._outer.cancelled()
