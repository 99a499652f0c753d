"""Gaussian fields at any set of points, each point drawn given earlier ones."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..kriging.local_system import set_covariances
from ..kriging.system import sample_covariances
from ..runtime import batched, linalg
from ..runtime.monitor import checkpoint, stage
from ..runtime.tiles import compact_tiles, run_tiles
from ..variogram.model import Variogram

#: Up to this many points the field is exact, by Cholesky.
MOST_EXACT = 2500
# Where few points are drawn beside given ones, each can afford more.
_FEW, _NEIGHBOURS_BESIDE_GIVEN = 20_000, 48
# Shares of the sill that keep the factorisations stable. Smooth models need more.
_JITTER = 1e-10
_SMOOTH_JITTER = 1e-6


class Effort(NamedTuple):
    """What is spent on preparing one model's field."""

    most_exact: int
    #: Of more points, how many are exact, and how many neighbours the others get.
    first_exact: int
    neighbours: int
    #: The factor by which the drawn points grow in each step.
    growth: float
    #: Fewer points than this are not worth a lattice.
    fewest_on_lattice: int


THOROUGH = Effort(MOST_EXACT, 500, 24, 1.25, 0)
#: For one model among many, which draws only a few realisations.
QUICK = Effort(600, 300, 12, 1.8, 8000)


@dataclass(frozen=True, eq=False)
class _Step:
    """Points that depend only on earlier steps, so that one product draws them all."""

    rows: slice
    weights: sparse.csr_matrix
    spread: np.ndarray


class SequentialField:
    """Turns independent standard normals into the model's structures at `points`.

    Few points are exact (Waller and Gotway 2004, section 8.4.5). Of many, the first in a random
    order are exact, and each later one is drawn given its nearest predecessors (Vecchia 1988).
    Those weights serve every realisation, and need no regular grid.

    Nearness is measured in the shape of the first structure.
    The first `leading` points precede all others. If they are `given`, they are not drawn: they
    come with their values in place of normals.
    """

    def __init__(
        self,
        model: Variogram,
        points: np.ndarray,
        leading: int = 0,
        given: bool = False,
        effort: Effort = THOROUGH,
    ) -> None:
        is_smooth = any(structure.smooth for structure in model.structures)
        jitter = (_SMOOTH_JITTER if is_smooth else _JITTER) * model.structured_sill
        self._model = replace(model, nugget=jitter, error=0.0)
        self._steps: list[_Step] = []
        self._growth = effort.growth
        is_few = given and len(points) - leading <= _FEW
        self._neighbours = _NEIGHBOURS_BESIDE_GIVEN if is_few else effort.neighbours
        exact = len(points) if len(points) <= effort.most_exact else leading + effort.first_exact
        exact = 0 if given else min(exact, MOST_EXACT)
        shuffled = np.random.default_rng(0).permutation
        order = np.concatenate([shuffled(leading), leading + shuffled(len(points) - leading)])
        if given:
            order[:leading] = np.arange(leading)
        self._factor = np.zeros((exact, exact))
        if model.has_structure and exact:
            among = sample_covariances(model, points[order[:exact]], jitter)
            self._factor = linalg.cholesky(among)
        self._drawn = leading if given else exact
        while model.has_structure and self._drawn < len(points):
            # Growing slowly keeps most of a point's nearest among its predecessors.
            first, last = (0, leading) if self._drawn < leading else (leading, len(points))
            end = min(self._drawn + max(int((self._drawn - first) * (self._growth - 1)), 8), last)
            with stage(self._drawn / len(points), end / len(points)):
                self._plan(points[order[:end]], order)
        self._position = np.argsort(order)

    def draw(self, normals: np.ndarray) -> np.ndarray:
        """One realisation for each column of `normals`, which is overwritten."""
        if not self._model.has_structure:
            return np.zeros_like(normals)
        exact = len(self._factor)
        normals[:exact] = linalg.matmul(self._factor, normals[:exact])
        for step in self._steps:
            checkpoint()
            normals[step.rows] *= step.spread
            normals[step.rows] += step.weights @ normals[: step.rows.start]
        return np.take(normals, self._position, axis=0)

    def _plan(self, points: np.ndarray, order: np.ndarray) -> None:
        """Add steps for the points not yet drawn, and put those in step order within `order`."""
        start, count = self._drawn, min(self._neighbours, len(points) - 1)
        reduced = points @ self._model.structures[0].ellipse.matrix(points.shape[1]).T
        # A fixed, tiny shift settles the ties of a regular grid whatever its rounding.
        shift = np.random.default_rng(0).uniform(-1e-7, 1e-7, reduced.shape)
        tree = cKDTree(
            reduced + shift * (np.ptp(reduced, axis=0).max() or 1.0), balanced_tree=False
        )
        axes = np.ascontiguousarray(points.T)

        def solve(tile: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            own = start + tile
            near = tree.query(tree.data[own], min(int(count * self._growth) + 3, len(points)))[1]
            earlier_first = np.argsort(near >= own[:, None], axis=1, kind="stable")
            near = np.take_along_axis(near, earlier_first[:, :count], 1)
            near = np.sort(np.where(near < own[:, None], near, -1), axis=1)
            sets = np.vstack([near.T, own])
            factors = batched.cholesky(set_covariances(self._model, axes, sets))
            weights = batched.backward(factors[:-1, :-1], factors[-1, :-1])
            return near, weights.T, factors[-1, -1]

        tiles = compact_tiles(points[start:], 1_200_000 // count**2)
        near, weights, spread = map(np.concatenate, zip(*run_tiles(solve, tiles)))
        own = start + np.concatenate(tiles)

        # The last entry stands for the -1 that fills a short row.
        position = np.concatenate([np.arange(start), np.full(len(own), -1), [0]])
        waiting = np.arange(len(own))
        while len(waiting):
            is_ready = (position[near[waiting]] >= 0).all(axis=1)
            ready, waiting = waiting[is_ready], waiting[~is_ready]
            rows = slice(self._drawn, self._drawn + len(ready))
            position[own[ready]] = np.arange(rows.start, rows.stop)
            starts = np.arange(len(ready) + 1) * count
            entries = weights[ready].ravel(), position[near[ready]].ravel(), starts
            matrix = sparse.csr_matrix(entries, (len(ready), rows.start))
            self._steps.append(_Step(rows, matrix, spread[ready, None]))
            self._drawn = rows.stop
        order[position[own]] = order[own]
