"""Reads the chosen samples in the background, and again whenever their layer changes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtBoundSignal, pyqtSignal

from ..algorithms.framework.snapshot import snapshot_of
from ..algorithms.io.crs import crs_of, distance_unit
from ..algorithms.io.samples.qualifiers import flag_fields
from ..algorithms.io.samples.site import Site
from ..algorithms.io.saved.model_file import SavedModel
from ..algorithms.measure import Measure
from ..algorithms.shared_settings import SampleSettings, TransformSettings
from ..algorithms.space_settings import DepthSettings, SpaceSettings
from ..algorithms.study import read_study
from ..core import Samples, Variogram
from ..core.transforms.base import Transform
from .background import Background
from .state.field_state import Choice
from .text import tr

_PAUSE_BEFORE_READING_MS = 150


@dataclass(frozen=True, eq=False)
class Loaded:
    """Plain data, which any thread may use."""

    site: Site
    transform: Transform
    scores: Samples
    #: Of the scores, such as log(zinc).
    measure: Measure
    #: What a model file records, apart from the model.
    origin: SavedModel


class SampleReader(QObject):
    #: The layer's features, selection or CRS have changed. The answer is to call `read`.
    outdated = pyqtSignal()
    #: A `Loaded`.
    done = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.work, self._choice = Background(self), Choice()
        self._watched: list[tuple[pyqtBoundSignal, Callable[..., None]]] = []
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_READING_MS)
        self._timer.timeout.connect(self._begin)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self.work.is_busy

    def read(self, choice: Choice) -> None:
        self._choice = choice
        self._timer.stop()
        self.work.cancel()
        for signal, slot in self._watched:
            signal.disconnect(slot)
        self._watched = []
        layer = QgsProject.instance().mapLayer(choice.layer_id)
        if layer is None or not choice.field:
            return
        edits = [layer.dataChanged, layer.layerModified, layer.subsetStringChanged]
        edits += [layer.crsChanged] + [layer.selectionChanged] * choice.selected_only
        self._watched = [(signal, self._announce) for signal in edits]
        for signal, slot in self._watched:
            signal.connect(slot)
        self._timer.start()

    def _announce(self, *_: object) -> None:
        self.outdated.emit()

    def _begin(self) -> None:
        choice = self._choice
        samples = SampleSettings(
            input=snapshot_of(
                QgsProject.instance().mapLayer(choice.layer_id), choice.selected_only
            ),
            field=choice.field,
            non_detect_field=choice.non_detect_field,
        )
        transform = TransformSettings(transform=choice.transform, box_cox_exponent=choice.exponent)
        depth = DepthSettings(
            depth_field=choice.depth_field,
            bottom_field=choice.bottom_field,
            depth_unit=choice.depth_unit,
        )
        space = SpaceSettings(depth=depth) if choice.depth_field else None
        self.work.start(
            tr("Reading the samples"), lambda: _loaded(samples, space, transform), self.done.emit
        )


def own_flag(layer: QgsVectorLayer | None, field: str) -> str:
    """The column that is named as this field's flag. Between several, the user must choose."""
    flags = flag_fields(layer.fields().names(), field) if layer is not None and field else []
    return flags[0] if len(flags) == 1 else ""


def working_unit(layer: QgsVectorLayer | None) -> str:
    """The unit of distances between the layer's samples, known before they are read."""
    if layer is None:
        return ""
    crs = crs_of(layer)
    return "meters" if crs.isGeographic() else distance_unit(crs)


def _loaded(
    samples: SampleSettings, space: SpaceSettings | None, transform: TransformSettings
) -> Loaded:
    study = read_study(samples, space, transform)
    origin = study.to_save(Variogram())
    return Loaded(study.site, study.transform, study.transformed, study.transformed_measure, origin)
