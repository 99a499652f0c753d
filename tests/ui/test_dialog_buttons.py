"""From the dialogs to files, help pages and the algorithms' real dialogs."""

from dataclasses import replace
from pathlib import Path

import pytest
from package import shipped_files
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox

from mscale.algorithms.io.saved.plate_file import read_plates
from mscale.core import Variogram
from mscale.ui.anisotropy.dialog import AnisotropyDialog
from mscale.ui.plates.dialog import PlatesDialog
from mscale.ui.variogram.dialog import VariogramDialog
from mscale.ui.workspace import Decision
from testkit.data import MEUSE, MEUSE_MODEL, ROOT
from testkit.dialogs import press, type_in


@pytest.fixture
def area(zinc):
    layer = QgsVectorLayer(str(MEUSE.with_name("meuse_area.geojson")), "area")
    QgsProject.instance().addMapLayer(layer)
    zinc.decide(Decision(500, "mg/kg", layer.id(), 0.25))
    return layer


def given(dialog, *names):
    found = dialog.createProcessingParameters()
    return [found[name] or None for name in names]


def run_with(dialog, **settings):
    dialog.setParameters(settings)
    dialog.algorithmFinished.emit(True, {})


@pytest.mark.parametrize(
    ("kind", "button"), [(VariogramDialog, "Krige"), (PlatesDialog, "Map with M-Scale")]
)
def test_an_estimator_gets_the_decision_and_then_the_last_run(
    show, area, zinc, follow, qtbot, kind, button
):
    dialog, names = show(kind), ("THRESHOLD", "MASK", "CELL_SIZE")
    first = follow(dialog, button)
    assert given(first, *names) == [500, area.id(), None]
    first.setParameters({"THRESHOLD": 400, "CELL_SIZE": 300})
    with qtbot.waitSignal(first.algorithmFinished, timeout=60_000) as finished:
        first.runAlgorithm()
    assert finished.args[0]
    assert given(follow(dialog, button), *names) == [400, area.id(), 300]
    zinc.decide(replace(zinc.decision, threshold=720))
    QgsProject.instance().removeMapLayer(area)
    assert given(follow(dialog, button), *names) == [720, None, 300]


def test_another_fields_action_level_does_not_come_back(show, zinc, follow, settle):
    dialog = show(VariogramDialog)
    run_with(follow(dialog, "Krige"), THRESHOLD=400)
    run_with(follow(dialog, "Krige"), FIELD="lead", THRESHOLD=85)
    assert given(follow(dialog, "Krige"), "FIELD", "THRESHOLD") == ["zinc", 400]
    zinc.choose(replace(zinc.choice, field="copper"), MEUSE_MODEL)
    settle(dialog)
    assert given(follow(dialog, "Krige"), "FIELD", "THRESHOLD") == ["copper", None]


@pytest.mark.parametrize("kind", [VariogramDialog, AnisotropyDialog, PlatesDialog])
def test_the_model_shown_reaches_an_assessment(show, area, zinc, follow, kind):
    zinc.make_automatic()
    dialog = show(kind)
    opened = follow(dialog, "Assess")
    text, method, plates = given(opened, "MODEL_TEXT", "METHOD", "PLATES_FILE")
    assert Variogram.parse(text) == zinc.model and zinc.is_automatic
    names = "TRANSFORM", "THRESHOLD", "UNIT", "MASK", "LIKELIHOOD"
    assert given(opened, *names) == ["log", 500, "mg/kg", area.id(), 0.25]
    if kind is PlatesDialog:
        assert (method, read_plates(plates, "meters")) == ("mscale", dialog.plates)


def test_the_report_is_of_the_model_shown(show, follow, qtbot, run):
    dialog = show(VariogramDialog)
    type_in(qtbot, dialog.editor.pages[0].edits["range"], "333")
    type_in(qtbot, dialog.lag_width, "200")
    names = "INPUT", "FIELD", "TRANSFORM", "GIVEN_MODEL_TEXT", "LAG_WIDTH"
    settings = dict(zip(names, given(follow(dialog, "Report"), *names)))
    found = run("variogram", "REPORT", **settings)
    assert Variogram.parse(found["MODEL_TEXT"]) == dialog.workspace.model != MEUSE_MODEL
    assert settings["LAG_WIDTH"] == 200 and "given, not fitted" in found.text()


@pytest.mark.parametrize("kind", [VariogramDialog, PlatesDialog])
def test_save_adds_the_suffix_and_asks_before_it_replaces(show, qtbot, monkeypatch, tmp_path, kind):
    dialog, path, asked = show(kind), tmp_path / "v1.2.json", []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "v1.2"), ""))
    press(qtbot, dialog, "Save")
    content = path.read_text()
    assert dialog.status.text().startswith(f"Saved {path}.")
    path.write_text("mine")

    def answer(button):
        box = QApplication.activeModalWidget()
        asked.append(box.text())
        box.button(button).click()

    answers = QMessageBox.StandardButton
    for button, expected in ((answers.No, "mine"), (answers.Yes, content)):
        QTimer.singleShot(0, lambda button=button: answer(button))
        press(qtbot, dialog, "Save")
        assert path.read_text() == expected
    assert asked == ["v1.2.json already exists. Replace it?"] * 2


@pytest.mark.parametrize("kind", [VariogramDialog, AnisotropyDialog, PlatesDialog])
def test_help_opens_a_shipped_page_at_the_dialogs_part(show, qtbot, monkeypatch, kind):
    urls = []
    monkeypatch.setattr(QDesktopServices, "openUrl", urls.append)
    dialog = show(kind)
    press(qtbot, dialog, "Help")
    page = Path(urls[0].toLocalFile()).resolve()
    assert page.relative_to(ROOT.resolve()) in shipped_files()
    assert urls[0].fragment() in dialog.windowTitle().lower()
    assert f'<h2 id="{urls[0].fragment()}">' in page.read_text(encoding="utf-8")
