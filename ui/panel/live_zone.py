"""The zone at any probability, measured and drawn at once from the probability raster."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import QgsProject, QgsRasterLayer, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QSlider, QWidget

from ...algorithms.decide.delineate.rasters import ProbabilityRaster
from ...algorithms.framework.snapshot import snapshot_of_raster
from ...algorithms.io.layers.zones import outline
from ...algorithms.reports.areas import AreaUnit
from ...core import Monitor, delineate, monitoring
from ...core.decisions.zones import compare_zones, in_zone
from ..text import tr
from .widgets import Text, column, form


class LiveZone(QWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._map: ProbabilityRaster | None = None
        self.band: QgsRubberBand | None = None
        self.chance, self.areas = Text(), [Text("–", bold=True) for _ in range(3)]
        self.slider = QSlider(Qt.Orientation.Horizontal, minimum=1, maximum=99, pageStep=10)
        self.slider.setAccessibleName(tr("Probability that defines the zone"))
        self.slider.setToolTip(tr("A lower probability draws a larger, safer zone."))
        labels = (
            tr("The zone's area"),
            tr("Expected clean inside it"),
            tr("Expected missed outside"),
        )
        self.setLayout(column(self.chance, self.slider, form(*zip(labels, self.areas))))

    @property
    def likelihood(self) -> float:
        return float(self.slider.value() / 100)

    def move_quietly(self, likelihood: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(100 * likelihood))
        self.slider.blockSignals(False)

    def read(self, layer: QgsRasterLayer | None) -> None:
        self._map = None
        if layer is not None:
            # The run has said all that there is to say about this raster.
            with ExitStack() as files, monitoring(Monitor()):
                given = snapshot_of_raster(layer, QgsProject.instance().transformContext(), files)
                self._map = found = ProbabilityRaster(given, 1, None)
            site_area = compare_zones(found.cells, [0.5], found.row_areas).site_area
            self._unit = AreaUnit.suited_to(found.raster.crs, site_area)

    def refresh(self, on_map: bool) -> None:
        found = self._map
        if self.band is not None and not (found and on_map):
            self._canvas.scene().removeItem(self.band)
            self.band = None
        if found is None:
            return
        text = tr("The zone is where the probability of exceeding is at least {} %.")
        self.chance.say(text.format(self.slider.value()))
        (zone,) = delineate(found.cells, [self.likelihood], found.row_areas)
        for label, area in zip(self.areas, (zone.area, zone.false_positive, zone.false_negative)):
            label.say(self._unit.text(area))
        if on_map:
            if self.band is None:
                self.band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
                self.band.setColor(QColor("black"))
                self.band.setBrushStyle(Qt.BrushStyle.BDiagPattern)
            shape = outline(in_zone(found.cells, self.likelihood), found.raster.placement)
            self.band.setToGeometry(shape, found.raster.crs)
