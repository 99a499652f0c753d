"""Offers a print layout, after a run of assess that made a PDF and loads its layers."""

from __future__ import annotations

from functools import partial

from qgis.core import Qgis, QgsProcessingProvider, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSlot
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from .text import tr

_TITLE = "M-Scale Geostatistics"


class LayoutOffer(QObject):
    """As a QObject it hears in the main thread, whichever thread the run was in."""

    def __init__(self, iface: QgisInterface, provider: QgsProcessingProvider) -> None:
        super().__init__()
        self._iface = iface
        self._message: QWidget | None = None
        provider.assessed_for_print.connect(self._offer)
        QgsProject.instance().cleared.connect(self._withdraw)

    def shut_down(self) -> None:
        self._withdraw()
        sip.delete(self)

    @pyqtSlot("PyQt_PyObject")
    def _offer(self, results: dict[str, object]) -> None:
        self._withdraw()
        bar, button = self._iface.messageBar(), QPushButton(tr("Add Print Layout"))
        self._message = bar.createMessage(_TITLE, tr("The PDF is written. For a map to edit:"))
        button.clicked.connect(partial(self._accept, results))
        self._message.layout().addWidget(button)
        bar.pushWidget(self._message, Qgis.MessageLevel.Info, 0)

    @pyqtSlot()
    def _withdraw(self) -> None:
        if self._message is not None and not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)
        self._message = None

    def _accept(self, results: dict[str, object], _checked: bool = False) -> None:
        from ..core import MScaleError
        from .print_layout import add_layout

        self._withdraw()
        try:
            self._iface.openLayoutDesigner(add_layout(QgsProject.instance(), results))
        except MScaleError as error:
            self._iface.messageBar().pushCritical(_TITLE, str(error))
