"""The kriging systems of each target's neighbours, factored many at a time."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..geometry.layout import Layout
from ..geometry.sample_nodes import SupportCovariances
from ..geometry.support import Covariance, Nodes
from ..linear import TargetTile
from ..runtime import batched, linalg
from ..runtime.tiles import Workload, slices
from .system import Moments, add_shared_nugget, singular

# Above this many neighbours LAPACK beats the vectorised factorisation.
_LAPACK_FROM = 64
# Threads take turns between numpy's calls, so each call must have enough to do.
_ENTRIES_AT_ONCE = 100_000


class Search(Protocol):
    count: int

    def sets(self, points: np.ndarray, left_out: np.ndarray | None = None) -> np.ndarray: ...


class LocalSystem:
    """Targets with the same neighbours share one factorisation.

    A subclass with other observations than the layout's gives their sets and covariances.
    """

    widening = 1

    def __init__(
        self, model: Covariance, layout: Layout, columns: np.ndarray, search: Search
    ) -> None:
        self.model, self.layout, self.search = model, layout, search
        self.workload: Workload = "blas" if search.count > _LAPACK_FROM else "elementwise"
        self.tile_size = int(np.clip(6_000_000 // search.count**2, 8, 10_000))
        self._averaged = layout.supports and SupportCovariances(
            model, layout.coordinates, layout.supports
        )
        self._axes = np.ascontiguousarray(layout.coordinates.T)
        self._columns = np.ascontiguousarray(columns.T)

    def moments(self, tile: TargetTile, nodes: Nodes) -> Moments:
        indices = self.search.sets(tile.points, tile.left_out)
        sets, which = batched.distinct_columns(indices)
        factors = _factors(self._among_samples(sets))
        columns = np.take(self._columns, sets, axis=1).transpose(1, 0, 2)
        covariances = self._with_targets(indices, tile, nodes)
        if indices.min() < 0:
            columns *= (sets >= 0)[:, None]
            covariances *= indices >= 0
        columns = batched.forward(factors, columns)
        gram = batched.picked(np.einsum("kib,kjb->ijb", columns, columns), which)
        columns = batched.picked(columns, which)
        whitened = batched.forward(factors, covariances, which)

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            combined = factor * whitened + np.einsum("kib,ib->kb", columns, terms)
            return indices, batched.backward(factors, combined, which)

        explained = np.einsum("kb,kb->b", whitened, whitened)
        return Moments(explained, np.einsum("kib,kb->ib", columns, whitened), gram, weights)

    def _with_targets(self, indices: np.ndarray, tile: TargetTile, nodes: Nodes) -> np.ndarray:
        if self._averaged:
            covariances = self._averaged.with_targets(indices, tile.points, nodes)
        else:
            lags = np.take(self._axes, indices, axis=1)
            lags -= np.ascontiguousarray(tile.points.T)[:, None, :]
            covariances = nodes.covariance(self.model, lags)
        add_shared_nugget(covariances, self.model.nugget, self.layout, indices, tile)
        return covariances

    def _among_samples(self, sets: np.ndarray) -> np.ndarray:
        if not self._averaged:
            return set_covariances(self.model, self._axes, sets)
        matrices = np.ascontiguousarray(self._averaged.among(sets.T).transpose(1, 2, 0))
        matrices *= (sets >= 0) & (sets >= 0)[:, None]
        diagonal = np.arange(len(sets))
        matrices[diagonal, diagonal] = self._averaged.variances[sets]
        return matrices


def set_covariances(
    model: Covariance, axes: np.ndarray, sets: np.ndarray, spare_rows: int = 0
) -> np.ndarray:
    """The lower triangle for each column of sample numbers. Gaps, -1, are first and stand alone."""
    count, batch = sets.shape
    matrices = np.empty((count + spare_rows, count, batch))
    shared = shared_covariances(model, axes, sets)
    points = np.take(axes, sets, axis=1) if shared is None else axes
    for rows in slices(count, _ENTRIES_AT_ONCE // max(sets.size, 1)):
        band = matrices[rows, : rows.stop]
        if shared is None:
            band[:] = model.covariance(points[:, None, : rows.stop] - points[:, rows, None])
        else:
            table, position = shared
            entries = position[: rows.stop] + len(table) * position[rows, None]
            np.take(table, entries, out=band, mode="clip")
    if sets.min(initial=0) < 0:
        # Sorting put the gaps first, so clearing their columns clears their rows too.
        for row in range(1, count):
            matrices[row, :row] *= sets[:row] >= 0
    diagonal = np.arange(count)
    matrices[diagonal, diagonal] = model.structured_sill + model.nugget + model.error
    return matrices


def shared_covariances(
    model: Covariance, axes: np.ndarray, sets: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """Covariances among all samples in `sets`, and their positions there; None if too many."""
    if not sets.size:
        return None
    # The span of numbers may be a million, but a page that is never touched costs nothing.
    position, entries = np.empty(axes.shape[1] + 1, dtype=np.intp), np.arange(sets.size)
    position[sets.ravel()] = entries
    used = np.sort(sets.ravel()[np.take(position, sets.ravel()) == entries])
    if len(used) ** 2 > 0.4 * sets.size * len(sets):
        return None
    position[used] = np.arange(len(used))
    points = axes[:, used].T
    return model.between(points, points), np.take(position, sets)


def _factors(matrices: np.ndarray) -> np.ndarray:
    if len(matrices) <= _LAPACK_FROM:
        return batched.cholesky(matrices)
    try:
        return linalg.cholesky(matrices.transpose(2, 0, 1)).transpose(1, 2, 0)
    except np.linalg.LinAlgError as error:
        raise singular() from error
