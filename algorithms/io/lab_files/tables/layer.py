"""A GIS file of points, as a table of locations."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal, ogr

from .....core import InputError
from ....framework.writing.gdal_errors import open_quietly
from ....wording import quoted
from ..sheets.sheet import Row
from .column import watched
from .table import Table

SUFFIXES = (".gpkg", ".shp", ".geojson", ".kml", ".gpx", ".fgb", ".tab")
X, Y = "point_x", "point_y"


def layer_table(path: str, layer_name: str) -> Table:
    file: gdal.Dataset | None = open_quietly(path)
    layers = [file.GetLayer(index) for index in range(file.GetLayerCount())] if file else []
    layers = [each for each in layers if each.GetGeomType() != ogr.wkbNone and len(each)]
    if not layers:
        raise InputError(f"'{Path(path).name}' holds no points that can be read. Check LOCATIONS.")
    chosen = [each for each in layers if layer_name.casefold() in ("", each.GetName().casefold())]
    if len(chosen) != 1:
        names = quoted(each.GetName() for each in layers)
        raise InputError(f"Set LOCATIONS_SHEET to the layer with the locations: {names}.")
    layer = chosen[0]
    fields = [field.GetName() for field in layer.schema]

    def rows() -> Iterator[Row]:
        for number, feature in enumerate(watched(layer), 1):
            shape = feature.GetGeometryRef()
            if shape and shape.GetGeometryName() == "MULTIPOINT" and shape.GetGeometryCount() == 1:
                shape = shape.GetGeometryRef(0)
            is_point = shape and shape.GetGeometryName() == "POINT" and not shape.IsEmpty()
            place = [shape.GetX(), shape.GetY()] if is_point else ["", ""]
            yield number, [*place, *(feature.GetFieldAsString(n) for n in range(len(fields)))]

    table = Table(f"'{Path(path).name}'", mark="point").fill([X, Y, *fields], rows())
    crs = layer.GetSpatialRef()
    table.crs = crs.ExportToWkt() if crs and not crs.GetName().startswith("Undefined") else ""
    return table
