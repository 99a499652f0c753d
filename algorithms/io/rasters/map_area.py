"""EXTENT, CELL_SIZE and MASK, read as the cells to fill."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsRectangle

from ....core import InputError
from ....core.barriers.review import open_area
from ....core.geometry.cell_limit import CellLimit
from ....core.geometry.grid import Extent
from ....core.geometry.map_area import MapArea, map_area
from ....core.runtime.monitor import note
from ...framework.inputs import InputExtent
from ...shared_settings import GridSettings
from ..crs import cannot_reproject, reprojected, transform_between
from ..layers.features import POLYGON, as_polygon, read_polygons
from ..samples.site import Site


def read_map_area(
    settings: GridSettings,
    site: Site,
    within_hull: bool = False,
    default_cell_size: float | None = None,
    limit: CellLimit | None = None,
) -> MapArea:
    """By default the box, or else the hull, round the samples. A river's map keeps to the water."""
    polygons = read_polygons(settings.mask, site.crs) if settings.mask else []
    if site.channel:
        wet = site.channel.water
        if polygons:
            wet = wet.intersection(QgsGeometry.unaryUnion(polygons))
            wet.convertGeometryCollectionToSubclass(POLYGON)
        if wet.area() <= 0:
            raise InputError("The mask does not overlap the channel. Check it, or clear it.")
        polygons = [wet]
    area = map_area(
        site.map_points,
        as_polygon(*polygons) if polygons else None,
        _read_extent(settings.extent, site) if settings.extent else None,
        default_cell_size if settings.cell_size is None else settings.cell_size,
        within_hull,
        site.unit,
        limit,
    )
    return open_area(site.water, area) if site.water else area


def _across_meridian(
    box: QgsRectangle, site: Site, to_degrees: QgsCoordinateTransform
) -> QgsRectangle:
    """QGIS sorts an extent's ends, which turns one across 180° into the rest of the world."""
    west, east = box.xMaximum(), box.xMinimum() + 360
    points = site.map_points[:: len(site.map_points) // 1000 + 1]
    longitudes = reprojected(points, to_degrees)[:, 0] % 360
    beyond = np.abs(longitudes - (west + east) / 2) - (east - west) / 2
    if np.quantile(beyond, 0.9) > 20:
        return box
    # A layer's own extent ends at the samples nearest to the meridian, with none between them.
    if beyond.min() > -1e-6:
        raise InputError(
            "The extent runs round the world, and the samples lie near the 180th meridian. Write "
            "it with longitudes that go on past 180, as in 179.9,180.1,-17,-16, or clear it."
        )
    note(f"The extent crosses the 180th meridian, from longitude {west:g} to {east:g}.")
    return QgsRectangle(west, box.yMinimum(), east, box.yMaximum())


def _read_extent(given: InputExtent, site: Site) -> Extent:
    box, own_crs = given.box, given.crs
    if not own_crs.isValid():
        own_crs = site.layer_crs
        if own_crs.isGeographic() and max(abs(box.xMaximum()), abs(box.yMaximum())) > 360:
            own_crs = site.crs
    if own_crs.isGeographic() and site.crs.isValid() and 180 < box.width() <= 360:
        box = _across_meridian(
            box, site, QgsCoordinateTransform(site.crs, own_crs, given.transforms)
        )
    transform = transform_between(own_crs, site.crs, given.transforms, "the extent")
    try:
        box = box if transform is None else transform.transformBoundingBox(box)
    except QgsCsException:
        raise cannot_reproject(transform) from None
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
