"""BARRIERS and MASK_IS_BARRIER, read as the ground that distance goes over."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry

from ....core import Barriers, InputError, Polygon, WaterCoordinates
from ....core.barriers.review import reviewed_water
from ...framework.inputs import InputLayer
from ...space_settings import BarrierSettings
from ..crs import Crs
from ..layers.features import LINE, POLYGON, as_polygon, each_feature, read_polygons, shapes_in
from ..review.concerns import Review


def read_water(
    settings: BarrierSettings, crs: Crs, points: np.ndarray, rows: np.ndarray, review: Review
) -> WaterCoordinates | None:
    """`rows` are the samples' positions in their layer, for messages."""
    if not settings.are_given:
        return None
    boundary = None
    if settings.mask_is_barrier:
        if settings.mask is None:
            raise InputError("MASK_IS_BARRIER needs a MASK. Give the water's outline as the mask.")
        boundary = _as_one(read_polygons(settings.mask, crs))
    lines, polygons = _shapes(settings.barriers, crs) if settings.barriers else ([], None)

    def name_blocked(blocked: np.ndarray, text: str) -> None:
        review.add("barrier", text.format(review.named(rows[blocked])), rows[blocked])

    return reviewed_water(Barriers(lines, polygons, boundary), points, name_blocked)


def _shapes(layer: InputLayer, crs: Crs) -> tuple[list[np.ndarray], Polygon | None]:
    shapes = shapes_in(layer, each_feature(layer.source, []), crs)
    parts = [part for shape in shapes for part in shape.asGeometryCollection()]
    lines = [
        np.array([(point.x(), point.y()) for point in part.vertices()])
        for part in parts
        if part.type() == LINE and part.length() > 0
    ]
    areas = [part for part in parts if part.type() == POLYGON and part.area() > 0]
    if not (lines or areas):
        raise InputError(
            f"The {layer.name} layer has no line or polygon. Choose another layer or selection."
        )
    return lines, _as_one(areas) if areas else None


def _as_one(polygons: list[QgsGeometry]) -> Polygon:
    """Dissolved, since an edge that two polygons share is no shore."""
    return as_polygon(QgsGeometry.unaryUnion(polygons))
