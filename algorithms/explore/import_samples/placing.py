"""The layer's CRS, and its points in it."""

from __future__ import annotations

import re

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ...io.crs import Crs, crs_name, reprojected
from ...io.lab_files.tidy.coordinates import Coordinates
from ...io.lab_files.tidy.places import Places
from ...wording import counted

_DATUMS = {"wgs84": 4326, "nad83": 4269, "nad27": 4267, "gda94": 4283, "gda2020": 7844}
_DATUMS |= {"etrs89": 4258}
_GRIDS = {"osgb": 27700, "osgb36": 27700, "itm": 2157, "osi": 29903}


def placed(places: Places, rows: np.ndarray, given: Crs | None, own: str) -> tuple[np.ndarray, Crs]:
    """`own` is the CRS of a layer of locations, whose points are moved into the one given."""
    found = places.coordinates
    points = np.where(found.is_placed[rows, None], found.points[rows], np.nan)
    if own:
        source = Crs(own)
        return (points, source) if given is None else (_moved(points, source, given), given)
    known = _DATUMS if found.in_degrees else _GRIDS
    codes = (
        places.datums.take(rows).array(
            lambda name: known.get(re.sub(r"\W", "", str(name).lower()), 0), int
        )
        * found.is_placed[rows]
    )
    stated = [code for code in np.unique(codes).tolist() if code]
    crs = given or _implied(found, codes)
    # Degrees on a stated datum cannot be in a projected CRS already.
    follows_file = given is None or (found.in_degrees and bool(stated) and not crs.isGeographic())
    is_unstated = (codes == 0) & found.is_placed[rows]
    if follows_file and stated:
        commonest = _commonest(codes)
        _check(found, points, commonest)
        codes[is_unstated] = commonest.postgisSrid()
        if is_unstated.any():
            warn(
                f"The file states no known CRS for {counted(int(is_unstated.sum()), 'sample')}. "
                f"That of most others is taken: {crs_name(commonest)}."
            )
    else:
        _check(found, points, crs)
    for code in stated:
        source, count = Crs(f"EPSG:{code}"), counted(int(np.sum(codes == code)), "sample")
        if source != crs and follows_file:
            points[codes == code] = _shifted(points[codes == code], source, crs)
            note(f"Moved {count} from {crs_name(source)} into the layer's CRS.")
        elif source != crs and {code, crs.postgisSrid()} - {4326, 4269, 4258, 4283, 7844}:
            warn(
                f"The file puts {count} in {crs_name(source)}, but CRS overrules that. Leave CRS "
                "unset to follow the file."
            )
    return points, crs


def _moved(points: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
    moved, is_placed = points.copy(), np.isfinite(points).all(axis=1)
    transform = QgsCoordinateTransform(source, target, QgsCoordinateTransformContext())
    moved[is_placed] = reprojected(points[is_placed], transform)
    return moved


def _shifted(points: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
    """Without its grids, PROJ takes NAD27 for NAD83, but knows its rough shift to WGS 84."""
    if _DATUMS["nad27"] not in (source.postgisSrid(), target.postgisSrid()):
        return _moved(points, source, target)
    world = Crs("EPSG:4326")
    return _moved(_moved(points, source, world), world, target)


def _commonest(codes: np.ndarray) -> Crs:
    return Crs(f"EPSG:{np.argmax(np.bincount(codes[codes > 0]))}")


def _implied(found: Coordinates, codes: np.ndarray) -> Crs:
    if codes.any():
        crs = _commonest(codes)
        note(f"The coordinates are in {crs_name(crs)}, as the file states.")
        return crs
    taken = "WGS 84" if found.in_degrees else "a local grid, which fits no other map"
    warn(f"No CRS is given, so the coordinates are taken as {taken}.")
    return Crs("EPSG:4326") if found.in_degrees else Crs()


def _check(found: Coordinates, points: np.ndarray, crs: Crs) -> None:
    if crs.isGeographic():
        for name, values, most in zip((found.x, found.y), points.T, (360, 90)):
            if (np.abs(values) > most).any():
                raise InputError(
                    f"'{name}' goes beyond {most} degrees. Give a projected CRS, or check that "
                    "the coordinates are not swapped."
                )
    elif found.in_degrees:
        warn(f"'{found.x}' sounds like degrees, but the CRS is projected. Check it.")
