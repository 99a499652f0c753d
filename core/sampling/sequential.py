"""Further samples, chosen one by one, each allowing for those before it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri, owens_t

from ..bayesian.kriging import AveragedKriging, AveragedPredictor, Averaging, BayesianKriging
from ..errors import InputError, LimitError
from ..geometry.support import NEW_SAMPLE
from ..linear import LinearEstimator, LinearPredictor
from ..runtime.monitor import checkpoint, quietly, stage, warn
from ..samples import Samples, as_coordinates
from ..transforms.estimator import Transformed, fit_on_scores, linear_part
from .kriging_errors import KrigingErrors
from .optimised import require_structure

MOST_PRESENT = 5000
MOST_CANDIDATES = 50_000
MOST_ADDED = 1000
_SHORTLIST = 48
# Each variogram holds a number for each pair of a candidate and a node.
_MOST_VARIOGRAMS, _MOST_PAIRS = 8, 100_000_000


@dataclass(frozen=True, eq=False)
class NextSamples:
    """The candidates that `next_samples` chose, and what they are expected to achieve.

    `chosen` holds their row numbers, best first. `loss` is the mean variance, or the expected
    misclassified weight: now, and after each sample.
    """

    chosen: np.ndarray
    loss: np.ndarray

    @property
    def gain(self) -> np.ndarray:
        """How much each sample lowers the loss, given those before it."""
        return -np.diff(self.loss)


def next_samples(
    estimator: LinearEstimator | Transformed | Averaging,
    samples: Samples,
    candidates: np.ndarray,
    count: int,
    nodes: np.ndarray,
    weights: np.ndarray,
    threshold: float | None = None,
    min_spacing: float = 0.0,
) -> NextSamples:
    """Choose `count` of the `candidates` to sample next, each allowing for those before it.

    They lower the mean variance of ordinary kriging over `nodes`, by their `weights` and on the
    Gaussian scale. With a `threshold`, they lower the expected sum of the `weights` of nodes on its
    wrong side instead. That expectation is over the unknown results of all the added samples
    together. None lies within `min_spacing` of another sample, old or new.

    Under `BayesianKriging` the loss is the mean over up to eight plausible variograms, and each
    node's chance of exceeding is that of the whole average. Unless a transform was given, the mean
    variance is then a share of the sill.

    Raises `InputError` if there is no room for them or the model has no spatial structure, and
    `LimitError` beyond 5,000 present samples, 50,000 candidates or 1,000 added.
    """
    samples.require_points("The choice of next samples")
    candidates = as_coordinates(candidates)
    for what, size, limit in (
        ("present samples", len(samples), MOST_PRESENT),
        ("candidates", len(candidates), MOST_CANDIDATES),
        ("added samples", count, MOST_ADDED),
    ):
        if size > limit:
            raise LimitError(f"{size:,} {what} are too many; the limit is {limit:,}. Use fewer.")
    is_free = cKDTree(samples.coordinates).query(candidates)[0] >= min_spacing
    if is_free.sum() < count:
        raise _no_room(int(is_free.sum()), count, min_spacing)
    with stage(0.0, 0.1):
        if isinstance(estimator, (BayesianKriging, AveragedKriging)):
            most = min(max(_MOST_PAIRS // (len(candidates) * len(nodes)), 1), _MOST_VARIOGRAMS)
            doubt = _under_the_average(estimator.fit(samples), most, nodes, threshold)
        else:
            doubt = _under_one_model(estimator, samples, nodes, threshold)
    with stage(0.1, 0.3):
        errors = [KrigingErrors(each, candidates, nodes) for each in doubt.systems]
    views = [(each, doubt.goal(each, sill, weights)) for each, sill in zip(errors, doubt.sills)]

    def loss() -> float:
        return float(np.mean([goal.loss(each.at_nodes) for each, goal in views]))

    chosen, losses = [], [loss()]
    for done in range(count):
        checkpoint(0.3 + 0.7 * done / count)
        if not is_free.any():
            raise _no_room(done, count, min_spacing)
        rough = np.where(
            is_free, sum(each.gains(goal.slopes(each.at_nodes)) for each, goal in views), -1.0
        )
        shortlist = np.argsort(-rough, kind="stable")[: min(_SHORTLIST, is_free.sum())]
        best = shortlist[np.argmin(sum(goal.loss(each.after(shortlist)) for each, goal in views))]
        for each, _ in views:
            each.observe(best)
        chosen.append(best)
        losses.append(loss())
        is_free &= np.linalg.norm(candidates - candidates[best], axis=1) >= min_spacing
        is_free[best] = False
    if threshold is not None and losses[0] < 1e-4 * weights.sum():
        warn(
            "Hardly any area is uncertain at this action level, so further samples gain almost "
            "nothing. Check that it is in the data's units."
        )
    return NextSamples(np.array(chosen, dtype=int), np.array(losses))


def _under_one_model(
    estimator: LinearEstimator | Transformed,
    samples: Samples,
    nodes: np.ndarray,
    threshold: float | None,
) -> _Doubt:
    require_structure(linear_part(estimator).model.as_covariance(samples.diagonal))
    with quietly():
        kriging, transform = fit_on_scores(estimator, samples)
        estimate = kriging.predict(nodes, NEW_SAMPLE).estimate
    margin = None if threshold is None else np.abs(estimate - transform.forward(threshold))
    return _Doubt([kriging], [1.0], margin=margin)


def _under_the_average(
    average: AveragedPredictor, most: int, nodes: np.ndarray, threshold: float | None
) -> _Doubt:
    members, posterior = average.members[:most], average.posterior
    sills = [
        1.0
        if posterior.has_open_transform
        else float(each.draws.squares.mean()) / posterior.freedom
        for each in members
    ]
    depth = None
    if threshold is not None:
        depth = np.abs(
            ndtri(np.clip(average.mixture(nodes, NEW_SAMPLE).exceedance(threshold), 0, 1))
        )
    return _Doubt([each.kriging for each in members], sills, depth=depth)


@dataclass(frozen=True, eq=False)
class _Doubt:
    """Kriging systems, and what their variances are multiplied by."""

    systems: list[LinearPredictor]
    sills: list[float]
    #: How far each node is from the threshold: on the Gaussian scale, or in standard deviations.
    margin: np.ndarray | None = None
    depth: np.ndarray | None = None

    def goal(
        self, errors: KrigingErrors, sill: float, weights: np.ndarray
    ) -> _MeanVariance | _Misclassified:
        depth = self.depth
        if self.margin is not None:
            depth = self.margin / np.sqrt(errors.unit) / np.sqrt(np.maximum(errors.at_nodes, 1e-30))
        if depth is None:
            return _MeanVariance(weights, errors.unit * sill)
        return _Misclassified(errors.at_nodes.copy(), weights, depth)


def _no_room(fitted: int, count: int, spacing: float) -> InputError:
    if not spacing:
        return InputError(
            f"{count:,} samples are asked for, from {fitted:,} candidates. Give more."
        )
    room = f"only {fitted:,}" if fitted else "none"
    return InputError(
        f"There is room for {room} of the {count:,} samples at a minimum spacing of {spacing:g}. "
        "Ask for fewer, shorten the spacing, or widen the area."
    )


@dataclass(frozen=True, eq=False)
class _MeanVariance:
    weights: np.ndarray
    unit: float

    def loss(self, variance: np.ndarray) -> np.ndarray:
        return self.unit * variance @ self.weights / self.weights.sum()

    def slopes(self, variance: np.ndarray) -> np.ndarray:
        return self.weights


@dataclass(frozen=True, eq=False)
class _Misclassified:
    first_variance: np.ndarray
    weights: np.ndarray
    #: How many standard deviations each present estimate is from the threshold.
    depth: np.ndarray

    def loss(self, variance: np.ndarray) -> np.ndarray:
        return self._chance(variance) @ self.weights

    def slopes(self, variance: np.ndarray) -> np.ndarray:
        """The loss saved for each unit of variance, over a typical reduction."""
        saved = self._chance(variance) - self._chance(0.7 * variance)
        return self.weights * saved / np.maximum(variance, 1e-12)

    def _chance(self, variance: np.ndarray) -> np.ndarray:
        """That the future estimate and the truth, jointly Gaussian, fall on opposite sides."""
        learnt = np.maximum(self.first_variance - variance, 1e-30)
        return 2 * owens_t(
            np.minimum(self.depth, 40.0), np.sqrt(np.maximum(variance, 0.0) / learnt)
        )
