"""The kriging system of all samples, factored once."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from ..errors import MScaleError
from ..geometry.layout import Layout
from ..geometry.sample_nodes import SupportCovariances
from ..geometry.support import Covariance, Nodes
from ..linear import TargetTile
from ..runtime import batched, linalg
from ..runtime.blas import single_threaded_blas
from ..runtime.tiles import Workload, slices
from ..variogram.tile_covariances import TileCovariances, suited_tile_size, tile_covariances
from .system import Moments, add_shared_nugget, inverse_factor, sample_covariances

# BLAS's threads spin for a while after each call, and would hold up the tiles that follow.
_WORTH_BLAS_THREADS = 1500
# Up to this many samples, C⁻¹ itself is worth its memory.
_WORTH_INVERTING = 3000


def _no_weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    raise MScaleError("The dual form of kriging has no weights.")


class GlobalSystem:
    """A subclass with other observations than the layout's gives their covariances."""

    workload: Workload = "blas"
    widening = 1
    #: Set where even the faintest covariances shape the result.
    needs_exact_covariances = False

    def __init__(self, model: Covariance, layout: Layout, columns: np.ndarray) -> None:
        self.model, self.layout = model, layout
        self._averaged = layout.supports and SupportCovariances(
            model, layout.coordinates, layout.supports
        )
        self.tile_size = suited_tile_size(model, layout.coordinates, len(columns))
        with single_threaded_blas(len(columns) < _WORTH_BLAS_THREADS):
            self.whitener = inverse_factor(self._among_samples())
            self.columns = linalg.matmul(self.whitener, columns)
            self.gram = linalg.matmul(self.columns.T, self.columns)
            self._solved = linalg.matmul(self.whitener.T, self.columns)

    def moments(self, tile: TargetTile, nodes: Nodes) -> Moments:
        covariances = self._with_targets(tile, nodes)
        if len(tile.left_out):
            return self._moments_without(tile.left_out, self._whitened(covariances))

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            combined = factor * self._whitened(covariances) + linalg.matmul(self.columns, terms)
            return np.arange(len(self.columns))[:, None], linalg.matmul(self.whitener.T, combined)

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
        if len(self.whitener) <= _WORTH_INVERTING:
            inverse = covariances.lower_form(self._inverse)
        else:
            part = covariances.reduced(self.whitener)
            inverse = np.tril(linalg.matmul(part.T, part))
        # Of a symmetric matrix, the diagonal and twice what lies below it give the same form.
        inverse[np.diag_indices_from(inverse)] /= 2
        return 2 * np.einsum("kb,kb->b", _lower_times(inverse, rows), rows)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return linalg.matmul(self.whitener.T, self.whitener)

    def _moments_without(self, left_out: np.ndarray, whitened: np.ndarray) -> Moments:
        """To leave samples out is to project away their columns of L⁻¹ (Dubrule 1983)."""
        hidden = self.whitener[:, left_out] * (left_out >= 0)
        overlaps = np.einsum("kib,kjb->ijb", hidden, hidden)
        diagonal = np.arange(len(left_out))
        overlaps[diagonal, diagonal] += left_out < 0
        basis = batched.forward(batched.cholesky(overlaps), hidden.transpose(1, 0, 2))

        def projected(vectors: np.ndarray) -> np.ndarray:
            return vectors - np.einsum("ikb,ib->kb", basis, np.einsum("ikb,kb->ib", basis, vectors))

        def weights(factor: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            combined = projected(factor * whitened + linalg.matmul(self.columns, terms))
            return np.arange(len(self.columns))[:, None], linalg.matmul(self.whitener.T, combined)

        whitened = projected(whitened)
        lost = self.columns.T @ basis
        return Moments(
            np.einsum("kb,kb->b", whitened, whitened),
            linalg.matmul(self.columns.T, whitened),
            self.gram[..., None] - np.einsum("ipb,iqb->pqb", lost, lost),
            weights,
        )

    def dual(
        self, values: np.ndarray, with_variance: bool = False
    ) -> Callable[[TargetTile, Nodes], Moments]:
        """Moments with `values` as further columns, at a cost that grows only as the samples.

        Unless asked, they lack c'C⁻¹c, which costs more, and which only variances need.
        """
        with single_threaded_blas(len(values) < _WORTH_BLAS_THREADS):
            columns = np.hstack([self.columns, linalg.matmul(self.whitener, values)])
            solved, gram = (
                linalg.matmul(self.whitener.T, columns),
                linalg.matmul(columns.T, self.columns),
            )

        def moments(tile: TargetTile, nodes: Nodes) -> Moments:
            count, covariances = len(tile.points), self._with_targets(tile, nodes)
            explained = self._explained(covariances) if with_variance else np.full(count, np.nan)
            grams = np.broadcast_to(gram[..., None], (*gram.shape, count))
            return Moments(explained, covariances.times(solved.T), grams, _no_weights)

        return moments

    def _among_samples(self) -> np.ndarray:
        if self._averaged:
            return self._averaged.of_measurements(np.arange(len(self.layout)))
        noise = self.model.nugget + self.model.error
        return sample_covariances(self.model, self.layout.coordinates, noise)

    def _with_targets(self, tile: TargetTile, nodes: Nodes) -> TileCovariances:
        exact = self.needs_exact_covariances or bool(len(tile.left_out))
        if self._averaged:
            found = self._averaged.of_tile(np.arange(len(self.layout)), tile.points, nodes)
        else:
            found = tile_covariances(self.model, nodes, self.layout.coordinates, tile.points, exact)
        add_shared_nugget(found.rows, self.model.nugget, self.layout, found.near[:, None], tile)
        return found


def _lower_times(lower: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Going by bands skips most of the zeros above the diagonal."""
    product = np.empty_like(right)
    for rows in slices(len(lower), max(len(lower) // 12, 48)):
        linalg.matmul(lower[rows, : rows.stop], right[: rows.stop], product[rows])
    return product
