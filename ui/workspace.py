"""What the panel and the dialogs share, so that an edit in one shows in the others."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any, Callable

import qgis.utils
from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.framework.writing.staging import save_file
from ..algorithms.io.layers.features import POINT
from ..algorithms.io.saved.model_file import model_file, read_model
from ..core import InputError, Plates, Samples, Variogram, fit_variogram
from ..core.variogram.fitting.automatic import VariogramFit
from .background import Background
from .sample_reader import Loaded, SampleReader, own_flag, working_unit
from .state import parameters
from .state.field_state import Choice, Decision, FieldState, OwnModel, OwnPlates
from .state.mismatches import file_mismatches
from .state.project_store import ProjectStore
from .text import tr

__all__ = ["Choice", "Decision", "Loaded", "Workspace"]


class Workspace(QObject):
    """The chosen field's state, which the project keeps, and its samples.

    `loaded` is None while no samples are read. `model` is the user's own, or else None until
    `need_model` has had one fitted.
    """

    #: Also when another field's `notes` have come.
    choice_changed = pyqtSignal()
    samples_changed = pyqtSignal()
    #: `model`, `plates` or `is_automatic`.
    model_changed = pyqtSignal()
    decision_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        project = QgsProject.instance()
        self.loaded: Loaded | None = None
        #: Where the model came from, until it is edited.
        self.reason = ""
        #: What the project holds but cannot be used, and why.
        self.cautions: list[str] = []
        self._state, self._unit = FieldState(), ""
        self._automatic: Variogram | None = None
        self._is_model_needed = False
        self._reader = SampleReader(self)
        self.reading, self.fitting = self._reader.work, Background(self)
        self._reader.outdated.connect(lambda: self._show(self._state, read=True))
        self._reader.done.connect(self._take_samples)
        self._followed = [
            (project.layersWillBeRemoved, self._forget_removed),
            (project.cleared, self._open_project),
            (project.readProject, self._open_project),
        ]
        for signal, slot in self._followed:
            signal.connect(slot)
        self._open_project()

    @property
    def choice(self) -> Choice:
        return self._state.choice

    @property
    def decision(self) -> Decision:
        return self._state.decision

    @property
    def notes(self) -> dict[str, Any]:
        """Change them with `remember`."""
        return self._state.notes

    @property
    def model(self) -> Variogram | None:
        return self._state.model_in(self._unit) or self._automatic

    @property
    def plates(self) -> Plates | None:
        """The user's own. None leaves them to M-Scale."""
        return self._state.plates_in(self._unit)

    @property
    def is_automatic(self) -> bool:
        """True until the user edits, fits or loads a model, or draws plates for it."""
        return self._state.model_in(self._unit) is None

    @property
    def is_taken_as_known(self) -> bool:
        """Otherwise the user's own model only centres an average over models."""
        return self.notes.get("model_is_known") is True

    @property
    def layer(self) -> QgsVectorLayer:
        return QgsProject.instance().mapLayer(self.choice.layer_id)

    @property
    def is_busy(self) -> bool:
        return self._reader.is_busy or self.fitting.is_busy

    def choose(self, choice: Choice, model: Variogram | None = None) -> None:
        """Read other samples, with `model` as the user's own if it is given.

        A field that was chosen before comes back as it was left, transform and flag included.
        A new one gets its own flag column, unless `choice` names another.
        """
        state, before = self._state, self.choice
        layer = QgsProject.instance().mapLayer(choice.layer_id)
        if choice.key != before.key:
            flag = choice.non_detect_field
            if not flag or (choice.layer_id, flag) == (before.layer_id, before.non_detect_field):
                choice = replace(choice, non_detect_field=own_flag(layer, choice.field))
            state = self._store.states.get(choice.key, FieldState(choice))
            choice = state.choice if model is None else choice
        state = replace(state, choice=choice)
        if model is not None:
            state = state.with_model(OwnModel(model, working_unit(layer), choice.exponent))
        self._change(state)

    def offer(self, layer: QgsMapLayer) -> None:
        """Take a point layer, such as the active one, unless a layer is chosen already."""
        is_of_points = isinstance(layer, QgsVectorLayer) and layer.geometryType() == POINT
        if self.layer is None and is_of_points:
            self.choose(Choice(layer.id(), transform=self.choice.transform))

    def decide(self, decision: Decision) -> None:
        self._change(replace(self._state, decision=decision))

    def remember(self, key: str, value: object, choice: Choice | None = None) -> None:
        """Keep a JSON value in the notes of this field, or of the one in an earlier `choice`."""
        is_chosen = choice is None or choice.key == self.choice.key
        state = self._state if is_chosen else self._store.states.get((choice or self.choice).key)
        if state is not None:
            state = replace(state, notes={**state.notes, key: json.loads(json.dumps(value))})
            self._store.keep(state, is_chosen)
            self._state = state if is_chosen else self._state

    def need_model(self) -> None:
        """Have `model` fitted for these samples, if there is none. It stays automatic."""
        self._is_model_needed = True
        if self.model is None and not self.fitting.is_busy:
            self._fit(fit_variogram, is_own=False)

    def fit(self, fitter: Callable[[Samples], VariogramFit] = fit_variogram) -> None:
        """Fit a model at the user's request. It becomes their own."""
        self._fit(fitter, is_own=True)

    def set_model(self, model: Variogram) -> None:
        self.fitting.cancel()
        if model != self.model:
            self._change(self._owning(model))

    def set_plates(self, plates: Plates | None) -> None:
        """Plates are drawn for the model shown, which so becomes the user's own."""
        state = self._owning(self.model) if plates and self.model else self._state
        own = None if plates is None else OwnPlates(plates, self._unit)
        self._change(replace(state, plates=own))

    def take_as_known(self, is_known: bool) -> None:
        if is_known != self.is_taken_as_known:
            self.remember("model_is_known", is_known)
            self.model_changed.emit()

    def make_automatic(self) -> None:
        """Drop the user's model and plates."""
        self.fitting.cancel()
        self._change(replace(self._state.with_model(None), plates=None))
        if self._is_model_needed:
            self.need_model()

    def ready(self) -> tuple[Loaded, Variogram]:
        if self.loaded is None or self.model is None:
            if self.is_busy:
                raise InputError(tr("The model is not ready yet. Try again in a moment."))
            raise InputError(tr("There is no model yet. Choose a layer and a field first."))
        return self.loaded, self.model

    def load_model(self, path: str) -> list[str]:
        """Take a model file's model and transform, and give any mismatches to show."""
        if self.layer is None or not self.choice.field:
            raise InputError(tr("Choose the layer and the field that the model is for first."))
        saved = read_model(path)
        origin = replace(saved, field=self.choice.field, distance_unit=self._unit)
        mismatches = file_mismatches(saved, self.loaded.origin if self.loaded else origin)
        self.fitting.cancel()
        choice = replace(self.choice, transform=saved.transform, exponent=saved.exponent)
        self.choose(choice, saved.model)
        self.reason = " ".join(mismatches)
        self.model_changed.emit()
        return mismatches

    def save_model(self, path: str) -> None:
        loaded, model = self.ready()
        save_file(path, model_file(replace(loaded.origin, model=model)))

    def sample_parameters(self) -> dict[str, object]:
        return parameters.of_samples(self.choice)

    def model_parameters(self) -> dict[str, object]:
        """For an algorithm with a METHOD and an UNCERTAINTY. Nothing while automatic."""
        method = parameters.of_method(self.plates is not None, self.is_taken_as_known)
        return {} if self.is_automatic else {**self.shown_parameters(), **method}

    def shown_parameters(self) -> dict[str, object]:
        """The transform, the model as text even if it is automatic, and any PLATES_FILE."""
        model = self.model or self.ready()[1]
        return {
            **parameters.of_model(model, self.choice.transform, self._exponent),
            **parameters.of_plates(self.plates, self._unit),
        }

    def shut_down(self) -> None:
        for signal, slot in self._followed:
            signal.disconnect(slot)
        self._followed = []
        self._show(FieldState())

    @property
    def _exponent(self) -> float | None:
        return self.loaded.origin.exponent if self.loaded else self.choice.exponent

    def _owning(self, model: Variogram) -> FieldState:
        return self._state.with_model(OwnModel(model, self._unit, self._exponent))

    def _change(self, state: FieldState, reason: str = "") -> None:
        unit = working_unit(QgsProject.instance().mapLayer(state.choice.layer_id))
        state = state.with_exponent_in(unit)
        self._store.keep(state)
        self._show(state, reason=reason)

    def _show(self, state: FieldState, read: bool = False, reason: str = "") -> None:
        """Everything is in place before the first signal."""
        before, model_before = self._state, (self.model, self.plates, self.is_automatic)
        had_samples, exponent = self.loaded is not None, self._exponent
        self._unit = working_unit(QgsProject.instance().mapLayer(state.choice.layer_id))
        self._state = state.with_exponent_in(self._unit)
        # Pinning the exponent that was fitted leaves the samples as they are.
        read |= self.choice not in (before.choice, replace(before.choice, exponent=exponent))
        if read:
            self.loaded, self._automatic, self._is_model_needed = None, None, False
            self._reader.read(self.choice)
            self.fitting.cancel()
        if reason or self.model != model_before[0]:
            self.reason = reason
        self._warn([self._store.problem, *state.unfit_for(self._unit)])
        for signal, is_due in (
            (self.choice_changed, self.choice != before.choice),
            (self.samples_changed, read and had_samples),
            (self.decision_changed, self.decision != before.decision),
            (
                self.model_changed,
                reason or (self.model, self.plates, self.is_automatic) != model_before,
            ),
        ):
            if is_due:
                signal.emit()

    def _warn(self, texts: list[str]) -> None:
        earlier, self.cautions = self.cautions, list(filter(None, texts))
        for text in self.cautions:
            if text not in earlier and qgis.utils.iface is not None:
                bar = qgis.utils.iface.messageBar()
                bar.pushMessage("M-Scale", text, Qgis.MessageLevel.Warning, 0)

    def _fit(self, fitter: Callable[[Samples], VariogramFit], is_own: bool) -> None:
        def take(fit: VariogramFit) -> None:
            reason = fit.reason
            if self.model is not None and self.model.error and not fit.model.error:
                reason = tr("The measurement error is now part of the nugget.") + " " + reason
            if is_own:
                self._change(self._owning(fit.model), reason)
            else:
                self._automatic, self.reason = fit.model, reason
                self.model_changed.emit()

        if self.loaded is not None:
            scores = self.loaded.scores
            self.fitting.start(tr("Fitting the variogram"), lambda: fitter(scores), take)

    def _take_samples(self, loaded: Loaded) -> None:
        self.loaded = loaded
        self.samples_changed.emit()
        if self._is_model_needed:
            self.need_model()

    def _open_project(self, *_: object) -> None:
        project = QgsProject.instance()
        self._store = store = ProjectStore(project)
        is_there = isinstance(project.mapLayer(store.last[0]), QgsVectorLayer)
        state = store.states.get(store.last) if is_there else None
        self._show(state or FieldState(), read=True)

    def _forget_removed(self, layers: list[QgsMapLayer | str]) -> None:
        """Nothing is written here: a project that is being cleared would pass it to the next."""
        ids = [each if isinstance(each, str) else each.id() for each in layers]
        if self.choice.layer_id in ids:
            self._show(FieldState(Choice(transform=self.choice.transform)))
