"""A layer written to a file, and read back."""

from __future__ import annotations

import itertools
import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)
from qgis.core import QgsVectorFileWriter as Writer
from qgis.PyQt import sip

from ....core import InputError
from ....core.runtime.monitor import checkpoint, note, quietly, stage, warn
from ..compatibility import new_field
from .capacity import require_room
from .content import Content
from .formats import LAYERS
from .gdal_errors import NotWritten, failing_as, require
from .kml import count_kml_fields
from .places import EITHER_CASE, WORKBOOKS, driver_for
from .spatial_index import add_spatial_index, is_indexed_apart

_MOST_WARNINGS = 3
#: The part of the progress that is not the reading back.
_WRITING = 0.85
#: In megabytes. With SQLite's own 2, the spatial index of a large layer takes most of the time.
_LARGER_CACHE = {"OGR_SQLITE_CACHE": "64"}
#: Or else GDAL takes the names for a row, in a sheet that holds only text.
_FIRST_ROW_AS_NAMES = {"OGR_XLSX_HEADERS": "FORCE", "OGR_ODS_HEADERS": "FORCE"}


def write_layer_file(
    name: str, path: Path, table: str, content: Content, encoding: str = "UTF-8"
) -> None:
    """A file that exists gains the table, or has it replaced."""
    driver = driver_for(str(path))
    require_room(name, path, content)
    if not content.rows and path.suffix.lower() in WORKBOOKS:
        content = _names_alone(content)
    options = Writer.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, table, encoding
    options.datasourceOptions = Writer.defaultDatasetOptions(driver)
    options.layerOptions = [*_own_columns(driver, content), *Writer.defaultLayerOptions(driver)]
    if driver == "SQLite" and table:
        # Or else the table 'top-soil' is written as 'top_soil'.
        others = [each for each in options.layerOptions if not each.startswith("LAUNDER=")]
        options.layerOptions = [*others, "LAUNDER=NO"]
    if is_indexed_apart(driver, content):
        others = [each for each in options.layerOptions if not each.startswith("SPATIAL_INDEX=")]
        options.layerOptions = [*others, "SPATIAL_INDEX=NO"]
    if path.exists():
        options.actionOnExistingFile = Writer.ActionOnExistingFile.CreateOrOverwriteLayer
    with failing_as(name) as warnings, stage(0, _WRITING), _configured(_LARGER_CACHE):
        placed = _write(str(path), content, options)
        if is_indexed_apart(driver, content):
            add_spatial_index(name, path, table)
    if path.suffix.isupper() and path.suffix.lower() in EITHER_CASE:
        for each in list(path.parent.iterdir()):
            each.rename(each.with_suffix(each.suffix.upper()))
    with failing_as(name), stage(_WRITING, 1), _configured(_FIRST_ROW_AS_NAMES):
        _check(name, path, table, content, placed)
    # QGIS's default options include some that GDAL does not know, which change nothing.
    losses = [text for text in dict.fromkeys(warnings) if "creation option" not in text]
    for text in losses[:_MOST_WARNINGS]:
        warn(f"The format of {name} changes what it holds: {text} GeoPackage keeps everything.")


def opened_as(source: str, content: Content) -> str:
    """A shapefile without shapes is its table alone."""
    is_table = content.wkb_type == QgsWkbTypes.Type.NoGeometry
    table = {".shp": ".dbf", ".SHP": ".DBF"}.get(source[-4:])
    return source[:-4] + table if is_table and table else source


def require_writable_format(name: str, path: Path) -> None:
    """Try a format that is not offered on one row, before any work."""
    if path.suffix.lower()[1:] in LAYERS:
        return
    fields = QgsFields()
    fields.append(new_field("estimate", float))
    feature = QgsFeature(fields)
    feature.setAttributes([1.5])
    feature.setGeometry(QgsGeometry.fromWkt("POINT(1 1)"))
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    trial = Content(fields, QgsWkbTypes.Type.Point, degrees, 1, lambda _: [feature])
    with tempfile.TemporaryDirectory() as folder, quietly(), stage(0, 0):
        try:
            write_layer_file(name, Path(folder, path.name), "", trial)
        except NotWritten:
            raise InputError(
                f"{name} cannot be written as {path.suffix}, a format that does not take its "
                f"fields. Give a name that ends in one of: {', '.join(LAYERS)}."
            ) from None


