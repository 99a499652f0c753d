"""The nearest points to each of many close targets, several times faster than a query for each."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..runtime import linalg
from ..samples import Samples

_GROUP = 16
_FEWEST_TARGETS = 256
# Beyond this many candidates for each neighbour, the groups are too wide to gain anything.
_MOST_CANDIDATES = 4.0


def nearest_sets(tree: cKDTree, targets: np.ndarray, count: int, edge: float) -> np.ndarray:
    """For each target (rows), the rising numbers of its nearest `count` points within `edge`.

    Gaps of -1 come first. One query serves a group of targets, and any target for which the
    group's candidates cannot be proved to hold its nearest has a query of its own.
    """
    sets = np.empty((len(targets), count), dtype=np.intp)
    is_open = np.ones(len(targets), dtype=bool)
    if len(targets) >= _FEWEST_TARGETS and count < tree.n and tree.m <= 3:
        rows, found = _from_groups(tree, targets, count, edge)
        sets[rows], is_open[rows] = found, False
    if is_open.any():
        found = tree.query(targets[is_open], count, distance_upper_bound=edge)[1].reshape(-1, count)
        found[found == tree.n] = -1
        sets[is_open] = np.sort(found, axis=1)
    return sets


def neighbours_of(
    samples: Samples, rows: np.ndarray, count: int, generator: np.random.Generator
) -> np.ndarray:
    """For each of `rows`, that sample and its nearest `count`. A tiny shift settles equal gaps."""
    points = (samples.coordinates - samples.coordinates.min(axis=0)) / (samples.diagonal or 1.0)
    points = points + generator.uniform(-1e-7, 1e-7, points.shape)
    return cKDTree(points).query(points[rows], min(count + 1, len(points)))[1]


def _from_groups(
    tree: cKDTree, targets: np.ndarray, count: int, edge: float
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the targets that their group settles, and their sets."""
    rows = _groups(targets)
    points = targets[rows]
    centres = np.einsum("gtd->gd", points) / _GROUP
    points -= centres[:, None]
    squares = np.einsum("gtd,gtd->gt", points, points)

    reach = np.median(tree.query(centres[:: len(centres) // 8], [count])[0])
    spread = math.sqrt(np.median(squares.max(axis=1)))
    wanted = count * (1 + 1.3 * spread / max(reach, 1e-300, spread / 9)) ** targets.shape[1] + 4
    if wanted > _MOST_CANDIDATES * count + 4 or reach > edge:
        return np.empty(0, dtype=np.intp), np.empty((0, count), dtype=np.intp)
    distances, candidates = tree.query(centres, min(int(wanted), tree.n))
    # A point that is no candidate lies at least this far from the target.
    farthest = distances[:, -1:] if candidates.shape[1] < tree.n else np.inf
    clear = np.clip(farthest - np.sqrt(squares), 0.0, edge)

    of_targets = np.dstack([-2 * points, np.ones(rows.shape)])

    def ranks() -> np.ndarray:
        """Squared distances, less a term that is the same along each row."""
        lags = np.take(tree.data, candidates, axis=0) - centres[:, None]
        terms = np.dstack([lags, np.einsum("gcd,gcd->gc", lags, lags)])
        return linalg.matmul(of_targets, terms.transpose(0, 2, 1))

    # Selecting is twice as quick while the candidates are in their order from the centre.
    nearly_sorted = ranks()
    nearly_sorted.partition(count - 1)
    last = nearly_sorted[..., count - 1] + 1e-14 * distances[:, -1:] ** 2
    candidates.sort(axis=1)
    chosen = ranks() <= last[..., None]
    is_settled = (last + squares < clear**2) & (
        np.einsum("gtc->gt", chosen, dtype=np.int16) == count
    )
    chosen[~is_settled] = False
    group_of = np.broadcast_to(candidates[:, None], chosen.shape)
    return rows[is_settled], group_of[chosen].reshape(-1, count)


def _groups(points: np.ndarray) -> np.ndarray:
    """Row numbers (groups, members) of points that lie close together. The last may repeat one.

    The points are cut into slabs along each axis in turn, so that groups come out nearly square.
    """
    axes = np.ascontiguousarray(points.T)
    low, sides = axes.min(axis=1), np.ptp(axes, axis=1) + 1e-150
    groups = -(-len(points) // _GROUP)
    order, slab, size = np.arange(len(points)), np.zeros(len(points), dtype=np.intp), groups
    shortest_first = np.argsort(sides)
    for done, axis in enumerate(shortest_first):
        along = (axes[axis, order] - low[axis]) / sides[axis]
        order = order[np.argsort(2 * slab + along, kind="stable")]
        if axis == shortest_first[-1]:
            break
        left = sides[shortest_first[done:]]
        cuts = max(round((size * np.prod(sides[axis] / left)) ** (1 / len(left))), 1)
        size = math.ceil(size / cuts)
        slab = slab * cuts + (np.arange(len(slab)) - np.searchsorted(slab, slab)) // (size * _GROUP)
    return np.pad(order, (0, groups * _GROUP - len(order)), "edge").reshape(groups, _GROUP)
