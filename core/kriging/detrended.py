"""Any linear predictor, applied to the residuals from a generalised-least-squares trend.

With λ its weights, X the trend's terms at the samples and x those at the target, the weights are
λ + a, where a = C⁻¹X (X'C⁻¹X)⁻¹ (x - X'λ). They reproduce every term, and their error variance is
that of λ plus 2 a'(Cλ - c) + a'Ca. Over ordinary kriging of all samples, that is universal kriging.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, TypeVar

import numpy as np
from scipy import sparse

from ..geometry.layout import Layout
from ..geometry.neighbourhood import Neighbourhood, neighbour_search
from ..geometry.sample_nodes import SupportCovariances
from ..geometry.support import Nodes
from ..linear import (
    ColumnSolver,
    LinearEstimator,
    LinearPredictor,
    TargetTile,
    TileSolution,
    trend_of,
)
from ..runtime import batched, linalg
from ..runtime.blas import single_threaded_blas
from ..runtime.monitor import checkpoint, note, quietly
from ..runtime.tiles import slices
from ..trend import Trend
from ..variogram.model import Variogram
from ..variogram.tile_covariances import tile_covariances
from .drift import Drift
from .ordinary import unit_sum
from .predictor import KrigingPredictor
from .spot_errors import with_exact_variance
from .system import add_shared_nugget, inverse_factor, sample_covariances

#: The trend is estimated from no more samples than this.
MOST_SAMPLES = 1000
Method = TypeVar("Method", bound=LinearEstimator)


def needs_site_wide(trend: Trend, layout: Layout, neighbours: Neighbourhood | int | None) -> bool:
    """Whether a target's neighbours could lack its class."""
    with quietly():
        return trend.strata is not None and neighbour_search(layout, neighbours) is not None


def about_trend(
    method: Method,
    model: Variogram,
    layout: Layout,
    on_residuals: Callable[[Variogram, Layout, Method], LinearPredictor],
) -> LinearPredictor:
    """The predictor of a method with weights that sum to one, under its trend if it has one."""
    trend = trend_of(method)
    if trend is None:
        return on_residuals(model, layout, method)
    if not model.has_structure:
        return DetrendedPredictor(
            KrigingPredictor(model, layout, method.neighbours, unit_sum), trend
        )
    return DetrendedPredictor(on_residuals(model, layout, method), trend)


