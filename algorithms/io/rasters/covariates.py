"""TREND and COVARIATES, read as a `Trend`."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np
from osgeo import gdal

from ....core import InputError, Strata, Trend
from ....core.covariates import LocalCovariates
from ....core.runtime.monitor import note
from ...framework.inputs import InputRaster
from ...shared_settings import TrendSettings
from ..crs import reprojected, transform_between
from ..samples.site import Site
from .reader import RasterReader

_DEGREES = {"none": 0, "linear": 1, "quadratic": 2, "cubic": 3}
_TILE = 512
_CLASSES = "classes: "


class Covariates(LocalCovariates):
    """The value of the raster cell under each point, read a tile at a time."""

    def __init__(self, layers: Sequence[InputRaster], site: Site) -> None:
        self._rasters = [RasterReader(layer) for layer in layers]
        self._transforms = [
            transform_between(site.crs, raster.crs, raster.transforms, f"places on '{raster.name}'")
            for raster in self._rasters
        ]
        self._channel = site.channel
        self.names = [raster.name for raster in self._rasters]
        # A GDAL file serves one thread at a time.
        self._lock = threading.Lock()

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if self._channel:
            points = self._channel.coordinates.to_map(points)
        with self._lock:
            return np.column_stack(
                [
                    _cells_under(raster, reprojected(points[:, :2], transform))
                    for raster, transform in zip(self._rasters, self._transforms)
                ]
            )


def _cells_under(raster: RasterReader, points: np.ndarray) -> np.ndarray:
    to_cell = np.reshape(gdal.InvGeoTransform(raster.placement), (2, 3))
    position = (points[:, :2] @ to_cell[:, 1:].T + to_cell[:, 0])[:, ::-1]
    shape = np.array(raster.shape)
    inside = np.flatnonzero(((position > -1e-6) & (position < shape + 1e-6)).all(axis=1))
    cells = np.clip(position[inside].astype(np.int64), 0, shape - 1)
    tiles = (cells // _TILE) @ [shape[1], 1]
    values = np.full(len(points), np.nan)
    for tile in np.unique(tiles):
        here = cells[tiles == tile]
        low, high = here.min(axis=0).tolist(), (here.max(axis=0) + 1).tolist()
        window = raster.read((slice(low[0], high[0]), slice(low[1], high[1])))
        values[inside[tiles == tile]] = window[tuple((here - low).T)]
    return values


def read_trend(
    settings: TrendSettings,
    site: Site,
    fitted_with: str = "none",
    usual: str = "linear",
    strata: Strata | None = None,
) -> Trend | None:
    """`fitted_with` is the model file's trend, as `describe_trend` gave it. `usual` is for auto."""
    layers, name = settings.covariates, settings.trend
    polynomial, *covariates = (
        fitted_with.partition(_CLASSES)[0].removesuffix(" + ") or "none"
    ).split(" + ")
    if polynomial not in _DEGREES:
        polynomial, covariates = "none", [polynomial, *covariates]
    if covariates and not layers:
        raise InputError(
            f"The model was fitted to the residuals from '{fitted_with}', but no covariate is "
            "given. Choose the same rasters in COVARIATES, or fit a model without them."
        )
    if name == "auto":
        name = polynomial if layers or strata or _DEGREES[polynomial] else usual
    if not (layers or strata or _DEGREES[name]):
        return None
    trend = Trend(_DEGREES[name], Covariates(layers, site) if layers else None, strata)
    note(f"Trend: {describe_trend(trend)}.")
    return trend


def describe_trend(trend: Trend | None) -> str:
    """Such as `linear + distance + classes: clay, fill`, for logs and model files."""
    if trend is None:
        return "none"
    polynomial = [name for name, degree in _DEGREES.items() if degree == trend.degree > 0]
    classes = [_CLASSES + ", ".join(trend.strata.names[:-1])] if trend.strata else []
    return " + ".join(polynomial + getattr(trend.covariates, "names", []) + classes)
