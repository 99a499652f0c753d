"""The zone at any probability, drawn at once from the probability raster."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np
from qgis.core import QgsProject, QgsRasterLayer, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...algorithms.decide.delineate.rasters import ProbabilityRaster
from ...algorithms.framework.inputs import InputRaster
from ...algorithms.io.layers.zones import outline
from ...algorithms.reports.areas import AreaUnit
from ...core import Delineation, Monitor, delineate, monitoring
from ...core.decisions.zones import compare_zones, in_zone


class LiveZone:
    def __init__(self, canvas: QgsMapCanvas, layer: QgsRasterLayer) -> None:
        self._canvas = canvas
        self.band: QgsRubberBand | None = None
        # The run has said all that there is to say about this raster.
        with ExitStack() as files, monitoring(Monitor()):
            given = InputRaster(layer, QgsProject.instance().transformContext(), files)
            self._map = ProbabilityRaster(given, 1, None)
        site_area = compare_zones(self._map.cells, [0.5], self._map.row_areas).site_area
        self.unit = AreaUnit.suited_to(self._map.raster.crs, site_area)

    def areas(self, likelihood: float) -> Delineation:
        return delineate(self._map.cells, [likelihood], self._map.row_areas)[0]

    def draw(self, likelihood: float) -> None:
        if self.band is None:
            self.band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
            self.band.setColor(QColor("black"))
            self.band.setBrushStyle(Qt.BrushStyle.BDiagPattern)
        raster = self._map.raster
        with np.errstate(invalid="ignore"):
            shape = outline(in_zone(self._map.cells, likelihood), raster.placement)
        self.band.setToGeometry(shape, raster.crs)

    def erase(self) -> None:
        if self.band is not None:
            self._canvas.scene().removeItem(self.band)
            self.band = None
