"""What all estimators share that are weighted sums of the samples under a variogram model."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Callable, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .censoring.draws import censored_draws
from .errors import InputError
from .estimator import Estimator, Predictor
from .geometry.layout import Layout, is_among
from .geometry.neighbourhood import Neighbourhood
from .geometry.sample_nodes import LikeSample
from .geometry.support import POINT, Covariance, Nodes, Point, Support
from .prediction import Gaussian, Prediction
from .runtime import linalg
from .runtime.executors import Result
from .runtime.monitor import warn
from .runtime.tiles import Workload, compact_tiles, run_tiles
from .sample_supports import SampleSupports
from .samples import NO_FLOOR, Samples, Targets
from .trend import Trend
from .variogram.model import Variogram
from .variogram.stability import stabilised


@dataclass(frozen=True, eq=False)
class TargetTile:
    targets: Targets
    #: Coordinates from the layout's origin.
    points: np.ndarray
    #: The sampled place whose nugget each target shares, or -1.
    places: np.ndarray
    #: The samples that each target (columns) must not use.
    left_out: np.ndarray

    def take(self, rows: np.ndarray) -> TargetTile:
        parts = self.points[rows], self.places[rows], self.left_out[:, rows]
        return TargetTile(self.targets.take(rows), *parts)


@dataclass(frozen=True, eq=False)
class TileSolution:
    estimate: np.ndarray
    variance: np.ndarray
    smoothing: np.ndarray
    #: Gives sample numbers and their weights, one column for each target.
    weights: Callable[[], tuple[np.ndarray, np.ndarray]]
    filled: np.ndarray | bool = False

    def applied_to(self, values: np.ndarray) -> np.ndarray:
        """The weighted sums (targets by columns) of these columns over the samples."""
        return _weighted(self, values)


#: Gives a tile's estimates from several sets of values (columns), and their one variance.
ColumnSolver = Callable[[TargetTile], tuple[np.ndarray, np.ndarray]]


def _weighted(solution: TileSolution, values: np.ndarray) -> np.ndarray:
    """The weighted sums of each column. Weights on a second variable's samples are passed over."""
    indices, weights = solution.weights()
    if indices.shape[1] == 1 and weights.shape[1] > 1:
        # Every target uses every sample.
        return linalg.matmul(weights[: len(values)].T, values)
    indices, weights = (part.T for part in np.broadcast_arrays(indices, weights))
    is_used = (indices >= 0) & (indices < len(values))
    starts = np.arange(len(weights) + 1) * weights.shape[1]
    entries = (weights * is_used).ravel(), (indices * is_used).ravel(), starts
    return sparse.csr_matrix(entries, (len(weights), len(values))) @ values


