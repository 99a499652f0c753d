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
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsVectorLayerSelectedFeatureSource,
    QgsWkbTypes,
)

from .inputs import InputLayer, InputRaster, PlainFile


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
    transforms = layer.transformContext() if transforms is None else transforms
    is_whole = not (selected_only or expression) and limit < 0
    return InputLayer(name, source, transforms, file=_plain_file(layer) if is_whole else None)


def _plain_file(layer: QgsVectorLayer) -> PlainFile | None:
    if layer.providerType() != "ogr" or layer.storageType() not in ("GPKG", "ESRI Shapefile"):
        return None
    has_own_fields = layer.fields().count() == layer.dataProvider().fields().count()
    if layer.isEditable() or layer.subsetString() or not has_own_fields:
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path, name = parts.pop("path", ""), parts.pop("layerName", "") or ""
    # Any other part, such as an archive or an option for opening, changes what is read.
    return None if any(parts.values()) else PlainFile(path, name)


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
