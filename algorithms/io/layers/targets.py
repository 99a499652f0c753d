"""A layer of points or polygons to estimate at."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from ....core import InputError
from ....core.runtime.monitor import warn
from ...framework.compatibility import is_null
from ...framework.inputs import InputLayer
from ...wording import counted
from ..crs import Crs, reprojected
from ..samples.depth import DepthReader
from ..samples.site import PLAIN, ReadingRules
from .features import (
    CENTROIDS_HINT,
    LINE,
    POINT,
    POLYGON,
    column_of,
    each_feature,
    point_of,
    require_geometry,
    shapes_in,
    transform_of,
)

Places = TypeVar("Places")


@dataclass(frozen=True, eq=False)
class TargetLayer(Generic[Places]):
    layer: InputLayer
    features: list[QgsFeature]
    #: Which features have a place.
    located: np.ndarray
    #: Rows of coordinates, or a list of polygons, in the site's CRS.
    places: Places

    def column(self, values: np.ndarray | None) -> np.ndarray:
        """Spread one value for each place over all features; the rest are NaN."""
        column = np.full(len(self.features), np.nan)
        if values is not None:
            column[self.located] = values
        return column


def read_target_points(
    layer: InputLayer, crs: Crs, reading: ReadingRules = PLAIN
) -> TargetLayer[np.ndarray]:
    """`reading` is the samples', which says where any depths are."""
    require_geometry(layer, POINT)
    features = list(each_feature(layer.source))
    points = np.array([point_of(feature) for feature in features]).reshape(-1, 2)
    depths = DepthReader(layer.source, reading.depth, reading.decimal_mark)
    if depths.kind and features:
        depths.check_unit(reading.depth_unit)
        for feature in features:
            depths.add(feature)
        points = np.column_stack([points, depths.column()])
    located = np.isfinite(points).all(axis=1)
    if not located.any() and any(each.geometry().type() in (LINE, POLYGON) for each in features):
        raise InputError(f"The {layer.name} layer has no points. {CENTROIDS_HINT}")
    fault = "an empty geometry or several points" + ", or no depth" * bool(depths.kind)
    _account_for(located, layer.name, "points", fault)
    return TargetLayer(
        layer, features, located, reprojected(points[located], transform_of(layer, crs))
    )


def read_target_polygons(layer: InputLayer, crs: Crs) -> TargetLayer[list[QgsGeometry]]:
    require_geometry(layer, POLYGON)
    features = list(each_feature(layer.source))
    shapes = shapes_in(layer, features, crs)
    located = np.array([shape.type() == POLYGON and shape.area() > 0 for shape in shapes], bool)
    _account_for(located, layer.name, "polygons with an area", "an empty geometry or no area")
    polygons = [shape for shape, has_area in zip(shapes, located) if has_area]
    return TargetLayer(layer, features, located, polygons)


def names_of(units: TargetLayer, field: str) -> list[str]:
    """Of the features that have a place: the field's text, or else their number from 1."""
    names = column_of(units.layer, field) if field else [None] * len(units.features)
    rows = np.flatnonzero(units.located).tolist()
    return [str(row + 1 if is_null(names[row]) else names[row]) for row in rows]


def _account_for(located: np.ndarray, name: str, wanted: str, fault: str) -> None:
    if not located.any():
        raise InputError(f"The {name} layer has no {wanted}. Choose another layer or selection.")
    if not located.all():
        rows = counted(int(np.sum(~located)), "row")
        warn(f"The {name} layer has {rows} with {fault}. Those get no result.")
