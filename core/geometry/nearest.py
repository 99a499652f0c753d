"""The nearest points to each of many close targets, several times faster than a query for each."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..runtime import linalg
from ..samples import Samples

_FEWEST_TARGETS = 256
_SMALLEST_GROUP, _LARGEST_GROUP = 9, 100
# Beyond this many candidates for each neighbour, the groups are too wide to gain anything.
_MOST_CANDIDATES = 4.0


@dataclass(frozen=True, eq=False)
class Groups:
    """Close targets, and the points among which each group's members find their nearest."""

    #: The targets' rows (groups, members). The last group may repeat one.
    rows: np.ndarray
    #: The points' numbers (groups, candidates).
    candidates: np.ndarray
    #: Whether a candidate is among a member's nearest (groups, candidates, members).
    chosen: np.ndarray
    #: Whether that is proved (groups, members). A member for which it is not has chosen nothing.
    is_settled: np.ndarray

    def ordered_by(self, keys: np.ndarray) -> Groups:
        """The same, with each group's candidates in the order of their rising `keys`."""
        groups, candidates, members = self.chosen.shape
        order = np.argsort(keys, axis=1, kind="stable") + candidates * np.arange(groups)[:, None]
        chosen = np.take(self.chosen.reshape(-1, members), order, axis=0)
        return Groups(self.rows, np.take(self.candidates, order), chosen, self.is_settled)


def nearest_sets(tree: cKDTree, targets: np.ndarray, count: int, edge: float) -> np.ndarray:
    """For each target (rows), the rising numbers of its nearest `count` points within `edge`.

    Gaps of -1 come first. A target that its group does not settle has a query of its own.
    """
    sets = np.empty((len(targets), count), dtype=np.intp)
    is_open = np.ones(len(targets), dtype=bool)
    if groups := nearest_in_groups(tree, targets, count, edge):
        groups = groups.ordered_by(groups.candidates)
        rows, chosen = groups.rows[groups.is_settled], groups.chosen.transpose(0, 2, 1)
        found = np.broadcast_to(groups.candidates[:, None], chosen.shape)[chosen]
        sets[rows], is_open[rows] = found.reshape(-1, count), False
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


def nearest_in_groups(tree: cKDTree, targets: np.ndarray, count: int, edge: float) -> Groups | None:
    """One query serves each group. None if the targets are too few or too far apart for that."""
    if len(targets) < _FEWEST_TARGETS or count >= tree.n or tree.m > 3:
        return None
    axes = np.ascontiguousarray(targets.T)
    reach = np.median(tree.query(targets[:: len(targets) // 9 + 1], [count])[0])
    if reach > edge:
        return None
    rows = _groups(axes, _group_size(axes, reach))
    points = np.take(axes, rows, axis=1)
    centres = points.mean(axis=2)
    points -= centres[..., None]
    squares = np.einsum("dgt,dgt->gt", points, points)

    spread = math.sqrt(np.median(squares.max(axis=1)))
    wanted = count * (1 + 1.6 * spread / max(reach, 1e-300, spread / 9)) ** tree.m + 4
    if wanted > _MOST_CANDIDATES * count + 4:
        return None
    distances, candidates = tree.query(centres.T, min(int(wanted), tree.n))
    # A point that is no candidate lies at least this far from the target.
    farthest = distances[:, -1:] if candidates.shape[1] < tree.n else np.inf
    clear = np.clip(farthest - np.sqrt(squares), 0.0, edge)

    # Squared distances, less a term that is the same for all of a member's candidates.
    lags = np.take(tree.data, candidates, axis=0) - centres.T[:, None]
    ranks = linalg.matmul(lags, -2 * points.transpose(1, 0, 2))
    ranks += distances[..., None] ** 2
    # The last neighbour stands about as far down the list as for the centre. The count checks it.
    leeway = math.ceil(0.75 * (candidates.shape[1] - count))
    passed = max(count - leeway, 0)
    doubtful = ranks[:, passed : count + leeway].transpose(0, 2, 1).copy()
    doubtful.partition(count - passed - 1)
    last = doubtful[..., count - passed - 1] + 1e-14 * distances[:, -1:] ** 2
    chosen = ranks <= last[:, None]
    is_settled = (last + squares < clear**2) & (chosen.sum(axis=1, dtype=np.int16) == count)
    chosen &= is_settled[:, None]
    return Groups(rows, candidates, chosen, is_settled) if is_settled.any() else None


def _group_size(axes: np.ndarray, reach: float) -> int:
    """Larger groups share more work, but fewer neighbours. This balances the two."""
    sides = np.ptp(axes, axis=1)
    within_reach = axes.shape[1] * np.prod(2 * reach / sides[sides > 0])
    side = round(within_reach**0.25)
    return int(np.clip(side**2, _SMALLEST_GROUP, _LARGEST_GROUP))


def _groups(axes: np.ndarray, members: int) -> np.ndarray:
    """Row numbers (groups, members) of points that lie close together. The last may repeat one.

    The points are cut into slabs along each axis in turn, so that groups come out nearly square.
    """
    count = axes.shape[1]
    low, sides = axes.min(axis=1), np.ptp(axes, axis=1) + 1e-150
    groups = -(-count // members)
    order, slab, size = np.arange(count), np.zeros(count, dtype=np.intp), groups
    shortest_first = np.argsort(sides)
    for done, axis in enumerate(shortest_first):
        along = (axes[axis, order] - low[axis]) / sides[axis]
        order = order[np.argsort(2 * slab + along, kind="stable")]
        if axis == shortest_first[-1]:
            break
        left = sides[shortest_first[done:]]
        cuts = max(round((size * np.prod(sides[axis] / left)) ** (1 / len(left))), 1)
        size = math.ceil(size / cuts)
        slab = slab * cuts + (np.arange(len(slab)) - np.searchsorted(slab, slab)) // (
            size * members
        )
    return np.pad(order, (0, groups * members - len(order)), "edge").reshape(groups, members)
