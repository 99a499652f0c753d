"""Zones of a probability map, as polygons."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    QgsGeometry,
    QgsWkbTypes,
)

from ....core import Delineation
from ....core.runtime.monitor import checkpoint, current_scope
from ...framework.writing.outputs import LayerOutput
from ..crs import Crs
from ..styles.style import Style
from .sinks import Columns, write_layer


def scratch_raster(shape: tuple[int, ...], placement: Sequence[float], kind: int) -> gdal.Dataset:
    raster = gdal.GetDriverByName("MEM").Create("", shape[1], shape[0], 1, kind)
    raster.SetGeoTransform(placement)
    return raster


def scratch_store() -> ogr.DataSource:
    # The driver was renamed in GDAL 3.11.
    driver = ogr.GetDriverByName("MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory")
    return driver.CreateDataSource("")


def as_shape(geometry: ogr.Geometry) -> QgsGeometry:
    shape = QgsGeometry()
    shape.fromWkb(bytes(geometry.ExportToWkb()))
    return shape


def outline(inside: np.ndarray, placement: Sequence[float]) -> QgsGeometry:
    """The true cells of a raster as one multipolygon, which is empty if there are none."""
    (shape,) = outlines(inside, placement) or [as_shape(ogr.Geometry(ogr.wkbMultiPolygon))]
    return shape


def outlines(numbers: np.ndarray, placement: Sequence[float]) -> list[QgsGeometry]:
    """A multipolygon of the cells that hold 1, another of those that hold 2, and so on."""
    count = int(numbers.max())
    kind, cell = (gdal.GDT_Byte, "u1") if count < 256 else (gdal.GDT_Int32, "i4")
    raster, store = scratch_raster(numbers.shape, placement, kind), scratch_store()
    band = raster.GetRasterBand(1)
    band.WriteRaster(0, 0, *numbers.shape[::-1], numbers.astype(cell).tobytes())
    layer, monitor = store.CreateLayer("zone"), current_scope().monitor
    layer.CreateField(ogr.FieldDefn("number", ogr.OFTInteger))
    try:
        gdal.Polygonize(band, band, layer, 0, callback=lambda *_: not monitor.cancelled())
    finally:
        checkpoint()
    parts = [ogr.Geometry(ogr.wkbMultiPolygon) for _ in range(count)]
    for feature in layer:
        parts[feature.GetField(0) - 1].AddGeometry(feature.GetGeometryRef())
    return list(map(as_shape, parts))


def write_zones(
    output: LayerOutput | None,
    zones: Sequence[Delineation],
    shapes: Sequence[QgsGeometry],
    crs: Crs,
    style: Style,
    more: Columns | None = None,
) -> None:
    """One feature for each zone."""
    columns = {
        "likelihood": [zone.likelihood for zone in zones],
        "area": [zone.area for zone in zones],
        "false_pos": [zone.false_positive for zone in zones],
        "false_neg": [zone.false_negative for zone in zones],
        **(more or {}),
    }
    write_layer(output, columns, shapes, QgsWkbTypes.Type.MultiPolygon, crs, style)
