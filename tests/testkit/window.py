"""Inside the QGIS that `desktop.in_window` starts: the window, as a user handles it."""

import json
import os
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest


class Window(QObject):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.iface = Path(folder), qgis.utils.iface
        self.menu = qgis.utils.plugins["mscale"].menu
        #: The files that would have been handed to another program.
        self.opened = []
        QDesktopServices.setUrlHandler("file", self, "open")
        self.iface.mainWindow().setGeometry(0, 0, 1366, 768)

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened.append(url.toLocalFile())

    def settle(self):
        """Wait until nothing runs or draws."""
        calm, deadline = 0, time.monotonic() + 120
        while calm < 5:
            assert time.monotonic() < deadline, "The window never came to rest."
            QTest.qWait(40)
            is_busy = self.menu.panel is not None and self.menu.panel.is_busy
            is_busy |= QgsApplication.taskManager().countActiveTasks() > 0
            calm = 0 if is_busy or self.iface.mapCanvas().isDrawing() else calm + 1

    def click(self, button):
        assert button.isVisible() and button.isEnabled(), f"'{button.text()}' cannot be pressed."
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self.settle()

    def shoot(self, name, widget=None):
        (widget or self.iface.mainWindow()).grab().save(str(self.folder / f"{name}.png"))


def start(module, function, folder):
    errors = []
    # QGIS would show a slot's error in a dialog, and wait.
    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))

    def run():
        value = None
        try:
            value = getattr(import_module(module), function)(Window(folder))
        except BaseException:
            errors.append(traceback.format_exc())
        (Path(folder) / "answer.json").write_text(json.dumps({"value": value, "errors": errors}))
        os._exit(0)

    QTimer.singleShot(0, run)
