"""The open ground as nodes on a square grid, linked wherever no barrier lies between."""

from __future__ import annotations

import itertools
import math
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ..errors import InputError
from ..runtime.monitor import checkpoint
from ..runtime.tiles import slices
from .walls import Barriers, cross, pieces_of

OPEN_NODES = 30_000
_MOST_NODES = 1_000_000
# With the knight's moves, a path is at most 3 % longer than the straight line.
_STEPS = ((1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2))
_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
# Odd fractions of a cell keep nodes off walls that lie at round coordinates.
_SHIFT = np.array([1.41421356, 1.73205081])
_SMALLEST_BASIN = 4


def free_length(lags: np.ndarray) -> np.ndarray:
    """The shortest path of such steps where nothing is in the way."""
    long, short = np.abs(lags).max(axis=-1), np.abs(lags).min(axis=-1)
    knights = np.minimum(short, long - short)
    return knights * math.sqrt(5) + (short - knights) * math.sqrt(2) + long - short - knights


class Mesh:
    """Positions and lengths are in cells."""

    def __init__(self, barriers: Barriers, low: np.ndarray, high: np.ndarray) -> None:
        self.barriers, sides = barriers, high - low
        tried = low + sides * np.random.default_rng(0).random((20_000, 2))
        share = max(barriers.is_open(tried).mean() / OPEN_NODES, 1 / _MOST_NODES)
        self.cell = max(math.sqrt(sides.prod() * share), sides.max() / 4000)
        self.corner = low - _SHIFT * self.cell
        self.shape = np.ceil(sides / self.cell).astype(np.intp) + 4
        self.pieces = pieces_of((barriers.segments - self.corner) / self.cell, self.shape)
        every = np.indices(tuple(self.shape)).reshape(2, -1).T
        is_open = barriers.is_open(self.on_map(every))
        links = self._links(is_open.reshape(self.shape))
        basins = connected_components(links, directed=False)[1]
        kept = np.flatnonzero(is_open & (np.bincount(basins)[basins] >= _SMALLEST_BASIN))
        if not len(kept):
            raise InputError("The barriers leave no open ground. Check them and their CRS.")
        self.nodes, self.graph = every[kept], (links + links.T).tocsr()[kept][:, kept]
        #: The part of the open ground that each node is in. No path joins two parts.
        self.basins = np.unique(basins[kept], return_inverse=True)[1]
        self._numbers = np.full(len(every), -1)
        self._numbers[kept] = np.arange(len(kept))

    def on_map(self, positions: np.ndarray) -> np.ndarray:
        return self.corner + positions * self.cell

    def number_at(self, positions: np.ndarray) -> np.ndarray:
        """The node at each whole position, or -1."""
        return self._numbers[np.clip(positions, 0, self.shape - 1) @ [self.shape[1], 1]]

    def _links(self, is_open: np.ndarray) -> sparse.csr_matrix:
        starts, ends, lengths = [], [], []
        for step in _STEPS:
            checkpoint()
            is_free = np.pad(is_open, 4)
            is_free &= np.roll(is_free, (-step[0], -step[1]), (0, 1))
            near = [range(-max(move, 0), 2 - min(move, 0)) for move in step]
            offsets = np.array(list(itertools.product(*near)))
            for part in slices(len(self.pieces), 50_000):
                pieces = self.pieces[part, None]
                nodes = np.floor(pieces.min(axis=2)).astype(np.intp) + offsets
                cut = nodes[cross(pieces, nodes, nodes + step)]
                is_free[tuple(np.clip(cut + 4, 0, self.shape + 7).T)] = False
            starts.append(np.flatnonzero(is_free[4:-4, 4:-4]))
            ends.append(starts[-1] + step[0] * self.shape[1] + step[1])
            lengths.append(np.full(len(starts[-1]), math.hypot(*step)))
        pairs = np.concatenate(starts), np.concatenate(ends)
        return sparse.csr_matrix((np.concatenate(lengths), pairs), (is_open.size, is_open.size))

    def paths_from(self, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each node's path from its basin's source, and how much of that is detour. 0 with none."""
        checkpoint()
        lengths = dijkstra(self.graph, indices=sources, min_only=True)
        source_of = np.zeros(self.basins.max() + 1, dtype=np.intp)
        source_of[self.basins[sources]] = sources
        detours = lengths - free_length(self.nodes - self.nodes[source_of[self.basins]])
        is_reached = np.isfinite(lengths)
        return np.where(is_reached, lengths, 0.0), np.where(
            is_reached & (detours > 1e-6), detours, 0
        )

    def anchors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Four nodes for each point, and their weights: those round it that it can see.

        A point that sees none, as inside a barrier, takes the nearest node.
        """
        at = np.clip((points - self.corner) / self.cell, 0, self.shape - 1.000001)
        squares = np.floor(at).astype(np.intp)
        corners = squares[:, None] + _CORNERS
        nodes = self.number_at(corners)
        weights = ((1 - np.abs(corners - at[:, None])).prod(axis=2) + 1e-12) * (nodes >= 0)
        near = self._pieces_by_square[squares @ [self.shape[1], 1]].tocoo()
        for part in slices(near.nnz, 200_000):
            rows, pieces = near.row[part], self.pieces[near.col[part], None]
            point, corner = np.nonzero(cross(pieces, at[rows, None], corners[rows]))
            weights[rows[point], corner] = 0.0
        lost = np.flatnonzero(weights.sum(axis=1) == 0)
        if len(lost):
            nodes[lost], weights[lost] = self._tree.query(at[lost])[1][:, None], 1.0
        heaviest = np.take_along_axis(nodes, weights.argmax(axis=1)[:, None], 1)
        nodes = np.where(
            (weights > 0) & (self.basins[nodes] == self.basins[heaviest]), nodes, heaviest
        )
        return nodes, weights / weights.sum(axis=1, keepdims=True)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.nodes)

    @cached_property
    def _pieces_by_square(self) -> sparse.csr_matrix:
        low, high = (
            np.floor(each(self.pieces, axis=1)).astype(np.intp) for each in (np.min, np.max)
        )
        squares = np.clip(np.where(_CORNERS[:, None], high, low), 0, self.shape - 1)
        pairs = (squares @ [self.shape[1], 1]).ravel(), np.tile(np.arange(len(low)), 4)
        return sparse.csr_matrix((np.ones(4 * len(low)), pairs), (self.shape.prod(), len(low)))
