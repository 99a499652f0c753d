import pytest
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QTranslator
from qgis.PyQt.QtWidgets import QDialog, QDockWidget, QMenu, QToolBar
from translations import strings

from mscale.ui.menu import Menu
from mscale.ui.state.parameters import of_decision


@pytest.fixture
def plugins_menu(qgis_iface, monkeypatch):
    """pytest-qgis's interface has a real window and canvas, but no Plugins menu."""
    menu, window = QMenu(), qgis_iface.mainWindow()
    monkeypatch.setattr(qgis_iface, "pluginMenu", lambda: menu, raising=False)
    monkeypatch.setattr(qgis_iface, "addToolBar", window.addToolBar)
    return menu


def test_the_sample_is_ready_to_run_and_unloading_leaves_nothing(
    qgis_iface, plugins_menu, workspace, settle, run
):
    menu = Menu(qgis_iface)
    for name in ("sample", "sample", "variogram", "anisotropy", "plates"):
        menu.actions[name].trigger()
    assert len(QgsProject.instance().mapLayers()) == 2
    assert QgsProject.instance().crs().authid() == "EPSG:28992"
    settle(menu.dialogs["anisotropy"])
    assert menu.panel.primary.isEnabled() and menu.panel.samples.level.text() == "500"
    settings = {**menu.workspace.sample_parameters(), **of_decision(menu.workspace.decision)}
    assert 1e6 < run("assess", **settings, CELL_SIZE=100, REALIZATIONS=20)["ZONE_AREA"] < 1.4e6
    menu.actions["import"].trigger()
    assert menu.panel.samples.from_file.isChecked()

    def bands():
        return [i for i in qgis_iface.mapCanvas().scene().items() if isinstance(i, QgsRubberBand)]

    assert bands()
    menu.workspace.fit()
    menu.unload()
    left = qgis_iface.mainWindow().findChildren((QDialog, QToolBar))
    assert not [
        each for each in left if each.objectName().startswith("mscale") and each.isVisible()
    ]
    assert not qgis_iface.mainWindow().findChildren(QDockWidget, "mscale_panel")
    assert not bands() and not plugins_menu.actions()


def test_strings_are_extracted_and_translated(qgis_iface, plugins_menu):
    class Shouting(QTranslator):
        def translate(self, context, text, *_):
            return text.upper() if context == "MScale" and text in known else None

        def isEmpty(self):
            return False

    known, translator = strings(), Shouting()
    QgsApplication.installTranslator(translator)
    try:
        menu = Menu(qgis_iface)
        assert all(action.text().isupper() for action in menu.actions.values())
        menu.unload()
    finally:
        QgsApplication.removeTranslator(translator)
