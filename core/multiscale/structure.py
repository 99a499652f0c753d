"""How the means at M-Scale's scales vary, and how they resemble each other and the target."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..geometry.grid import Grid
from ..geometry.map_area import MapArea
from ..geometry.support import POINT, Support
from ..samples import Samples
from .estimator import MScale, MScalePredictor

_OVERVIEW_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class ScaleStructure:
    """Moments of true means under the model (Li 2008, section 3.6.3), smallest plate first."""

    predictor: MScalePredictor
    #: Between the plates' means.
    covariance: np.ndarray
    #: Between the target and each plate's mean.
    with_target: np.ndarray
    #: For a point, this includes the nugget.
    target_variance: float

    @property
    def diameters(self) -> np.ndarray:
        return np.array(self.predictor.plates.diameters)

    @property
    def variance(self) -> np.ndarray:
        return np.diag(self.covariance)

    @property
    def variance_share(self) -> np.ndarray:
        """The variance of each plate's mean, as a share of the target's."""
        return self.variance / self.target_variance

    @property
    def correlation(self) -> np.ndarray:
        return self.covariance / np.sqrt(np.outer(self.variance, self.variance))

    @property
    def target_correlation(self) -> np.ndarray:
        return self.with_target / np.sqrt(self.variance * self.target_variance)

    @property
    def extension_variance(self) -> np.ndarray:
        """The squared error of taking a plate's mean for the target (eq. 3.22)."""
        return np.maximum(self.target_variance + self.variance - 2 * self.with_target, 0.0)


def scale_structure(
    estimator: MScale, samples: Samples, support: Support = POINT
) -> ScaleStructure:
    samples.require_points("The scale structure")
    predictor = estimator.fit(samples) if estimator.model.has_structure else None
    if not isinstance(predictor, MScalePredictor):
        raise InputError(
            "The model has no spatial structure, so there are no scales to compare. Look at the "
            "variogram, try a transform, or give a model with a range."
        )
    nodes = predictor.nodes(support)
    with_target = predictor.target_covariances(nodes)
    return ScaleStructure(predictor, predictor.covariances.plates, with_target, nodes.variance)


@dataclass(frozen=True, eq=False)
class ScaleOverview:
    """The base scale and the plates' weights, on a coarse grid. NaN is no-data."""

    grid: Grid
    #: Counted from 0.
    base: np.ndarray
    #: Plates, rows, columns.
    weights: np.ndarray

    @property
    def cells(self) -> int:
        return int(np.isfinite(self.base).sum())

    @property
    def base_shares(self) -> np.ndarray:
        """The share of the cells in which each plate is the base."""
        known = self.base[np.isfinite(self.base)].astype(int)
        return np.bincount(known, minlength=len(self.weights)) / max(self.cells, 1)

    @property
    def mean_weights(self) -> np.ndarray:
        return self.weights[:, np.isfinite(self.base)].sum(axis=1) / max(self.cells, 1)


def scale_overview(structure: ScaleStructure, area: MapArea, support: Support) -> ScaleOverview:
    grid = area.grid
    step = math.ceil(math.sqrt(grid.rows * grid.columns / _OVERVIEW_CELLS))
    grid = Grid.covering(grid.extent, grid.cell_size * step)
    wanted, centres = replace(area, grid=grid).cells((slice(0, grid.rows), slice(0, grid.columns)))
    base, weights = structure.predictor.plate_weights(centres, support)
    cells = np.full((1 + weights.shape[1], len(wanted)), np.nan)
    cells[0, wanted], cells[1:, wanted] = np.where(base < 0, np.nan, base), weights.T
    cells = cells.reshape(-1, *grid.shape)
    return ScaleOverview(grid, cells[0], cells[1:])
