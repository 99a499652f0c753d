"""Estimation on a transformed scale, and the way back to the data's units."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..estimator import Estimator, Predictor
from ..geometry.support import POINT, Support
from ..kriging.ordinary import OrdinaryKriging
from ..kriging.simple import SimpleKriging
from ..kriging.universal import UniversalKriging
from ..linear import LinearEstimator, LinearPredictor
from ..prediction import Gaussian, Prediction
from ..runtime.monitor import stage, warn
from ..samples import Samples, Targets
from .back_transform import from_logarithms, from_scores
from .base import IDENTITY, Log, Transform
from .lognormal import dowd_predictor, linear_predictor
from .mixing import mean_scores, warn_of_mixing
from .tabulated import BlockMean

BACK_TRANSFORMS = ("mean", "median", "none", "dowd", "linear")
# These choose their own weights, so they would no longer be any other method.
_OWN_WEIGHTS = {
    "dowd": (
        (OrdinaryKriging, SimpleKriging, UniversalKriging),
        "ordinary, simple or universal kriging",
    ),
    "linear": ((OrdinaryKriging,), "ordinary kriging without classes"),
}
# A log-scale sill this large implies values that span 20 orders of magnitude.
_IMPLAUSIBLE_SILL = 150.0
_SUSPECT_SILL_RATIO = 10.0
_LOG = Log()


@dataclass(frozen=True)
class Transformed(Estimator):
    """Run `estimator`, whose model describes the transformed values, on those values.

    `mean` is unbiased. For logarithms it is exp(Ŷ + K), with K half of the target's variance less
    the estimate's: Waller and Gotway's eq. 8.28, and Abt, Welch and Sacks' LL. Their LL-D is
    `dowd` and their LU is `linear`; both need logarithms. `median` is the inverse transform of Ŷ.
    `none` leaves the estimate and the variance on the transformed scale.
    A block's value is its arithmetic mean. Probabilities and quantiles are the same for all.
    """

    estimator: LinearEstimator
    transform: Transform = _LOG
    back_transform: str = "mean"

    def __post_init__(self) -> None:
        name = self.back_transform
        if name not in BACK_TRANSFORMS:
            raise InputError(
                f"'{name}' is not a back-transform. Use one of: {', '.join(BACK_TRANSFORMS)}."
            )
        require_applicable(name, self.transform)
        if name in _OWN_WEIGHTS and not isinstance(self.estimator, _OWN_WEIGHTS[name][0]):
            raise InputError(
                f"The back-transform '{name}' chooses its own weights, and works only with "
                f"{_OWN_WEIGHTS[name][1]}. Use 'mean', which is unbiased for every method."
            )
        if name == "linear":
            self.estimator.model.require_sill("The back-transform 'linear'")

    def fit(self, samples: Samples) -> TransformedPredictor:
        transform = self.transform.fitted(samples)
        scores = transform.apply(samples)
        self._check_scale(transform, scores)
        if self.back_transform == "linear":
            samples.require_points("The back-transform 'linear'")
        corrected = mean_scores(scores, transform, self.estimator.model)
        warn_of_mixing(scores, corrected)
        on_scores = self.estimator.fit(corrected)
        reweighted = None
        if self.back_transform == "dowd":
            reweighted = dowd_predictor(on_scores)
        elif self.back_transform == "linear":
            reweighted = linear_predictor(on_scores, self.estimator.neighbours)
        return TransformedPredictor(on_scores, transform, self.back_transform, reweighted)

    def _check_scale(self, transform: Transform, scores: Samples) -> None:
        model = self.estimator.model
        reached, found = model.semivariance(scores.diagonal / 3), scores.values.var()
        if transform.is_logarithm and reached > _IMPLAUSIBLE_SILL:
            raise InputError(
                f"The model's sill, {model.total_sill:.4g}, is far too large for logarithms; it "
                "looks fitted to untransformed values. Fit it with the log transform."
            )
        if not transform.is_logarithm and reached > _SUSPECT_SILL_RATIO * found > 0:
            warn(
                f"The model's semivariance reaches {reached:.4g}, but the transformed values have "
                f"a variance of {found:.4g}, so the estimates may be far off. Fit the model with "
                f"the transform '{transform.name}'."
            )


def under_transform(
    linear: LinearEstimator, transform: Transform, back_transform: str = "mean"
) -> LinearEstimator | Transformed:
    """An estimator that takes values in the data's units, whatever the transform."""
    return linear if transform == IDENTITY else Transformed(linear, transform, back_transform)


