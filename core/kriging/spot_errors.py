"""The errors of a linear method's estimates at several spots, taken together."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..geometry.support import SPOT, Covariance, Nodes
from ..linear import LinearPredictor, TargetTile, TileSolution
from ..runtime import linalg
from ..runtime.tiles import slices
from .system import add_shared_nugget, sample_covariances


def layout_weights(predictor: LinearPredictor, points: np.ndarray) -> sparse.csr_matrix:
    """The weight of each of the layout's samples (columns) for each point (rows)."""
    # Averaged replicates share their weight equally, so summing it undoes `from_rows`.
    return predictor.weights(points, SPOT) @ (predictor.layout.from_rows > 0).T


def error_covariances(
    model: Covariance,
    points: np.ndarray,
    places: np.ndarray,
    weights: np.ndarray,
    among_samples: np.ndarray,
) -> np.ndarray:
    """For any weights that sum to one, on samples at `places` that have those covariances."""
    with_truth = linalg.matmul(weights, model.between(places, points))
    errors = model.between(points, points) - with_truth - with_truth.T
    return errors + linalg.matmul(linalg.matmul(weights, among_samples), weights.T)


def with_exact_variance(
    solution: TileSolution, predictor: LinearPredictor, tile: TargetTile, nodes: Nodes
) -> TileSolution:
    """With the variances that its weights w give: those of the target, -2 w'c and w'Cw."""
    model, layout = predictor.model, predictor.layout
    indices, weights = np.broadcast_arrays(*solution.weights())
    of_estimate, with_target = np.empty((2, len(tile.points)))
    at_once = (
        len(tile.points) if len(layout) <= max(len(indices), 500) else 1500 // len(indices) + 1
    )
    for part in slices(len(tile.points), at_once):
        is_used, targets = indices[:, part] >= 0, tile.take(np.arange(part.start, part.stop))
        used, rows = np.unique(indices[:, part][is_used], return_inverse=True)
        own = np.zeros((len(used), len(targets.points)))
        np.add.at(own, (rows, np.nonzero(is_used)[1]), weights[:, part][is_used])
        places = layout.coordinates[used]
        among = sample_covariances(model, places, model.nugget + model.error)
        covariances = nodes.between(model, places, targets.points)
        add_shared_nugget(covariances, model.nugget, layout, used[:, None], targets)
        of_estimate[part] = np.sum(own * linalg.matmul(among, own), axis=0)
        with_target[part] = np.sum(own * covariances, axis=0)
    smoothing = np.where(np.isnan(solution.estimate), np.nan, nodes.variance - of_estimate)
    return replace(
        solution, variance=smoothing + 2 * (of_estimate - with_target), smoothing=smoothing
    )
