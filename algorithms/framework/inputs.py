"""The layers and extents that a run is given, with what it takes to reproject them."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass, field

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsProcessingFeatureSource,
    QgsRasterRange,
    QgsRectangle,
)

from ...core import Samples
from ...core.runtime.monitor import note
from ...core.summary.fingerprint import fingerprint


@dataclass(frozen=True)
class PlainFile:
    path: str
    #: Empty if the source names none.
    layer: str


@dataclass(frozen=True, eq=False)
class InputLayer:
    #: The parameter's name, for messages.
    name: str
    source: QgsProcessingFeatureSource
    transforms: QgsCoordinateTransformContext
    #: A sentence for each set of samples that was read from it.
    fingerprints: list[str] = field(default_factory=list)
    #: Only where the source is all of a file's layer, just as it is saved.
    file: PlainFile | None = None

    def record_samples(self, value_field: str, samples: Samples) -> None:
        text = (
            f"The fingerprint of the {len(samples):,} samples of '{value_field}' in {self.name} is "
            f"{fingerprint(samples)}."
        )
        if text not in self.fingerprints:
            self.fingerprints.append(text)
        note(text)


@dataclass(frozen=True, eq=False)
class InputRaster:
    name: str
    #: As GDAL opens it; empty if it does not.
    source: str
    crs: QgsCoordinateReferenceSystem
    #: By band: the no-data values that the layer's properties add.
    no_data: dict[int, list[QgsRasterRange]]
    #: The bands for which they switch off the file's own.
    unmasked: set[int]
    transforms: QgsCoordinateTransformContext
    #: Closes what is opened from it, when the run ends.
    resources: ExitStack


@dataclass(frozen=True, eq=False)
class InputExtent:
    box: QgsRectangle
    #: Invalid if the extent names none.
    crs: QgsCoordinateReferenceSystem
    transforms: QgsCoordinateTransformContext
