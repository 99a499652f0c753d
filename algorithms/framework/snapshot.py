"""Layers as they are now. Take a snapshot in the layer's thread, and read it in any."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsVectorLayerSelectedFeatureSource,
    QgsWkbTypes,
)

from .inputs import InputLayer, InputRaster


class _Features(QgsFeatureSource):
    """Stays valid if its layer is edited or removed. Processing's own calls into the layer."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        super().__init__()
        kind = QgsVectorLayerSelectedFeatureSource if selected_only else QgsVectorLayerFeatureSource
        self._features = kind(layer)
        self._count: int = layer.selectedFeatureCount() if selected_only else layer.featureCount()
        self._name: str = layer.name()
        self._fields, self._type, self._crs = layer.fields(), layer.wkbType(), layer.crs()

    def fields(self) -> QgsFields:
        return self._fields

    def wkbType(self) -> QgsWkbTypes.Type:
        return self._type

    def featureCount(self) -> int:
        return self._count

    def sourceName(self) -> str:
        return self._name

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    def getFeatures(self, request: QgsFeatureRequest) -> QgsFeatureIterator:
        return self._features.getFeatures(request)


def snapshot_of(
    layer: QgsVectorLayer,
    selected_only: bool = False,
    *,
    name: str = "INPUT",
    limit: int = -1,
    expression: str = "",
    transforms: QgsCoordinateTransformContext | None = None,
) -> InputLayer:
    """`transforms` are the layer's own, which are its project's, unless they are given."""
    features = _Features(layer, selected_only)
    # QGIS 3.32 brought the expression.
    choice = (limit, expression) if expression else (limit,)
    source = QgsProcessingFeatureSource(features, QgsProcessingContext(), False, *choice)
    # QGIS holds only a pointer to it.
    source.features = features
    return InputLayer(name, source, layer.transformContext() if transforms is None else transforms)


def snapshot_of_raster(
    layer: QgsRasterLayer, transforms: QgsCoordinateTransformContext, resources: ExitStack
) -> InputRaster:
    provider, bands = layer.dataProvider(), range(1, layer.bandCount() + 1)
    return InputRaster(
        layer.name(),
        layer.source() if layer.providerType() == "gdal" else "",
        layer.crs(),
        {n: [QgsRasterRange(span) for span in provider.userNoDataValues(n)] for n in bands},
        {n for n in bands if not provider.useSourceNoDataValue(n)},
        transforms,
        resources,
    )
