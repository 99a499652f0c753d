"""Coordinates in which distance goes round the barriers."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.blas import single_threaded_blas
from ..runtime.tiles import slices
from ..samples import WITH_DETOURS, Samples, as_coordinates
from .detours import detour_coordinates
from .mesh import Mesh
from .walls import Barriers

# In diagonals of the mesh: beyond any range, so that basins share nothing but the mean.
_BETWEEN_BASINS = 1000.0
# In diagonals of the samples: how far beyond them a way round is sought.
_FARTHEST_DETOUR, _MARGIN = 0.5, 0.05


class WaterCoordinates:
    """Coordinates in which distance goes round `barriers` (Waller and Gotway 2004, section 8.4.6).

    `sampled` has the samples' rows of x, y. Give the estimators `samples(...)` and `working(...)`
    in place of the plain ones. Those are x and y followed by further coordinates, so that every
    covariance is valid and has one variance up to the shore. Raises `InputError` for depths, and if
    no sample is on open ground.

    >>> wall = Barriers(lines=[[(5, -20), (5, 8)]])
    >>> water = WaterCoordinates(wall, [(0, 0), (10, 10)])
    >>> west, east = water.working([(4.9, 2), (5.1, 2)])
    >>> bool(9 < np.linalg.norm(east - west) < 15)
    True
    """

    def __init__(self, barriers: Barriers, sampled: ArrayLike) -> None:
        self.barriers, self.sampled = barriers, _flat(sampled)
        if not barriers.is_open(self.sampled).any():
            raise InputError(
                "Every sample lies inside a barrier. Barriers are the ground that blocks, such as "
                "land; to keep within a polygon, give it as the mask, and make that the barrier."
            )
        self.mesh = mesh = Mesh(barriers, *_reach(barriers, self.sampled))
        #: The basin of each sample.
        self.basins = mesh.basins[mesh.anchors(self.sampled)[0][:, 0]]
        with single_threaded_blas():
            detours = detour_coordinates(mesh, np.unique(self.basins))[:, : WITH_DETOURS - 3]
        # Basins without samples need not be told from each other.
        ranks = np.zeros(mesh.basins.max() + 1)
        ranks[np.unique(self.basins)] = 1 + np.arange(len(np.unique(self.basins)))
        apart = (ranks[mesh.basins] - 1) * _BETWEEN_BASINS * np.hypot(*mesh.shape)
        self._further = np.column_stack([apart, detours]) * mesh.cell

    @cached_property
    def is_in_the_way(self) -> bool:
        """If not, the working coordinates are just x and y."""
        return bool(self._further.any())

    def working(self, points: ArrayLike) -> np.ndarray:
        """Rows of x, y with their further coordinates. Within a barrier, the nearest shore's."""
        points = _flat(points)
        if not self.is_in_the_way:
            return points
        found = np.zeros((len(points), WITH_DETOURS))
        found[:, :2] = points
        for rows in slices(len(points), 65_536):
            nodes, weights = self.mesh.anchors(points[rows])
            further = np.einsum("pc,pcf->pf", weights, self._further[nodes, 1:])
            found[rows, 2] = self._further[nodes[:, 0], 0]
            found[rows, 3 : 3 + further.shape[1]] = further
        return found

    def samples(self, samples: Samples) -> Samples:
        """The same samples in these coordinates."""
        places = self.working(samples.coordinates)
        return Samples(places, samples.values, samples.censored, samples.floor, samples.supports)


def _flat(points: ArrayLike) -> np.ndarray:
    found = as_coordinates(points)
    if found.shape[1] != 2:
        raise InputError("Barriers work in two dimensions. Clear the depth, or the barriers.")
    return found


def _reach(barriers: Barriers, sampled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ground to mesh. It does not depend on the map, so that a model suits every map."""
    if barriers.boundary is not None:
        return barriers.boundary.bounds
    low, high = sampled.min(axis=0), sampled.max(axis=0)
    diagonal = float(np.hypot(*(high - low))) or 1.0
    ends = barriers.segments.reshape(-1, 2)
    farthest, margin = _FARTHEST_DETOUR * diagonal, _MARGIN * diagonal
    return (
        np.clip(ends.min(axis=0), low - farthest, low) - margin,
        np.clip(ends.max(axis=0), high, high + farthest) + margin,
    )
