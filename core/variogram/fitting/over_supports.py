"""A likelihood's covariance matrices, for samples that are means over their supports."""

from __future__ import annotations

import numpy as np

from ...errors import LimitError
from ...geometry.sample_nodes import SampleNodes
from ...sample_supports import SampleSupports
from ..model import Variogram

#: Samples with both an area and a length. A pair of them costs as much as 144 pairs of points.
MOST_BOXES = 100


class SupportMatrices:
    """`head` and `sets` are those of `conditioning_sets`."""

    def __init__(
        self, points: np.ndarray, supports: SampleSupports, head: int, sets: np.ndarray
    ) -> None:
        if (boxes := np.count_nonzero(supports.side * supports.length)) > MOST_BOXES:
            raise LimitError(
                f"A fit takes up to {MOST_BOXES} samples with both an area and a length, and "
                f"there are {boxes:,}. Give a model, such as one fitted to a selection of them, "
                "or clear SECTIONS_AS_LENGTHS."
            )
        self._nodes, self._head, self._sets = SampleNodes(points, supports), np.arange(head), sets.T
        distinct, self._kind = supports.kinds()
        sides, lengths, counts, self._shares = distinct.T
        self._per_increment = (counts > 0) / np.maximum(counts, 1)
        # Each kind of support with itself, and then one increment of each.
        both = SampleSupports(np.append(sides, 0 * sides), length=np.tile(lengths, 2))
        each = np.arange(len(both))
        self._own = SampleNodes(np.zeros((len(both), points.shape[1])), both).pair_lags(each, each)
        self._below = np.tril_indices(len(sets), -1)
        ends = np.sort([self._sets[:, rows] for rows in self._below], axis=0)
        pairs, which = np.unique(ends[0] * len(points) + ends[1], return_inverse=True)
        self._which = which.reshape(ends[0].shape)
        self._pairs = self._nodes.pair_lags(*np.divmod(pairs, len(points)))

    def of(self, model: Variogram, jitter: float) -> tuple[np.ndarray, np.ndarray]:
        of_mean, of_one = self._own.covariances(model).reshape(2, -1)
        own = of_mean + (of_one - of_mean) * self._per_increment + model.nugget * self._shares
        variances = (own + model.error + jitter * model.total_sill)[self._kind]
        head = self._nodes.matrix(model, self._head)
        np.fill_diagonal(head, variances[self._head])
        sets = variances[self._sets][:, :, None] * np.eye(self._sets.shape[1])
        if len(sets):
            rows, columns = self._below
            between = self._pairs.covariances(model)[self._which]
            sets[:, rows, columns] = sets[:, columns, rows] = between
        return head, sets
