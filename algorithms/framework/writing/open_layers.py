"""Layers that show a file which a run replaces. A run's thread never touches the project's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import ClassVar

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsMapLayerStore,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal, pyqtSlot

from ....core import InputError
from .places import Place, place_of_layer
from .sources import with_table


class Watched(QObject):
    """Whether a layer is being edited, which may begin while a run is under way."""

    def __init__(self, layer: QgsVectorLayer, place: Place) -> None:
        super().__init__()
        self.name, self._source, self._place = layer.name(), layer.source(), place
        self.is_editable, self.is_modified = layer.isEditable(), layer.isModified()
        # A model prepares its steps in a thread that has no event loop.
        at_once = Qt.ConnectionType.DirectConnection
        layer.editingStarted.connect(self._start, at_once)
        layer.editingStopped.connect(self._stop, at_once)
        layer.willBeDeleted.connect(self._stop, at_once)

    def shows(self, place: Place) -> bool:
        return _shows(self._place, self._source, True, place)

    @pyqtSlot()
    def _start(self) -> None:
        self.is_editable = True

    @pyqtSlot()
    def _stop(self) -> None:
        self.is_editable = self.is_modified = False


def _shows(own: Place, source: str, is_vector: bool, place: Place) -> bool:
    # The first look is quick, and the second finds which table a layer shows.
    return own.overlaps(place) and with_table(own, source, is_vector).overlaps(place)


def _stores(context: QgsProcessingContext) -> list[QgsMapLayerStore | QgsProject]:
    return [each for each in (context.temporaryLayerStore(), context.project()) if each is not None]


def watch_edits(context: QgsProcessingContext) -> list[Watched]:
    return [
        Watched(layer, place)
        for store in _stores(context)
        for layer in store.mapLayers().values()
        if isinstance(layer, QgsVectorLayer) and (place := place_of_layer(layer))
    ]


def require_no_edits(name: str, watched: Iterable[Watched], place: Place) -> None:
    for layer in (each for each in watched if each.is_editable and each.shows(place)):
        if layer.is_modified:
            raise InputError(
                f"{name} would replace the layer '{layer.name}', which has unsaved edits. Save "
                "or discard them, or give the output another name."
            )
        # It cannot be reopened, and would save its next edits into the file that has gone.
        raise InputError(
            f"{name} would replace the layer '{layer.name}', which is in edit mode. Toggle "
            "its editing off, or give the output another name."
        )


def show_new_results(context: QgsProcessingContext, places: Sequence[Place]) -> None:
    """Each layer is found and reopened in its own thread, and keeps its name and style."""
    for store in _stores(context) if places else ():
        _Reopener(store, places).asked.emit()


class _Reopener(QObject):
    asked = pyqtSignal()
    # Python must hold it until its turn comes.
    _waiting: ClassVar[set[_Reopener]] = set()

    def __init__(self, store: QgsMapLayerStore | QgsProject, places: Sequence[Place]) -> None:
        super().__init__()
        self._store, self._places = store, places
        self._waiting.add(self)
        self.moveToThread(store.thread())
        self.asked.connect(self._reopen_all)

    @pyqtSlot()
    def _reopen_all(self) -> None:
        store, self._store = self._store, None
        self._waiting.discard(self)
        for layer in () if sip.isdeleted(store) else store.mapLayers().values():
            own, is_vector = place_of_layer(layer), isinstance(layer, QgsVectorLayer)
            if own and any(_shows(own, layer.source(), is_vector, each) for each in self._places):
                _reopen(layer)


def _reopen(layer: QgsMapLayer) -> None:
    if layer.isEditable():
        return
    # The first step drops QGIS's open handles, and the second reads the new size and fields.
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    options.transformContext = layer.transformContext()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
    layer.triggerRepaint()
