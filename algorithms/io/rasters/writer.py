"""Rasters, written one window at a time."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from osgeo import gdal

from ....core.geometry.grid import Window
from ...framework.writing.gdal_errors import NotWritten, failing_as, require
from ...framework.writing.outputs import RasterOutput
from ...framework.writing.raster_files import (
    Piece,
    convert,
    is_geotiff,
    no_data_for,
    require_as_written,
    require_raster_format,
)
from ..crs import Crs
from ..styles.ramps import RampStyle
from ..styles.style import Style
from .frame import RasterFrame

_TILE = 256


class RasterWriter:
    """A tiled, compressed GeoTIFF with named bands. Leaving its `with` block reads it back."""

    def __init__(
        self,
        output: RasterOutput,
        frame: RasterFrame,
        bands: Sequence[str],
        style: Style | None = None,
        double: bool = False,
        units: Sequence[str] = (),
    ) -> None:
        """Without `units`, every band has the unit of the style's legend."""
        if not units and isinstance(style, RampStyle):
            units = [style.measure.symbol] * len(bands)
        (shape, placement, crs), self._name, self._path = frame, output.name, output.begin()
        self._type = np.float64 if double else np.float32
        kind = gdal.GDT_Float64 if double else gdal.GDT_Float32
        require_raster_format(self._name, str(self._path), len(bands), kind)
        self._tiff = self._path if is_geotiff(self._path) else self._path.with_name(".draft.tif")
        self._no_data = no_data_for(self._path)
        self._checksums: dict[Piece, int] = {}
        self._quantity = ""
        options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=3", "INTERLEAVE=BAND"]
        options += ["BIGTIFF=IF_SAFER", f"BLOCKXSIZE={_TILE}", f"BLOCKYSIZE={_TILE}"]
        with failing_as(self._name):
            driver = gdal.GetDriverByName("GTiff")
            self._file = driver.Create(
                str(self._tiff), shape[1], shape[0], len(bands), kind, options
            )
            require(self._file is not None, "GDAL could not make it")
            self._file.SetGeoTransform(placement)
            if crs.isValid():
                self._file.SetProjection(crs.toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL))
            for number, name in enumerate(bands, start=1):
                self._file.GetRasterBand(number).SetDescription(name)
                self._file.GetRasterBand(number).SetNoDataValue(self._no_data)
            for number, unit in enumerate(units, start=1):
                if unit:
                    self._file.GetRasterBand(number).SetUnitType(unit)
        if style:
            output.show_as(style)

    def describe(self, metadata: Mapping[str, str], quantity: str = "") -> None:
        """The `quantity` is the output's name, unless another is given."""
        self._quantity = quantity or self._name.lower()
        for key, value in {**metadata, "QUANTITY": self._quantity}.items():
            self._file.SetMetadataItem(key, value)

    def write(
        self,
        window: Window,
        bands: Sequence[np.ndarray],
        wanted: np.ndarray | None = None,
        first_band: int = 1,
    ) -> None:
        """Each band holds the window's `wanted` cells in reading order. NaN becomes no-data."""
        rows, columns = window
        box = columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start
        for number, values in enumerate(bands, start=first_band):
            cells = np.full(box[2] * box[3], self._no_data, dtype=self._type)
            with np.errstate(over="ignore"):
                cells[slice(None) if wanted is None else wanted] = np.ravel(values)
            cells[~np.isfinite(cells)] = self._no_data
            content, band = cells.tobytes(), self._file.GetRasterBand(number)
            self._checksums[(number, *box)] = zlib.crc32(content)
            with failing_as(self._name):
                # GDAL would otherwise hold finished tiles until its cache is full.
                require(not (band.WriteRaster(*box, content) or band.FlushCache()), "a tile failed")

    def __enter__(self) -> RasterWriter:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        # An error in closing shows when the file is read back.
        with suppress(NotWritten), failing_as(self._name):
            self._file = None
        if error_type is not None:
            return
        require_as_written(self._name, self._tiff, self._checksums, self._quantity)
        if self._tiff != self._path:
            convert(self._name, gdal.Open(str(self._tiff)), str(self._path))
            gdal.GetDriverByName("GTiff").Delete(str(self._tiff))
