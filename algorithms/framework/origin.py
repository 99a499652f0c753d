"""How a layer, as a run saw it, differs from the file that its name leads to."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.runtime.monitor import note, warn
from .inputs import InputLayer

# A longer command would not fit the line of some shells.
_LONGEST_FILTER = 4000


class Remark(NamedTuple):
    text: str
    #: Whether a command can say it, given a list of the features used.
    is_a_choice_of_features: bool = False
    #: Whether the layer's source says it already.
    is_in_source: bool = False
    #: Whether nobody could repeat it later.
    is_fleeting: bool = False


class Origin:
    """It keeps no layer, as that may be gone before the run ends."""

    def __init__(
        self, name: str, layer: QgsMapLayer, given: object, read: InputLayer | None
    ) -> None:
        self._name, self._read = name, read
        self._source, self._public_source = layer.source(), layer.publicSource()
        #: The column by which a filter can name the features used; empty if none can.
        self._key = ""
        self.remarks = list(self._of_any_layer(layer))
        if isinstance(layer, QgsVectorLayer):
            self.remarks += self._of_vectors(layer)
            if isinstance(given, QgsProcessingFeatureSourceDefinition):
                self.remarks += self._of_choice(layer, given)
            if layer.providerType() == "ogr" and not layer.isModified():
                keys = layer.primaryKeyAttributes()
                self._key = f'"{layer.fields().at(keys[0]).name()}"' if keys else "FID"
        elif isinstance(layer, QgsRasterLayer):
            self.remarks += self._of_raster(layer)

    def announce(self) -> None:
        for remark in self.remarks:
            (warn if remark.is_fleeting else note)(remark.text)

    def for_command(self) -> tuple[str, list[str]]:
        """The source to give, and the remarks that it cannot repeat."""
        source, left = self._public_source, [r for r in self.remarks if not r.is_in_source]
        is_choice = any(remark.is_a_choice_of_features for remark in left)
        if is_choice and (chosen := self._chosen_source()):
            source, left = chosen, [remark for remark in left if not remark.is_a_choice_of_features]
        return source, [remark.text for remark in left]

    def _of_any_layer(self, layer: QgsMapLayer) -> Iterator[Remark]:
        name = self._name
        if layer.providerType() == "memory":
            yield Remark(
                f"{name} is the temporary layer '{layer.name()}'. Save it to keep the run "
                "repeatable."
            )
        elif (
            layer.isSpatial() and layer.dataProvider() and layer.crs() != layer.dataProvider().crs()
        ):
            yield Remark(
                f"{name} was given the CRS "
                f"{layer.crs().authid() or layer.crs().toProj() or 'none'} in the project, which "
                "its file does not have."
            )

    def _of_vectors(self, layer: QgsVectorLayer) -> Iterator[Remark]:
        name = self._name
        if layer.isModified():
            yield Remark(
                f"{name} has unsaved edits, which were used. Its file gives another result until "
                "they are saved.",
                is_fleeting=True,
            )
        if subset := layer.subsetString():
            yield Remark(
                f"{name} is filtered by: {subset}", is_in_source=layer.providerType() != "memory"
            )
        fields, kinds = layer.fields(), QgsFields.FieldOrigin
        added = [
            fields.at(index).name()
            for index in range(len(fields))
            if fields.fieldOrigin(index) in (kinds.OriginJoin, kinds.OriginExpression)
        ]
        if added:
            yield Remark(
                f"{name} has joined or virtual fields, which are not in its file: "
                f"{', '.join(added)}."
            )

    def _of_choice(
        self, layer: QgsVectorLayer, given: QgsProcessingFeatureSourceDefinition
    ) -> Iterator[Remark]:
        name = self._name
        if given.selectedFeaturesOnly:
            counts = f"{layer.selectedFeatureCount():,} of {layer.featureCount():,}"
            yield Remark(f"Only the selected features of {name} were used: {counts}.", True)
        # QGIS 3.32 brought the expression.
        if expression := getattr(given, "filterExpression", ""):
            yield Remark(f"Only the features of {name} were used for which: {expression}", True)
        if given.featureLimit >= 0:
            yield Remark(
                f"{name} has a feature limit of {given.featureLimit:,}, so no more were used.", True
            )

    def _of_raster(self, layer: QgsRasterLayer) -> Iterator[Remark]:
        provider, bands = layer.dataProvider(), range(1, layer.bandCount() + 1)
        spans = {
            (each.min(), each.max()) for band in bands for each in provider.userNoDataValues(band)
        }
        if spans:
            listed = ", ".join(
                f"{low:g}" + f" to {high:g}" * (high != low) for low, high in sorted(spans)
            )
            yield Remark(
                f"The properties of '{layer.name()}' ({self._name}) set as no-data: {listed}."
            )
        if any(
            provider.sourceHasNoDataValue(b) and not provider.useSourceNoDataValue(b) for b in bands
        ):
            yield Remark(
                f"The properties of '{layer.name()}' ({self._name}) switch off its file's "
                "no-data value."
            )

    def _chosen_source(self) -> str:
        """With a filter that gives just the features used; empty if none is found that does."""
        if self._read is None or not self._key:
            return ""
        used, key = _ids(self._read.source), self._key
        runs = [
            [each for _, each in run] for _, run in groupby(enumerate(used), lambda p: p[1] - p[0])
        ]
        terms = [f"{key} BETWEEN {run[0]} AND {run[-1]}" for run in runs if len(run) > 5]
        if lone := [str(each) for run in runs if len(run) <= 5 for each in run]:
            terms.append(f"{key} IN ({','.join(lone)})")
        source = f"{self._source.split('|subset=')[0]}|subset={' OR '.join(terms)}"
        if len(source) > _LONGEST_FILTER:
            return ""
        trial = QgsVectorLayer(source, "", "ogr", QgsVectorLayer.LayerOptions(False))
        return source if trial.isValid() and _ids(trial.dataProvider()) == used else ""


def _ids(source: QgsFeatureSource) -> list[int]:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setNoAttributes()
    return sorted(feature.id() for feature in source.getFeatures(request))
