"""Reading features."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ....core import InputError, Polygon
from ....core.runtime.monitor import checkpoint, warn
from ...framework.inputs import InputLayer
from ..crs import Crs, cannot_reproject, crs_of, transform_between

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_KIND_NAMES = {POINT: "points", LINE: "lines", POLYGON: "polygons"}
CENTROIDS_HINT = "To use one point for each polygon or line, run 'Centroids' on the layer first."


def require_geometry(layer: InputLayer, kind: QgsWkbTypes.GeometryType) -> None:
    source, name = layer.source, layer.name
    if QgsWkbTypes.geometryType(source.wkbType()) != kind and not (
        source.wkbType() == QgsWkbTypes.Type.Unknown or source.featureCount() == 0
    ):
        remedy = f"Choose a layer of {_KIND_NAMES[kind]}."
        if kind == POINT and source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            remedy = "Turn a table of coordinates into points with 'Import samples'."
        elif kind == POINT:
            remedy += f" {CENTROIDS_HINT}"
        raise InputError(
            f"The {name} layer '{source.sourceName()}' does not hold {_KIND_NAMES[kind]}. {remedy}"
        )


def field_index(source: QgsProcessingFeatureSource, field: str) -> int:
    index = source.fields().lookupField(field)
    if index < 0:
        raise InputError(
            f"The layer '{source.sourceName()}' has no field '{field}'. Choose one of: "
            f"{', '.join(source.fields().names())}."
        )
    return index


def each_feature(
    source: QgsProcessingFeatureSource, attributes: Sequence[int] | None = None
) -> Iterator[QgsFeature]:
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


def column_of(layer: InputLayer, field: str) -> list[object]:
    index = field_index(layer.source, field)
    return [feature.attribute(index) for feature in each_feature(layer.source, [index])]


def point_of(feature: QgsFeature) -> tuple[float, float]:
    """The feature's one point; NaN if it has none, or several."""
    shape = feature.geometry()
    try:
        # Several times quicker than `constGet`. It refuses whatever is not a point.
        point = shape.asPoint()
        return point.x(), point.y()
    except (TypeError, ValueError):
        point = shape.constGet()
    if point is not None and shape.isMultipart():
        point = point.geometryN(0) if point.numGeometries() == 1 else None
    return (point.x(), point.y()) if hasattr(point, "x") else (math.nan, math.nan)


def z_of(feature: QgsFeature) -> float:
    """The Z of the feature's first point; NaN if it has none."""
    return feature.geometry().vertexAt(0).z()


def transform_of(layer: InputLayer, crs: Crs) -> QgsCoordinateTransform | None:
    return transform_between(crs_of(layer.source), crs, layer.transforms, f"the {layer.name} layer")


def shapes_in(layer: InputLayer, features: Iterable[QgsFeature], crs: Crs) -> list[QgsGeometry]:
    """The features' geometries in `crs`, without curves, and with invalid polygons repaired."""
    transform, name = transform_of(layer, crs), layer.name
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
            shape = _repaired(shape)
            repaired += 1
        shapes.append(shape)
    if repaired:
        warn(f"Invalid polygons in the {name} layer were repaired for this run: {repaired:,}.")
    return shapes


def _repaired(shape: QgsGeometry) -> QgsGeometry:
    """Part by part, since repairing the whole turns an overlap of parts into a hole."""
    parts = [part.makeValid() for part in shape.asGeometryCollection()]
    for part in parts:
        part.convertGeometryCollectionToSubclass(POLYGON)
    areas = [part for part in parts if part.type() == POLYGON and not part.isEmpty()]
    return QgsGeometry.unaryUnion(areas) if areas else QgsGeometry()


def read_polygons(layer: InputLayer, crs: Crs) -> list[QgsGeometry]:
    require_geometry(layer, POLYGON)
    shapes = shapes_in(layer, each_feature(layer.source, []), crs)
    polygons = [shape for shape in shapes if shape.type() == POLYGON and shape.area() > 0]
    if not polygons:
        raise InputError(
            f"The {layer.name} layer has no polygon with an area. Choose another layer."
        )
    return polygons


def as_polygon(*shapes: QgsGeometry) -> Polygon:
    """All the parts of these shapes as one polygon of core's."""
    parts = [
        part
        for shape in shapes
        for part in (shape.asMultiPolygon() if shape.isMultipart() else [shape.asPolygon()])
    ]
    return Polygon([[[(p.x(), p.y()) for p in ring] for ring in part] for part in parts if part])


def as_geometry(polygon: Polygon) -> QgsGeometry:
    rings = [[[QgsPointXY(*xy) for xy in ring.tolist()] for ring in part] for part in polygon.rings]
    return QgsGeometry.fromMultiPolygonXY(rings)


def point_shapes(points: np.ndarray) -> list[QgsGeometry]:
    return [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in points[:, :2].tolist()]
