"""The kriging system, solved once for all samples or once for each set of neighbours.

With C the samples' covariances, c theirs with a target and X the columns [drift, values], every
variant needs only c'C⁻¹c, X'C⁻¹c and X'C⁻¹X. Those are the `Moments`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Protocol

import numpy as np
from scipy.linalg import lapack

from .. import batched
from ..blas import single_threaded_blas
from ..errors import InputError, MScaleError
from ..layout import Layout
from ..linear import TargetTile
from ..monitor import checkpoint
from ..support import Covariance, Nodes
from ..tile_covariances import TileCovariances, suited_tile_size, tile_covariances
from ..tiles import Workload, slices

# Above this many neighbours LAPACK beats the vectorised factorisation.
_LAPACK_FROM = 64
# BLAS's threads spin for a while after each call, and would hold up the tiles that follow.
_WORTH_BLAS_THREADS = 1500


@dataclass(frozen=True, eq=False)
class Moments:
    """The last axis runs over targets."""

    explained: np.ndarray  # c'C⁻¹c
    cross: np.ndarray  # X'C⁻¹c
    gram: np.ndarray  # X'C⁻¹X
    #: Gives the sample numbers and C⁻¹(a c + X b), for a factor a and coefficients b.
    weights: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def sample_covariances(model: Covariance, coordinates: np.ndarray, noise: float) -> np.ndarray:
    """Noise stands on the diagonal only, so replicates may differ."""
    matrix = np.empty((len(coordinates), len(coordinates)))
    for rows in slices(len(coordinates), 256):
        checkpoint()
        matrix[rows] = model.between(coordinates[rows], coordinates)
    matrix[np.diag_indices_from(matrix)] += noise
    return matrix


def inverse_factor(matrix: np.ndarray) -> np.ndarray:
    """L⁻¹ for matrix = L L'. The matrix is overwritten."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed:
        raise _singular()
    checkpoint()
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]


def _no_weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    raise MScaleError("The dual form of kriging has no weights.")


def _singular() -> InputError:
    return InputError(
        "The kriging system is singular: the model is too smooth for samples this close "
        "together. Add a small nugget or error to the model."
    )


class GlobalSystem:
    """A subclass with other observations than the layout's gives their covariances."""

    workload: Workload = "blas"
    #: Set where even the faintest covariances shape the result.
    needs_exact_covariances = False

    def __init__(self, model: Covariance, layout: Layout, columns: np.ndarray) -> None:
        self.model, self.layout = model, layout
        self.tile_size = suited_tile_size(model, layout.coordinates, len(columns))
        with single_threaded_blas(len(columns) < _WORTH_BLAS_THREADS):
            self.whitener = inverse_factor(self._among_samples())
            self.columns = self.whitener @ columns
            self.gram = self.columns.T @ self.columns
            self._solved = self.whitener.T @ self.columns

    def moments(self, tile: TargetTile, nodes: Nodes) -> Moments:
        covariances = self._with_targets(tile, nodes)
        if len(tile.left_out):
            return self._moments_without(tile.left_out, self._whitened(covariances))

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            combined = factor * self._whitened(covariances) + self.columns @ terms
            return np.arange(len(self.columns))[:, None], self.whitener.T @ combined

        return Moments(
            self._explained(covariances),
            covariances.times(self._solved.T),
            np.broadcast_to(self.gram[..., None], (*self.gram.shape, len(tile.points))),
            weights,
        )

    def _whitened(self, covariances: TileCovariances) -> np.ndarray:
        """L⁻¹c."""
        if len(covariances.near) < len(self.whitener):
            return covariances.times(self.whitener)
        return _lower_times(self.whitener, covariances.rows)

    def _explained(self, covariances: TileCovariances) -> np.ndarray:
        rows = covariances.rows
        if len(rows) == len(self.whitener) or 2 * len(rows) > rows.shape[1]:
            whitened = self._whitened(covariances)
            return np.einsum("kb,kb->b", whitened, whitened)
        part = covariances.reduced(self.whitener)
        # Of a symmetric matrix, the diagonal and twice what lies below it give the same form.
        inverse = np.tril(part.T @ part) * (2 - np.eye(len(rows)))
        return np.einsum("kb,kb->b", _lower_times(inverse, rows), rows)

    def _moments_without(self, left_out: np.ndarray, whitened: np.ndarray) -> Moments:
        """To leave samples out is to project away their columns of L⁻¹ (Dubrule 1983)."""
        hidden = self.whitener[:, left_out] * (left_out >= 0)
        overlaps = np.einsum("kib,kjb->ijb", hidden, hidden)
        diagonal = np.arange(len(left_out))
        overlaps[diagonal, diagonal] += left_out < 0
        basis = batched.forward(batched.cholesky(overlaps), hidden.transpose(1, 0, 2).copy())

        def projected(vectors: np.ndarray) -> np.ndarray:
            return vectors - np.einsum("ikb,ib->kb", basis, np.einsum("ikb,kb->ib", basis, vectors))

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            combined = projected(factor * whitened + self.columns @ terms)
            return np.arange(len(self.columns))[:, None], self.whitener.T @ combined

        whitened = projected(whitened)
        lost = self.columns.T @ basis
        return Moments(
            np.einsum("kb,kb->b", whitened, whitened),
            self.columns.T @ whitened,
            self.gram[..., None] - np.einsum("ipb,iqb->pqb", lost, lost),
            weights,
        )

    def dual(self, values: np.ndarray) -> Callable[[TargetTile, Nodes], Moments]:
        """Moments with `values` as further columns, at a cost that grows only as the samples.

        They lack c'C⁻¹c, so they give estimates but no variances.
        """
        with single_threaded_blas(len(values) < _WORTH_BLAS_THREADS):
            columns = np.hstack([self.columns, self.whitener @ values])
            solved, gram = self.whitener.T @ columns, columns.T @ self.columns

        def moments(tile: TargetTile, nodes: Nodes) -> Moments:
            count = len(tile.points)
            cross = self._with_targets(tile, nodes).times(solved.T)
            grams = np.broadcast_to(gram[..., None], (*gram.shape, count))
            return Moments(np.full(count, np.nan), cross, grams, _no_weights)

        return moments

    def _among_samples(self) -> np.ndarray:
        noise = self.model.nugget + self.model.error
        return sample_covariances(self.model, self.layout.coordinates, noise)

    def _with_targets(self, tile: TargetTile, nodes: Nodes) -> TileCovariances:
        exact = self.needs_exact_covariances or bool(len(tile.left_out))
        found = tile_covariances(self.model, nodes, self.layout.coordinates, tile.points, exact)
        self._add_nugget(found.near, found.rows, tile)
        return found

    def _add_nugget(self, samples: np.ndarray, covariances: np.ndarray, tile: TargetTile) -> None:
        on_sample = np.flatnonzero(tile.places >= 0)
        shares = self.layout.nugget_shares(samples[:, None], tile.places[on_sample])
        covariances[: len(samples), on_sample] += self.model.nugget * shares


