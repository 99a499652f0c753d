"""A name and a look, given to an output when QGIS loads it."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)


@dataclass(frozen=True)
class Style:
    title: str

    @property
    def starts_hidden(self) -> bool:
        return False

    @property
    def is_saved(self) -> bool:
        """Whether a GeoPackage of the layer's own keeps it, in a second table."""
        return False

    def apply(self, layer: QgsMapLayer) -> None:
        """By default a layer gets only its name."""

    def post_processor(self) -> QgsProcessingLayerPostProcessorInterface:
        return _PostProcessor(self)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    # QGIS calls a post-processor only while Python holds a reference to it.
    _waiting: list[_PostProcessor] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._style.apply(layer)
        layer.triggerRepaint()
        node = context.project() and context.project().layerTreeRoot().findLayer(layer.id())
        if node is not None and self._style.starts_hidden:
            node.setItemVisibilityChecked(False)
        if self in self._waiting:
            self._waiting.remove(self)
