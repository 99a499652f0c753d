"""A large GeoPackage's spatial index, built so that the run can be cancelled meanwhile.

GDAL would build it while closing the file, even after a cancel, and nothing interrupts that.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import QgsWkbTypes

from ....core.runtime.monitor import checkpoint
from .content import Content
from .gdal_errors import failing_as, require

#: So many take GDAL about a quarter of a second.
MOST_ROWS_ON_CLOSING = 25_000
_SECONDS_BETWEEN_CHECKS = 0.1


def is_indexed_apart(driver: str, content: Content) -> bool:
    has_shapes = content.wkb_type != QgsWkbTypes.Type.NoGeometry
    return driver == "GPKG" and has_shapes and content.rows > MOST_ROWS_ON_CLOSING


def add_spatial_index(name: str, path: Path, table: str) -> None:
    # The file's one holder, since a traceback would keep a variable's file open.
    with failing_as(name):
        held = [gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)]
        require(held[0] is not None, "it does not open again")

    def build() -> None:
        with failing_as(name):
            require(_create_index(held[0], table), "it takes no spatial index")

    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(build)
        try:
            while wait([building], _SECONDS_BETWEEN_CHECKS).not_done:
                checkpoint()
        finally:
            # An abort between two statements is lost.
            while not building.done():
                held[0].AbortSQL()
                wait([building], _SECONDS_BETWEEN_CHECKS)
            held.clear()
    building.result()


def _create_index(file: gdal.Dataset, table: str) -> bool:
    layer = file.GetLayerByName(table) if file.GetLayerCount() > 1 else file.GetLayer(0)
    names = (each.replace("'", "''") for each in (layer.GetName(), layer.GetGeometryColumn()))
    file.ReleaseResultSet(file.ExecuteSQL("SELECT CreateSpatialIndex('{}', '{}')".format(*names)))
    return bool(layer.TestCapability(ogr.OLCFastSpatialFilter))
