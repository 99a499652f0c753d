"""The panel's layers in the project: one group for a layer and field, in a fixed order.

They are known by a property, so a user may rename or move them, and QGIS keeps their paths.
"""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .runner import Outcome

#: From the top.
ORDER = ("SAMPLES", "NEXT", "CONTOURS", "PATCHES", "ZONES", "PROBABILITY", "ESTIMATE")
_TAG = "mscale/result"
_SET_ASIDE = "mscale/set_aside"


def to_load(path: Path) -> QgsProcessingOutputLayerDefinition:
    """A destination for which the algorithm prepares its name and style."""
    return QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(_TAG))


def file_of(layer: QgsMapLayer) -> Path:
    return Path(layer.source().split("|")[0])


class ResultLayers:
    def __init__(self, layer_id: str, field: str = "") -> None:
        self.owner = [layer_id, field]

    def find(self, role: str) -> QgsMapLayer | None:
        layers, tag = QgsProject.instance().mapLayers().values(), self._tag(role)
        return next((each for each in layers if each.customProperty(_TAG) == tag), None)

    def take(self, role: str, outcome: Outcome, output: str, restyle: bool = True) -> QgsMapLayer:
        """Show an output. An earlier layer stays the same object, which layouts may refer to."""
        source, context, layer = outcome.results[output], outcome.context, self.find(role)
        details = context.layerToLoadOnCompletionDetails(source)
        if layer is None:
            kind = QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer
            layer, restyle = kind(source, details.name), True
            layer.setCustomProperty(_TAG, self._tag(role))
            QgsProject.instance().addMapLayer(layer, False)
            self._insert(role, layer)
        elif layer.source() != source or not layer.isValid():
            # This drops QGIS's pooled handles on the earlier file, so that it can be removed.
            layer.reload()
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(source, layer.name(), layer.providerType(), options)
        if restyle:
            layer.setName(details.name)
            if details.postProcessor():
                details.postProcessor().postProcessLayer(layer, context, context.feedback())
        return layer

    def remove(self, *roles: str) -> None:
        for layer in filter(None, map(self.find, roles)):
            QgsProject.instance().removeMapLayer(layer.id())

    def group(self) -> QgsLayerTreeGroup | None:
        return next((g for g in _groups() if g.customProperty(_TAG) == self._tag("group")), None)

    def bring_forward(self) -> None:
        """Another analyte's maps would cover these, or be taken for them."""
        own = self.group()
        for group in _groups():
            group.setItemVisibilityChecked(group is own)
            # The tree's view follows only a change.
            group.setExpanded(False)
            group.setExpanded(group is own)

    def set_aside(self, roles: tuple[str, ...], is_aside: bool) -> None:
        """Hide the layers for a while, and later show again those that were shown."""
        root = QgsProject.instance().layerTreeRoot()
        for layer in filter(None, map(self.find, roles)):
            node = root.findLayer(layer.id())
            if node is not None and is_aside and node.itemVisibilityChecked():
                node.setCustomProperty(_SET_ASIDE, True)
                node.setItemVisibilityChecked(False)
            elif node is not None and not is_aside and node.customProperty(_SET_ASIDE):
                node.removeCustomProperty(_SET_ASIDE)
                node.setItemVisibilityChecked(True)

    def _tag(self, role: str) -> str:
        return json.dumps({"version": 1, "owner": self.owner, "role": role})

    def _insert(self, role: str, layer: QgsMapLayer) -> None:
        project, group = QgsProject.instance(), self.group()
        if role not in ORDER:
            project.layerTreeRoot().addLayer(layer)
            return
        if group is None:
            layer_id, field = self.owner
            title = f"{field}: {project.mapLayer(layer_id).name()}"
            group = project.layerTreeRoot().insertGroup(0, title)
            group.setCustomProperty(_TAG, self._tag("group"))
        above = filter(None, map(self.find, ORDER[: ORDER.index(role)]))
        node = group.insertLayer(sum(bool(group.findLayer(each.id())) for each in above), layer)
        node.setExpanded(role in ("SAMPLES", "ESTIMATE"))
        # It would cover the estimate.
        node.setItemVisibilityChecked(role != "PROBABILITY")


def _groups(parent: QgsLayerTreeGroup | None = None) -> list[QgsLayerTreeGroup]:
    """The groups of results, at any depth."""
    children = (QgsProject.instance().layerTreeRoot() if parent is None else parent).findGroups()
    own = [each for each in children if each.customProperty(_TAG)]
    return own + [group for child in children for group in _groups(child)]
