"""A layer read in a worker thread, exactly as the algorithms read it."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..algorithms.framework.inputs import InputLayer


class _Snapshot:
    """A feature source that stays valid if its layer is edited or removed."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        self._features = QgsVectorLayerFeatureSource(layer)
        self._ids = layer.selectedFeatureIds() if selected_only else None
        count = layer.selectedFeatureCount() if selected_only else layer.featureCount()
        self._facts = layer.fields(), layer.wkbType(), count, layer.name(), layer.crs()

    def fields(self) -> QgsFields:
        return self._facts[0]

    def wkbType(self) -> QgsWkbTypes.Type:
        return self._facts[1]

    def featureCount(self) -> int:
        return self._facts[2]

    def sourceName(self) -> str:
        return self._facts[3]

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._facts[4]

    def uniqueValues(self, index: int) -> set[object]:
        request = QgsFeatureRequest().setSubsetOfAttributes([index])
        request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
        return {feature.attribute(index) for feature in self.getFeatures(request)}

    def getFeatures(self, request: QgsFeatureRequest, _flags: object = None) -> QgsFeatureIterator:
        if self._ids is not None:
            request.setFilterFids(self._ids)
        return self._features.getFeatures(request)


def snapshot_of(layer: QgsVectorLayer, selected_only: bool) -> InputLayer:
    """Make it in the main thread, and read it in any."""
    return InputLayer(
        "INPUT", _Snapshot(layer, selected_only), QgsProject.instance().transformContext()
    )
