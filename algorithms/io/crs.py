"""The CRS that distances are measured in, and the way into it."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsUnitTypes,
)

from ...core import InputError
from ...core.review.globe import fits_degrees
from ...core.runtime.monitor import checkpoint, note, warn

_WIDEST_FOR_UTM = 12.0


def crs_of(source: QgsProcessingFeatureSource) -> Crs:
    """A GeoPackage without a CRS reports an 'Undefined' one, which claims to be in degrees."""
    crs = source.sourceCrs()
    return Crs() if '["Undefined ' in crs.toWkt()[:30] else crs


def crs_name(crs: Crs) -> str:
    if not crs.isValid():
        return "local coordinates"
    return f"{crs.authid()} ({crs.description()})" if crs.authid() else crs.toProj()


def distance_unit(crs: Crs) -> str:
    """The unit's name as QGIS stores it, which no translation changes; empty if unknown."""
    unit = QgsUnitTypes.encodeUnit(crs.mapUnits()) if crs.isValid() else ""
    return "" if unit == "<unknown>" else plain_unit(unit)


def plain_unit(name: str) -> str:
    """Newer QGIS tells survey feet from feet. All kinds agree to ten parts in a million."""
    return "feet" if name.startswith("feet") else name


def unit_symbol(crs: Crs) -> str:
    return QgsUnitTypes.toAbbreviatedString(crs.mapUnits()) if distance_unit(crs) else "map units"


def working_crs(crs: Crs, points: np.ndarray) -> Crs:
    """The layer's own CRS if it is flat, and otherwise a metric one centred on the points."""
    if not crs.isValid():
        note(
            "The layer has no CRS, so its coordinates are used as plain local coordinates. If "
            "they are longitude and latitude, assign EPSG:4326 to it."
        )
        return crs
    if crs.isGeographic():
        metric = _metric_crs(points)
        note(
            f"The layer is in longitude and latitude, so it is projected to {crs_name(metric)}. "
            "Distances are in metres, and rasters use that CRS."
        )
        return metric
    return crs


def require_degrees(crs: Crs, points: np.ndarray) -> None:
    if not fits_degrees(points):
        raise InputError(
            f"The layer's CRS, {crs_name(crs)}, is in degrees, but its coordinates are too "
            "large for longitude and latitude. Assign the right CRS to the layer."
        )


def _metric_crs(degrees: np.ndarray) -> Crs:
    # Measured from the circular mean, a site across the 180th meridian stays in one piece.
    middle = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    east = (degrees[:, 0] - middle + 180) % 360 - 180
    longitude = (middle + (east.min() + east.max()) / 2 + 180) % 360 - 180
    latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
    if np.ptp(east) <= _WIDEST_FOR_UTM and np.abs(degrees[:, 1]).max() <= 84:
        zone = int((longitude + 180) // 6) % 60 + 1
        return Crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
    return Crs.fromProj(
        f"+proj=aeqd +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m +no_defs"
    )


def transform_between(
    source: Crs, target: Crs, context: QgsCoordinateTransformContext, what: str
) -> QgsCoordinateTransform | None:
    """A transform for `what`, or None if its coordinates are to be used as they stand."""
    if source.isValid() != target.isValid():
        warn(
            f"Only one of the samples and {what} has a CRS, so their coordinates are taken to be "
            "in the same system."
        )
    if source == target or not (source.isValid() and target.isValid()):
        return None
    note(f"Reprojecting {what} from {crs_name(source)} to {crs_name(target)}.")
    return QgsCoordinateTransform(source, target, context)


def reprojected(points: np.ndarray, transform: QgsCoordinateTransform | None) -> np.ndarray:
    """Rows of x, y in the transform's target CRS. Further columns pass through."""
    if transform is None:
        return points
    result = points.copy()
    try:
        for row, (x, y) in enumerate(points[:, :2].tolist()):
            if row % 5000 == 0:
                checkpoint()
            point = transform.transform(QgsPointXY(x, y))
            result[row, :2] = point.x(), point.y()
    except QgsCsException:
        raise cannot_reproject(transform) from None
    return result


def cannot_reproject(transform: QgsCoordinateTransform) -> InputError:
    return InputError(
        f"Coordinates could not be reprojected from {crs_name(transform.sourceCrs())} to "
        f"{crs_name(transform.destinationCrs())}. Check that each layer has the right CRS."
    )
