"""The formats that are offered for outputs. The tests write and read back each one."""

from __future__ import annotations

#: GDAL's driver for each extension. Others are written too, if GDAL can and they read back whole.
RASTERS = {
    "tif": "GTiff",
    "tiff": "GTiff",
    "img": "HFA",
    "bil": "EHdr",
    # These hold one band only.
    "gpkg": "GPKG",
    "asc": "AAIGrid",
    "sdat": "SAGA",
}
TABLES = ("gpkg", "csv", "xlsx", "ods")
LAYERS = ("gpkg", "shp", "geojson", "fgb", "gml", "kml", "tab", "sqlite", "csv", "xlsx", "ods")
