"""A run's outputs, as its settings hand them to it."""

from __future__ import annotations

import io
import shutil
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ....core import InputError
from ....core.runtime.monitor import warn
from ..job import Job
from .content import Content
from .formulas import without_formulas
from .kml import has_unread_fields
from .layer_files import opened_as, require_writable_format, write_layer_file
from .memory_layers import fill, memory_layer
from .places import DATABASES, WORKBOOKS, Place, place_of_destination
from .raster_files import require_raster_format
from .saved_styles import save_style
from .sources import place_on_server, require_unread
from .staging import Staged, Staging, write_whole
from .tables import tables_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOTS_PER_INCH = 130


class Look(Protocol):
    @property
    def title(self) -> str: ...
    @property
    def is_saved(self) -> bool: ...
    def apply(self, layer: QgsMapLayer) -> None: ...
    def post_processor(self) -> QgsProcessingLayerPostProcessorInterface: ...


class Output:
    def __init__(self, job: Job, staging: Staging, name: str) -> None:
        self._job, self._staging, self.name = job, staging, name
        self.is_temporary = job.raw(name) == QgsProcessing.TEMPORARY_OUTPUT

    def show_as(self, look: Look) -> None:
        """Name and style it, if QGIS loads it. A headless run loads nothing."""
        job = self._job
        destination = job.written[self.name]
        if job.context.willLoadLayerOnCompletion(destination):
            details = job.context.layerToLoadOnCompletionDetails(destination)
            if details.name in ("", job.algorithm.parameterDefinition(self.name).description()):
                details.name = look.title
            details.setPostProcessor(look.post_processor())

    def _keep_other_layers(self, staged: Staged) -> None:
        """Whoever names a file of several layers may not mean to lose them all."""
        place = staged.place
        if place.table or place.suffix not in DATABASES or not place.file.exists():
            return
        ours = [each.place for each in self._staging.outputs if each.place.file == place.file]
        tables = set(tables_in(place) or ()) - {each.table for each in ours}
        if len(tables) > 1:
            warn(
                f"{self.name} replaces the whole of '{place.path}', which holds {len(tables):,} "
                f"layers. The old file is kept as '{staged.keep_previous().name}'."
            )


class FileOutput(Output):
    """A report, plot or saved file."""

    def __init__(
        self, job: Job, staging: Staging, name: str, suffixes: tuple[str, ...] = ()
    ) -> None:
        super().__init__(job, staging, name)
        self._suffixes = suffixes
        # A wrong path fails before any work. A temporary output may never be needed.
        if not self.is_temporary:
            _ = self.staged

    @cached_property
    def staged(self) -> Staged:
        path = self._job.written[self.name] = self._resolved()
        return self._staging.reserve(self.name, Place(path))

    def _resolved(self) -> str:
        job = self._job
        path = job.algorithm.parameterAsFileOutput(job.parameters, self.name, job.context)
        if self._suffixes and not path.lower().endswith(self._suffixes):
            raise InputError(
                f"{self.name} cannot be written as '{path}'. Give a name that ends in "
                f"{' or '.join(self._suffixes)}."
            )
        return path

    def write(self, content: bytes) -> None:
        write_whole(self.staged, content)

    def withdraw(self) -> str:
        """Leave it out. An earlier file would pass for this run's, so it gets the name returned."""
        staged = self.staged
        del self._job.written[self.name]
        return staged.keep_previous().name if staged.place.file.is_file() else ""

    def save_figure(self, figure: Figure) -> None:
        image = io.BytesIO()
        figure.savefig(image, format=self.staged.place.suffix[1:], dpi=DOTS_PER_INCH)
        self.write(image.getvalue())


class RasterOutput(FileOutput):
    """`RasterWriter` fills it."""

    def _resolved(self) -> str:
        job = self._job
        path = job.algorithm.parameterAsOutputLayer(job.parameters, self.name, job.context)
        require_raster_format(self.name, path)
        return path

    def begin(self) -> Path:
        self._keep_other_layers(self.staged)
        return self.staged.path


class LayerOutput(Output):
    """A vector layer or a table."""

    def __init__(self, job: Job, staging: Staging, name: str) -> None:
        super().__init__(job, staging, name)
        destination = "memory:" if self.is_temporary else str(job.raw(name))
        self._destination, place = destination, place_of_destination(destination)
        self._staged = staging.reserve(name, place) if place else None
        if place is None:
            require_unread(name, place_on_server(destination.partition(":")[2]), staging.sources)
            return
        require_writable_format(name, Path(place.path))
        if place.table and place.file.exists() and tables_in(place) is None:
            raise InputError(
                f"'{place.path}' cannot be opened, so {name} cannot be added to it. Choose another "
                "file."
            )

    def write(self, content: Content, look: Look | None) -> None:
        if self._staged is not None:
            self._write_file(self._staged, content, look)
        elif self._destination.startswith("memory:"):
            title = self._label if self.is_temporary else self._destination[len("memory:") :]
            layer = memory_layer(self.name, title or "output", content)
            self._staging.at_the_end(partial(self._hand_over, layer, look))
        else:
            content = without_formulas(content, self._destination)
            self._staging.at_the_end(partial(self._write_to_server, content, look))

    @property
    def _label(self) -> str:
        return str(self._job.algorithm.parameterDefinition(self.name).description())

    @property
    def _definition(self) -> QgsProcessingOutputLayerDefinition:
        given = self._job.parameters.get(self.name)
        is_defined = isinstance(given, QgsProcessingOutputLayerDefinition)
        return given if is_defined else QgsProcessingOutputLayerDefinition()

    def _write_file(self, staged: Staged, content: Content, look: Look | None) -> None:
        place, options = staged.place, self._definition.createOptions
        if place.table and place.suffix in WORKBOOKS and place.file.exists():
            shutil.copyfile(place.file, staged.path)
        encoding = options.get("fileEncoding") or self._job.context.defaultEncoding()
        content = without_formulas(content, place.path)
        write_layer_file(self.name, staged.path, place.table, content, encoding or "system")
        if content.rows and has_unread_fields(staged.path, content.fields.names()):
            warn(
                f"{self.name} is a KML file with all its fields, but this QGIS will not show them: "
                "its GDAL lacks the LIBKML driver. To use them here, write a GeoPackage (.gpkg)."
            )
            # A style that sorts by a missing field would draw nothing.
            look = None
        if look and look.is_saved and place.suffix == ".gpkg" and not place.table:
            save_style(self.name, staged.path, content, look.apply)
        self._keep_other_layers(staged)
        self._announce(opened_as(place.source, content), look)

    def _hand_over(self, layer: QgsVectorLayer, look: Look | None) -> None:
        self._job.context.temporaryLayerStore().addMapLayer(layer)
        self._announce(layer.id(), look)

    def _announce(self, source: str, look: Look | None) -> None:
        self._job.written[self.name] = source
        given, context = self._definition, self._job.context
        if given.destinationProject:
            details = context.LayerDetails(
                given.destinationName or self._label,
                given.destinationProject,
                self.name,
                QgsProcessingUtils.LayerHint.Vector,
            )
            context.addLayerToLoadOnCompletion(source, details)
        if look is not None:
            self.show_as(look)

    def _write_to_server(self, content: Content, look: Look | None) -> None:
        job, name = self._job, self.name
        sink, job.written[name] = job.algorithm.parameterAsSink(
            job.parameters, name, job.context, content.fields, content.wkb_type, content.crs
        )
        # Such a table cannot be restored, so cancelling must not leave half of it.
        fill(name, sink, list(content.chunks()))
        if look is not None:
            self.show_as(look)
