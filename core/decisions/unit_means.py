"""The mean over each polygon, with an upper confidence limit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..bayesian.kriging import AveragedKriging, AveragedPredictor, Averaging, BayesianKriging
from ..bayesian.means import AveragedMeans
from ..errors import LimitError
from ..geometry.neighbourhood import neighbour_search
from ..geometry.polygons import Polygon
from ..geometry.prism import DepthInterval, prism_nodes, require_matching
from ..geometry.support import SPOT, Covariance, Region
from ..kriging.constrained import ConstrainedKriging
from ..kriging.detrended import DetrendedPredictor
from ..kriging.spot_errors import error_covariances, layout_weights
from ..kriging.system import sample_covariances
from ..kriging.universal import plain_kriging
from ..linear import LinearEstimator, LinearPredictor, MeanPredictor, trend_of
from ..multiscale.estimator import MScale
from ..prediction import Distribution, Gaussian, Prediction
from ..runtime import linalg
from ..runtime.monitor import note, quietly, warn
from ..runtime.tiles import run_tiles
from ..samples import NO_FLOOR, Samples
from ..simulation.distribution import SimulatedDistribution
from ..transforms.estimator import Transformed

_FEWEST_NODES = 150
_MOST_NODES = 1500
_MOST_SIMULATED_NODES = 500
_MOST_PIECES = 6000
_NODES_IN_A_RANGE = 10
_NODES_FOR_A_SAMPLE = 8
_MOST_SAMPLES = 1500
_FOR_A_TREND = 500
_DRAWS = 4000


@dataclass(frozen=True)
class _Mean:
    estimate: float = np.nan
    variance: float = np.nan
    filled: bool = False
    draws: np.ndarray | None = None
    is_coarse: bool = False


class PolygonMeans:
    """Fits `estimator` to the samples, to predict the mean over polygons in the data's units.

    Without a transform each polygon is a block, and its error is Gaussian. With one, the
    estimate is the mean of the method's unbiased point estimates. Its distribution comes from
    seeded draws on the Gaussian scale, so that it keeps its skew. Those are always drawn about
    kriging: errors added to an unsmoothed map would give too high a mean.

    Those take the model as known. Under `BayesianKriging`, each draw has its own transform and
    variogram, and the estimate is their mean. With another `estimator` and an `average`, the first
    gives the estimates and the second their distribution.

    Samples in 3-D need `depths`, and each mean is then over the polygon's prism.
    """

    def __init__(
        self,
        estimator: LinearEstimator | Transformed | Averaging,
        samples: Samples,
        seed: int = 0,
        average: Averaging | None = None,
        depths: DepthInterval | None = None,
    ) -> None:
        samples.require_points("The mean over polygons")
        require_matching(samples, depths)
        self._depths = depths
        self._single: _UnderOneModel | None = None
        self._averaged: _UnderTheAverage | None = None
        if isinstance(estimator, (BayesianKriging, AveragedKriging)):
            average = estimator
        else:
            self._single = _UnderOneModel(estimator, samples, seed, average is None)
            self.why_missing = self._single.why_missing
        if average is not None:
            self._averaged = _UnderTheAverage(average.fit(samples), seed)
            self.why_missing = self._averaged.why_missing

    def predict(self, polygons: Sequence[Polygon]) -> Prediction:
        """An entry for each polygon. `quantile(0.95)` of it is the 95 % UCL of the mean."""
        with quietly():
            means = list(run_tiles(self._mean_over, polygons, "blas"))
        coarse = sum(mean.is_coarse for mean in means)
        if coarse:
            warn(
                f"{coarse:,} polygons are so large beside the variogram's range that their "
                "variances and upper confidence limits (UCLs) are overstated. Split them for "
                "tighter UCLs."
            )
        estimate = np.array([mean.estimate for mean in means])
        variance = np.array([mean.variance for mean in means])
        distribution: Distribution = Gaussian(estimate, variance)
        if count := max((len(mean.draws) for mean in means if mean.draws is not None), default=0):
            missing = np.full(count, np.nan)
            draws = [missing if mean.draws is None else mean.draws for mean in means]
            distribution = SimulatedDistribution(np.array(draws))
        if self._single and self._averaged:
            _warn_of_disagreement(estimate, distribution)
        filled = np.array([mean.filled for mean in means], dtype=bool)
        return Prediction(estimate, variance, distribution, np.full(len(means), np.nan), filled)

    def _mean_over(self, polygon: Polygon) -> _Mean:
        first, *others = (
            each.mean_over(polygon, self._depths) for each in (self._single, self._averaged) if each
        )
        if not others:
            return first
        if others[0].draws is None or np.isnan(first.estimate):
            return _Mean()
        variance = float(np.mean((others[0].draws - first.estimate) ** 2))
        return replace(others[0], estimate=first.estimate, variance=variance, filled=first.filled)


def _warn_of_disagreement(estimate: np.ndarray, distribution: Distribution) -> None:
    if above := np.count_nonzero(estimate > distribution.quantile(0.95)):
        warn(
            f"In {above:,} polygons the method's estimate is above the upper confidence limit "
            "(UCL), which is averaged over models. METHOD=bayesian gives estimates that agree with "
            "it."
        )


def _nodes(
    polygon: Polygon, depths: DepthInterval | None, model: Covariance, fewest: int, most: int
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Points, their shares of the polygon, and whether they are too far apart for the model."""
    if depths:
        points, shares, is_coarse = prism_nodes(polygon, depths, model, most)
    else:
        shortest = min(model.ellipse.lengths[:2]) if model.structured_sill else np.inf
        spacing = min(shortest / _NODES_IN_A_RANGE, polygon.spacing_for(fewest))
        spacing = max(spacing, polygon.spacing_for(most))
        points, areas = polygon.nodes(spacing)
        shares, is_coarse = areas / areas.sum(), bool(spacing > shortest / 2)
    if len(points) > _MOST_PIECES:
        raise LimitError(
            f"A polygon has too many parts; the limit is about {_MOST_PIECES:,}. Split it."
        )
    return points, shares, is_coarse