def _lower_times(lower: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Going by bands skips most of the zeros above the diagonal."""
    product = np.empty_like(right)
    for rows in slices(len(lower), max(len(lower) // 12, 48)):
        np.matmul(lower[rows, : rows.stop], right[: rows.stop], product[rows])
    return product


class Search(Protocol):
    count: int

    def sets(self, points: np.ndarray, left_out: np.ndarray | None = None) -> np.ndarray: ...


class LocalSystem:
    """Targets with the same neighbours share one factorisation.

    A subclass with other observations than the layout's gives their sets and covariances.
    """

    def __init__(
        self, model: Covariance, layout: Layout, columns: np.ndarray, search: Search
    ) -> None:
        self.model, self.layout, self.search = model, layout, search
        self.workload: Workload = "blas" if search.count > _LAPACK_FROM else "elementwise"
        self.tile_size = int(np.clip(6_000_000 // search.count**2, 8, 10_000))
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
        lags = np.take(self._axes, indices, axis=1)
        lags -= np.ascontiguousarray(tile.points.T)[:, None, :]
        covariances = nodes.covariance(self.model, lags)
        on_sample = np.flatnonzero(tile.places >= 0)
        shares = self.layout.nugget_shares(indices[:, on_sample], tile.places[on_sample])
        covariances[:, on_sample] += self.model.nugget * shares
        return covariances

    def _among_samples(self, sets: np.ndarray) -> np.ndarray:
        return set_covariances(self.model, self._axes, sets)


def set_covariances(model: Covariance, axes: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """The lower triangle for each sorted column of sample numbers. A gap, -1, stands alone."""
    count, batch = sets.shape
    matrices = np.empty((count, count, batch))
    shared = shared_covariances(model, axes, sets)
    if shared is None:
        points = np.take(axes, sets, axis=1)
        for row in range(1, count):
            matrices[row, :row] = model.covariance(points[:, :row] - points[:, row, None])
    else:
        table, position = shared
        for row, starts in enumerate(len(table) * position[1:], start=1):
            np.take(table, position[:row] + starts, out=matrices[row, :row], mode="clip")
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
        return np.linalg.cholesky(matrices.transpose(2, 0, 1)).transpose(1, 2, 0)
    except np.linalg.LinAlgError as error:
        raise _singular() from error
