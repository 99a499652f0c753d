"""One run of an algorithm, as QGIS hands it over. Only the framework sees it."""

from __future__ import annotations

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from .compatibility import is_null
from .quiet import opening_quietly

#: The kinds of parameter that name something to read.
READ_TYPES = ("source", "raster", "multilayer", "file")


class Job:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, object],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        #: Where each output went.
        self.written: dict[str, str] = {}

    def raw(self, name: str) -> object:
        """The value as it was passed, or else the default. QGIS reads an unset number as 0."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return None
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        if is_null(value) or (isinstance(value, str) and not value.strip()):
            value = None if definition.isDestination() else definition.defaultValue()
        return None if is_null(value) else value

    def layers_or_paths(
        self, definition: QgsProcessingParameterDefinition
    ) -> list[QgsMapLayer | str]:
        """What a parameter reads from: a layer where one opens, and else the path as given."""
        value, kind = self.raw(definition.name()), definition.type()
        if value is None or kind not in READ_TYPES:
            return []
        found = []
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, QgsProcessingFeatureSourceDefinition):
                each = each.source.value(self.context.expressionContext())[0]
            if not isinstance(each, QgsMapLayer):
                hint = (
                    QgsProcessingUtils.LayerHint.Vector
                    if kind == "source"
                    else QgsProcessingUtils.LayerHint.Raster
                )
                layer, open_layer = None, QgsProcessingUtils.mapLayerFromString
                if kind != "file":
                    with opening_quietly():
                        layer = open_layer(str(each), self.context, True, hint)
                each = str(each) if layer is None else layer
            found.append(each)
        return found

    def release(self) -> None:
        """Let go of QGIS's objects: left in a cycle, they would crash a script as it exits."""
        self.context, self.parameters = None, {}