class DetrendedPredictor(LinearPredictor):
    def __init__(self, on_residuals: LinearPredictor, trend: Trend) -> None:
        super().__init__(on_residuals.model, on_residuals.layout)
        model, layout = self.model, self.layout
        self._on_residuals, self.drift = on_residuals, Drift(trend, layout)
        self.centre = float(layout.values.mean())
        self._rows = rows = self.drift.spread_rows(MOST_SAMPLES)
        self._points = layout.coordinates[rows]
        if len(rows) < len(layout):
            note(
                f"The trend is estimated from {len(rows):,} samples; the variance allows for that."
            )
        # The last entry answers for -1, a gap.
        self._position = np.full(len(layout) + 1, -1)
        self._position[rows] = np.arange(len(rows))
        terms = self.drift.at_samples
        self._averaged = layout.supports and SupportCovariances(
            model, layout.coordinates, layout.supports
        )
        with single_threaded_blas():
            whitener = inverse_factor(
                self._averaged.of_measurements(rows)
                if self._averaged
                else sample_covariances(model, self._points, model.nugget + model.error)
            )
            self._precision = linalg.matmul(whitener.T, whitener)
            whitened = linalg.matmul(whitener, terms[rows])
            self._solved, self._gram = (
                linalg.matmul(whitener.T, whitened),
                linalg.matmul(whitened.T, whitened),
            )
            # Each sample's covariance with X'C⁻¹z, which for the trend's own samples is X.
            linked, others = terms.copy(), np.flatnonzero(self._position[:-1] < 0)
            for part in slices(len(others), 1000):
                linked[others[part]] = linalg.matmul(
                    self._with_others(others[part]).T, self._solved
                )
        self._columns = np.hstack([terms, linked])
        self.workload = "blas"
        self.tile_size = min(on_residuals.tile_size, 2_500_000 // len(rows))

    @property
    def why_missing(self) -> str:
        return self.drift.why_missing + self._on_residuals.why_missing

    def honours_samples(self) -> bool:
        return self._on_residuals.honours_samples()

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        solve, values = self._solver(nodes), self.layout.values[self._rows] - self.centre

        def solve_with_trend(tile: TargetTile) -> TileSolution:
            own, added = solve(tile)

            def weights() -> tuple[np.ndarray, np.ndarray]:
                indices, of_own = own.weights()
                if np.array_equal(indices, self._rows[:, None]):
                    return indices, of_own + added
                rows = np.broadcast_to(self._rows[:, None], added.shape)
                indices = np.broadcast_to(indices, of_own.shape)
                return np.vstack([indices, rows]), np.vstack([of_own, added])

            return replace(own, estimate=own.estimate + values @ added, weights=weights)

        return solve_with_trend

    def column_solver(self, values: np.ndarray, nodes: Nodes) -> ColumnSolver:
        solve, at_rows = self._solver(nodes), values[self._rows]

        def solve_columns(tile: TargetTile) -> tuple[np.ndarray, np.ndarray]:
            own, added = solve(tile)
            return own.applied_to(values) + linalg.matmul(added.T, at_rows), own.variance

        return solve_columns

    def interpolator(self, values: np.ndarray, nodes: Nodes) -> Callable[[TargetTile], np.ndarray]:
        """The trend's coefficients do not depend on the target, and no variance is needed."""
        terms = self.drift.at_samples
        slopes = np.linalg.pinv(self._gram, hermitian=True) @ (self._solved.T @ values[self._rows])
        of_residuals = self._on_residuals.interpolator(values - terms @ slopes, nodes)
        return lambda tile: of_residuals(tile) + self.drift.at_targets(tile, nodes).T @ slopes

    def _solver(self, nodes: Nodes) -> Callable[[TargetTile], tuple[TileSolution, np.ndarray]]:
        """It gives λ's solution with the variances of λ + a, and a (samples by targets)."""
        solve = self._on_residuals.solver(nodes)

        def solve_both(tile: TargetTile) -> tuple[TileSolution, np.ndarray]:
            own = solve(tile)
            found = own.weights()
            own = replace(own, weights=lambda: found)
            if not self._on_residuals.has_exact_variance:
                own = with_exact_variance(own, self._on_residuals, tile, nodes)
            return self._with_trend(own, tile, nodes)

        return solve_both

    def _with_trend(
        self, own: TileSolution, tile: TargetTile, nodes: Nodes
    ) -> tuple[TileSolution, np.ndarray]:
        wanted, hidden = self.drift.at_targets(tile, nodes), self._position[tile.left_out]
        reproduced, linked = np.split(own.applied_to(self._columns).T, 2)
        gap = wanted - reproduced
        gram = np.broadcast_to(self._gram[..., None], (len(gap), *gap.shape))
        leaves_out = bool((hidden >= 0).any())
        if self._averaged:
            covariances = self._averaged.of_tile(self._rows, tile.points, nodes)
        else:
            covariances = tile_covariances(self.model, nodes, self._points, tile.points, leaves_out)
        near = self._rows[covariances.near, None]
        add_shared_nugget(covariances.rows, self.model.nugget, self.layout, near, tile)
        with_target = covariances.times(self._solved.T)
        if leaves_out:
            # To leave out samples H is to take Q[:, H] Q[H, H]⁻¹ Q[H, :] from Q = C⁻¹.
            is_hidden, diagonal = hidden >= 0, np.arange(len(hidden))
            block = self._precision[hidden[:, None], hidden] * (is_hidden[:, None] & is_hidden)
            block[diagonal, diagonal] += ~is_hidden
            lost = self._solved[hidden].transpose(0, 2, 1) * is_hidden[:, None]
            freed = batched.solve(block, lost)
            gram = gram - np.einsum("hpt,hqt->pqt", lost, freed)
            for entry, targets in enumerate(map(np.flatnonzero, is_hidden)):
                rows = self._precision[hidden[entry, targets]]
                on_target = np.einsum(
                    "tk,kt->t", covariances.reduced(rows), covariances.rows[:, targets]
                )
                with_target[:, targets] -= freed[entry][:, targets] * on_target
                linked[:, targets] -= freed[entry][:, targets] * self._on_others(rows, own, targets)
        terms = self.drift.solved(gram, gap, wanted)
        added = linalg.matmul(self._solved, terms)
        if leaves_out:
            for samples, shares in zip(hidden, np.einsum("hpt,pt->ht", freed, terms)):
                added -= self._precision[:, samples] * shares
        of_estimate = np.sum(terms * (2 * linked + gap), axis=0)
        variance = own.variance + of_estimate - 2 * np.sum(terms * with_target, axis=0)
        return replace(own, variance=variance, smoothing=own.smoothing - of_estimate), added

    def _with_others(self, others: np.ndarray) -> np.ndarray:
        """The covariances of the trend's samples (rows) with other samples."""
        checkpoint()
        if self._averaged:
            count = len(self._rows)
            return self._averaged.matrix(np.append(self._rows, others))[:count, count:]
        return self.model.between(self._points, self.layout.coordinates[others])

    def _on_others(self, rows: np.ndarray, own: TileSolution, targets: np.ndarray) -> np.ndarray:
        """Each target's row of Q times Cλ. Only weights on other samples than the trend's count."""
        indices, weights = (part[:, targets] for part in np.broadcast_arrays(*own.weights()))
        is_other = (indices >= 0) & (self._position[indices] < 0)
        others, numbers = np.unique(indices[is_other], return_inverse=True)
        entries = weights[is_other], (numbers, np.nonzero(is_other)[1])
        by_other, total = (
            sparse.csr_matrix(entries, (len(others), len(targets))),
            np.zeros(rows.shape),
        )
        for part in slices(len(others), 1000):
            total += by_other[part].T @ self._with_others(others[part]).T
        return np.einsum("tk,tk->t", rows, total)