def _own_columns(driver: str, content: Content) -> list[str]:
    """GeoPackage's columns for its key and its geometry give way to fields of the same name."""
    if driver != "GPKG":
        return []
    taken = {name.lower() for name in content.fields.names()}

    def free(stem: str) -> str:
        return next(name for n in itertools.count() if (name := stem + "_" * n) not in taken)

    key = "fid" if content.fid_is_key or "fid" not in taken else free("row_key")
    return [f"FID={key}", f"GEOMETRY_NAME={free('geom')}"]


def _names_alone(content: Content) -> Content:
    """GDAL gives an empty sheet no row of names, nor one whose fields are Field1, Field2, ..."""
    fields, row = QgsFields(), QgsFeature()
    for number in range(1, len(content.fields) + 1):
        fields.append(new_field(f"Field{number}", str))
    row.setAttributes(content.fields.names())
    return content._replace(fields=fields, rows=1, features=lambda _: [row])


def _write(path: str, content: Content, options: Writer.SaveVectorOptions) -> int:
    """Gives the number of features that have a geometry."""
    transforms, placed = QgsCoordinateTransformContext(), 0
    writer = Writer.create(path, content.fields, content.wkb_type, content.crs, transforms, options)
    try:
        require(writer.hasError() == Writer.WriterError.NoError, writer.errorMessage())
        for chunk in content.chunks():
            if not writer.addFeatures(chunk, QgsFeatureSink.Flag.FastInsert):
                raise RuntimeError(writer.errorMessage())
            placed += sum(not feature.geometry().isEmpty() for feature in chunk)
    finally:
        # Only this closes the file, and a traceback would keep it open.
        sip.delete(writer)
    return placed


@contextmanager
def _configured(options: dict[str, str]) -> Iterator[None]:
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options}
    for key, value in options.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        yield
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)


def _check(name: str, path: Path, table: str, content: Content, placed: int) -> None:
    driver = driver_for(str(path))
    if not ogr.GetDriverByName(driver).GetMetadataItem(gdal.DCAP_OPEN):
        return
    options = ["HEADERS=YES"] if driver == "CSV" else []
    file = gdal.OpenEx(opened_as(str(path), content), gdal.OF_VECTOR, open_options=options)
    require(file is not None, "it does not open again")
    layer = file.GetLayerByName(table) if file.GetLayerCount() > 1 else file.GetLayer(0)
    require(layer is not None, "it holds no layer")
    held = layer.GetLayerDefn().GetFieldCount() + bool(layer.GetFIDColumn())
    if driver == "KML":
        # Fields are declared with the first row, so an empty file has none to lose.
        names = content.fields.names()
        held = count_kml_fields(path, names) if content.rows else len(names)
    require(held >= len(content.fields), f"the format holds only {held:,} of its fields")
    rows = shapes = 0
    for feature in layer:
        rows, shapes = rows + 1, shapes + (feature.GetGeometryRef() is not None)
        if rows % 2000 == 0:
            checkpoint(min(1, rows / max(1, content.rows)))
    total = content.rows
    require(rows == total, f"the file holds {rows:,} of its {total:,} rows")
    if placed and not shapes:
        note(f"{name} is a {path.suffix} file, which holds the fields and no geometry.")
    elif placed:
        require(shapes >= placed, f"the file holds {shapes:,} of its {placed:,} geometries")
        _require_true_crs(name, path, layer, content)


def _require_true_crs(name: str, path: Path, layer: ogr.Layer, content: Content) -> None:
    """A format that cannot name a CRS is read as degrees, unless it was reprojected to them."""
    read_as = layer.GetSpatialRef()
    is_named = read_as is not None and not read_as.GetName().startswith("Undefined")
    if not (is_named and read_as.IsGeographic()) or content.crs.isGeographic():
        return
    with stage(1, 1):
        shapes = (feature.geometry() for chunk in content.chunks() for feature in chunk)
        west = min(shape.boundingBox().xMinimum() for shape in shapes if not shape.isEmpty())
    if not content.crs.isValid() or math.isclose(layer.GetExtent()[0], west, abs_tol=1e-6):
        raise InputError(
            f"{name} is a {path.suffix} file, which would be read as degrees of longitude and "
            "latitude, but its coordinates are not. Give the layer a CRS that has an EPSG code, "
            "or write a GeoPackage (.gpkg)."
        )
