"""Finishing touches to QGIS's own algorithm dialogs. The algorithms work without them."""

from __future__ import annotations

import html
from collections.abc import Mapping

from qgis.core import Qgis
from qgis.gui import QgisInterface, QgsDoubleSpinBox, QgsProcessingAlgorithmDialogBase
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QLocale, QObject, Qt, pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QDialog, QLineEdit, QWidget

from ..algorithms.framework.form import DECIMALS, UNTOUCHED
from ..algorithms.framework.settings import FINDING
from .text import tr

_WATCHED = "mscale_watched"


class ProcessingDialogs(QObject):
    """QGIS does not announce a new dialog, so each is found when it takes the focus."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface = iface
        QApplication.instance().focusChanged.connect(self._adopt)

    def shut_down(self) -> None:
        QApplication.instance().focusChanged.disconnect(self._adopt)
        sip.delete(self)

    def _adopt(self, _: QWidget | None, focused: QWidget | None) -> None:
        dialog = focused.window() if focused else None
        if not isinstance(dialog, QDialog):
            return
        is_ours = _runs_our_algorithm(dialog)
        for box in dialog.findChildren(QgsDoubleSpinBox):
            # In the model designer, only the decimals tell our boxes from others.
            if is_ours or box.decimals() == DECIMALS:
                if box.minimum() == box.clearValue() == UNTOUCHED:
                    box.setSpecialValueText(tr("Not set"))
                box.findChild(QLineEdit).installEventFilter(self)
        if is_ours and dialog.property(_WATCHED) != str(id(self)):
            dialog.setProperty(_WATCHED, str(id(self)))
            # Queued, so that it follows all that QGIS writes after a run.
            dialog.algorithmFinished.connect(self._conclude, Qt.ConnectionType.QueuedConnection)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A box rewrites its text without a signal.
        if event.type() == QEvent.Type.Paint:
            _shorten(watched, watched.parent())
        return False

    @pyqtSlot(bool, "QVariantMap")
    def _conclude(self, succeeded: bool, results: Mapping[str, object]) -> None:
        if not (succeeded and results.get(FINDING.name)):
            return
        dialog, finding = self.sender(), html.escape(str(results[FINDING.name]))
        if dialog is not None and dialog.isVisible():
            dialog.setInfo("<br><b>" + finding.replace("\n", "<br>") + "</b>", escapeHtml=False)
        else:
            self._iface.messageBar().pushMessage("M-Scale", finding, Qgis.MessageLevel.Info, 0)


def _runs_our_algorithm(dialog: QDialog) -> bool:
    algorithm = dialog.algorithm() if isinstance(dialog, QgsProcessingAlgorithmDialogBase) else None
    return algorithm is not None and algorithm.id().startswith("mscale:")


def _shorten(line: QLineEdit, box: QgsDoubleSpinBox) -> None:
    """500 for 500.000000, unless the user is typing it."""
    if line.isModified() or line.text() != box.textFromValue(box.value()):
        return
    locale = QLocale(box.locale())
    locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
    short, is_selected = locale.toString(box.value(), "g", 15), line.hasSelectedText()
    if short != line.text():
        # The box must keep its value, and not read it back from fewer digits.
        was_blocked = line.blockSignals(True)
        line.setText(short)
        if is_selected:
            line.selectAll()
        line.blockSignals(was_blocked)
