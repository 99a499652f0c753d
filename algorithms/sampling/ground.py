"""The ground that a design covers, and a model where there are no samples to fit one to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle, QgsWkbTypes

from ...core import InputError, Polygon, Variogram
from ...core.geometry.hull import widened_hull
from ...core.runtime.monitor import note, warn
from ..framework.inputs import InputLayer
from ..io.crs import Crs
from ..io.layers.features import (
    POINT,
    POLYGON,
    as_geometry,
    as_polygon,
    each_feature,
    read_polygons,
)
from ..io.review.concerns import Review
from ..io.review.places import review_strays, reviewed_crs
from ..io.saved.model_file import check_distance_unit, read_given_model
from ..measure import Measure
from ..shared_settings import ModelSettings


def flat_crs_of(layer: InputLayer) -> Crs:
    """The CRS in which to measure the layer, as for samples."""
    source, name = layer.source, layer.name
    shapes = (feature.geometry() for feature in each_feature(source, []))
    boxes = {row: shape.boundingBox() for row, shape in enumerate(shapes) if not shape.isEmpty()}
    if not boxes:
        raise InputError(f"The {name} layer is empty. Choose another layer or selection.")
    bounds = [(b.xMinimum(), b.yMinimum(), b.xMaximum(), b.yMaximum()) for b in boxes.values()]
    corners, review = np.reshape(bounds, (-1, 2)), Review(layer)
    if QgsWkbTypes.geometryType(source.wkbType()) != POINT:
        return reviewed_crs(review, corners)
    strays = review_strays(review, corners[::2], np.array(list(boxes)))
    with review.blaming_strays():
        return reviewed_crs(review, corners[::2], strays)


@dataclass(frozen=True)
class Ground:
    #: Where estimates matter.
    site: Polygon
    #: Where samples may be taken: the site, less the EXCLUDE layer.
    open: Polygon
    excluded: Polygon | None

    def excludes(self, points: np.ndarray) -> np.ndarray:
        return self.excluded.contains(points) if self.excluded else np.zeros(len(points), bool)


def read_ground(
    mask: InputLayer | None, exclude: InputLayer | None, crs: Crs, points: np.ndarray | None = None
) -> Ground:
    """The polygons of `mask`; without one, the hull of `points`."""
    if mask:
        polygons = read_polygons(mask, crs)
    elif points is not None:
        note("With no MASK, the site is the points' convex hull, slightly widened.")
        polygons = [as_geometry(widened_hull(points))]
    site = allowed = QgsGeometry.unaryUnion(polygons)
    if points is not None and not site.boundingBox().intersects(_box_round(points)):
        warn("No sample lies within or beside the MASK layer. Check that layer and its CRS.")
    excluded = None
    if exclude and exclude.source.featureCount():
        excluded = QgsGeometry.unaryUnion(read_polygons(exclude, crs))
        allowed = site.difference(excluded)
        allowed.convertGeometryCollectionToSubclass(POLYGON)
    if allowed.isEmpty() or allowed.area() <= 1e-9 * site.area():
        raise InputError("The excluded areas cover the whole site. Leave some ground to sample.")
    return Ground(as_polygon(site), as_polygon(allowed), excluded and as_polygon(excluded))


def _box_round(points: np.ndarray) -> QgsRectangle:
    margin = np.ptp(points[:, :2], axis=0).max() / 4
    return QgsRectangle(*points[:, :2].min(axis=0) - margin, *points[:, :2].max(axis=0) + margin)


def read_design_model(settings: ModelSettings, crs: Crs) -> tuple[Variogram | None, Measure]:
    """The model, and what it is of, if its file says."""
    saved, model = read_given_model(settings)
    if saved:
        check_distance_unit(saved, crs)
        if saved.frame != "map":
            raise InputError("The model follows a river, and designs do not. Fit one without it.")
    if model:
        note(f"Model: {model:.6g}")
    return model, saved.measure if saved else Measure()
