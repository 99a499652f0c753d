"""Real key and mouse events for the dialogs' tests."""

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton

LEFT = Qt.MouseButton.LeftButton


def type_in(qtbot, edit, text):
    qtbot.keyClick(edit, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(edit, text)


def press(qtbot, dialog, text):
    (button,) = (b for b in dialog.findChildren(QPushButton) if text in b.text().replace("&", ""))
    qtbot.mouseClick(button, LEFT)
