"""STRATA and STRATA_FIELD, read as classes."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsSpatialIndex

from ....core import InputError, Strata
from ....core.runtime.monitor import checkpoint, warn
from ...shared_settings import StrataSettings
from ...wording import counted, quoted
from ..samples.site import Site
from .attributes import text_of
from .features import POLYGON, as_polygon, each_feature, field_index, require_geometry, shapes_in

UNNAMED = "(no name)"
# Smaller shares of a polygon are the slivers of digitising.
_SLIVER = 1e-3


def read_strata(settings: StrataSettings, site: Site) -> Strata | None:
    layer, field = settings.strata, settings.strata_field
    if layer is None:
        if field:
            raise InputError("STRATA_FIELD needs STRATA. Give the polygons, or clear the field.")
        return None
    require_geometry(layer, POLYGON)
    columns = [field_index(layer.source, field)] if field else []
    features = list(each_feature(layer.source, columns))
    every = shapes_in(layer, features, site.crs)
    rows = [row for row, shape in enumerate(every) if shape.type() == POLYGON and shape.area() > 0]
    if not rows:
        raise InputError("The STRATA layer has no polygon with an area. Choose another layer.")
    if len(rows) < len(every):
        warn(f"Skipped {counted(len(every) - len(rows), 'row')} of STRATA without an area.")
    shapes = [every[row] for row in rows]
    names = [
        text_of(features[row].attribute(columns[0]), exact=True) if field else f"polygon {row + 1}"
        for row in rows
    ]
    if unnamed := names.count(""):
        warn(
            f"'{field}' is empty for {counted(unnamed, 'polygon')} of STRATA. That ground is taken "
            f"as one class, '{UNNAMED}'."
        )
    names = [name or UNNAMED for name in names]
    to_map = site.channel.coordinates.to_map if site.channel else None
    strata = Strata([as_polygon(shape) for shape in shapes], names, to_map)
    _warn_of_overlaps(shapes, names)
    strata.review(site.samples)
    return strata


def _warn_of_overlaps(shapes: list[QgsGeometry], names: list[str]) -> None:
    index = QgsSpatialIndex()
    overlapping: set[str] = set()
    for number, shape in enumerate(shapes):
        checkpoint()
        for other in index.intersects(shape.boundingBox()):
            pair, least = {names[number], names[other]}, min(shape.area(), shapes[other].area())
            is_new = len(pair) == 2 and not pair <= overlapping
            if is_new and shape.intersection(shapes[other]).area() > _SLIVER * least:
                overlapping |= pair
        index.addFeature(number, shape.boundingBox())
    if overlapping:
        warn(
            f"Polygons of different classes overlap in STRATA: {quoted(sorted(overlapping))}. "
            "Ground in several takes the class of the smallest polygon."
        )
