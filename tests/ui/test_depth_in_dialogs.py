import json
from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication

from mscale.core import InputError, OrdinaryKriging, Samples, Variogram
from mscale.ui.anisotropy.dialog import AnisotropyDialog
from mscale.ui.panel.dock import MODEL, SitePanel
from mscale.ui.plates.dialog import PlatesDialog
from mscale.ui.state.project_store import ProjectStore
from mscale.ui.variogram.dialog import VariogramDialog
from mscale.ui.workspace import Choice
from testkit.dialogs import press, type_in
from testkit.panel import pick
from testkit.processing import point_layer

LAYERED = Variogram.parse("nugget(0.1) + exponential(sill=1, range=60, vertical=4)")
_RANDOM = np.random.default_rng(0)
CORES = np.array([(*at, z) for at in _RANDOM.uniform(0, 100, (15, 2)) for z in np.arange(6) + 0.5])
VALUES = _RANDOM.normal(size=(15, 6)).cumsum(axis=1).ravel() / 2


@pytest.fixture
def cored(zinc, settle):
    layer = point_layer(CORES, VALUES, top=CORES[:, 2] - 0.5, bottom=CORES[:, 2] + 0.5)
    QgsProject.instance().addMapLayer(layer)
    depths = {"depth_field": "top", "bottom_field": "bottom", "depth_unit": "feet"}
    zinc.choose(Choice(layer.id(), "v", **depths), LAYERED)
    settle(zinc)
    return zinc


def test_the_vertical_lags_and_range(cored, show, qtbot, settle):
    dialog = show(VariogramDialog)
    dialog.vertical.setChecked(True)
    assert dialog.plot.x_label == "Vertical distance (ft)"
    by_core, lags = VALUES.reshape(15, 6), dialog.plot.series[0]
    expected = [np.mean((by_core[:, n:] - by_core[:, :-n]) ** 2) / 2 for n in (1, 2)]
    np.testing.assert_allclose([lags.x, lags.y], [[1, 2], expected])
    type_in(qtbot, dialog.editor.pages[0].edits["vertical"], "9")
    assert cored.model.structures[0].vertical == 9
    curve = dialog.plot.series[-1]
    np.testing.assert_allclose(curve.y, 1.1 - np.exp(-curve.x / 3), atol=1e-9)
    dialog.editor.pages[0].holds["vertical"].setChecked(True)
    press(qtbot, dialog, "Refit")
    settle(dialog)
    part = cored.model.structures[0]
    assert part.vertical == pytest.approx(9) and part.range != 60


def test_whole_cores_are_left_out(cored, show):
    errors, core = [], np.arange(90) // 6
    for each in range(15):
        others = OrdinaryKriging(LAYERED).fit(Samples(CORES[core != each], VALUES[core != each]))
        errors += list(others.predict(CORES[core == each]).estimate - VALUES[core == each])
    rmse = show(VariogramDialog).score_box.scores.rmse
    assert rmse == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_the_picker_clears_and_sets_the_depths(cored, show, settle):
    dialog = show(VariogramDialog)
    pick(dialog.picker.depth, 0)
    settle(dialog)
    assert cored.loaded.scores.dimensions == 2 and not cored.choice.bottom_field
    assert not (dialog.vertical.isVisible() or dialog.editor.pages[0].edits["vertical"].isVisible())
    pick(dialog.picker.depth, dialog.picker.depth.findText("top"))
    cored.set_model(Variogram.parse("spherical(sill=1, range=50)"))
    settle(dialog)
    assert cored.loaded.scores.coordinates[:, 2].max() == 5
    assert "With no vertical range" in dialog.status.text()


@pytest.mark.parametrize("button", ["Krige", "Assess a site", "Report"])
def test_the_depths_are_handed_on(cored, show, follow, button):
    given = follow(show(VariogramDialog), button).createProcessingParameters()
    found = [given[name] for name in ("DEPTH_FIELD", "BOTTOM_FIELD", "DEPTH_UNIT")]
    assert found == ["top", "bottom", "feet"]


def test_the_project_keeps_them_and_reads_version_1(cored):
    project, choice = QgsProject.instance(), cored.choice
    assert ProjectStore(project).states[choice.key].choice == choice
    older = {**json.loads(project.readEntry("mscale", "state")[0]), "version": 1}
    for each in older["fields"]:
        for key in ("depth_field", "bottom_field", "depth_unit"):
            del each["choice"][key]
    project.writeEntry("mscale", "state", json.dumps(older))
    assert ProjectStore(project).states[choice.key].choice == Choice(*choice.key)


def test_a_model_in_another_unit_of_depth_is_refused(cored, settle, tmp_path):
    cored.save_model(str(tmp_path / "model.json"))
    cored.choose(replace(cored.choice, depth_unit="metres"))
    settle(cored)
    with pytest.raises(InputError, match="depths are in ft, but these are in m"):
        cored.load_model(str(tmp_path / "model.json"))


def test_the_other_dialogs_work_or_say_why_not(cored, show, qtbot, settle):
    ellipse = show(AnisotropyDialog)
    assert "would mix depths" in ellipse.status.text()
    press(qtbot, ellipse, "Fit the ellipse")
    settle(ellipse)
    assert cored.model.structures[0].minor and cored.model.structures[0].vertical
    plates = show(PlatesDialog)
    assert "two dimensions" in plates.status.text() and not plates.table.isEnabled()


def test_the_panel_does_not_map_depths_as_one_layer(cored, qgis_iface):
    panel = SitePanel(qgis_iface, cored)
    panel.go_to(MODEL)
    assert panel.in_depth.isVisibleTo(panel) and not panel.model.isVisibleTo(panel)
    panel.primary.click()
    assert not cored.choice.depth_field and panel.model.isVisibleTo(panel)
    panel.shut_down()
    panel.deleteLater()


@pytest.mark.parametrize("kind", [VariogramDialog, AnisotropyDialog, PlatesDialog])
def test_they_still_fit_a_screen_768_high(cored, show, kind):
    usual = QApplication.font()
    QApplication.setFont(QFont(usual.family(), 9))  # As on the desktop.
    try:
        dialog = show(kind)
        size = dialog.minimumSizeHint()
    finally:
        QApplication.setFont(usual)
    assert size.width() <= 420 and size.height() <= 660
