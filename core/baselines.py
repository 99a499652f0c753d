"""Interpolators without a model, to compare the others with. They give no variance."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from .errors import InputError
from .estimator import Estimator, Predictor
from .geometry.ellipse import Ellipse
from .geometry.layout import Layout, is_among
from .geometry.neighbourhood import NearestSamples, Neighbourhood, neighbour_search
from .geometry.support import POINT, Support
from .prediction import Gaussian, Prediction
from .runtime.monitor import quietly, warn
from .runtime.tiles import run_tiles, slices
from .samples import Samples, Targets
from .variogram.model import Structure, Variogram

# Under an endless range a block gets its fewest points.
_NO_MODEL = Variogram((Structure("spherical", 0.0, 1e100),))
_PAIRS_IN_A_TILE = 400_000


@dataclass(frozen=True)
class _BaselinePredictor(Predictor):
    layout: Layout
    at_points: Callable[[np.ndarray, np.ndarray], np.ndarray]
    samples_used: int

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        layout = self.layout
        targets = Targets.of(targets, layout.dimensions)
        points, left_out = targets.coordinates - layout.origin, layout.left_out(targets)
        nodes = support.nodes(_NO_MODEL, layout.dimensions)

        def average(rows: slice) -> np.ndarray:
            return nodes.weights @ [
                self.at_points(points[rows] + each, left_out[:, rows]) for each in nodes.offsets
            ]

        tiles = slices(len(points), _PAIRS_IN_A_TILE // self.samples_used)
        estimate = np.concatenate([np.empty(0), *run_tiles(average, tiles)])
        unknown = np.full(len(points), np.nan)
        filled = np.zeros(len(points), dtype=bool)
        return Prediction(estimate, unknown, Gaussian(estimate, unknown), unknown, filled)


def _layout(samples: Samples) -> Layout:
    if samples.censored.any():
        warn(
            "This method has no model to impute non-detects from, so they count as half their "
            "detection limit."
        )
        samples = Samples(samples.coordinates, samples.values / (1 + samples.censored))
    with quietly():
        return Layout(samples, keep_replicates=True)


@dataclass(frozen=True)
class InverseDistance(Estimator):
    """Weights that fall as distance to the `power` (Waller and Gotway 2004, eq. 8.20).

    Distance is measured in the shape of the search ellipse, if there is one. Clusters count for too
    much, and the map shows a bull's-eye round each sample. A negative `power` raises `InputError`.
    There is no variance.

    >>> InverseDistance().fit(Samples([[0, 0], [3, 0]], [1, 6])).predict([[1, 0]]).estimate
    array([2.])
    """

    power: float = 2.0
    neighbours: Neighbourhood | int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.power < math.inf:
            raise InputError(f"The power is {self.power:g}. Give zero or more; 2 is usual.")

    def fit(self, samples: Samples) -> Predictor:
        samples.require_points("Inverse distance")
        layout = _layout(samples)
        search = neighbour_search(layout, self.neighbours)
        shape = (Neighbourhood.of(self.neighbours).ellipse or Ellipse(1.0)).scaled_to(1.0)
        at_points = partial(_by_inverse_distance, layout, search, shape, self.power)
        return _BaselinePredictor(
            layout, at_points, len(layout) if search is None else search.count
        )


def _by_inverse_distance(
    layout: Layout,
    search: NearestSamples | None,
    shape: Ellipse,
    power: float,
    points: np.ndarray,
    left_out: np.ndarray,
) -> np.ndarray:
    indices = np.arange(len(layout))[:, None]
    if search is not None:
        indices = search.sets(points, left_out)
    elif len(left_out):
        indices = np.where(is_among(indices, left_out), -1, indices)
    lags = np.array([axis[indices] - own for axis, own in zip(layout.coordinates.T, points.T)])
    distance = shape.reduced_distance(lags)
    distance = np.where(indices < 0, np.inf, np.maximum(distance, layout.tolerance))
    nearest = distance.min(axis=0)
    with np.errstate(invalid="ignore"):
        weights = (nearest / distance) ** power * (indices >= 0)
        weights = np.where(nearest > layout.tolerance, weights, distance == nearest)
        return np.sum(weights * layout.values[indices], axis=0) / weights.sum(axis=0)


@dataclass(frozen=True)
class MovingAverage(Estimator):
    """The mean of the samples within `radius`: N-d of Abt, Welch and Sacks (1998).

    `radius` may be an `Ellipse`. With fewer than `minimum` samples there is no estimate. There is
    no variance.

    >>> samples = Samples([[0, 0], [3, 0], [9, 0]], [1, 6, 50])
    >>> MovingAverage(2).fit(samples).predict([[1, 0], [6, 0]]).estimate
    array([3.5, nan])
    """

    radius: float | Ellipse
    minimum: int = 1

    def fit(self, samples: Samples) -> Predictor:
        samples.require_points("A moving average")
        layout = _layout(samples)
        ellipse = self.radius if isinstance(self.radius, Ellipse) else Ellipse(self.radius)
        reduce = ellipse.matrix(layout.dimensions).T
        edge = 1 + layout.tolerance * np.abs(reduce).max()
        tree = cKDTree(layout.coordinates @ reduce)
        at_points = partial(_by_moving_average, layout, tree, reduce, edge, self.minimum)
        some = tree.data[:: len(layout) // 200 + 1]
        most = int(tree.query_ball_point(some, edge, return_length=True).max())
        return _BaselinePredictor(layout, at_points, max(most, 32))


def _by_moving_average(
    layout: Layout,
    tree: cKDTree,
    reduce: np.ndarray,
    edge: float,
    minimum: int,
    points: np.ndarray,
    left_out: np.ndarray,
) -> np.ndarray:
    pairs = cKDTree(points @ reduce).sparse_distance_matrix(tree, edge, output_type="ndarray")
    pairs = pairs[~is_among(pairs["j"], left_out[:, pairs["i"]])]
    counts = np.bincount(pairs["i"], minlength=len(points))
    sums = np.bincount(pairs["i"], layout.values[pairs["j"]], len(points))
    return sums / np.where(counts >= max(minimum, 1), counts, np.nan)


def covering_radius(samples: Samples) -> float:
    """A round radius that holds about eight samples."""
    some = samples.coordinates[samples.canonical_order()[:: len(samples) // 2000 + 1]]
    reach = cKDTree(samples.coordinates).query(some, [min(9, len(samples))])[0]
    return float(f"{np.median(reach) or samples.diagonal:.2g}")
