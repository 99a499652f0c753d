"""Covariances of samples that are means over their supports.

Each sample is one fixed weighted sum of points, whatever it is paired with, so every matrix is
that of real linear combinations, and valid.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..runtime.monitor import checkpoint
from ..runtime.tiles import slices
from ..sample_supports import SampleSupports
from ..variogram.tile_covariances import TileCovariances
from .support import Covariance, Nodes, Support

_FEWEST_POINTS, _MOST_POINTS = 4, 8
#: Points across and down for a likelihood, which is worked out many hundreds of times.
_COARSE = 2, 3
_LAGS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class LikeSample(Support):
    """A new sample with the support in a row of `SampleSupports.table`."""

    side: float
    length: float
    increments: float
    nugget_share: float

    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        offsets, weights = self.rule(model, dimensions)
        variance = weights @ model.between(offsets, offsets) @ weights
        if self.increments:
            one, shares = LikeSample(0, self.length, 0, 1).rule(model, dimensions)
            variance += (shares @ model.between(one, one) @ shares - variance) / self.increments
        return Nodes(offsets, weights, float(variance + self.nugget_share * model.nugget))

    def rule(self, model: Covariance | None, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
        """Gauss-Legendre points and weights: enough for the model, or without one just a few."""
        sides = np.array([self.side, self.side, self.length])
        counts = np.array([_COARSE[0], *_COARSE])
        if model is not None:
            in_ranges = sides * np.linalg.norm(model.ellipse.matrix(3), axis=0)
            counts = np.clip(np.ceil(8 * in_ranges - 1e-6), _FEWEST_POINTS, _MOST_POINTS)
            # Along a line, a point's covariance with itself weighs more, and points cost less.
            counts *= 1 if self.side else 2
            if self.side and self.length:
                # The work grows with the square of a box's points.
                counts[:2] = _FEWEST_POINTS
        unit, weights = _unit_box(*np.where(sides > 0, counts, 1).astype(int).tolist())
        offsets = np.zeros((len(weights), dimensions))
        offsets[:, :3] = (unit * sides)[:, :dimensions]
        return offsets, weights


@cache
def _unit_box(*counts: int) -> tuple[np.ndarray, np.ndarray]:
    rules = [np.array(np.polynomial.legendre.leggauss(count)) / 2 for count in counts]
    points, weights = (np.meshgrid(*each, indexing="ij") for each in zip(*rules))
    return np.reshape(points, (3, -1)).T, np.prod(weights, axis=0).ravel()


def each_kind(supports: SampleSupports) -> tuple[list[LikeSample], np.ndarray]:
    """The distinct supports, and each sample's number among them."""
    distinct, which = supports.kinds()
    return [LikeSample(*row) for row in distinct.tolist()], which


@dataclass(frozen=True, eq=False)
class PairLags:
    """The lags between the points of pairs of samples, each pair's in a run."""

    lags: np.ndarray
    weights: np.ndarray
    starts: np.ndarray

    def covariances(self, model: Covariance) -> np.ndarray:
        return np.add.reduceat(model.covariance(self.lags) * self.weights, self.starts)