def linear_part(estimator: LinearEstimator | Transformed) -> LinearEstimator:
    return estimator.estimator if isinstance(estimator, Transformed) else estimator


def fit_on_scores(
    estimator: LinearEstimator | Transformed, samples: Samples
) -> tuple[LinearPredictor, Transform]:
    """The linear predictor on the Gaussian scale, and the fitted transform to that scale."""
    if not isinstance(estimator, Transformed):
        return estimator.fit(samples), IDENTITY
    fitted = replace(estimator, back_transform="mean").fit(samples)
    return fitted.on_scores, fitted.transform


def require_applicable(back_transform: str, transform: Transform) -> None:
    if back_transform in _OWN_WEIGHTS and not transform.is_logarithm:
        raise InputError(
            f"The back-transform '{back_transform}' is for logarithms, but the transform is "
            f"'{transform.name}'. Use the log transform, or the back-transform 'mean'."
        )


@dataclass(frozen=True)
class TransformedPredictor(Predictor):
    on_scores: LinearPredictor
    transform: Transform
    back_transform: str
    #: The weights that `dowd` puts on the logarithms, or `linear` on the values.
    reweighted: LinearPredictor | None = None
    _block_means: dict[float, BlockMean] = field(default_factory=dict, repr=False, compare=False)

    @property
    def why_missing(self) -> str:
        return self.on_scores.why_missing

    @property
    def measurement_error(self) -> float:
        return self.on_scores.measurement_error

    @property
    def is_on_gaussian_scale(self) -> bool:
        return self.back_transform == "none"

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        inner = self.on_scores
        share = 1.0 if self.reweighted is None else 0.5
        with stage(0.0, share):
            scores = inner.predict(targets, support)
        of_point = inner.nodes(POINT).variance
        within = of_point - inner.nodes(support).variance
        if self.transform.is_logarithm:
            # The log of a block's mean exceeds the mean of its logs by half the variance in it.
            gaussian = Gaussian(scores.estimate + within / 2, scores.variance, self.transform)
        else:
            gaussian = Gaussian(scores.estimate, scores.variance, self._of_support(within))
        if self.back_transform == "none":
            return replace(scores, distribution=gaussian)

        if self.reweighted is not None:
            with stage(share, 1.0):
                own = self.reweighted.predict(targets, support)
        else:
            own = scores
        unbiased = self.back_transform != "median"
        if self.back_transform == "linear":
            # An unbiased estimate of the squared mean, which follows the local level.
            level = np.exp(2 * (scores.estimate + scores.smoothing + within) - of_point)
            estimate, variance = own.estimate, own.variance * level
        elif self.transform.is_logarithm:
            centre = own.estimate + within / 2
            estimate, variance = from_logarithms(centre, own.variance, own.smoothing, unbiased)
        else:
            estimate, variance = from_scores(
                gaussian.transform, own.estimate, own.variance, own.smoothing, unbiased
            )
        return replace(scores, estimate=estimate, variance=variance, distribution=gaussian)

    def _of_support(self, within: float) -> Transform:
        if within <= 0:
            return self.transform
        # A raster asks for the same support tile after tile.
        known = self._block_means.get(within)
        if known is None:
            scores = self.on_scores.layout.values
            spread = float(np.sqrt(scores.var() + within))
            known = BlockMean(self.transform, within, float(scores.mean()), spread)
            self._block_means.clear()
            self._block_means[within] = known
        return known
