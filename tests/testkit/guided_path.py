"""From the example's laboratory file to a PDF, in a `Window`.

Each of `STEPS` leaves the window as a picture should show it. To take them:

    in_window("testkit.guided_path:take_pictures", folder, theme="Night Mapping")
"""

import shutil
import sys
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QScrollArea

DATA = Path(__file__).parents[2] / "examples" / "data"


def open_panel(window):
    window.iface.newProject(False)
    (window.folder / "site").mkdir(exist_ok=True)
    QgsProject.instance().write(str(window.folder / "site" / "works.qgz"))
    window.menu.toolbar.actions()[0].trigger()


def preview_import(window):
    form = window.menu.panel.samples.importer
    form.file.setFilePath(str(DATA / "synthetic_laboratory.csv"))
    form.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))


def accept_import(window):
    window.click(window.menu.panel.primary)


def rank_analytes(window):
    window.menu.panel.samples.picker.screen(str(DATA / "synthetic_limits.csv"))


def see_model(window):
    window.click(window.menu.panel.primary)


def assess(window):
    window.click(window.menu.panel.primary)


def widen_zone(window):
    window.menu.panel.result.slider.setValue(20)
    QTest.qWait(500)
    window.shoot("zone_while_sliding")


def plan_samples(window):
    window.click(window.menu.panel.result.plan)


def open_pdf(window):
    window.click(window.menu.panel.primary)


STEPS = (
    *(open_panel, preview_import, accept_import, rank_analytes, see_model, assess),
    *(widen_zone, plan_samples, open_pdf),
)


def take_pictures(window):
    for step in STEPS:
        step(window)
        window.settle()
        window.shoot(step.__name__)


def illustrate(window):
    """Takes the tutorial's pictures, of the map and the panel, and gives their files' names."""
    main, canvas, names = window.iface.mainWindow(), window.iface.mapCanvas(), []

    def shoot(name, *steps, with_map=True):
        for step in steps:
            step(window)
            window.settle()
        window.iface.messageBar().clearWidgets()
        window.settle()
        box = window.menu.panel.geometry()
        names.append(f"panel_{name}.png")
        picture = main.grab(box.united(main.centralWidget().geometry()) if with_map else box)
        picture.save(str(window.folder / names[-1]))

    def click_map(window):
        window.menu.panel.model.tabs.setCurrentWidget(window.menu.panel.model.point)
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)

    shoot("import", open_panel, preview_import, with_map=False)
    shoot("samples", accept_import, rank_analytes, with_map=False)
    shoot("model", see_model, click_map)
    shoot("result", assess)
    return names


def walk_and_reopen(window):
    """What the user sees on the way, and after moving the project's folder."""
    project = QgsProject.instance()
    seen = {"loaded_at_start": [name for name in sys.modules if name.startswith("mscale.core")]}
    # The plan is slow, and is tested without a window.
    for step in (each for each in STEPS if each is not plan_samples):
        step(window)
        window.settle()
        window.shoot(step.__name__)
        seen[step.__name__] = _seen(window)
    project.write()
    window.iface.newProject(False)
    window.settle()
    seen["new_project"] = _seen(window)
    shutil.move(window.folder / "site", window.folder / "moved")
    window.iface.addProject(str(window.folder / "moved" / "works.qgz"))
    window.settle()
    seen["is_dirty"] = project.isDirty()
    open_pdf(window)
    window.shoot("reopened")
    seen["reopened"] = _seen(window)
    sys.modules["qgis.utils"].unloadPlugin("mscale")
    seen["docks_left"] = len(window.iface.mainWindow().findChildren(QDockWidget, "mscale_panel"))
    project.clear()
    return seen


def _seen(window):
    panel, main = window.menu.panel, window.iface.mainWindow()
    result, samples = panel.result, panel.samples
    pages = [each for each in panel.findChildren(QScrollArea) if each.isVisible()]
    groups = QgsProject.instance().layerTreeRoot().findGroups()
    return {
        "window": [main.width(), main.height()],
        "width": panel.width(),
        "overflow": max(each.horizontalScrollBar().maximum() for each in pages),
        "step": panel.step,
        "primary": panel.primary.text(),
        "import": samples.importer.finding.text(),
        "analyte": samples.picker.analyte.currentText(),
        "level": samples.level.text(),
        "finding": f"{result.headline.text()}\n\n{result.details.text()}".strip(),
        "area": result.zone.areas[0].text(),
        "slider": result.slider.value(),
        "is_current": result.assessment.is_current,
        "files": [Path(n.layer().source()).stem for g in groups for n in g.findLayers()],
        "opened": window.opened[-1:],
    }
