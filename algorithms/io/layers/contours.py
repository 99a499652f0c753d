"""Contours of a map of values, as lines."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry

from ....core import Grid
from ....core.runtime.monitor import checkpoint, current_scope
from ..crs import Crs
from ..rasters.frame import RasterFrame
from .features import LINE
from .zones import as_shape, scratch_raster, scratch_store

_NO_DATA = -1e300
# GDAL moves values that lie within a millionth of a level, so differences are blown up.
_MAGNIFIED = 1e6


def contour(cells: np.ndarray, grid: Grid, level: float, site: QgsGeometry | None) -> QgsGeometry:
    """Where the cells, joined linearly between their centres, pass from `level` to above it.

    One multi-line, cut to the `site`. It is empty if there is no such place. NaN is no-data.
    """
    low, high = float(np.fmin.reduce(cells, axis=None)), float(np.fmax.reduce(cells, axis=None))
    if not low <= level < high:
        return QgsGeometry()
    size = min(abs(level) or high - low, high - low)
    raster = scratch_raster(grid.shape, RasterFrame.of(grid, Crs()).placement, gdal.GDT_Float64)
    band = raster.GetRasterBand(1)
    for rows, columns in grid.windows(1024):
        # Turned over, since GDAL counts a value that equals the level as above it.
        part = (level - cells[rows, columns].astype(float)) / size * _MAGNIFIED
        part[~np.isfinite(part)] = _NO_DATA
        band.WriteRaster(columns.start, rows.start, *part.shape[::-1], part.tobytes())
    store, monitor = scratch_store(), current_scope().monitor
    layer = store.CreateLayer("contour", geom_type=ogr.wkbLineString)
    options = ["FIXED_LEVELS=0", f"NODATA={_NO_DATA}"]
    try:
        gdal.ContourGenerateEx(band, layer, options, callback=lambda *_: not monitor.cancelled())
    finally:
        checkpoint()
    lines = ogr.Geometry(ogr.wkbMultiLineString)
    for feature in layer:
        if feature.GetGeometryRef().Length() > 0:
            lines.AddGeometry(feature.GetGeometryRef())
    return _cut(as_shape(lines), site) if site else as_shape(lines)


def _cut(lines: QgsGeometry, site: QgsGeometry) -> QgsGeometry:
    """Only lines that reach the edge are cut, since cutting thousands at once is slow."""
    engine = QgsGeometry.createGeometryEngine(site.constGet())
    engine.prepareGeometry()
    kept = []
    for line in lines.asGeometryCollection():
        checkpoint()
        is_inside = engine.contains(line.constGet())
        parts = [line] if is_inside else line.intersection(site).asGeometryCollection()
        kept += [part for part in parts if part.type() == LINE and not part.isEmpty()]
    shape = QgsGeometry.collectGeometry(kept)
    shape.convertToMultiType()
    return shape
