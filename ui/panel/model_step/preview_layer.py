"""A raster that the canvas draws and labels, but that the project never holds."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ....algorithms.io.layers.features import POINT


class PreviewLayer:
    """It lies under the point layers, and over all others."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.layer: QgsRasterLayer | None = None
        self.label: QLabel | None = None
        #: The layers as QGIS last set them.
        self._others: list[QgsMapLayer] = []

    def show(self, layer: QgsRasterLayer) -> None:
        if self.layer is None:
            self._others = self._canvas.layers()
            self._canvas.layersChanged.connect(self._rejoin)
            self.label = QLabel(self._canvas, textFormat=Qt.TextFormat.PlainText)
            self.label.setStyleSheet(
                "background: #fff3c4; color: #1c1c1c; border: 1px solid #8a6d00; padding: 3px"
            )
            self.label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            # Below QGIS's message bar, which lies over the top of the map.
            self.label.move(8, 3 * self.label.fontMetrics().height())
            self.label.show()
        self._canvas.stopRendering()
        earlier, self.layer = self.layer, layer
        self._arrange()
        if earlier is not None:
            sip.delete(earlier)
        self.caption(layer.name())

    def caption(self, text: str) -> None:
        if self.label is not None:
            self.label.setText(text)
            self.label.adjustSize()

    def clear(self) -> None:
        layer, label, self.layer, self.label = self.layer, self.label, None, None
        if layer is None:
            return
        if not sip.isdeleted(self._canvas):
            self._canvas.layersChanged.disconnect(self._rejoin)
            self._canvas.stopRendering()
            self._arrange()
            sip.delete(label)
        sip.delete(layer)

    def _rejoin(self) -> None:
        """QGIS sets the canvas's layers afresh whenever the layer tree changes."""
        if self.layer not in self._canvas.layers():
            self._others = self._canvas.layers()
            self._arrange()

    def _arrange(self) -> None:
        layers = [each for each in self._others if not sip.isdeleted(each)]
        if self.layer is not None:
            points = [
                each
                for each in layers
                if isinstance(each, QgsVectorLayer) and each.geometryType() == POINT
            ]
            layers = [*points, self.layer, *(each for each in layers if each not in points)]
        self._canvas.setLayers(layers)
        self._canvas.refresh()
