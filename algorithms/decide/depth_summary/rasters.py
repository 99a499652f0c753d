"""A probability raster with a band for each depth, read as layers of ground."""

from __future__ import annotations

import numpy as np

from ....core import InputError, LimitError
from ....core.geometry.grid import Extent
from ....core.runtime.monitor import checkpoint
from ...framework.inputs import InputRaster
from ...io.rasters.levels import Levels
from ...io.rasters.reader import MOST_CELLS, RasterReader
from ...io.samples.depth_unit import DepthUnit


class LayeredRaster:
    def __init__(self, given: InputRaster) -> None:
        self.raster = raster = RasterReader(given)
        self.levels = levels = Levels.recorded_in(raster.metadata)
        self.depth_unit = DepthUnit.of(levels.unit, raster.crs)
        if raster.metadata.get("QUANTITY") != "probability" or levels.count < 2:
            raise InputError(
                f"The raster '{raster.name}' does not hold probabilities at several depths. Run an "
                "estimator with a depth field, an action level (THRESHOLD) and two DEPTHS or more."
            )
        if len(raster.bands) != levels.count:
            raise InputError("The raster must have one band for each depth. Map one action level.")
        if levels.count * raster.shape[0] * raster.shape[1] > MOST_CELLS:
            raise LimitError(f"The bands hold over {MOST_CELLS:,} cells. Use larger cells.")
        self.cells = np.empty((levels.count, *raster.shape), dtype=np.float32)
        for band, layer in enumerate(self.cells):
            for window in raster.windows():
                checkpoint(band / levels.count)
                layer[window] = raster.read(window, band + 1)

    @property
    def extent(self) -> Extent:
        rows, columns = self.raster.shape
        west, width, _, north, _, height = self.raster.placement
        return west, north + height * rows, west + width * columns, north

    def under(self, points: np.ndarray) -> np.ndarray:
        """Levels by points, with NaN off the raster."""
        west, width, _, north, _, height = self.raster.placement
        cells = np.floor((points[:, ::-1] - [north, west]) / [height, width]).astype(np.int64)
        inside = ((cells >= 0) & (cells < self.raster.shape)).all(axis=1)
        values = np.full((len(self.cells), len(points)), np.nan)
        values[:, inside] = self.cells[:, cells[inside, 0], cells[inside, 1]]
        return values
