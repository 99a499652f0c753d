"""Which samples each target uses."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .errors import InputError, LimitError
from .layout import Layout
from .monitor import note

#: Up to this many samples, all are used unless the caller says otherwise.
AUTOMATIC_ALL = 1000
AUTOMATIC_NEAREST = 32
MOST_AT_ONCE = 10_000
MOST_NEAREST = 500


class NearestSamples:
    """Finds the `count` samples nearest to each target, by plain distance as gstat does."""

    def __init__(self, layout: Layout, count: int) -> None:
        self.count = count
        # A fixed, tiny shift settles ties the same way whatever rounding the coordinates carry.
        shift = np.random.default_rng(0).uniform(-1, 1, layout.coordinates.shape)
        self._tree = cKDTree(layout.coordinates + shift * layout.tolerance, balanced_tree=False)

    def find(self, points: np.ndarray) -> np.ndarray:
        """Sample numbers, one column for each target. -1 fills a column that is short."""
        return self._tree.query(points, self.count)[1].reshape(len(points), -1).T


def neighbour_search(layout: Layout, neighbours: int | None) -> NearestSamples | None:
    """The search for a setting (0 = all, None = by sample count), or None to use every sample."""
    if neighbours is None:
        neighbours = 0 if len(layout) <= AUTOMATIC_ALL else AUTOMATIC_NEAREST
    if neighbours < 0:
        raise InputError("The number of neighbours is negative. Give 0 for all samples, or more.")
    if neighbours == 0 or neighbours >= len(layout):
        if len(layout) > MOST_AT_ONCE:
            raise LimitError(
                f"{len(layout):,} samples are too many to use at once; the limit is "
                f"{MOST_AT_ONCE:,}. Set the neighbours to {AUTOMATIC_NEAREST}, or leave them unset."
            )
        note(f"Each estimate uses all {len(layout):,} samples.")
        return None
    if neighbours > MOST_NEAREST:
        raise LimitError(
            f"{neighbours:,} neighbours are too many; the limit is {MOST_NEAREST}. "
            "Use fewer, or 0 for all samples."
        )
    note(f"Each estimate uses the nearest {neighbours} of {len(layout):,} samples.")
    return NearestSamples(layout, neighbours)
