"""What the estimator needs of each ring: sums over its samples, and over pairs of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..geometry.layout import is_among
from ..geometry.support import Nodes
from ..kriging.local_system import shared_covariances
from ..kriging.system import sample_covariances
from ..linear import TargetTile
from ..runtime import linalg
from ..runtime.tiles import compact_tiles, slices
from ..variogram.tile_covariances import tile_covariances
from .rings import Rings, RingSampler

_SMALLEST_GROUP, _LARGEST_GROUP, _PAIRS_IN_A_GROUP = 100, 1500, 700_000
_ENTRIES_IN_CACHE = 200_000


@dataclass(frozen=True, eq=False)
class RingAverages:
    """Rows are targets and columns are rings. An empty ring has a mass of 1, and zeros."""

    occupied: np.ndarray
    #: The summed sample weights.
    mass: np.ndarray
    #: Of the values, less their mean.
    values: np.ndarray
    #: One over the effective number of samples.
    per_sample: np.ndarray
    #: Covariances with the target, and between rings, without nugget or error.
    with_target: np.ndarray
    between: np.ndarray
    #: The samples that were asked about, or -1 for one that the search lacks; and each one's
    #: covariances with the rings (targets, samples, rings).
    nearest: np.ndarray
    with_nearest: np.ndarray


def covariances_among(
    sampler: RingSampler, indices: np.ndarray, lags: np.ndarray
) -> Callable[[slice], np.ndarray]:
    """Gives, for some of the targets, the covariances among each one's samples."""
    if averaged := sampler.averaged:
        return lambda rows: averaged.among(indices[rows])
    shared = shared_covariances(sampler.model, sampler.axes, indices.T)
    if shared is None:
        return lambda rows: sampler.model.covariance(lags[:, rows, :, None] - lags[:, rows, None])
    table, position = shared[0], np.ascontiguousarray(shared[1].T)
    starts = len(table) * position
    return lambda rows: np.take(table, starts[rows, :, None] + position[rows, None, :])


