"""The samples and the model that all dialogs share, so that an edit in one shows in the others."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtBoundSignal, pyqtSignal

from ..algorithms.framework.writing.staging import save_file
from ..algorithms.io.crs import distance_unit
from ..algorithms.io.layers.features import POINT
from ..algorithms.io.samples.site import Site
from ..algorithms.io.saved.model_file import SavedModel, model_file, read_model
from ..algorithms.measure import Measure
from ..algorithms.shared_settings import SampleSettings, TransformSettings
from ..algorithms.study import read_study
from ..core import InputError, Samples, Variogram, fit_variogram
from ..core.transforms.base import Transform
from ..core.variogram.fitting.automatic import VariogramFit
from .background import Background
from .snapshot import snapshot_of
from .text import tr

_PAUSE_BEFORE_READING_MS = 150


@dataclass(frozen=True)
class Choice:
    layer_id: str = ""
    field: str = ""
    transform: str = "none"
    selected_only: bool = False
    #: A loaded model's Box-Cox exponent.
    exponent: float | None = None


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


class Workspace(QObject):
    """`loaded` is None while no samples are read, and `model` until one is fitted or set."""

    choice_changed = pyqtSignal()
    samples_changed = pyqtSignal()
    model_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = Choice()
        self.loaded: Loaded | None = None
        self.model: Variogram | None = None
        #: Where the model came from, until it is edited.
        self.reason = ""
        self.reading, self.fitting = Background(self), Background(self)
        self._watched: list[tuple[pyqtBoundSignal, Callable[..., None]]] = []
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_READING_MS)
        self._timer.timeout.connect(self._read)
        QgsProject.instance().layersWillBeRemoved.connect(self._forget_removed)

    @property
    def layer(self) -> QgsVectorLayer:
        return QgsProject.instance().mapLayer(self.choice.layer_id)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self.reading.is_busy or self.fitting.is_busy

    def choose(self, choice: Choice, model: Variogram | None = None) -> None:
        """Read other samples. Without a `model`, one is fitted; a new selection keeps the old."""
        if choice == self.choice and model is None:
            return
        if (
            model is None
            and replace(choice, selected_only=self.choice.selected_only) == self.choice
        ):
            model = self.model
        self.choice = choice
        self._watch(self.layer)
        self.choice_changed.emit()
        self._read_soon()
        self.set_model(model)

    def offer(self, layer: QgsMapLayer) -> None:
        """Take a point layer, such as the active one, unless a layer is chosen already."""
        if (
            self.layer is None
            and isinstance(layer, QgsVectorLayer)
            and layer.geometryType() == POINT
        ):
            self.choose(Choice(layer.id(), transform=self.choice.transform))

    def set_model(self, model: Variogram | None) -> None:
        self.fitting.cancel()
        if model != self.model:
            self.model, self.reason = model, ""
            self.model_changed.emit()

    def ready(self) -> tuple[Loaded, Variogram]:
        if self.loaded is None or self.model is None:
            raise InputError(tr("There is no model yet. Choose a layer and a field first."))
        return self.loaded, self.model

    def fit(self, fitter: Callable[[Samples], VariogramFit] = fit_variogram) -> None:
        """Replace the model by a fit."""
        if self.loaded is not None:
            scores = self.loaded.scores
            self.fitting.start(
                tr("Fitting the variogram"),
                lambda: fitter(scores),
                self._take_fit,
            )

    def load_model(self, path: str) -> list[str]:
        """Take a model file's model and transform, and give any mismatches to show."""
        saved, mismatches = read_model(path), []
        origin = self.loaded.origin if self.loaded else saved
        if saved.distance_unit != origin.distance_unit:
            text = tr("The model's distances are in {0}, but the layer's are in {1}.")
            units = (each.distance_unit or tr("unknown units") for each in (saved, origin))
            mismatches.append(text.format(*units))
            if saved.distance_unit and origin.distance_unit:
                raise InputError(mismatches[0] + " " + tr("Reproject the layer first."))
        if saved.field != origin.field:
            mismatches.append(tr("The model was fitted on the field '{}'.").format(saved.field))
        if saved.trend != "none" or saved.frame != "map":
            # Saved again from here, it would pass for a model of the plain values.
            raise InputError(
                tr("This model belongs to a trend or a river. Use 'Fit variogram' to change it.")
            )
        choice = replace(self.choice, transform=saved.transform, exponent=saved.exponent)
        self.choose(choice, saved.model)
        self.reason = " ".join(mismatches)
        self.model_changed.emit()
        return mismatches

    def save_model(self, path: str) -> None:
        loaded, model = self.ready()
        save_file(path, model_file(replace(loaded.origin, model=model)))

    def parameters(self) -> dict[str, object]:
        """An estimator's samples, transform and model, which is saved to a temporary file."""
        path = QgsProcessingUtils.generateTempFilename("model.json")
        self.save_model(path)
        choice, source = self.choice, self.choice.layer_id
        if choice.selected_only:
            source = QgsProcessingFeatureSourceDefinition(source, True)
        return {
            "INPUT": source,
            "FIELD": choice.field,
            "TRANSFORM": choice.transform,
            "MODEL": path,
        }

    def shut_down(self) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget_removed)
        self.choose(Choice())
        self._timer.stop()

    def _take_fit(self, fit: VariogramFit) -> None:
        lost_error = self.model is not None and self.model.error and not fit.model.error
        self.model, self.reason = fit.model, fit.reason
        if lost_error:
            self.reason = tr("The measurement error is now part of the nugget.") + " " + fit.reason
        self.model_changed.emit()

    def _watch(self, layer: QgsMapLayer) -> None:
        for signal, slot in self._watched:
            signal.disconnect(slot)
        self._watched = []
        if layer is not None:
            edits = (layer.dataChanged, layer.layerModified, layer.subsetStringChanged)
            self._watched = [(signal, self._read_soon) for signal in edits]
            self._watched.append((layer.crsChanged, self._start_afresh))
            if self.choice.selected_only:
                self._watched.append((layer.selectionChanged, self._read_soon))
        for signal, slot in self._watched:
            signal.connect(slot)

    def _forget_removed(self, layers: list[QgsMapLayer | str]) -> None:
        if self.choice.layer_id in (
            each if isinstance(each, str) else each.id() for each in layers
        ):
            self.choose(Choice(transform=self.choice.transform))

    def _start_afresh(self) -> None:
        """Under another CRS, the model's ranges may be in other units."""
        is_same_unit = (
            self.loaded and distance_unit(self.layer.crs()) == self.loaded.origin.distance_unit
        )
        self._read_soon()
        if not is_same_unit:
            self.set_model(None)

    def _read_soon(self, *_: object) -> None:
        self.reading.cancel()
        self.fitting.cancel()
        self._timer.start()
        if self.loaded is not None:
            self.loaded = None
            self.samples_changed.emit()

    def _read(self) -> None:
        choice = self.choice
        if self.layer is None or not choice.field:
            return
        samples = SampleSettings(
            input=snapshot_of(self.layer, choice.selected_only), field=choice.field
        )
        transform = TransformSettings(transform=choice.transform, box_cox_exponent=choice.exponent)
        self.reading.start(
            tr("Reading the samples"), lambda: _loaded(samples, transform), self._take_samples
        )

    def _take_samples(self, loaded: Loaded) -> None:
        self.loaded = loaded
        self.samples_changed.emit()
        if self.model is None:
            self.fit()


def _loaded(samples: SampleSettings, transform: TransformSettings) -> Loaded:
    study = read_study(samples, transform=transform)
    origin = study.to_save(Variogram())
    return Loaded(study.site, study.transform, study.transformed, study.transformed_measure, origin)
