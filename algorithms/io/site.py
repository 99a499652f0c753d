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
    def unit(self) -> str:
        return unit_symbol(self.crs)

    @property
    def map_points(self) -> np.ndarray:
        return self.samples.coordinates


def read_site(
    job: Job, layer: str = "INPUT", field: str = "FIELD", like: Site | None = None
) -> Site:
    """Read the parameters `layer` and `field`. A second layer takes the coordinates of `like`."""
    source = job.source(layer)
    require_geometry(source, POINT, layer)
    if source.featureCount() == 0:
        raise _empty(source)
    field_name = source.fields().at(field_index(source, job.text(field))).name()
    # The flag belongs to the main field; another layer's may be absent.
    flag = job.text("NON_DETECT_FIELD") if (layer, field) == ("INPUT", "FIELD") else ""
    points, cells, flags = _read_features(source, field_name, flag)

    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(rows) < len(points):
        warn(
            f"Skipped {counted(len(points) - len(rows), 'row')} with an empty geometry, or with "
            "several points. 'Multipart to singleparts' splits the latter."
        )
        cells, flags = [cells[row] for row in rows], flags and [flags[row] for row in rows]
    values, censored = read_values(
        cells, field_name, job.text("DECIMAL_MARK"), flags, job.text("NON_DETECTS")
    )
    known = np.isfinite(values)
    if not known.any():
        raise InputError(
            f"None of the {counted(len(points), 'row')} has both a place and a number in "
            f"'{field_name}'. Choose a field of measurements."
        )
    rows, values, censored, points = (
        rows[known],
        values[known],
        censored[known],
        points[rows[known]],
    )

    if like is None:
        crs, points = _in_working_crs(job, source.sourceCrs(), points)
    else:
        crs = like.crs
        transform = transform_between(source.sourceCrs(), crs, job.context, f"the {layer} layer")
        points = reprojected(points, transform)
    samples = Samples(points, values, censored, 0.0 if values.min() >= 0 else -np.inf)
    if like is None:
        require_spread(samples)
        note(
            f"Read {counted(len(samples), 'sample')} of '{field_name}', "
            f"from {values.min():.6g} to {values.max():.6g}."
        )
    return Site(samples, field_name, crs, rows)


def _read_features(source: Any, field: str, flag: str) -> tuple[np.ndarray, list[Any], list[Any]]:
    """Each feature's coordinates, value and non-detect flag."""
    index = field_index(source, field)
    flag_indices = [field_index(source, flag)] if flag else []
    coordinates, cells, flags = [], [], []
    for feature in each_feature(source, [index, *flag_indices]):
        coordinates.append(point_of(feature))
        cells.append(feature.attribute(index))
        if flag:
            flags.append(feature.attribute(flag_indices[0]))
    if not cells:
        raise _empty(source)
    return np.array(coordinates), cells, flags


def _in_working_crs(job: Job, own: Crs, points: np.ndarray) -> tuple[Crs, np.ndarray]:
    crs = working_crs(own, points)
    if own.isGeographic():
        points = reprojected(
            points, QgsCoordinateTransform(own, crs, job.context.transformContext())
        )
    return crs, points


def _empty(source: Any) -> InputError:
    return InputError(
        f"The layer '{source.sourceName()}' is empty, or none of its features is selected. "
        "Choose a layer with samples, or turn off 'Selected features only'."
    )
