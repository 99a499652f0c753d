"""Kriging from the nearest samples, for targets so close together that they share most of them.

The samples that a whole group uses, its core, are eliminated once. That leaves each member a small
system, of those in the group's fringe that it has chosen. The result is that of its whole system.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, partial
from operator import attrgetter
from typing import Callable, NamedTuple

import numpy as np

from ..geometry.nearest import Groups
from ..geometry.neighbourhood import NearestSamples
from ..geometry.support import Nodes
from ..linear import TargetTile
from ..runtime import batched, linalg
from ..runtime.monitor import checkpoint
from ..runtime.tiles import compact_tiles
from .local_system import LocalSystem, set_covariances
from .system import Moments

_TARGETS_IN_A_BATCH = 4096


class _Part(NamedTuple):
    """Some of a tile's targets, which of them it answers for, and the work that does so."""

    rows: np.ndarray
    answers: np.ndarray
    solve: Callable[[], Moments]


class GroupedSystem(LocalSystem):
    """Targets that no group settles are solved one by one."""

    search: NearestSamples
    #: Threads gain little unless each step has many groups. So wide a tile keeps no factors.
    widening = 6

    def moments(self, tile: TargetTile, nodes: Nodes) -> Moments:
        parts, is_open = [], np.ones(len(tile.points), dtype=bool)
        is_plain = not self._averaged and not len(tile.left_out)
        groups = self.search.groups(tile.points) if is_plain else None
        for batch, core in _batches(groups) if groups else ():
            rows, answers = batch.rows.ravel(), batch.is_settled.ravel()
            parts.append(_Part(rows, answers, partial(self._in_groups, batch, core, tile, nodes)))
            is_open[rows[answers]] = False
        rest = np.flatnonzero(is_open)
        for some in compact_tiles(tile.points[rest], self.tile_size) if len(rest) else ():
            rows = rest[some]
            solve = partial(super().moments, tile.take(rows), nodes)
            parts.append(_Part(rows, is_open[rows], solve))
        return _joined(parts, len(is_open), keep_factors=len(is_open) <= self.tile_size)

    def _in_groups(self, groups: Groups, core: int, tile: TargetTile, nodes: Nodes) -> Moments:
        """For every member of every group, in that order."""
        count, size, members = groups.chosen.shape
        sets, columns = np.ascontiguousarray(groups.candidates.T), len(self._columns)
        shared = set_covariances(self.model, self._axes, sets, columns + members)
        shared[size : size + columns] = np.take(self._columns, sets, axis=1)
        shared[size + columns :] = self._with_members(groups, sets, tile, nodes)
        batched.cholesky(shared[:, :core])
        core_columns, core_targets = np.split(shared[size:, :core], [columns])

        picks = _picks(groups, core, self.search.count - core)
        own = _own_systems(_unexplained(shared, core), picks, members)
        batched.cholesky(own, self.model.structured_sill + self.model.nugget + self.model.error)
        own_columns, own_target = own[len(picks) : -1], own[-1]

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            def by_group(entries: np.ndarray) -> np.ndarray:
                return entries.reshape(len(entries), count, members).transpose(0, 2, 1).copy()

            combined = factor * own_target + np.einsum("ikb,ib->kb", own_columns, terms)
            on_picks = batched.backward(own[: len(picks)], combined)
            on_fringe = np.zeros((size - core, count * members))
            np.put_along_axis(on_fringe, picks, on_picks, axis=0)
            combined = by_group(factor[None]) * core_targets.transpose(1, 0, 2)
            combined += np.einsum("ikg,itg->ktg", core_columns, by_group(terms))
            combined -= np.einsum("fkg,ftg->ktg", shared[core:size, :core], by_group(on_fringe))
            on_core = batched.backward(shared[:core, :core], combined).transpose(0, 2, 1)
            group = np.arange(count * members) // members
            indices = np.vstack([sets[:core, group], sets[core + picks, group]])
            return indices, np.vstack([on_core.reshape(core, len(group)), on_picks])

        explained = np.einsum("tkg,tkg->tg", core_targets, core_targets).T.ravel()
        cross = np.einsum("ikg,tkg->itg", core_columns, core_targets).transpose(0, 2, 1)
        gram = np.repeat(np.einsum("ikg,jkg->ijg", core_columns, core_columns), members, axis=2)
        return Moments(
            explained + np.einsum("kb,kb->b", own_target, own_target),
            cross.reshape(columns, -1) + np.einsum("ikb,kb->ib", own_columns, own_target),
            gram + np.einsum("ikb,jkb->ijb", own_columns, own_columns),
            weights,
        )

    def _with_members(
        self, groups: Groups, sets: np.ndarray, tile: TargetTile, nodes: Nodes
    ) -> np.ndarray:
        """Covariances (members, candidates, groups)."""
        targets = np.take(tile.points.T, groups.rows.T, axis=1)
        lags = np.take(self._axes, sets, axis=1)[:, None] - targets[:, :, None]
        covariances = nodes.covariance(self.model, lags)
        places = tile.places[groups.rows]
        group, member = np.nonzero(places >= 0)
        shares = self.layout.nugget_shares(sets[:, group], places[group, member])
        covariances[member, :, group] += self.model.nugget * shares.T
        return covariances