class RingSums:
    """Covariances at the samples' real positions are left at zero unless `with_covariances`."""

    def __init__(self, sampler: RingSampler, with_covariances: bool) -> None:
        self._sampler, self._with_covariances = sampler, with_covariances
        self._model, self._layout, self._count = sampler.model, sampler.layout, len(sampler.plates)
        self._centred = self._layout.values - self._layout.values.mean()

    def averages(
        self, tile: TargetTile, nodes: Nodes, nearest: np.ndarray | None = None
    ) -> RingAverages:
        """`sums` holds the mass, the values, the weights and the covariances with the target."""
        if nearest is None:
            nearest = np.empty((len(tile.points), 0), dtype=np.intp)
        if self._sampler.search is None:
            sums, between, across = self._of_all(tile, nodes, nearest)
        else:
            rings = Rings(self._sampler, tile)
            position = rings.position_of(nearest)
            nearest = np.where(
                np.take_along_axis(rings.indices, position, 1) == nearest, nearest, -1
            )
            sums, between, across = self._of_searched(rings, nodes, position)
        occupied = sums[0] > 0
        mass = np.where(occupied, sums[0], 1.0)
        scale = occupied / mass
        if self._with_covariances:
            between *= scale[:, :, None] * scale[:, None, :]
        values, weights, with_target = sums[1:] * scale
        across *= scale[:, None, :]
        return RingAverages(
            occupied, mass, values, weights * scale, with_target, between, nearest, across
        )

    def _of_searched(
        self, rings: Rings, nodes: Nodes, position: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        weights, (targets, nearest) = rings.sample_weights, rings.indices.shape
        columns = np.zeros((targets, nearest, 4))
        columns[..., 0] = 1.0
        columns[..., 1] = self._centred[rings.indices]
        columns[..., 2] = weights
        sums, between = np.empty((targets, self._count, 4)), np.zeros((targets, *[self._count] * 2))
        across = np.zeros((*position.shape, self._count))
        if self._with_covariances:
            columns[..., 3] = self._sampler.with_targets(
                rings.indices, rings.lags, rings.points, nodes
            )
            among = covariances_among(self._sampler, rings.indices, rings.lags)
        for rows in slices(targets, _ENTRIES_IN_CACHE // nearest**2):
            member = np.zeros((rows.stop - rows.start, self._count + 1, nearest))
            np.put_along_axis(member, rings.ring[rows, None], weights[rows, None], axis=1)
            member = member[:, :-1]
            sums[rows] = linalg.matmul(member, columns[rows])
            if self._with_covariances:
                with_rings = linalg.matmul(member, among(rows))
                between[rows] = linalg.matmul(with_rings, member.transpose(0, 2, 1))
                across[rows] = with_rings[np.arange(len(member))[:, None], :, position[rows]]
        return sums.transpose(2, 0, 1), between, across

    @cached_property
    def _weighted_covariances(self) -> np.ndarray:
        if self._sampler.averaged:
            matrix = self._sampler.averaged.matrix()
        else:
            matrix = sample_covariances(self._model, self._layout.coordinates, noise=0.0)
        matrix *= self._sampler.sample_weights
        matrix *= self._sampler.sample_weights[:, None]
        return matrix

    @cached_property
    def _columns(self) -> np.ndarray:
        """What each sample adds to the mass, values and weights; the count; and all its pairs."""
        weights = self._sampler.sample_weights
        pairs = self._weighted_covariances.sum(axis=1) if self._with_covariances else 0 * weights
        return np.array(
            [weights, weights * self._centred, weights**2, np.ones(len(weights)), pairs]
        )

    def _of_all(
        self, tile: TargetTile, nodes: Nodes, nearest: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        across = np.zeros((*nearest.shape, self._count))
        sums = np.zeros((4, len(tile.points), self._count))
        between = np.zeros((len(tile.points), self._count, self._count))
        # Few targets may lie far apart, and then only small groups have few samples near them.
        size = max(int(0.3 * len(tile.points)), _SMALLEST_GROUP)
        size = min(size, _LARGEST_GROUP, _PAIRS_IN_A_GROUP // len(self._layout))
        for rows in compact_tiles(tile.points, size):
            near, members = self._members(tile.points[rows], tile.left_out[:, rows])
            own, pairs = self._of_group(
                near, members, tile.points[rows], len(tile.left_out) > 0, nodes
            )
            held = min(own.shape[1], self._count)
            if pairs is not None:
                between[rows, :held, :held] = pairs[:held, :held].transpose(2, 0, 1)
            sums[:, rows, :held] = own[:, :held].transpose(0, 2, 1)
            if nearest.size:
                parts = self._with_parts(nearest[rows], near, members)
                across[rows, :, :held] = (np.delete(parts, -2, 0) if len(tile.left_out) else parts)[
                    :held
                ].transpose(1, 2, 0)
        return sums, between, across

    def _members(
        self, points: np.ndarray, left_out: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """The parts (samples, targets): the inner rings, and then any samples that are left out.

        Most samples lie in the last ring or beyond it. That part is everything less the others,
        so only the few samples near the group enter a matrix product.
        """
        near, members = self._sampler.plates.inner_rings(self._layout.coordinates, points)
        if len(left_out):
            near = np.concatenate([near, np.setdiff1d(left_out[left_out >= 0], near)])
            is_hidden = is_among(near[:, None], left_out)
            members = [each & ~is_hidden[: len(each)] for each in members] + [is_hidden]
        return near, [each.astype(float) for each in members]

    def _with_parts(
        self, samples: np.ndarray, near: np.ndarray, members: list[np.ndarray]
    ) -> np.ndarray:
        """Each target's `samples`' summed covariances with each part, and with all the rest."""
        is_used = np.zeros(len(self._layout), dtype=bool)
        is_used[samples] = True
        used, weights = np.flatnonzero(is_used), self._columns[0]
        entries = (np.cumsum(is_used) - 1)[samples] + len(used) * np.arange(len(samples))[:, None]
        matrix = self._weighted_covariances[np.ix_(near, used)] / weights[used]
        parts = np.empty((len(members) + 1, *samples.shape))
        for part, member in enumerate(members):
            parts[part] = np.take(linalg.matmul(member.T, matrix[: len(member)]), entries)
        parts[-1] = (self._columns[4] / weights)[samples] - parts[:-1].sum(axis=0)
        return parts

    def _of_group(
        self,
        near: np.ndarray,
        members: list[np.ndarray],
        points: np.ndarray,
        hides: bool,
        nodes: Nodes,
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """The last axis runs over targets."""
        columns = self._columns[:, near]
        sums = np.empty((len(columns), len(members) + 1, len(points)))
        for part, member in enumerate(members):
            sums[:, part] = linalg.matmul(columns[:, : len(member)], member)
        sums[:, -1] = self._columns.sum(axis=1)[:, None] - sums[:, :-1].sum(axis=1)
        # The count is exact, where the mass of an empty part may keep some rounding.
        sums[0, -1] *= sums[3, -1] > 0
        kept = [*range(len(members) - hides), len(members)]
        if not self._with_covariances:
            sums[3] = 0.0
            return sums[:4, kept], None
        sums[3], pairs = self._covariances(near, members, sums[4], points, nodes)
        return sums[:4, kept], pairs[kept][:, kept] if hides else pairs

    def _with_targets(
        self, near: np.ndarray, points: np.ndarray, nodes: Nodes
    ) -> tuple[np.ndarray, np.ndarray]:
        """The targets' covariances with each of the `near` samples, and summed over all."""
        if averaged := self._sampler.averaged:
            found = averaged.of_tile(np.arange(len(self._layout)), points, nodes)
        else:
            found = tile_covariances(self._model, nodes, self._layout.coordinates, points, own=near)
        return found.rows[np.searchsorted(found.near, near)], found.times(self._columns[:1])[0]

    def _covariances(
        self,
        near: np.ndarray,
        members: list[np.ndarray],
        with_all: np.ndarray,
        points: np.ndarray,
        nodes: Nodes,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each part's summed covariances with the target, and with each other part."""
        count, weights = len(members), self._columns[0]
        matrix = self._weighted_covariances[np.ix_(near, near)]
        products = np.empty((count + 1, len(near), len(points)))
        for part, member in enumerate(members):
            size = len(member)
            linalg.matmul(matrix[:size, :size], member, products[part, :size])
        with_near, with_every = self._with_targets(near, points, nodes)
        np.multiply(with_near, weights[near, None], products[-1])

        pairs, with_target = np.empty((count + 1, count + 1, len(points))), np.empty(with_all.shape)
        for part, member in enumerate(members):
            found = np.einsum("pst,st->pt", products[part:, : len(member)], member)
            pairs[part, part:-1] = pairs[part:-1, part] = found[:-1]
            with_target[part] = found[-1]
        pairs[-1, :-1] = pairs[:-1, -1] = with_all[:-1] - pairs[:-1, :-1].sum(axis=1)
        pairs[-1, -1] = with_all[-1] - pairs[-1, :-1].sum(axis=0)

        with_target[-1] = with_every - with_target[:-1].sum(axis=0)
        return with_target, pairs
