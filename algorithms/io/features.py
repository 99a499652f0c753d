"""Reading features, and writing layers and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...core import InputError, MScaleError
from ...core.monitor import checkpoint, note, warn
from .compatibility import new_field
from .crs import Crs, cannot_reproject, crs_of, transform_between

if TYPE_CHECKING:
    from ..job import Job

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_KIND_NAMES = {POINT: "points", LINE: "lines", POLYGON: "polygons"}

#: Field names, each with one value for every row: an array of numbers, or a list of text.
Columns = Mapping[str, Any]


def require_geometry(source: Any, kind: Any, name: str) -> None:
    if QgsWkbTypes.geometryType(source.wkbType()) != kind and not (
        source.wkbType() == QgsWkbTypes.Type.Unknown or source.featureCount() == 0
    ):
        remedy = f"Choose a layer of {_KIND_NAMES[kind]}."
        if kind == POINT and source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            remedy = "Turn a table of coordinates into points with 'Import samples'."
        raise InputError(
            f"The {name} layer '{source.sourceName()}' does not hold {_KIND_NAMES[kind]}. {remedy}"
        )


def field_index(source: Any, field: str) -> int:
    index = source.fields().lookupField(field)
    if index < 0:
        raise InputError(
            f"The layer '{source.sourceName()}' has no field '{field}'. Choose one of: "
            f"{', '.join(source.fields().names())}."
        )
    return index


def each_feature(source: Any, attributes: Sequence[int] | None = None) -> Iterator[QgsFeature]:
    """Every feature, valid or not, so that the caller can account for each."""
    request = QgsFeatureRequest()
    if attributes is not None:
        request.setSubsetOfAttributes(list(attributes))
    total = max(source.featureCount(), 1)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for count, feature in enumerate(source.getFeatures(request, unchecked)):
        if count % 2000 == 0:
            checkpoint(min(count / total, 1.0))
        yield feature


def point_of(feature: QgsFeature) -> tuple[float, float]:
    """The feature's one point; NaN if it has none, or several."""
    shape = feature.geometry()
    point = shape.constGet()
    if point is not None and shape.isMultipart():
        point = point.geometryN(0) if point.numGeometries() == 1 else None
    return (point.x(), point.y()) if hasattr(point, "x") else (math.nan, math.nan)


def shapes_in(job: Job, name: str, features: Iterable[QgsFeature], crs: Crs) -> list[Any]:
    """The features' geometries in `crs`, without curves, and with invalid polygons repaired."""
    transform = transform_between(crs_of(job.source(name)), crs, job.context, f"the {name} layer")
    shapes, repaired = [], 0
    for feature in features:
        checkpoint()
        shape = feature.geometry()
        shape.convertToStraightSegment()
        try:
            if transform is not None and not shape.isEmpty():
                shape.transform(transform)
        except QgsCsException:
            raise cannot_reproject(transform) from None
        if shape.type() == POLYGON and not shape.isEmpty() and not shape.isGeosValid():
            shape = shape.makeValid()
            shape.convertGeometryCollectionToSubclass(POLYGON)
            repaired += 1
        shapes.append(shape)
    if repaired:
        warn(f"Invalid polygons in the {name} layer were repaired for this run: {repaired:,}.")
    return shapes


def read_polygons(job: Job, name: str, crs: Crs) -> list[Any] | None:
    """The polygons of a layer parameter, in `crs`; None if it is unset."""
    source = job.source(name)
    if source is None:
        return None
    require_geometry(source, POLYGON, name)
    shapes = shapes_in(job, name, each_feature(source, []), crs)
    polygons = [shape for shape in shapes if shape.type() == POLYGON and shape.area() > 0]
    if not polygons:
        raise InputError(f"The {name} layer has no polygon with an area. Choose another layer.")
    return polygons


def write_layer(
    job: Job,
    name: str,
    columns: Columns,
    geometries: Sequence[Any] | None = None,
    wkb_type: Any = QgsWkbTypes.Type.NoGeometry,
    crs: Crs | None = None,
    style: Any = None,
) -> None:
    """Write new features, or a plain table, when the run has succeeded."""
    count = len(next(iter(columns.values())))
    features = [QgsFeature() for _ in range(count)]
    for feature, geometry in zip(features, geometries or ()):
        feature.setGeometry(geometry)
    _write(job, name, QgsFields(), features, columns, wkb_type, crs or Crs(), style)


def write_extended(
    job: Job,
    name: str,
    source: Any,
    features: Sequence[QgsFeature],
    columns: Columns,
    style: Any = None,
) -> None:
    """Write copies of a source's features with fields added, when the run has succeeded."""
    _write(
        job, name, source.fields(), features, columns, source.wkbType(), source.sourceCrs(), style
    )


def _write(
    job: Job,
    name: str,
    own_fields: QgsFields,
    features: Sequence[QgsFeature],
    columns: Columns,
    wkb_type: Any,
    crs: Crs,
    style: Any,
) -> None:
    if not job.has(name):
        return
    fields = QgsFields(own_fields)
    for label, column in columns.items():
        kind = {"f": float, "i": int, "u": int, "b": int}.get(np.asarray(column).dtype.kind, str)
        fields.append(new_field(_unused_name(fields, label), kind))
    added = zip(*(_plain_values(column) for column in columns.values()))
    for_spreadsheets = job.text(name).lower().endswith((".csv", ".tsv"))

    def write() -> None:
        sink, destination = job.algorithm.parameterAsSink(
            job.parameters, name, job.context, fields, wkb_type, crs
        )
        for feature, values in zip(features, added):
            cells = [*feature.attributes(), *values]
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes([_as_text(cell) for cell in cells] if for_spreadsheets else cells)
            if not sink.addFeature(copy, QgsFeatureSink.Flag.FastInsert):
                raise MScaleError(
                    f"A row could not be written to {name}: {sink.lastError()}. "
                    "Try another format, such as GeoPackage."
                )
        sink.flushBuffer()
        job.results[name] = destination
        if style is not None:
            style.attach(job, name)

    job.staging.at_the_end(write)


def _plain_values(column: Any) -> list[Any]:
    # A sink rejects numpy scalars, and NaN must become NULL.
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [
        None if isinstance(v, float) and not math.isfinite(v) else int(v) if type(v) is bool else v
        for v in (value.item() if isinstance(value, np.generic) else value for value in values)
    ]


def _unused_name(fields: QgsFields, name: str) -> str:
    unused, number = name, 1
    while fields.lookupField(unused) >= 0:
        number += 1
        unused = f"{name}_{number}"
    if unused != name:
        warn(f"The layer already has a field '{name}', so the new one is '{unused}'.")
    return unused


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a user's text as a formula."""
    if not (isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))):
        return cell
    try:
        float(cell.replace(",", "."))
    except ValueError:
        note("Text that a spreadsheet would run as a formula is written with a leading apostrophe.")
        return "'" + cell
    return cell
