"""Temporary layers, and others that QGIS fills through a sink."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
)

from .content import Content
from .gdal_errors import NotWritten


def memory_layer(name: str, title: str, content: Content) -> QgsVectorLayer:
    fields, wkb_type, crs = content.fields, content.wkb_type, content.crs
    layer = QgsMemoryProviderUtils.createMemoryLayer(title, fields, wkb_type, crs)
    # QGIS passes the fields through a URI.
    if layer.fields().names() != fields.names():
        raise NotWritten(name, "a temporary layer does not take its fields")
    if layer.isSpatial():
        # QGIS takes a temporary layer without a CRS to be in degrees.
        layer.setCrs(crs)
    fill(name, layer.dataProvider(), content.chunks())
    layer.updateExtents()
    return layer


def fill(name: str, sink: QgsFeatureSink, chunks: Iterable[list[QgsFeature]]) -> None:
    for chunk in chunks:
        done = sink.addFeatures(chunk, QgsFeatureSink.Flag.FastInsert)
        # A provider gives the features back too.
        if not (done[0] if isinstance(done, tuple) else done):
            raise NotWritten(name, sink.lastError())
    if not sink.flushBuffer():
        raise NotWritten(name, sink.lastError())
