"""Asks for a model or plate file, in the folder that was used last."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from .text import tr

_LAST_FOLDER = "mscale/lastFolder"
_SUFFIX = ".json"


def ask_for_file(parent: QWidget, title: str, kinds: str, suggested_name: str | None) -> str:
    """A file to open, or with a suggested name one to save. Empty if the user gives up."""
    folder = Path(QgsSettings().value(_LAST_FOLDER, str(Path.home())))
    if suggested_name is None:
        path = QFileDialog.getOpenFileName(parent, title, str(folder), kinds)[0]
    else:
        path = QFileDialog.getSaveFileName(parent, title, str(folder / suggested_name), kinds)[0]
        if path and not path.lower().endswith(_SUFFIX):
            path += _SUFFIX
            # The file dialog has asked only about the name as it was typed.
            if Path(path).exists() and not _may_replace(parent, title, path):
                return ""
    if path:
        QgsSettings().setValue(_LAST_FOLDER, str(Path(path).parent))
    return path


def _may_replace(parent: QWidget, title: str, path: str) -> bool:
    answers = QMessageBox.StandardButton
    text = tr("{} already exists. Replace it?").format(Path(path).name)
    box = QMessageBox(QMessageBox.Icon.Warning, title, text, answers.Yes | answers.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(answers.No)
    return box.exec() == answers.Yes
