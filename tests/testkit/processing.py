"""Running algorithms in real QGIS, and reading what they wrote."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from mscale.algorithms.framework.compatibility import is_null, new_field

UTM = "EPSG:32633"
_SUFFIXES = {"rasterDestination": "tif", "sink": "gpkg"}


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


@dataclass
class Raster:
    bands: np.ndarray
    names: list
    placement: tuple
    metadata: dict
    crs: QgsCoordinateReferenceSystem

    @property
    def cells(self):
        return self.bands[0]

    def centres(self):
        west, size, _, north, _, _ = self.placement
        rows, columns = np.indices(self.cells.shape).reshape(2, -1)
        return np.column_stack([west + (columns + 0.5) * size, north - (rows + 0.5) * size])

    def at(self, x, y):
        west, size, _, north, _, _ = self.placement
        return self.cells[int((north - y) // size), int((x - west) // size)]


def read_raster(path):
    file = gdal.Open(str(path))
    bands = [file.GetRasterBand(number + 1) for number in range(file.RasterCount)]
    cells = np.array([band.ReadAsArray() for band in bands], dtype=float)
    assert np.isfinite(cells).all(), "a raster holds NaN or infinity in place of no-data"
    cells[cells == bands[0].GetNoDataValue()] = np.nan
    crs = QgsCoordinateReferenceSystem.fromWkt(file.GetProjection())
    names = [band.GetDescription() for band in bands]
    return Raster(cells, names, file.GetGeoTransform(), file.GetMetadata(), crs)


def write_raster(path, cells, placement, crs=UTM):
    file = gdal.GetDriverByName("GTiff").Create(str(path), *cells.shape[::-1], 1, gdal.GDT_Float64)
    file.SetGeoTransform(placement)
    file.SetProjection(QgsCoordinateReferenceSystem(crs).toWkt())
    file.GetRasterBand(1).SetNoDataValue(-9999)
    file.GetRasterBand(1).WriteArray(np.nan_to_num(cells, nan=-9999))
    return str(path)


@dataclass
class Outcome:
    results: dict
    feedback: Feedback
    context: QgsProcessingContext

    def __getitem__(self, name):
        return self.results[name]

    @property
    def log(self):
        return "\n".join(self.feedback.notes + self.feedback.warnings)

    @property
    def warnings(self):
        return "\n".join(self.feedback.warnings)

    def raster(self, name="ESTIMATE"):
        return read_raster(self[name])

    def cells(self, name="ESTIMATE"):
        return self.raster(name).cells

    def text(self, name="REPORT"):
        return Path(self[name]).read_text(encoding="utf-8")

    def layer(self, name="OUTPUT"):
        return QgsVectorLayer(self[name])

    def column(self, field, name="OUTPUT"):
        if str(self[name]).endswith(".kml") and not gdal.GetDriverByName("LIBKML"):
            cells = ElementTree.parse(self[name]).iterfind(f".//{{*}}SimpleData[@name='{field}']")
            return np.array([cell.text for cell in cells])
        values = [feature[field] for feature in self.layer(name).getFeatures()]
        return np.array([np.nan if is_null(value) else value for value in values])


class Runner:
    """Runs an algorithm. Required outputs, and those named in `outputs`, go to new files."""

    def __init__(self, folder):
        self.folder, self._numbers = folder, itertools.count()

    def __call__(self, algorithm, *outputs, feedback=None, **parameters):
        if isinstance(algorithm, str):
            algorithm = QgsApplication.processingRegistry().algorithmById(f"mscale:{algorithm}")
        unknown = set(parameters) - {each.name() for each in algorithm.parameterDefinitions()}
        assert not unknown, f"{algorithm.name()} has no parameter {unknown}"
        for output in algorithm.destinationParameterDefinitions():
            if output.name() in outputs or not output.flags() & output.Flag.FlagOptional:
                suffix = _SUFFIXES.get(output.type()) or output.defaultFileExtension()
                name = f"{output.name().lower()}_{next(self._numbers)}.{suffix}"
                parameters.setdefault(output.name(), self.folder / name)
        parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
        context, feedback = QgsProcessingContext(), feedback or Feedback()
        context.setProject(QgsProject.instance())
        accepted, message = algorithm.checkParameterValues(parameters, context)
        if not accepted:
            raise QgsProcessingException(message)
        results, _ = algorithm.run(parameters, context, feedback, catchExceptions=False)
        return Outcome(results, feedback, context)


def _plain(cell):
    return cell.item() if isinstance(cell, np.generic) else cell


def shape_layer(kind, shapes, crs=UTM, **columns):
    """A memory layer from WKT texts. A column with any text in it is a text field."""
    layer = QgsVectorLayer(kind, "samples", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    columns = {name: [_plain(cell) for cell in cells] for name, cells in columns.items()}
    layer.dataProvider().addAttributes(
        [
            new_field(name, str if any(isinstance(cell, str) for cell in cells) else float)
            for name, cells in columns.items()
        ]
    )
    layer.updateFields()
    features = []
    for row, shape in enumerate(shapes):
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromWkt(shape or ""))
        features[-1].setAttributes([cells[row] for cells in columns.values()])
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def point_layer(points, values=None, crs=UTM, **columns):
    """`values` become the field `v`. A point of None is an empty geometry."""
    shapes = [p if p is None else f"POINT({float(p[0])!r} {float(p[1])!r})" for p in points]
    return shape_layer("Point", shapes, crs, **({} if values is None else {"v": values}), **columns)


def sampled(points, values, crs=UTM):
    """INPUT and FIELD for these samples."""
    return {"INPUT": point_layer(points, values, crs), "FIELD": "v"}


def rolling_site(count=40, side=100.0, seed=0):
    """Synthetic points, with positive values that vary smoothly under a little noise."""
    rng = np.random.default_rng(seed)
    unit = rng.random((count, 2))
    values = 5 + np.sin(5 * unit[:, 0]) + np.cos(4 * unit[:, 1]) + 0.1 * rng.normal(size=count)
    return unit * side, values
