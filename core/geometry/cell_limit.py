"""How many cells a job can take, and the refusal that advises a cell size within that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ..errors import LimitError
from .grid import MOST_CELLS, Grid, default_cell_size, workable_size
from .polygons import Polygon


@dataclass(frozen=True)
class CellLimit:
    #: Ends the sentence "A cell size of 1 gives about 9,000 cells, ...".
    reason: str
    #: Of the whole grid, and of its cells inside the boundary.
    most: int
    most_inside: int = MOST_CELLS
    #: What else the user may do.
    otherwise: str = "a smaller extent"
    #: For a job whose cells are dear: about how many there are if no size is given.
    usual_cells: int | None = None

    def grid(
        self, lay: Callable[[float | None], Grid], size: float | None, boundary: Polygon | None
    ) -> Grid:
        """What `lay` makes of this cell size, if the job can take it."""

        def accepts(size: float) -> bool:
            try:
                return self._admits(lay(size), boundary)
            except LimitError:
                return False

        usual = lay(None)
        quick = default_cell_size(usual.extent)
        if self.usual_cells:
            quick = default_cell_size(usual.extent, self.usual_cells)
            usual = lay(quick)
        size = usual.cell_size if size is None else size
        if accepts(size):
            return lay(size)
        workable = workable_size(size, max(usual.shape) * usual.cell_size, accepts)
        advice = f"Use {self.otherwise}."
        if workable:
            aside = f" ({quick:g} is quick)" if quick > workable else ""
            advice = (
                f"Use a cell size of {workable:g} or more{aside} in the grid's units, which are "
                f"never degrees, or {self.otherwise}."
            )
        across, down = (count * usual.cell_size / size for count in (usual.columns, usual.rows))
        raise LimitError(
            f"A cell size of {size:g} gives about {float(f'{across * down:.2g}'):,.0f} cells, "
            f"{self.reason}. {advice}"
        )

    def _admits(self, grid: Grid, boundary: Polygon | None) -> bool:
        cells = grid.rows * grid.columns
        if cells <= min(self.most, self.most_inside):
            return True
        if cells > self.most or boundary is None:
            return False
        inside = 0
        for window in grid.windows(2048):
            inside += int(boundary.covers(grid, window).sum())
            if inside > self.most_inside:
                return False
        return True
