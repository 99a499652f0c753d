"""Turns a variant's constraints into estimates and variances."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..geometry.layout import Layout
from ..geometry.neighbourhood import Neighbourhood, neighbour_search
from ..geometry.support import Covariance, Nodes
from ..linear import ColumnSolver, LinearPredictor, TargetTile, TileSolution
from .global_system import GlobalSystem
from .grouped_system import GroupedSystem
from .local_system import LocalSystem
from .system import Moments


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The weights are C⁻¹(factor · c + F · drift), with F the samples' drift columns."""

    factor: np.ndarray
    drift: np.ndarray
    filled: np.ndarray | bool = False


Constraints = Callable[[Moments, TargetTile, Nodes], Multipliers]


#: Smaller eigenvalues of X'C⁻¹X, scaled to a diagonal of ones, count as zero.
ROUNDING = 1e-13


def solved_terms(
    gram: np.ndarray, right: np.ndarray, wanted: np.ndarray, rounding: float = ROUNDING
) -> np.ndarray:
    """Solve each target's `gram` for its column of `right`; NaN if, beside `wanted`, none fits."""
    distinct = gram[..., :1] if gram.strides[-1] == 0 else gram
    # A term may be constant among the neighbours, which is harmless if the target agrees.
    scale = np.sqrt(np.abs(np.einsum("iib->bi", distinct))) + 1e-150
    scaled = distinct.transpose(2, 0, 1) / scale[:, :, None] / scale[:, None, :]
    inverse = np.linalg.pinv(scaled, rounding, hermitian=True)
    terms = ((inverse @ (right.T / scale)[..., None])[..., 0] / scale).T
    unmet = np.abs(np.einsum("ijb,jb->ib", gram, terms) - right).max(axis=0)
    return np.where(unmet <= 1e-6 * np.abs(wanted).max(axis=0), terms, np.nan)


def meet_constraints(
    moments: Moments, wanted: np.ndarray, solved: Callable[..., np.ndarray] = solved_terms
) -> Multipliers:
    """The least error variance with F'w = `wanted` (terms by targets); NaN if none can do that."""
    drift = solved(moments.gram[:-1, :-1], wanted - moments.cross[:-1], wanted)
    return Multipliers(np.where(np.isnan(drift[0]), np.nan, 1.0), drift)


class KrigingPredictor(LinearPredictor):
    """`drift` has a column for each unknown term of the mean, by default one constant.

    `centre` is taken off the values and added to the estimates. Unless the weights are free to
    miss a sum of one, it only keeps a large common offset from costing digits.
    """

    def __init__(
        self,
        model: Covariance,
        layout: Layout,
        neighbours: Neighbourhood | int | None,
        constraints: Constraints,
        drift: np.ndarray | None = None,
        centre: float | None = None,
    ) -> None:
        super().__init__(model, layout)
        self._constraints = constraints
        self.centre = float(layout.values.mean()) if centre is None else centre
        drift = np.ones(len(layout)) if drift is None else drift
        self.system = self._system(
            np.column_stack([drift, layout.values - self.centre]), neighbours
        )
        self.workload, self.tile_size = self.system.workload, self.system.tile_size
        self.widening = self.system.widening

    def _system(
        self, columns: np.ndarray, neighbours: Neighbourhood | int | None
    ) -> GlobalSystem | LocalSystem:
        search = neighbour_search(self.layout, neighbours)
        if search is None:
            return GlobalSystem(self.model, self.layout, columns)
        return GroupedSystem(self.model, self.layout, columns, search)

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        return lambda tile: self._solution(self.system.moments(tile, nodes), tile, nodes)

    def _solution(self, moments: Moments, tile: TargetTile, nodes: Nodes) -> TileSolution:
        has_neighbours = moments.gram[0, 0] > 0
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            multipliers = self._constraints(moments, tile, nodes)
        factor = np.where(has_neighbours, multipliers.factor, np.nan)
        drift = np.where(has_neighbours, multipliers.drift, np.nan)
        terms = np.vstack([drift, np.zeros(len(factor))])
        on_columns = factor * moments.cross + np.einsum("ijb,jb->ib", moments.gram, terms)
        with_target = factor * moments.explained + np.einsum("ib,ib->b", terms, moments.cross)
        of_estimate = factor * with_target + np.einsum("ib,ib->b", terms, on_columns)
        return TileSolution(
            self.centre + on_columns[-1],
            nodes.variance - 2 * with_target + of_estimate,
            nodes.variance - of_estimate,
            lambda: moments.weights(factor, terms),
            multipliers.filled & has_neighbours,
        )

    def column_solver(self, values: np.ndarray, nodes: Nodes) -> ColumnSolver:
        by_weights = super().column_solver(values, nodes)
        if not isinstance(self.system, GlobalSystem):
            return by_weights
        moments_of = self.system.dual(values, with_variance=True)

        def solve_columns(tile: TargetTile) -> tuple[np.ndarray, np.ndarray]:
            if len(tile.left_out):
                return by_weights(tile)
            own, estimates, found = self._in_dual_form(moments_of(tile, nodes), tile, nodes)
            # Simple kriging's variance, and what the unknown mean or trend adds to it.
            on_drift = np.einsum("ib,ij,jb->b", found.drift, own.gram[:-1, :-1, 0], found.drift)
            return estimates, nodes.variance - own.explained + on_drift

        return solve_columns

    def interpolator(self, values: np.ndarray, nodes: Nodes) -> Callable[[TargetTile], np.ndarray]:
        if not isinstance(self.system, GlobalSystem):
            return super().interpolator(values, nodes)
        moments_of = self.system.dual(values)
        return lambda tile: self._in_dual_form(moments_of(tile, nodes), tile, nodes)[1]

    def _in_dual_form(
        self, moments: Moments, tile: TargetTile, nodes: Nodes
    ) -> tuple[Moments, np.ndarray, Multipliers]:
        """The system's own moments, the estimates from the further columns, and the multipliers."""
        count = moments.gram.shape[1]
        own = replace(moments, cross=moments.cross[:count], gram=moments.gram[:count])
        with np.errstate(invalid="ignore"):
            found = self._constraints(own, tile, nodes)
        estimates = (
            found.factor * moments.cross[count:] + moments.gram[count:, :-1, 0] @ found.drift
        )
        return own, estimates.T, found
