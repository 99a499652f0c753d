"""A large file's points and numbers at once, in a tenth of the time that its features take."""

from __future__ import annotations

import numpy as np
from osgeo import ogr

from ....core.runtime.monitor import checkpoint
from ...framework.inputs import PlainFile

#: Fewer features are read in a moment anyway.
FEWEST = 20_000
_NUMBERS = ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64
# The start of little-endian WKB for a point, and for one with Z, with the whole length.
_POINTS = {b"\x01\x01\x00\x00\x00": 21, b"\x01\xe9\x03\x00\x00": 29}


def read_in_bulk(file: PlainFile, field: str, count: int) -> tuple[np.ndarray, list[object]] | None:
    """Rows of x, y and the field's cells. None unless the file is `count` points with numbers."""
    # GDAL 3.6 brought the batches.
    if count < FEWEST or not hasattr(ogr.Layer, "GetArrowStreamAsNumPy"):
        return None
    try:
        source = ogr.Open(file.path)
        if source is None or not (file.layer or source.GetLayerCount() == 1):
            return None
        layer = source.GetLayerByName(file.layer) if file.layer else source.GetLayer(0)
        return _read(layer, field, count) if layer is not None else None
    except (RuntimeError, ImportError):
        # Reading feature by feature names any real fault.
        return None


def _read(layer: ogr.Layer, field: str, count: int) -> tuple[np.ndarray, list[object]] | None:
    columns = {each.GetName(): (each.GetType(), each.GetSubType()) for each in layer.schema}
    if columns.pop(field, None) not in [(kind, ogr.OFSTNone) for kind in _NUMBERS]:
        return None
    layer.SetIgnoredFields(list(columns))
    points: list[np.ndarray] = []
    cells: list[object] = []
    for batch in layer.GetArrowStreamAsNumPy(["INCLUDE_FID=NO"]):
        checkpoint(min(len(cells) / count, 1.0))
        found = _points(batch[layer.GetGeometryColumn() or "wkb_geometry"])
        if found is None:
            return None
        points.append(found)
        cells += batch[field].tolist()
    return (np.concatenate(points), cells) if len(cells) == count else None


def _points(shapes: np.ndarray) -> np.ndarray | None:
    try:
        joined = b"".join(shapes.tolist())
    except TypeError:
        # A row has no geometry.
        return None
    size = _POINTS.get(joined[:5], 0)
    if not size or len(joined) != size * len(shapes):
        return None
    rows = np.frombuffer(joined, np.uint8).reshape(-1, size)
    return rows[:, 5:21].copy().view("<f8") if (rows[:, :5] == rows[0, :5]).all() else None
