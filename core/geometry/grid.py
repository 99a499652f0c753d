"""Regular grids of square cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..errors import InputError, LimitError
from ..runtime.tiles import slices

MOST_CELLS = 400_000_000
_DEFAULT_CELLS = 60_000
_MOST_DEFAULT_CELLS_ALONG = 2000
# An extent that is a whole number of cells, but for rounding, gains no extra row.
_SLACK = 1e-6

#: West, south, east, north.
Extent = tuple[float, float, float, float]
#: Rows and columns.
Window = tuple[slice, slice]
_WHOLE = (slice(None), slice(None))


def _round_up(length: float) -> float:
    exponent = math.floor(math.log10(length))
    candidates = (float(f"{step}e{exponent}") for step in (1, 2, 2.5, 5, 10))
    return next(size for size in candidates if size >= length * (1 - _SLACK))


def workable_size(refused: float, span: float, accepts: Callable[[float], bool]) -> float | None:
    """The next round cell size that passes the test which refused this one, for a site this wide.

    Every refusal of a cell size takes its advice from here, so that the advice can be followed.
    """
    size = max(refused, span / MOST_CELLS / 10)
    while size <= span:
        size = _round_up(1.01 * size)
        if accepts(size):
            return size
    return None


def default_cell_size(extent: Extent, cells: int = _DEFAULT_CELLS) -> float:
    """A round size that gives up to so many cells."""
    width, height = extent[2] - extent[0], extent[3] - extent[1]
    by_area = math.sqrt(width * height / cells)
    return _round_up(max(by_area, max(width, height) / _MOST_DEFAULT_CELLS_ALONG))


def _counts(extent: Extent, cell_size: float) -> list[float]:
    """Columns and rows, as floats, since an absurd size may make them infinite."""
    sides = float(extent[2] - extent[0]), float(extent[3] - extent[1])
    return [max(1.0, float(np.ceil(side / cell_size - _SLACK))) for side in sides]


@dataclass(frozen=True)
class Grid:
    """Cells counted from the top-left corner. Values stand at cell centres.

    >>> grid = Grid.covering((0, 0, 10.03, 7.07), 0.1)
    >>> grid.columns, grid.rows
    (101, 71)
    """

    west: float
    north: float
    cell_size: float
    columns: int
    rows: int

    @staticmethod
    def covering(extent: Extent, cell_size: float | None = None) -> Grid:
        """Keep the corner and the cell size exactly, and grow to cover the extent."""
        west, south, east, north = extent
        width, height = east - west, north - south
        if not (math.isfinite(width + height) and min(width, height) >= 0 and width + height > 0):
            raise InputError("The extent has no size. Give one with a width and a height.")
        if cell_size is None:
            cell_size = default_cell_size(extent)
        if not 0 < cell_size < math.inf:
            raise InputError("The cell size must be above zero. Leave it unset to have one chosen.")
        columns, rows = _counts(extent, cell_size)
        if columns * rows > MOST_CELLS:
            workable = workable_size(
                cell_size,
                max(width, height),
                lambda size: math.prod(_counts(extent, size)) <= MOST_CELLS,
            )
            raise LimitError(
                f"A cell size of {cell_size:g} gives {columns * rows:,.0f} cells ({columns:,.0f} x "
                f"{rows:,.0f}); the limit is {MOST_CELLS:,}. Use a cell size of {workable:g} or "
                f"more ({default_cell_size(extent):g} is quick) in the grid's units, which are "
                "never degrees, or a smaller extent."
            )
        return Grid(west, north, cell_size, int(columns), int(rows))

    @staticmethod
    def around(points: np.ndarray, cell_size: float | None = None) -> Grid:
        """Cover the points with half a cell to spare, so that none lies on the edge."""
        (west, south), (east, north) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        size = default_cell_size((west, south, east, north)) if cell_size is None else cell_size
        half = size / 2 if 0 < size < math.inf else 0.0
        return Grid.covering((west - half, south - half, east + half, north + half), size)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.rows, self.columns

    @property
    def extent(self) -> Extent:
        """West, south, east and north."""
        south = self.north - self.rows * self.cell_size
        return self.west, south, self.west + self.columns * self.cell_size, self.north

    def windows(self, side: int = 256) -> list[Window]:
        """Rows and columns of square tiles that cover the grid."""
        return [(r, c) for r in slices(self.rows, side) for c in slices(self.columns, side)]

    def centres(self, window: Window = _WHOLE) -> np.ndarray:
        """One row of x, y for each cell, in reading order."""
        rows = np.arange(*window[0].indices(self.rows))
        columns = np.arange(*window[1].indices(self.columns))
        x = self.west + (columns + 0.5) * self.cell_size
        y = self.north - (rows + 0.5) * self.cell_size
        return np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x))])

    def centres_at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """One row of x, y for each of these cells."""
        steps = np.column_stack([columns + 0.5, -0.5 - rows])
        return steps * self.cell_size + [self.west, self.north]

    def values_touching(self, cells: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Four rows of a map's values at the points, with NaN off the grid.

        They differ for a point on the edge between cells, which belongs to each of them.
        """
        places = np.array([self.north - points[:, 1], points[:, 0] - self.west]) / self.cell_size
        found = np.full((4, len(points)), np.nan)
        for own, shift in zip(found, ([-1, -1], [-1, 1], [1, -1], [1, 1])):
            row, column = np.floor(places + _SLACK * np.array(shift)[:, None])
            on = (row >= 0) & (row < self.rows) & (column >= 0) & (column < self.columns)
            own[on] = cells[row[on].astype(int), column[on].astype(int)]
        return found
