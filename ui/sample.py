"""Loads the Meuse sample, with an action level and a boundary."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface

from .panel.canvas import sample_dot, zoom_to
from .text import tr
from .workspace import Choice, Decision, Workspace

_DATA = Path(__file__).parents[1] / "examples" / "data"


def load_sample(iface: QgisInterface, workspace: Workspace) -> None:
    is_first = not QgsProject.instance().mapLayers()
    outline = QgsFillSymbol.createSimple({"style": "no", "outline_color": "#666666"})
    area = _layer("meuse_area.geojson", tr("Meuse flood plain"), outline)
    samples = _layer("meuse.geojson", tr("Meuse topsoil samples"), sample_dot())
    if is_first:
        QgsProject.instance().setCrs(samples.crs())
    iface.setActiveLayer(samples)
    zoom_to(iface, area)
    workspace.choose(Choice(samples.id(), "zinc", "log"))
    if workspace.decision.threshold is None:
        workspace.decide(Decision(threshold=500.0, unit="mg/kg", mask_id=area.id()))


def _layer(file: str, name: str, symbol: QgsSymbol) -> QgsVectorLayer:
    """The project's layer of this file, added if it is not there yet."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if Path(layer.source().split("|")[0]) == _DATA / file:
            return layer
    layer = QgsVectorLayer(str(_DATA / file), name)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    # The file belongs to the plugin, and an update would undo any edit.
    layer.setReadOnly(True)
    return project.addMapLayer(layer)
