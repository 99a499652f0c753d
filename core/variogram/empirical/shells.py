"""The classical sums in each lag for many samples, without sorting each pair into its lag.

Seen from a small group of samples, each other sample lies within a lag's edge for all of them,
for none, or in a thin shell round that edge. Only the shell is compared pair by pair.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...runtime import linalg
from ...runtime.monitor import checkpoint
from ...runtime.tiles import compact_tiles, run_tiles, slices
from ...samples import Samples
from .lags import Lags

_GROUP = 100
# Each group looks at every later sample, which pays only within these counts.
_FEWEST, _MOST = 3000, 60_000
_MOST_EDGES, _MOST_EDGES_ACROSS = 100, 8
_STEPS = 60_000


def sums_by_shells(samples: Samples, lags: Lags) -> np.ndarray | None:
    """Pairs, summed distances and summed squared differences in each lag.

    None where going pair by pair is quicker.
    """
    edges = lags.edges
    if not _FEWEST <= len(samples) <= _MOST or len(edges) > _MOST_EDGES:
        return None
    groups = compact_tiles(samples.coordinates, _GROUP)
    widths = [np.linalg.norm(np.ptp(samples.coordinates[rows], axis=0)) for rows in groups]
    if np.mean(widths) > _MOST_EDGES_ACROSS * edges[0]:
        return None
    order, ends = np.concatenate(groups), np.cumsum([len(rows) for rows in groups])
    points, values = samples.coordinates[order], samples.values[order]

    def tally(part: slice) -> np.ndarray:
        sums = np.zeros((3, len(edges)))
        for rows, end in zip(groups[part], ends[part]):
            checkpoint()
            own = slice(end - len(rows), end)
            # About the median, an outlier costs no digits in the lags that do not hold it.
            centred = values[own.start :] - np.median(values[own])
            first, later = centred[: len(rows)], centred[len(rows) :]
            distance = pdist(points[own])
            sums += lags.sums(lags.index(distance), distance, pdist(first[:, None], "sqeuclidean"))
            sums += _between(points[own], first, points[end:], later, edges)
        return sums

    return np.maximum(sum(run_tiles(tally, slices(len(groups), 4), "blas")), 0.0)


def _between(
    points: np.ndarray,
    values: np.ndarray,
    others: np.ndarray,
    other_values: np.ndarray,
    edges: np.ndarray,
) -> np.ndarray:
    centre = (points.min(axis=0, keepdims=True) + points.max(axis=0)) / 2
    radius = cdist(centre, points).max()
    # Whole steps sort several times faster than distances. Two more to each side cover that.
    step = (edges[-1] + radius) / _STEPS
    steps = np.minimum(cdist(centre, others)[0] / step, _STEPS + 2).astype(np.uint16)
    near = np.flatnonzero(steps <= _STEPS + 1)
    near = near[np.argsort(steps[near], kind="stable")]
    starts, stops = np.searchsorted(
        steps[near], [(edges - radius) / step - 2, (edges + radius) / step + 2]
    )

    distance = _distances(np.take(others, near, axis=0) - centre, points - centre)
    far_values, ones = other_values[near], np.ones(len(points))
    # (a - b)² is the sum of these terms' products.
    of_far = np.column_stack([np.ones(len(near)), far_values, far_values**2])
    of_own = np.array([values**2, -2 * values, ones])
    whole = np.zeros((3, len(near) + 1))
    by_row = [
        np.full(len(near), len(points)),
        linalg.matmul(distance, ones),
        linalg.matmul(of_far, of_own.sum(axis=1)),
    ]
    np.cumsum(by_row, axis=1, out=whole[:, 1:])

    sums, products = whole[:, starts], np.empty((len(edges), 3, len(points)))
    for lag, (edge, start, stop) in enumerate(zip(edges.tolist(), starts, stops)):
        shell = distance[start:stop]
        inside = np.less(shell, edge, out=np.empty(shell.shape))
        sums[1, lag] += linalg.vdot(inside, shell)
        # Unlike `matmul`, `dot` lets other threads run however small its result.
        linalg.dot(of_far[start:stop].T, inside, products[lag])
    sums[0] += products[:, 0].sum(axis=1)
    sums[2] += np.einsum("eks,ks->e", products, of_own)
    return np.diff(sums, prepend=0.0)


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """By one matrix product. The squares are raised by their rounding, so that none is negative."""
    squares = [np.einsum("pd,pd->p", each, each) * (1 + 2e-15) for each in (first, second)]
    left = np.vstack([first.T, squares[0], np.ones(len(first))])
    product = linalg.matmul(left.T, np.vstack([-2 * second.T, np.ones(len(second)), squares[1]]))
    return np.sqrt(product, out=product)
