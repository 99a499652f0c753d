"""`make pictures`: the screenshots of the tutorial and of the dialogs, from a real window."""

import tempfile
from pathlib import Path

from PIL import Image
from qgis.PyQt.QtCore import QRect
from qgis.PyQt.QtGui import QPainter

from testkit.desktop import in_window

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def illustrate_dialogs(window):
    """Takes each dialog on the Meuse sample, and gives the files' names."""

    def show(name, button=None):
        dialog = window.menu.show(name)
        rest(dialog)
        if button:
            window.click(button(dialog))
            rest(dialog)
        return dialog

    def rest(dialog):
        window.settle()
        while dialog.is_busy:
            window.settle()

    window.menu.actions["sample"].trigger()
    window.settle()
    window.menu.panel.close()
    for name, button in (("variogram", None), ("anisotropy", lambda dialog: dialog.fit)):
        dialog = show(name, button)
        window.shoot(name, dialog)
        dialog.close()

    dialog = show("plates", lambda dialog: dialog.places.middle)
    main = window.iface.mainWindow()
    picture = main.grab(QRect(0, 0, 1100, main.height()))
    painter = QPainter(picture)
    painter.drawPixmap(dialog.pos(), dialog.grab())
    painter.end()
    picture.save(str(window.folder / "canvas.png"))
    return ["variogram.png", "anisotropy.png", "canvas.png"]


if __name__ == "__main__":
    for function in ("guided_path:illustrate", "pictures:illustrate_dialogs"):
        with tempfile.TemporaryDirectory() as folder:
            for name in in_window(f"testkit.{function}", folder, timeout=600):
                picture = Image.open(Path(folder) / name).convert("RGB")
                picture.quantize(256, Image.FASTOCTREE).save(IMAGES / name, optimize=True)
