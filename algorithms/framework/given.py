"""All that a run needs of live layers, taken before it leaves their thread.

The user may then edit, filter or remove them. Nothing is refused here: QGIS would only log an error
that is raised while it prepares an algorithm, so `Reader` raises it during the run.
"""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from .inputs import InputExtent, InputLayer, InputRaster
from .job import READ_TYPES, Job
from .origin import Origin
from .snapshot import snapshot_of, snapshot_of_raster
from .writing.open_layers import watch_edits
from .writing.sources import sources_of


class Given:
    """By parameter. One that is unset, or whose layers do not all open, has no entry."""

    def __init__(self, job: Job) -> None:
        self.layers: dict[str, InputLayer] = {}
        self.rasters: dict[str, tuple[InputRaster, ...]] = {}
        #: A layer can stand for either of these.
        self.extents: dict[str, InputExtent] = {}
        self.systems: dict[str, QgsCoordinateReferenceSystem] = {}
        #: For the record: where each layer or file came from, and any other value as text.
        self.arguments: dict[str, list[Origin | str]] = {}
        self.sources, self.watched = sources_of(job), watch_edits(job.context)
        self._resources = ExitStack()
        for definition in job.algorithm.parameterDefinitions():
            name, value = definition.name(), job.raw(definition.name())
            if value is None or definition.isDestination():
                continue
            if definition.type() in READ_TYPES:
                self._take_layers(job, name, value, job.layers_or_paths(definition))
                continue
            if definition.type() == "extent":
                self.extents[name] = _extent(job, name, value)
            elif definition.type() == "crs":
                self.systems[name] = job.algorithm.parameterAsCrs(job.parameters, name, job.context)
            if not isinstance(value, (str, int, float)):
                value = definition.valueAsPythonString(value, job.context).strip("'")
            self.arguments[name] = [str(value)]

    def release(self) -> None:
        """Close what the run opened, and let go of QGIS's objects."""
        self._resources.close()
        for held in (self.layers, self.rasters, self.arguments, self.watched):
            held.clear()

    def _take_layers(
        self, job: Job, name: str, value: object, found: list[QgsMapLayer | str]
    ) -> None:
        transforms = job.context.transformContext()
        if all(isinstance(each, QgsRasterLayer) for each in found):
            self.rasters[name] = tuple(
                snapshot_of_raster(each, transforms, self._resources) for each in found
            )
        elif len(found) == 1 and isinstance(found[0], QgsVectorLayer):
            # Only a QgsProcessingFeatureSourceDefinition has these.
            self.layers[name] = snapshot_of(
                found[0],
                getattr(value, "selectedFeaturesOnly", False),
                name=name,
                limit=getattr(value, "featureLimit", -1),
                expression=getattr(value, "filterExpression", ""),
                transforms=transforms,
            )
        self.arguments[name] = [
            each if isinstance(each, str) else Origin(name, each, value, self.layers.get(name))
            for each in found
        ]


def _extent(job: Job, name: str, value: object) -> InputExtent:
    # An extent without a CRS of its own would be given the project's.
    is_bare = isinstance(value, str) and value.count(",") == 3 and "[" not in value
    crs, asked = QgsCoordinateReferenceSystem(), (job.parameters, name, job.context)
    if not (is_bare or type(value) is QgsRectangle):
        crs = job.algorithm.parameterAsExtentCrs(*asked)
    return InputExtent(job.algorithm.parameterAsExtent(*asked), crs, job.context.transformContext())