class SampleNodes:
    """The weighted points that stand for each sample: enough for `model`, or just a few."""

    def __init__(
        self, centres: np.ndarray, supports: SampleSupports, model: Covariance | None = None
    ) -> None:
        kinds, which = each_kind(supports)
        rules = [kind.rule(model, centres.shape[1]) for kind in kinds]
        offsets, weights = (np.concatenate([rules[k][part] for k in which]) for part in (0, 1))
        self.counts = np.array([len(rule[1]) for rule in rules])[which]
        self.starts = np.cumsum(self.counts) - self.counts
        self.points, self.weights = np.repeat(centres, self.counts, axis=0) + offsets, weights

    def pair_lags(self, first: np.ndarray, second: np.ndarray) -> PairLags:
        sizes = self.counts[first] * self.counts[second]
        starts, pair = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
        one, other = np.divmod(np.arange(len(pair)) - starts[pair], self.counts[second][pair])
        one, other = one + self.starts[first][pair], other + self.starts[second][pair]
        lags = np.ascontiguousarray((self.points[one] - self.points[other]).T)
        return PairLags(lags, self.weights[one] * self.weights[other], starts)

    def matrix(self, model: Covariance, rows: np.ndarray) -> np.ndarray:
        """Covariances of the structures alone, among the means over these samples' supports."""
        counts = self.counts[rows]
        ends = np.cumsum(counts)
        starts = ends - counts
        own = np.repeat(self.starts[rows] - starts, counts) + np.arange(ends[-1])
        points, weights, matrix = self.points[own], self.weights[own], np.empty([len(rows)] * 2)
        for part in slices(
            len(rows), int(np.clip(_LAGS_AT_ONCE // ends[-1] // counts.max(), 1, 32))
        ):
            checkpoint()
            band, upto = slice(starts[part.start], ends[part.stop - 1]), ends[part.stop - 1]
            block = model.between(points[band], points[:upto]) * weights[:upto]
            block = np.add.reduceat(block, starts[: part.stop], axis=1) * weights[band, None]
            block = np.add.reduceat(block, starts[part] - band.start)
            matrix[part, : part.stop], matrix[: part.stop, part] = block, block.T
        return matrix


class SupportCovariances:
    """Of the structures alone, but for `variances`. Sample numbers may have gaps of -1.

    Where the caller adds `nugget_added` to every sample's variance, the matrices take off the
    part that each one's support averages out.
    """

    def __init__(
        self,
        model: Covariance,
        centres: np.ndarray,
        supports: SampleSupports,
        nugget_added: float = 0.0,
    ) -> None:
        self._model, self._nodes = model, SampleNodes(centres, supports, model)
        kinds, which = each_kind(supports)
        own = np.array([kind.nodes(model, centres.shape[1]).variance for kind in kinds])[which]
        #: Of each measurement, with its nugget and error.
        self.variances = own + model.error
        self._structured = own - model.nugget * supports.nugget_share
        self._structured -= nugget_added * (1 - supports.nugget_share)

    def matrix(self, rows: np.ndarray | None = None) -> np.ndarray:
        rows = np.arange(len(self.variances)) if rows is None else rows
        matrix = self._nodes.matrix(self._model, rows)
        np.fill_diagonal(matrix, self._structured[rows])
        return matrix

    def of_measurements(self, rows: np.ndarray) -> np.ndarray:
        matrix = self._nodes.matrix(self._model, rows)
        np.fill_diagonal(matrix, self.variances[rows])
        return matrix

    def of_tile(self, rows: np.ndarray, targets: np.ndarray, nodes: Nodes) -> TileCovariances:
        """With no short cut: every one of these samples has its own row."""
        found = self.with_targets(rows[:, None], targets, nodes)
        return TileCovariances(np.arange(len(rows)), found, np.empty((len(rows), 0)))

    def among(self, sets: np.ndarray) -> np.ndarray:
        """A matrix for each row of sample numbers. A gap has some sample's covariances."""
        used, position = np.unique(np.maximum(sets, 0), return_inverse=True)
        position = position.reshape(sets.shape)
        if len(used) ** 2 <= sets.size * sets.shape[1]:
            return self.matrix(used)[position[:, :, None], position[:, None, :]]
        keys = position[:, :, None] * len(used) + position[:, None, :]
        pairs, which = np.unique(np.minimum(keys, keys.transpose(0, 2, 1)), return_inverse=True)
        first, second = used[pairs // len(used)], used[pairs % len(used)]
        found = self._structured[first]
        apart = np.flatnonzero(first != second)
        for part in slices(len(apart), max(_LAGS_AT_ONCE // self._nodes.counts.max() ** 2, 1)):
            checkpoint()
            rows = apart[part]
            found[rows] = self._nodes.pair_lags(first[rows], second[rows]).covariances(self._model)
        return found[which].reshape(keys.shape)

    def with_targets(self, indices: np.ndarray, targets: np.ndarray, nodes: Nodes) -> np.ndarray:
        """Of samples (rows) with targets (columns). `indices` has one column, or one for each."""
        own = self._nodes
        total = np.zeros((len(indices), len(targets)))
        counts, starts = own.counts[indices], own.starts[indices]
        for rank in range(counts.max(initial=0)):
            checkpoint()
            rows, columns = np.nonzero(counts > rank)
            at = starts[rows, columns] + rank
            if indices.shape[1] == 1:
                found = nodes.between(self._model, own.points[at], targets)
                total[rows] += own.weights[at, None] * found
            else:
                lags = np.ascontiguousarray((own.points[at] - targets[columns]).T)
                total[rows, columns] += own.weights[at] * nodes.covariance(self._model, lags)
        return total
