"""The ground under a map, cut into level layers of equal thickness."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..samples import Samples
from .grid import Grid
from .layout import cores

FEWEST_LAYERS, MOST_LAYERS = 20, 100
_LAYERS_BETWEEN_SAMPLES = 3
_SLACK = 1e-6


def layer_edges(samples: Samples, top: float | None, bottom: float | None) -> np.ndarray:
    """From the top down, and finer than the cores were sampled. Unset ends are the samples' own."""
    depths = samples.coordinates[:, 2]
    top = float(depths.min()) if top is None else top
    bottom = float(depths.max()) if bottom is None else bottom
    if not 0 < abs(bottom - top) < math.inf:
        raise InputError(
            "The ground has no thickness, so it has no volume. Give its top and its bottom, or "
            "assess samples from one depth in two dimensions."
        )
    core = cores(samples)
    order = np.lexsort((depths, core))
    gaps = np.diff(depths[order])[np.diff(core[order]) == 0]
    gaps = gaps[gaps > 0]
    # Cores are often cut finely near the surface, where most of the contamination is.
    gap = np.quantile(gaps, 0.25) if len(gaps) else math.inf
    count = np.ceil(_LAYERS_BETWEEN_SAMPLES * abs(bottom - top) / gap - _SLACK)
    return np.linspace(top, bottom, int(np.clip(count, FEWEST_LAYERS, MOST_LAYERS)) + 1)


@dataclass(frozen=True, eq=False)
class Voxels:
    """Arrays over them are layers from the top, by rows from the north, by columns."""

    grid: Grid
    #: The layers' limits: depths if they rise, and heights if they fall.
    edges: np.ndarray
    #: One unit of depth, in the grid's unit.
    scale: float = 1.0

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def thickness(self) -> float:
        """Of one layer."""
        return abs(float(self.edges[-1] - self.edges[0])) / len(self.middles)

    @property
    def cell_volume(self) -> float:
        return self.grid.cell_size**2 * self.thickness * self.scale

    def centres_at(self, layers: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.column_stack([self.grid.centres_at(rows, columns), self.middles[layers]])

    def values_touching(self, cells: np.ndarray, points: np.ndarray) -> np.ndarray:
        """As the grid's. Of two layers that meet at a point, the higher value is taken."""
        found = np.full((4, len(points)), np.nan)
        for layer, middle in zip(cells, self.middles):
            own = np.abs(points[:, 2] - middle) <= (0.5 + _SLACK) * self.thickness
            found[:, own] = np.fmax(found[:, own], self.grid.values_touching(layer, points[own]))
        return found
