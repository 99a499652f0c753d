"""Shows on the map what the panel speaks of."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsMapLayer, QgsMarkerSymbol, QgsVectorLayer
from qgis.gui import QgisInterface

from ...algorithms.framework.snapshot import snapshot_of
from ...algorithms.io.layers.features import each_feature


def sample_dot() -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"color": "white", "outline_color": "black", "size": "1.8"})


def zoom_to(iface: QgisInterface, layer: QgsMapLayer) -> None:
    canvas = iface.mapCanvas()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent().scaled(1.15))
    canvas.setExtent(extent)
    canvas.refresh()


def select_rows(
    iface: QgisInterface, layer: QgsVectorLayer, rows: Iterable[int], of_selected: bool
) -> None:
    """`rows` are positions among the features as they were read."""
    ids = [each.id() for each in each_feature(snapshot_of(layer, of_selected).source, [])]
    chosen = [ids[row] for row in rows]
    # Where the selection is the samples, changing it would change the assessment.
    if not of_selected:
        layer.selectByIds(chosen)
    iface.setActiveLayer(layer)
    iface.mapCanvas().zoomToFeatureIds(layer, chosen)
    # The results may lie over them.
    iface.mapCanvas().flashFeatureIds(layer, chosen)
