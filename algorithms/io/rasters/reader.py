"""Rasters, read one window at a time."""

from __future__ import annotations

import numpy as np
from osgeo import gdal
from qgis.core import QgsDistanceArea, QgsGeometry, QgsRasterRange, QgsRectangle

from ....core import Grid, InputError
from ....core.geometry.grid import Window
from ....core.runtime.monitor import note, warn
from ...framework.inputs import InputRaster
from ..review.distortion import describe_distortion
from .frame import RasterFrame

#: Of a raster that is held in memory whole.
MOST_CELLS = 50_000_000


class RasterReader:
    """A raster parameter, open in GDAL until the run ends."""

    def __init__(self, raster: InputRaster) -> None:
        self.name, self.crs, self.transforms = raster.name, raster.crs, raster.transforms
        self._no_data, self._unmasked = raster.no_data, raster.unmasked
        try:
            self._file: gdal.Dataset = gdal.Open(raster.source) if raster.source else None
        except RuntimeError:
            self._file = None
        if self._file is None:
            raise InputError(f"The raster '{self.name}' is not a file. Save it as a GeoTIFF first.")
        # QGIS keeps a failed run's traceback, and with it any file that is still open.
        raster.resources.callback(setattr, self, "_file", None)
        self.shape = self._file.RasterYSize, self._file.RasterXSize
        self.placement: tuple[float, ...] = self._file.GetGeoTransform()
        self.metadata: dict[str, str] = self._file.GetMetadata()
        numbers = range(1, self._file.RasterCount + 1)
        self.bands = [self._file.GetRasterBand(number).GetDescription() for number in numbers]
        #: Of the first band's cells.
        self.unit: str = self._file.GetRasterBand(1).GetUnitType() if numbers else ""

    @property
    def frame(self) -> RasterFrame:
        return RasterFrame(self.shape, self.placement, self.crs)

    def windows(self) -> list[Window]:
        return Grid(0.0, 0.0, 1.0, self.shape[1], self.shape[0]).windows()

    def is_aligned_with(self, other: RasterReader) -> bool:
        slack = 1e-6 * abs(self.placement[1])
        return (
            self.shape == other.shape
            and np.allclose(self.placement, other.placement, rtol=0, atol=slack)
            and (self.crs == other.crs or not (self.crs.isValid() and other.crs.isValid()))
        )

    def read(self, window: Window, band_number: int = 1) -> np.ndarray:
        """Rows by columns, with NaN for no-data."""
        rows, columns = window
        box = (columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start)
        band = self._file.GetRasterBand(band_number)
        try:
            cells = band.ReadRaster(*box, buf_type=gdal.GDT_Float64)
            valid = band.GetMaskBand().ReadRaster(*box)
        except RuntimeError:
            cells = valid = None
        if cells is None or valid is None:
            raise InputError(f"The raster '{self.name}' is damaged. Make it again.")
        values = np.frombuffer(cells)
        if band_number not in self._unmasked or band.GetMaskFlags() != gdal.GMF_NODATA:
            values = np.where(np.frombuffer(valid, np.uint8), values, np.nan)
        scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        values = values * scale + offset
        is_rounded = band.DataType == gdal.GDT_Float32 or (scale, offset) != (1, 0)
        for span in self._no_data.get(band_number, ()):
            values[_is_within(values, span, 1e-7 if is_rounded else 0.0)] = np.nan
        return values.reshape(box[3], box[2])


def _is_within(values: np.ndarray, span: QgsRasterRange, rounding: float) -> np.ndarray:
    """A limit of NaN leaves that end open. A typed -999.9 is not quite the 32-bit one."""
    low, high, ends = span.min(), span.max(), QgsRasterRange.BoundsType
    within = ~(values < low) & ~(values > high)
    for limit, closed in ((low, ends.IncludeMin), (high, ends.IncludeMax)):
        at_limit = np.isclose(values, limit, rtol=rounding, atol=0)
        within[at_limit] = span.bounds() in (ends.IncludeMinAndMax, closed)
    return within


def _corners(raster: RasterReader) -> np.ndarray:
    (rows, columns), matrix = raster.shape, np.reshape(raster.placement, (2, 3))
    return np.array([(1, x, y) for x in (0, columns) for y in (0, rows)]) @ matrix.T


def row_areas(raster: RasterReader) -> np.ndarray:
    """A column with each row's cell area: in the CRS's units squared, or m² for degrees."""
    west, width, turn_x, north, turn_y, height = raster.placement
    rows, crs = raster.shape[0], raster.crs
    if not crs.isGeographic():
        if not crs.isValid():
            note(f"The raster '{raster.name}' has no CRS, so its areas are in square map units.")
        elif text := describe_distortion(
            crs, _corners(raster), raster.transforms, f"the raster '{raster.name}'"
        ):
            warn(text)
        return np.full((rows, 1), abs(width * height - turn_x * turn_y))
    edges = north + height * np.arange(rows + 1)
    if turn_x or turn_y or np.abs(edges).max() > 90 + abs(height):
        raise InputError(
            f"The raster '{raster.name}' has a CRS in degrees, but its rows do not follow "
            "latitudes. Assign the right CRS, or reproject it."
        )
    note(
        f"The raster '{raster.name}' is in degrees, so areas are measured on the ellipsoid, in m²."
    )
    ellipsoid = QgsDistanceArea()
    ellipsoid.setSourceCrs(crs, raster.transforms)
    if not ellipsoid.setEllipsoid(crs.ellipsoidAcronym()) or not ellipsoid.willUseEllipsoid():
        ellipsoid.setEllipsoid("EPSG:7030")
    limits = np.clip(edges, -90, 90).tolist()
    cells = (QgsRectangle(west, a, west + width, b) for a, b in zip(limits, limits[1:]))
    return np.array([[ellipsoid.measureArea(QgsGeometry.fromRect(cell))] for cell in cells])