class _UnderTheAverage:
    def __init__(self, predictor: AveragedPredictor, seed: int) -> None:
        self._means, self.why_missing = AveragedMeans(predictor, seed), predictor.why_missing
        self._model = predictor.members[0].draws.model
        self._places = predictor.posterior.samples.coordinates

    def mean_over(self, polygon: Polygon, depths: DepthInterval | None) -> _Mean:
        # With fewer points than samples, the points' own error would swamp that of the samples.
        wanted = _NODES_FOR_A_SAMPLE * int(polygon.contains(self._places).sum())
        fewest = min(max(wanted, _FEWEST_NODES), _MOST_SIMULATED_NODES)
        points, shares, is_coarse = _nodes(
            polygon, depths, self._model, fewest, min(2 * fewest, _MOST_SIMULATED_NODES)
        )
        draws = self._means.draws(points, shares)
        if draws is None:
            return _Mean()
        return _Mean(float(draws.mean()), float(draws.var()), False, draws, is_coarse)


class _UnderOneModel:
    def __init__(
        self,
        estimator: LinearEstimator | Transformed,
        samples: Samples,
        seed: int,
        gives_limits: bool,
    ) -> None:
        self._seed = seed
        self._is_transformed = isinstance(estimator, Transformed)
        if isinstance(estimator, Transformed):
            self._transformed = replace(estimator, back_transform="mean").fit(samples)
            self._linear, self._on_scores = estimator.estimator, self._transformed.on_scores
            if isinstance(self._linear, (MScale, ConstrainedKriging)):
                if gives_limits:
                    note(
                        "Upper confidence limits (UCLs) and probabilities come from simulations "
                        "based on ordinary kriging."
                    )
                self._linear = plain_kriging(
                    self._linear.model, self._linear.neighbours, trend_of(self._linear)
                )
                with quietly():
                    self._on_scores = self._linear.fit(self._transformed.transform.apply(samples))
            self.why_missing = self._transformed.why_missing
        else:
            self._linear, self._on_scores = estimator, estimator.fit(samples)
            self.why_missing = self._on_scores.why_missing
        self._search = None
        if not isinstance(self._on_scores, MeanPredictor):
            with quietly():
                self._search = neighbour_search(self._on_scores.layout, self._linear.neighbours)

    def mean_over(self, polygon: Polygon, depths: DepthInterval | None) -> _Mean:
        most = _MOST_SIMULATED_NODES if self._is_transformed else _MOST_NODES
        points, weights, is_coarse = _nodes(
            polygon, depths, self._on_scores.model, _FEWEST_NODES, most
        )
        predictor = self._predictor_for(points)
        if predictor is None:
            return _Mean()
        if self._is_transformed:
            mean = self._skewed_mean(predictor, points, weights)
        else:
            centre = weights @ points
            result = predictor.predict([centre], Region(points - centre, weights))
            mean = _Mean(result.estimate[0], result.variance[0], result.filled[0])
        return replace(mean, is_coarse=is_coarse)

    def _predictor_for(self, points: np.ndarray) -> LinearPredictor | None:
        """One system for the whole polygon, over the neighbours of all its points."""
        if self._search is None:
            return self._on_scores
        layout = self._on_scores.layout
        found = self._search.find(points - layout.origin)
        if (found < 0).all(axis=0).any():
            return None
        while len(np.unique(found)) > _MOST_SAMPLES and len(found) > 1:
            found = found[: len(found) // 2]
        used = np.union1d(found[found >= 0], self._trend_rows)
        near = Samples(
            layout.coordinates[used] + layout.origin, layout.values[used], floor=NO_FLOOR
        )
        predictor = replace(self._linear, neighbours=0).fit(near)
        if layout.doubts is not None:
            predictor.layout.doubts = predictor.layout.from_rows @ layout.doubts[used]
        return predictor

    @cached_property
    def _trend_rows(self) -> np.ndarray:
        """A trend of the whole site needs samples from all of it, and from every class."""
        if isinstance(self._on_scores, DetrendedPredictor):
            return self._on_scores.drift.spread_rows(_FOR_A_TREND)
        return np.empty(0, dtype=np.intp)

    @cached_property
    def _normals(self) -> np.ndarray:
        # Every polygon gets the same draws, so its result does not depend on the others.
        shape = (2 * _MOST_SIMULATED_NODES, _DRAWS // 2)
        return np.random.default_rng(self._seed).standard_normal(shape)

    def _skewed_mean(
        self, predictor: LinearPredictor, points: np.ndarray, weights: np.ndarray
    ) -> _Mean:
        unbiased = self._transformed.predict(points, SPOT)
        estimate = float(weights @ unbiased.estimate)
        covariances = _error_covariances(predictor, points)
        if not (np.isfinite(estimate) and np.isfinite(covariances).all()):
            return _Mean()
        variances, directions = linalg.eigh(covariances)
        kept = slice(-len(self._normals), None)
        # The symmetric root does not depend on the signs that LAPACK gives the directions.
        root = directions[:, kept] * np.sqrt(np.maximum(variances[kept], 0.0))
        if len(points) <= len(self._normals):
            root = linalg.matmul(root, directions.T)
        errors = linalg.matmul(root, self._normals[: root.shape[1]])
        scores = self._on_scores.predict(points, SPOT).estimate[:, None] + np.hstack(
            [errors, -errors]
        )

        draws = weights @ self._transformed.transform.mean_over_noise(
            scores, predictor.model.nugget
        )
        variance = float(np.mean((draws - estimate) ** 2))
        return _Mean(estimate, variance, bool(unbiased.filled.any()), draws)


def _error_covariances(predictor: LinearPredictor, points: np.ndarray) -> np.ndarray:
    """Covariances of the estimation errors at `points`, for any weights that sum to one."""
    model, layout = predictor.model, predictor.layout
    if isinstance(predictor, MeanPredictor):
        return np.full((len(points),) * 2, (model.nugget + model.error) / len(layout))
    weights, places = layout_weights(predictor, points).toarray(), layout.coordinates
    among_samples = sample_covariances(model, places, model.nugget + model.error)
    if layout.doubts is not None:
        among_samples += linalg.matmul(layout.doubts, layout.doubts.T) / layout.doubts.shape[1]
    return error_covariances(model, points - layout.origin, places, weights, among_samples)