class LinearPredictor(Predictor):
    workload: Workload = "elementwise"
    tile_size = 4096
    #: How many times that size a tile may have if no weights are asked for.
    widening = 1
    #: The mean that takes up whatever the weights lack of a sum of one.
    centre = 0.0
    #: Whether the variance is that of the weights, at the samples' real positions.
    has_exact_variance = True

    def __init__(self, model: Covariance, layout: Layout) -> None:
        self.model = model
        self.layout = layout
        self._nodes: dict[int, tuple[Support, Nodes]] = {}

    @abstractmethod
    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        """Prepare for one support, and give the function that solves a tile of targets."""

    def honours_samples(self) -> bool:
        """Whether a point on a lone sample takes its value, with no variance."""
        return self.model.error == 0

    def nodes(self, support: Support) -> Nodes:
        # A raster asks for the same one or two supports tile after tile.
        known = self._nodes.get(id(support))
        if known is None or known[0] is not support:
            known = support, support.nodes(self.model, self.layout.dimensions)
            self._nodes = {**dict(list(self._nodes.items())[-2:]), id(support): known}
        return known[1]

    @property
    def measurement_error(self) -> float:
        return self.model.error

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        targets = Targets.of(targets, self.layout.dimensions)
        estimate, variance, smoothing = np.empty((3, len(targets)))
        filled = np.zeros(len(targets), dtype=bool)
        widening = self.widening if self.layout.doubts is None else 1
        for rows, tile, solution in self._by_tile(targets, support, self.solver, widening):
            estimate[rows], smoothing[rows] = solution.estimate, solution.smoothing
            variance[rows], filled[rows] = np.maximum(solution.variance, 0.0), solution.filled
            known, sample = self.known_exactly(tile.places)
            estimate[rows[known]] = self.layout.values[sample]
            variance[rows[known]] = smoothing[rows[known]] = 0.0
            if self.layout.doubts is not None:
                shifts = _weighted(solution, self.layout.doubts)
                shifts[known] = self.layout.doubts[sample]
                # The doubt adds to the error, and is as much variation that the estimate lacks.
                variance[rows] += np.mean(shifts**2, axis=1)
                smoothing[rows] += np.mean(shifts**2, axis=1)
        return Prediction(estimate, variance, Gaussian(estimate, variance), smoothing, filled)

    def weights(self, targets: Targets | ArrayLike, support: Support = POINT) -> sparse.csr_matrix:
        """The weight of each sample (columns, in the order given) for each target (rows)."""
        targets = Targets.of(targets, self.layout.dimensions)
        entries = []
        for rows, tile, solution in self._by_tile(targets, support, self.solver):
            indices, weights = np.broadcast_arrays(*solution.weights())
            known, sample = self.known_exactly(tile.places)
            used = (indices >= 0) & ~known
            target_rows = np.broadcast_to(rows, used.shape)
            entries.append((weights[used], target_rows[used], indices[used]))
            entries.append((np.ones(len(sample)), rows[known], sample))
        values, *positions = (np.concatenate(column) for column in zip(*entries))
        shape = (len(targets), len(self.layout))
        return sparse.csr_matrix((values, tuple(positions)), shape) @ self.layout.from_rows

    def add_estimates(
        self, totals: np.ndarray, targets: Targets, support: Support, values: np.ndarray
    ) -> None:
        """Add to `totals` the estimates from each column of `values` at the layout's samples."""
        solver = partial(self.interpolator, values - self.centre)
        for rows, _, estimates in self._by_tile(targets, support, solver):
            totals[rows] += estimates + self.centre

    def predict_columns(
        self, targets: Targets, support: Support, values: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The estimates from each column of `values` at the samples, and their one variance."""
        estimates, variance = np.empty((len(targets), values.shape[1])), np.empty(len(targets))
        solver = partial(self.column_solver, values)
        for rows, tile, (own, spread) in self._by_tile(targets, support, solver):
            estimates[rows], variance[rows] = own, np.maximum(spread, 0.0)
            known, sample = self.known_exactly(tile.places)
            estimates[rows[known]], variance[rows[known]] = values[sample], 0.0
        return estimates, variance

    def column_solver(self, values: np.ndarray, nodes: Nodes) -> ColumnSolver:
        """For weights that sum to one."""
        solve = self.solver(nodes)

        def solve_columns(tile: TargetTile) -> tuple[np.ndarray, np.ndarray]:
            solution = solve(tile)
            return _weighted(solution, values), solution.variance

        return solve_columns

    def interpolator(self, values: np.ndarray, nodes: Nodes) -> Callable[[TargetTile], np.ndarray]:
        solve = self.solver(nodes)
        return lambda tile: _weighted(solve(tile), values)

    def _by_tile(
        self,
        targets: Targets,
        support: Support,
        solver: Callable[[Nodes], Callable[[TargetTile], Result]],
        widening: int = 1,
    ) -> Iterator[tuple[np.ndarray, TargetTile, Result]]:
        nodes = self.nodes(support)
        solve = solver(nodes)

        def work(rows: np.ndarray) -> tuple[np.ndarray, TargetTile, Result]:
            part = targets.take(rows)
            points = part.coordinates - self.layout.origin
            places = self.layout.place_at(points) if nodes.shares_nugget else np.full(len(rows), -1)
            tile = TargetTile(part, points, places, self.layout.left_out(part))
            return rows, tile, solve(tile)

        # Each node and each sample left out adds work, and a tile must stay small and quick.
        passes = max(len(nodes.weights) // 16, targets.without.shape[1] // 4, 1)
        size = max(self.tile_size * widening // passes, 1)
        tiles = compact_tiles(targets.coordinates, size) if len(targets) else []
        return run_tiles(work, tiles, self.workload)

    def known_exactly(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which targets, given their sampled places, equal a sample; and those samples."""
        known = (places >= 0) & (self.layout.points_at_place[places] == 1) & self.honours_samples()
        return known, self.layout.first_at_place[places[known]]


class MeanPredictor(LinearPredictor):
    """The samples' mean everywhere: the best that any method can do without spatial structure."""

    def nodes(self, support: Support) -> Nodes:
        is_point = isinstance(support, Point)
        offsets = np.zeros((1, self.layout.dimensions))
        share = support.nugget_share if isinstance(support, LikeSample) else is_point
        return Nodes(offsets, np.ones(1), self.model.nugget * share, is_point)

    @property
    def _worth(self) -> np.ndarray:
        """How many points each sample is as good as."""
        supports, nugget, error = self.layout.supports, self.model.nugget, self.model.error
        if not (supports and nugget):
            return np.ones(len(self.layout))
        return (nugget + error) / (nugget * supports.nugget_share + error)

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        first, indices = self.layout.values[0], np.arange(len(self.layout))[:, None]
        worth = self._worth
        values = (self.layout.values - first) * worth

        def solve(tile: TargetTile) -> TileSolution:
            count = worth.sum() - np.sum(worth[tile.left_out] * (tile.left_out >= 0), axis=0)
            total = values.sum() - np.sum(values[tile.left_out] * (tile.left_out >= 0), axis=0)
            of_mean = (self.model.nugget + self.model.error) / count
            return TileSolution(
                first + total / count,
                nodes.variance + of_mean,
                nodes.variance - of_mean,
                lambda: (indices, ~is_among(indices, tile.left_out) * worth[:, None] / count),
            )

        return solve

    def interpolator(self, values: np.ndarray, nodes: Nodes) -> Callable[[TargetTile], np.ndarray]:
        return lambda tile: np.average(values, axis=0, weights=self._worth)


def _admit_limits(model: Variogram, supports: SampleSupports, has_non_detects: bool) -> None:
    if model.nugget and not model.error and supports.nugget_share.min() < 1:
        warn(
            "The model has no error term, so all of its nugget shrinks with increments and length. "
            "The laboratory's error does not: if it matters, give it as error(...) in the model."
        )
    if has_non_detects:
        warn(
            "The values below the detection limits are drawn as if all samples were points. "
            "Only the estimates from them allow for the supports."
        )


@dataclass(frozen=True)
class LinearEstimator(Estimator):
    """The base of estimators that are weighted sums of the samples under a variogram `model`.

    `neighbours` is a `Neighbourhood`, or just its count: 0 is all, and None decides.
    """

    #: The method's name, if it cannot work with a model that has no sill.
    NEEDS_SILL: ClassVar[str] = ""
    #: Whether a model without spatial structure leaves nothing but the samples' mean.
    FLAT_WITHOUT_STRUCTURE: ClassVar[bool] = True

    model: Variogram
    neighbours: Neighbourhood | int | None = None

    def fit(self, samples: Samples) -> LinearPredictor:
        """Prepare the samples, draw any non-detects, and give the predictor.

        It warns of a model that has no spatial structure, or that is too smooth and so is given a
        small error. Raises `InputError` if the model has no variance or lacks a sill that the
        method needs, and `LimitError` for too many neighbours or non-detects.
        """
        if isinstance(self.model, str):
            raise InputError("The model is text. Read it with Variogram.parse first.")
        if self.model.total_sill == 0 and np.ptp(samples.values) > 0:
            raise InputError("The model has no variance, but the values vary. Give it a sill.")
        if self.NEEDS_SILL:
            self.model.require_sill(self.NEEDS_SILL)
        if samples.supports:
            _admit_limits(self.model, samples.supports, bool(samples.censored.any()))
        draws = None
        if samples.censored.any():
            draws = censored_draws(self.model, samples, drift=self.drift(samples))
        layout = Layout(samples, self.model.noise > 0, draws)
        model = self.model.as_covariance(samples.diagonal)
        if model.has_structure:
            model = stabilised(model, Samples(layout.coordinates, layout.values, floor=NO_FLOOR))
            return self.predictor(model, layout)
        cause = "All values are equal" if np.ptp(samples.values) == 0 else "It is a pure nugget"
        if (self.FLAT_WITHOUT_STRUCTURE and not trend_of(self)) or model.total_sill == 0:
            warn(
                f"The model has no spatial structure. {cause}, so every estimate is the "
                "samples' mean and the map is flat."
            )
            return MeanPredictor(model, layout)
        warn(
            f"The model has no spatial structure. {cause}, so the map shows only the mean or trend."
        )
        return self.predictor(model, layout)

    def drift(self, samples: Samples) -> np.ndarray | None:
        """The terms of the mean at the samples, if it is more than a constant."""
        trend = trend_of(self)
        return trend.design(samples) if trend else None

    @abstractmethod
    def predictor(self, model: Variogram, layout: Layout) -> LinearPredictor:
        """The step of `fit` that a subclass supplies, given the prepared model and samples."""


def trend_of(estimator: Estimator) -> Trend | None:
    """That of a method which takes one."""
    return getattr(estimator, "trend", None)
