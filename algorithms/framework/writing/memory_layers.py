"""Temporary layers, and others that QGIS fills through a sink."""

from __future__ import annotations

import uuid
from collections.abc import Iterable

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
)

from .content import Content
from .gdal_errors import NotWritten


def memory_layer(name: str, title: str, content: Content) -> QgsVectorLayer:
    # QGIS passes the fields through a URI, which changes some names. They are given afterwards.
    stand_ins, prefix = QgsFields(), uuid.uuid4().hex[:8]
    for index, field in enumerate(content.fields):
        stand_in = QgsField(field)
        stand_in.setName(f"{prefix}_{index}")
        stand_ins.append(stand_in)
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        title, stand_ins, content.wkb_type, content.crs
    )
    layer.dataProvider().renameAttributes(dict(enumerate(content.fields.names())))
    layer.updateFields()
    if layer.fields().names() != content.fields.names():
        raise NotWritten(name, "a temporary layer does not take its fields")
    if layer.isSpatial():
        # QGIS takes a temporary layer without a CRS to be in degrees.
        layer.setCrs(content.crs)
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
