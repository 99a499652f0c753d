"""A set of raster cells as a shape to draw. A contour would cut their corners."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Transform


def fill_cells(
    axes: Axes, inside: np.ndarray, placement: Transform, colour: str, hatch: str | None = None
) -> None:
    """`placement` takes a corner's column and row to the map."""
    row, start, end = _runs(inside)
    corners = [(start, row), (end, row), (end, row + 1), (start, row + 1), (start, row)]
    path = placement.transform_path(_pieces(np.array(corners)))
    _add(axes, PathPatch(path, facecolor=colour, edgecolor="black", linewidth=0, hatch=hatch))


def outline_cells(
    axes: Axes, inside: np.ndarray, placement: Transform, colour: str, width: float
) -> None:
    """Along each side between a cell that is inside and one that is not."""
    row, left, right = _runs(np.diff(inside, axis=0, prepend=False, append=False))
    column, top, bottom = _runs(np.diff(inside, axis=1, prepend=False, append=False).T)
    sides = np.dstack([[(left, row), (right, row)], [(column, top), (column, bottom)]])
    path = placement.transform_path(_pieces(sides))
    look = {"edgecolor": colour, "linewidth": width, "capstyle": "projecting", "zorder": 2}
    _add(axes, PathPatch(path, fill=False, **look))


def _add(axes: Axes, patch: PathPatch) -> None:
    """Neither add_patch nor the layout may visit each piece, which is slow."""
    axes.add_artist(patch).set_in_layout(False)


def _runs(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row of each run of marked cells, its first column, and the one after its last."""
    rows, columns = np.nonzero(np.diff(marked, axis=1, prepend=False, append=False))
    return rows[::2], columns[::2], columns[1::2]


def _pieces(points: np.ndarray) -> Path:
    """One path, as thousands would be slow. The axes of `points` are point, x or y, and piece."""
    codes = [Path.MOVETO] + [Path.LINETO] * (len(points) - 1)
    return Path(points.transpose(2, 0, 1).reshape(-1, 2), np.tile(codes, points.shape[2]))
