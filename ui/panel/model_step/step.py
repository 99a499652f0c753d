"""Step 2 of the site panel."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from ...text import tr
from ...workspace import Workspace


class ModelStep(QWidget):
    #: variogram, anisotropy or plates.
    dialog_requested = pyqtSignal(str)

    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__()
        column = QVBoxLayout(self)
        text = tr("The model is automatic unless you change it in one of these dialogs.")
        column.addWidget(QLabel(text, wordWrap=True))
        titles = tr("Variogram…"), tr("Anisotropy…"), tr("Plates…")
        for name, title in zip(("variogram", "anisotropy", "plates"), titles):
            button = QPushButton(title)
            button.pressed.connect(partial(self.dialog_requested.emit, name))
            column.addWidget(button)
        column.addStretch()

    def shut_down(self) -> None:
        self.hide()
