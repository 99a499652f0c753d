import threading
from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QLocale, Qt

from mscale.core import InputError, fit_variogram
from mscale.core.runtime.monitor import checkpoint
from mscale.ui.background import Background
from mscale.ui.dialog import Dialog
from mscale.ui.number_edit import NumberEdit
from mscale.ui.workspace import Choice
from testkit.data import MEUSE_MODEL, log_meuse


class Bare(Dialog):
    def __init__(self, iface, workspace):
        super().__init__(iface, workspace, "bare", "Bare")
        self.range = NumberEdit("Range", positive=True)
        self.range.edited.connect(self.show_status)
        self.body.addWidget(self.range)

    def refresh(self):
        pass


@pytest.fixture
def dialog(qgis_iface, workspace, qtbot):
    dialog = Bare(qgis_iface, workspace)
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def test_choosing_by_keyboard_reads_the_samples_and_fits_a_model(
    dialog, meuse_layer, qtbot, settle
):
    assert "Choose a point layer" in dialog.status.text()
    qtbot.keyClick(dialog.picker.layer, Qt.Key.Key_End)
    qtbot.keyClicks(dialog.picker.field, "z")
    qtbot.keyClicks(dialog.picker.transform, "l")
    settle(dialog)
    np.testing.assert_allclose(dialog.workspace.loaded.scores.values, log_meuse().values)
    assert dialog.workspace.model == fit_variogram(log_meuse()).model


def test_a_refusal_is_shown_in_place(dialog, meuse_layer, settle):
    dialog.workspace.choose(Choice(meuse_layer.id(), "dist", "log"))
    settle(dialog)
    assert "have no logarithm" in dialog.status.text()


@pytest.mark.parametrize("while_reading", [False, True])
def test_removing_the_layer_empties_the_workspace(
    dialog, zinc, meuse_layer, qtbot, settle, while_reading
):
    if while_reading:
        zinc.choose(Choice(meuse_layer.id(), "lead"))
        qtbot.waitSignal(zinc.reading.changed, check_params_cb=lambda: zinc.reading.is_busy).wait()
    QgsProject.instance().removeMapLayer(meuse_layer)
    settle(dialog)
    assert (zinc.loaded, zinc.model, dialog.picker.field.currentField()) == (None, None, "")


def test_a_selection_keeps_the_model_and_another_unit_drops_it(zinc, meuse_layer, settle):
    zinc.choose(replace(zinc.choice, selected_only=True))
    meuse_layer.selectByExpression("zinc > 300")
    settle(zinc)
    assert len(zinc.loaded.scores) == meuse_layer.selectedFeatureCount() < 155
    assert zinc.model == MEUSE_MODEL
    meuse_layer.setCrs(QgsCoordinateReferenceSystem("EPSG:2263"))
    settle(zinc)
    assert zinc.model is None and zinc.is_automatic


def test_a_saved_model_loads_and_runs(zinc, meuse_layer, settle, run, tmp_path):
    path = str(tmp_path / "model.json")
    zinc.save_model(path)
    parameters = {**zinc.sample_parameters(), "MODEL": path}
    assert run("mscale", **parameters, CELL_SIZE=200).raster().metadata["MODEL"] == str(MEUSE_MODEL)
    quick = {"THRESHOLD": 500, "CELL_SIZE": 300, "REALIZATIONS": 20, "MODEL_FILE": path}
    assessed = run("assess", **zinc.sample_parameters(), **quick).raster().metadata
    assert (assessed["MODEL"], assessed["TRANSFORM"]) == (str(MEUSE_MODEL), "log")
    zinc.choose(Choice(meuse_layer.id(), "lead"))
    settle(zinc)
    assert zinc.load_model(parameters["MODEL"]) == ["The model was fitted on the field 'zinc'."]
    settle(zinc)
    assert (zinc.model, zinc.loaded.measure.name) == (MEUSE_MODEL, "log(lead)")


def test_new_work_cancels_the_old_and_errors_are_kept(workspace, qtbot, settle):
    work, results, started, stopped = Background(), [], threading.Event(), threading.Event()

    def endless():
        started.set()
        try:
            while not stopped.wait(0.01):
                checkpoint()
        finally:
            stopped.set()

    def refused():
        raise InputError("No.")

    work.start("endless", endless, results.append)
    qtbot.waitUntil(started.is_set)
    work.start("quick", lambda: 1, results.append)
    qtbot.waitUntil(stopped.is_set)
    settle(work)
    work.start("refused", refused, results.append)
    settle(work)
    assert (results, work.problem) == ([1], "No.")


def test_numbers_follow_a_decimal_comma_locale(dialog, qtbot):
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        qtbot.keyClicks(dialog.range, "2,5")
        assert dialog.range.number == 2.5
        qtbot.keyClick(dialog.range, Qt.Key.Key_Up)
        assert dialog.range.text() == "2,625"
        qtbot.keyClicks(dialog.range, "x")
        assert "Range must be a number, such as 2,5." in dialog.status.text()
        assert dialog.range.number == 2.625
    finally:
        QLocale.setDefault(before)
