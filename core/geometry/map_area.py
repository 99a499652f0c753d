"""The cells of a map: a grid, less what lies outside the site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.monitor import note, warn
from .cell_limit import CellLimit
from .grid import Extent, Grid, Window
from .hull import widened_hull
from .polygons import Polygon


@dataclass(frozen=True)
class MapArea:
    grid: Grid
    boundary: Polygon | None = None
    #: Ground within the boundary that is not mapped.
    closed: Polygon | None = None

    def cells(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Which of the window's cells are wanted, in reading order, and their centres."""
        centres = self.grid.centres(window)
        if self.boundary is None and self.closed is None:
            return np.ones(len(centres), dtype=bool), centres
        wanted = np.ones(len(centres), dtype=bool)
        if self.boundary is not None:
            wanted &= self.boundary.covers(self.grid, window)
        if self.closed is not None:
            wanted &= ~self.closed.covers(self.grid, window)
        return wanted, centres[wanted]

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which rows of x, y lie on the grid, and within any boundary."""
        west, south, east, north = self.grid.extent
        inside = ((points >= [west, south]) & (points <= [east, north])).all(axis=1)
        return inside if self.boundary is None else inside & self.boundary.contains(points)

    @property
    def size(self) -> float:
        """The area of the wanted cells."""
        wanted = sum(int(self.cells(window)[0].sum()) for window in self.grid.windows())
        return wanted * self.grid.cell_size**2


def map_area(
    points: np.ndarray,
    boundary: Polygon | None = None,
    extent: Extent | None = None,
    cell_size: float | None = None,
    within_hull: bool = False,
    unit: str = "map units",
    limit: CellLimit | None = None,
) -> MapArea:
    """With neither a boundary nor an extent, the box or the hull round the samples' `points`."""
    if within_hull and boundary is None and extent is None:
        boundary = widened_hull(points)
        note("With no mask or extent, the site is the samples' convex hull, slightly widened.")
    if boundary is not None and extent is None:
        (west, south), (east, north) = (corner.tolist() for corner in boundary.bounds)
        extent = west, south, east, north

    def lay(size: float | None) -> Grid:
        return Grid.around(points, size) if extent is None else Grid.covering(extent, size)

    grid = limit.grid(lay, cell_size, boundary) if limit else lay(cell_size)
    note(f"Grid: {grid.columns:,} x {grid.rows:,} cells of {grid.cell_size:g} {unit}.")
    _warn_if_misplaced(grid, points)
    if boundary and not any(boundary.covers(grid, window).any() for window in grid.windows(2048)):
        raise InputError(
            "The mask covers no cell centre. Check that it overlaps the extent, or use smaller "
            "cells."
        )
    return MapArea(grid, boundary)


def _warn_if_misplaced(grid: Grid, points: np.ndarray) -> None:
    west, south, east, north = grid.extent
    low, high = points.min(axis=0), points.max(axis=0)
    if low[0] > east or high[0] < west or low[1] > north or high[1] < south:
        warn(
            "No sample lies within the map, so it is all extrapolation. Check the extent, the "
            "mask and their CRS."
        )
    elif east - west + north - south > 20 * np.sum((high - low)[:2]):
        warn(
            "The map is over 20 times as large as the sampled area. Check the extent: its order "
            "is xmin, xmax, ymin, ymax."
        )
