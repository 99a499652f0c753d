"""A layer's style, kept inside its GeoPackage, so that it opens styled wherever it is sent."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from osgeo import gdal, ogr
from qgis.core import QgsMapLayer, QgsMemoryProviderUtils
from qgis.PyQt.QtXml import QDomDocument

from .content import Content
from .gdal_errors import failing_as, require

# QGIS's own table. It fills all of these when a user saves another style.
_TEXTS = (
    *("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"),
    *("styleName", "styleQML", "styleSLD", "description", "owner", "ui"),
)


def save_style(
    name: str, path: Path, content: Content, apply: Callable[[QgsMapLayer], None]
) -> None:
    """For a new file of one layer, and a style that does not depend on the features.

    QGIS would keep the file open, so it styles an empty layer instead.
    """
    layer = QgsMemoryProviderUtils.createMemoryLayer("", content.fields, content.wkb_type)
    apply(layer)
    document, parts = QDomDocument(), QgsMapLayer.StyleCategory
    layer.exportNamedStyle(document, categories=parts.Symbology | parts.Labeling)
    with failing_as(name):
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        try:
            require(file is not None, "it does not open again")
            _add_table(file, document.toString())
        finally:
            # A traceback would keep it open.
            file = None


def _add_table(file: gdal.Dataset, style: str) -> None:
    shapes = file.GetLayer(0)
    table = file.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
    require(table is not None, "it takes no style")
    is_default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
    is_default.SetSubType(ogr.OFSTBoolean)
    texts = [ogr.FieldDefn(each, ogr.OFTString) for each in _TEXTS]
    table.CreateFields([*texts, is_default, ogr.FieldDefn("update_time", ogr.OFTDateTime)])
    row = ogr.Feature(table.GetLayerDefn())
    cells = "", "", shapes.GetName(), shapes.GetGeometryColumn(), "M-Scale", style
    for field, text in zip(_TEXTS, cells):
        row.SetField(field, text)
    row.SetField("useAsDefault", 1)
    require(table.CreateFeature(row) == 0, "it takes no style")
