"""Estimation on the log scale, and the way back to the data's units."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .errors import InputError
from .estimator import Estimator, Predictor
from .linear import LinearEstimator, LinearPredictor
from .prediction import Gaussian, Prediction
from .samples import Samples
from .support import POINT, Support
from .transforms import Log, Transform

BACK_TRANSFORMS = ("mean", "median", "none")
# A log-scale sill this large implies values that span 20 orders of magnitude.
_IMPLAUSIBLE_SILL = 150.0
_LOG = Log()


@dataclass(frozen=True)
class Transformed(Estimator):
    """Run `estimator`, whose model describes the logarithms, on the logarithms.

    `mean` is unbiased: exp(Ŷ + K), with K half of the target's variance less the estimate's.
    For ordinary kriging that is Waller and Gotway's eq. 8.28, and Abt, Welch and Sacks' LL.
    `median` is exp(Ŷ). `none` leaves the estimate and the variance on the log scale.
    A block's value is its arithmetic mean, taken to be lognormal too.
    """

    estimator: LinearEstimator
    transform: Transform = _LOG
    back_transform: str = "mean"

    def __post_init__(self) -> None:
        if self.back_transform not in BACK_TRANSFORMS:
            raise InputError(
                f"'{self.back_transform}' is not a back-transform. "
                f"Use one of: {', '.join(BACK_TRANSFORMS)}."
            )

    def fit(self, samples: Samples) -> TransformedPredictor:
        logarithms = self.transform.apply(samples)
        model = self.estimator.model
        if model.semivariance(samples.diagonal / 3) > _IMPLAUSIBLE_SILL:
            raise InputError(
                f"The model's sill, {model.total_sill:.4g}, is far too large for logarithms; it "
                "looks fitted to untransformed values. Fit it with the log transform."
            )
        return TransformedPredictor(
            self.estimator.fit(logarithms), self.transform, self.back_transform
        )


@dataclass(frozen=True)
class TransformedPredictor(Predictor):
    on_scores: LinearPredictor
    transform: Transform
    back_transform: str

    @property
    def why_missing(self) -> str:
        return self.on_scores.why_missing

    def predict(self, targets: Any, support: Support = POINT) -> Prediction:
        inner = self.on_scores
        result = inner.predict(targets, support)
        # The log of a block's mean exceeds the mean of its logs by half the variance within it.
        within = inner.nodes(POINT).variance - inner.nodes(support).variance
        centre = result.estimate + within / 2
        result = replace(result, distribution=Gaussian(centre, result.variance, self.transform))
        if self.back_transform == "none":
            return result
        half = result.smoothing / 2
        shift = half if self.back_transform == "mean" else np.zeros(len(half))
        # The expected squared error, scaled to the local level so that its mean is unchanged.
        relative = np.expm1(4 * half) + np.expm1(2 * shift)
        relative -= 2 * np.expm1(shift + 2 * half - result.variance / 2)
        variance = np.exp(2 * centre) * np.maximum(relative, 0.0)
        return replace(result, estimate=np.exp(centre + shift), variance=variance)
