"""A point layer and a field, read as samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import QgsCoordinateTransform

from ...core import InputError, Samples
from ...core.layout import require_spread
from ...core.monitor import note, warn
from .crs import Crs, reprojected, transform_between, unit_symbol, working_crs
from .features import POINT, each_feature, field_index, point_of, require_geometry
from .values import counted, read_values

if TYPE_CHECKING:
    from ..job import Job


@dataclass(frozen=True, eq=False)
class Site:
    """The samples in the data's units, with coordinates in `crs`."""

    samples: Samples
    field: str
    crs: Crs
    #: Each sample's position among the layer's features.
    rows: np.ndarray

    @property
    def map_points(self) -> np.ndarray:
        return self.samples.coordinates[:, :2]

    @property
    def unit(self) -> str:
        return unit_symbol(self.crs)


def read_site(job: Job, layer: str = "INPUT", field: str = "FIELD", crs: Crs | None = None) -> Site:
    """Read the parameters `layer` and `field`. A second layer passes the first one's `crs`."""
    source = job.source(layer)
    require_geometry(source, POINT, layer)
    if source.featureCount() == 0:
        raise _empty(source)
    index = field_index(source, job.text(field))
    field_name = source.fields().at(index).name()
    coordinates, cells = [], []
    for feature in each_feature(source, [index]):
        coordinates.append(point_of(feature))
        cells.append(feature.attribute(index))
    if not cells:
        raise _empty(source)

    points = np.array(coordinates)
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(rows) < len(points):
        warn(
            f"Skipped {counted(len(points) - len(rows), 'row')} with an empty geometry, or with "
            "several points. 'Multipart to singleparts' splits the latter."
        )
        cells = [cells[row] for row in rows]
    values = read_values(cells, field_name, job.text("DECIMAL_MARK"))
    rows, values = rows[np.isfinite(values)], values[np.isfinite(values)]
    if not len(rows):
        raise InputError(
            f"None of the {counted(len(points), 'row')} has both a point and a number in "
            f"'{field_name}'. Choose a field of measurements."
        )

    points = points[rows]
    if crs is not None:
        transform = transform_between(source.sourceCrs(), crs, job.context, f"the {layer} layer")
        return Site(Samples(reprojected(points, transform), values), field_name, crs, rows)
    crs = working_crs(source.sourceCrs(), points)
    if source.sourceCrs().isGeographic():
        transform = QgsCoordinateTransform(source.sourceCrs(), crs, job.context.transformContext())
        points = reprojected(points, transform)
    samples = Samples(points, values)
    require_spread(samples)
    note(
        f"Read {counted(len(samples), 'sample')} of '{field_name}', "
        f"from {values.min():.6g} to {values.max():.6g}."
    )
    return Site(samples, field_name, crs, rows)


def _empty(source: Any) -> InputError:
    return InputError(
        f"The layer '{source.sourceName()}' is empty, or none of its features is selected. "
        "Choose a layer with samples, or turn off 'Selected features only'."
    )
