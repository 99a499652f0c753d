"""Turns a variant's constraints into estimates and variances."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..layout import Layout
from ..linear import LinearPredictor, TargetTile, TileSolution
from ..neighbourhood import neighbour_search
from ..support import Covariance, Nodes
from .system import GlobalSystem, LocalSystem, Moments


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The weights are C⁻¹(factor · c + F · drift), with F the samples' drift columns."""

    factor: np.ndarray
    drift: np.ndarray
    filled: np.ndarray | bool = False


Constraints = Callable[[Moments, TargetTile, Nodes], Multipliers]


class KrigingPredictor(LinearPredictor):
    def __init__(
        self, model: Covariance, layout: Layout, neighbours: int | None, constraints: Constraints
    ) -> None:
        super().__init__(model, layout)
        self._constraints = constraints
        # Centring keeps a large common offset from costing digits.
        self._centre = float(layout.values.mean())
        columns = np.column_stack([np.ones(len(layout)), layout.values - self._centre])
        search = neighbour_search(layout, neighbours)
        self.system: GlobalSystem | LocalSystem = (
            GlobalSystem(model, layout, columns)
            if search is None
            else LocalSystem(model, layout, columns, search)
        )
        self.workload, self.tile_size = self.system.workload, self.system.tile_size

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        def solve(tile: TargetTile) -> TileSolution:
            moments = self.system.moments(tile, nodes)
            multipliers = self._constraints(moments, tile, nodes)
            factor = multipliers.factor
            terms = np.vstack([multipliers.drift, np.zeros(len(factor))])
            on_columns = factor * moments.cross + np.einsum("ijb,jb->ib", moments.gram, terms)
            with_target = factor * moments.explained + np.einsum("ib,ib->b", terms, moments.cross)
            of_estimate = factor * with_target + np.einsum("ib,ib->b", terms, on_columns)
            return TileSolution(
                self._centre + on_columns[-1],
                nodes.variance - 2 * with_target + of_estimate,
                nodes.variance - of_estimate,
                lambda: moments.weights(factor, terms),
                multipliers.filled,
            )

        return solve