def _batches(groups: Groups) -> Iterator[tuple[Groups, int]]:
    """Groups with cores of like size, and the least of those sizes.

    The candidates are by falling use, and without those that no group of the batch needs.
    """
    uses = np.einsum("gct->gc", groups.chosen.view(np.uint8))
    groups, settled = groups.ordered_by(~uses), groups.is_settled.sum(axis=1)
    cores, sizes = np.sum(uses == settled[:, None], axis=1), np.count_nonzero(uses, axis=1)
    order = np.argsort(cores, kind="stable")
    order = order[settled[order] > 0]
    for batch in np.array_split(order, max(round(settled.sum() / _TARGETS_IN_A_BATCH), 1)):
        size = sizes[batch].max()
        kept = groups.candidates[batch, :size], groups.chosen[batch, :size]
        yield Groups(groups.rows[batch], *kept, groups.is_settled[batch]), int(cores[batch[0]])


def _picks(groups: Groups, core: int, count: int) -> np.ndarray:
    """The rising places in the fringe that each member (columns) has chosen."""
    chosen = groups.chosen[:, core:].transpose(0, 2, 1).copy()
    fringe = chosen.shape[2]
    # A member that is not settled takes any, and its result is not used.
    chosen[~groups.is_settled] = np.arange(fringe) < count
    members = np.arange(groups.rows.size)
    found = np.flatnonzero(chosen).reshape(len(members), count)
    return np.subtract(found.T, fringe * members, order="C")


def _unexplained(shared: np.ndarray, core: int) -> np.ndarray:
    """The Schur complement. Groups come first, so that members find their entries in the cache."""
    whitened = np.ascontiguousarray(shared[core:, :core].transpose(2, 0, 1))
    fringe = whitened[:, : shared.shape[1] - core].transpose(0, 2, 1)
    explained = linalg.matmul(whitened, fringe)
    # Above the diagonal stands whatever the memory held, and it is never used.
    with np.errstate(all="ignore"):
        return np.subtract(shared[core:, core:].transpose(2, 0, 1), explained, out=explained)


def _own_systems(left: np.ndarray, picks: np.ndarray, members: int) -> np.ndarray:
    """From what the core has `left`, each member's picks, the columns, and its own target."""
    _, rows, fringe = left.shape
    columns, (picked, batch) = rows - fringe - members, picks.shape
    group, member = np.divmod(np.arange(batch), members)
    in_first_row = picks + rows * fringe * group
    own = np.empty((picked + columns + 1, picked, batch))
    sources = [*picks, *range(fringe, fringe + columns), fringe + columns + member]
    for row, source in enumerate(sources):
        wanted = in_first_row[: row + 1] + fringe * source
        np.take(left, wanted, out=own[row, : row + 1], mode="clip")
    return own


def _joined(parts: list[_Part], count: int, keep_factors: bool) -> Moments:
    """Without their factors, the parts are solved again for any weights."""
    answers = np.concatenate([part.answers for part in parts])
    source = np.empty(count, dtype=np.intp)
    source[np.concatenate([part.rows for part in parts])[answers]] = np.flatnonzero(answers)
    solvers = [cache(part.solve) if keep_factors else part.solve for part in parts]

    def in_order(pieces: Iterable[np.ndarray]) -> np.ndarray:
        return np.take(np.concatenate(list(pieces), axis=-1), source, axis=-1)

    def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = [
            solve().weights(factor[part.rows], terms[:, part.rows])
            for part, solve in zip(parts, solvers)
        ]
        indices, values = map(in_order, zip(*found))
        return indices, values

    found = []
    for solve in solvers:
        checkpoint()
        found.append(attrgetter("explained", "cross", "gram")(solve()))
    explained, cross, gram = map(in_order, zip(*found))
    return Moments(explained, cross, gram, weights)
