"""The three dialogs, by real mouse and key events."""

from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject, QgsSettings
from qgis.gui import QgsMapToolPan, QgsRubberBand
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFont, QKeySequence, QMouseEvent
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QPushButton

from mscale.algorithms.io.saved.model_file import model_file
from mscale.algorithms.io.saved.plate_file import read_plates
from mscale.core import (
    InputError,
    MScale,
    OrdinaryKriging,
    Template,
    Variogram,
    cross_validate,
    empirical_variogram,
    fit_variogram,
    score,
    tune_plates,
)
from mscale.core.variogram.empirical.direction import Direction
from mscale.ui.anisotropy.dialog import AnisotropyDialog
from mscale.ui.plates.dialog import PlatesDialog
from mscale.ui.variogram.dialog import VariogramDialog
from mscale.ui.workspace import Choice
from testkit.data import MEUSE_MODEL, log_meuse
from testkit.dialogs import LEFT, press, type_in
from testkit.processing import point_layer, rolling_site

each_dialog = pytest.mark.parametrize("kind", [VariogramDialog, AnisotropyDialog, PlatesDialog])


class Unopened(QObject):
    algorithmFinished = pyqtSignal(bool, dict)


@pytest.fixture
def opened(monkeypatch):
    """The algorithm and parameters of the last button that opened one."""
    calls = []

    def record(*call):
        calls.append(call)
        return Unopened()

    monkeypatch.setattr("mscale.ui.hand_over.open_algorithm", record)
    return calls


def bands(canvas):
    return [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]


def test_the_curve_the_lags_and_the_figures_follow_typing(show, qtbot, settle):
    dialog = show(VariogramDialog)
    type_in(qtbot, dialog.editor.pages[0].edits["range"], "600")
    model = Variogram.parse("nugget(0.05) + spherical(sill=0.59, range=600)")
    curve = dialog.plot.series[-1]
    np.testing.assert_allclose(curve.y, model.semivariance(curve.x))
    type_in(qtbot, dialog.lag_width, "200")
    settle(dialog)
    np.testing.assert_allclose(
        dialog.plot.series[0].y, empirical_variogram(log_meuse(), 200).semivariance
    )
    assert (
        dialog.score_box.scores.rmse
        == score(cross_validate(OrdinaryKriging(model), log_meuse())).rmse
    )


def test_structures_come_and_go_and_held_values_stay(show, qtbot, settle):
    dialog = show(VariogramDialog)
    press(qtbot, dialog, "Add")
    qtbot.keyClicks(dialog.editor.pages[1].family, "m")
    assert [part.family for part in dialog.workspace.model.structures] == ["spherical", "matern"]
    press(qtbot, dialog, "Remove")
    assert dialog.workspace.model == MEUSE_MODEL
    type_in(qtbot, dialog.editor.pages[0].edits["range"], "700")
    qtbot.keyClick(dialog.editor.pages[0].holds["range"], Qt.Key.Key_Space)
    press(qtbot, dialog, "Refit")
    settle(dialog)
    model = dialog.workspace.model
    assert model.structures[0].range == 700 and model.structures[0].sill != 0.59
    type_in(qtbot, dialog.lag_width, "200")
    dialog.workspace.choose(replace(dialog.workspace.choice, field="lead"), MEUSE_MODEL)
    assert not dialog.editor.held and dialog.lag_width.number is None


def test_an_invalid_entry_is_explained_and_blocks_the_algorithm(show, qtbot, opened):
    dialog = show(VariogramDialog)
    type_in(qtbot, dialog.editor.pages[0].edits["minor"], "5000")
    press(qtbot, dialog, "Krige")
    assert "exceeds the major length" in dialog.status.text()
    assert not opened


def test_a_model_is_saved_and_loaded_unchanged(show, qtbot, settle, tmp_path):
    dialog = show(VariogramDialog)
    model = Variogram.parse(
        "error(0.0123456789) + "
        "exponential(sill=0.3, range=inf, minor=70.123456, azimuth=9, vertical=2)"
    )
    dialog.workspace.set_model(model)
    dialog.ask_for_file = lambda *_: str(tmp_path / "model.json")
    press(qtbot, dialog, "Save")
    press(qtbot, dialog, "automatically")
    settle(dialog)
    assert dialog.workspace.model != model
    press(qtbot, dialog, "Load")
    settle(dialog)
    assert dialog.workspace.model == model


def test_dragging_turns_the_ellipse_and_everything_follows(show, qtbot, canvas):
    variogram, dialog = show(VariogramDialog), show(AnisotropyDialog)
    dialog.resize(900, 1200)  # A pixel is then well under a degree.
    qtbot.waitUntil(lambda: dialog.view.height() > 350)
    view = dialog.view
    centre, scale = view.frame()
    end = centre + QPointF(0.5, -np.sqrt(0.75)) * 1300 * scale
    qtbot.mousePress(view, LEFT, pos=view.handles()[0].toPoint())
    QApplication.sendEvent(
        view, QMouseEvent(QEvent.Type.MouseMove, end, LEFT, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    qtbot.mouseRelease(view, LEFT, pos=end.toPoint())
    part = dialog.part
    assert (part.range, part.minor, part.azimuth) == (pytest.approx(1300, abs=15), 900, 30)
    assert variogram.editor.pages[0].edits["azimuth"].text() == "30"
    across = empirical_variogram(log_meuse(), direction=Direction(120, 22.5))
    drawn = np.concatenate(
        [
            each.y
            for each in dialog.plot.series
            if not each.is_line and each.colour != dialog.plot.series[0].colour
        ]
    )
    np.testing.assert_allclose(np.sort(drawn), np.sort(across.semivariance))
    (band,) = bands(canvas)
    assert band.asGeometry().convexHull().area() == pytest.approx(
        np.pi * part.range * 900, rel=0.002
    )
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert bands(canvas)[0].asGeometry().boundingBox().contains(QgsPointXY(5.74, 50.97))


def test_the_ellipse_by_keys_by_typing_and_by_fitting(show, qtbot, settle):
    dialog = show(AnisotropyDialog)
    qtbot.keyClick(dialog.view, Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(dialog.view, Qt.Key.Key_Left)
    assert (dialog.part.minor, dialog.part.azimuth) == (pytest.approx(900 / 1.05), 175)
    type_in(qtbot, dialog.minor, "400")
    type_in(qtbot, dialog.range, "1600")
    press(qtbot, dialog, "circle")
    assert (dialog.part.range, dialog.part.minor) == (800, None)
    press(qtbot, dialog, "Fit the ellipse")
    settle(dialog)
    assert 15 < dialog.part.azimuth < 50  # The river runs north-north-east.


def test_a_long_ellipse_leaves_the_surface_its_size(show, qtbot, settle):
    dialog = show(AnisotropyDialog)
    view = dialog.view
    press(qtbot, dialog, "Fit the ellipse")
    settle(dialog)
    (centre, scale), reach, fitted = view.frame(), view.surface.reach, dialog.part.range
    assert fitted > 2 * reach
    assert 2 * reach * scale > 0.6 * min(view.width(), view.height())
    assert all(view.rect().contains(handle.toPoint()) for handle in view.handles())

    def move_east(share):
        end, keys = centre + QPointF(share * reach * scale, 0), Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(view, QMouseEvent(QEvent.Type.MouseMove, end, LEFT, LEFT, keys))
        return dialog.part.range, dialog.part.azimuth

    qtbot.mousePress(view, LEFT, pos=view.handles()[0].toPoint())
    assert move_east(0.95) == (fitted, pytest.approx(90, abs=1))
    for share in (0.7, 0.95):
        assert move_east(share)[0] == pytest.approx(share * reach, abs=1.5 / scale)
    qtbot.mouseRelease(view, LEFT)


def edit_cell(qtbot, table, row, column, text):
    table.setCurrentCell(row, column)
    qtbot.keyClick(table, Qt.Key.Key_F2)
    editor = [each for each in table.findChildren(QLineEdit) if each.isVisible()][-1]
    type_in(qtbot, editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.wait(20)


def test_a_click_shows_the_rings_that_the_estimator_uses(show, qtbot, settle, canvas, run, opened):
    dialog, pan = show(PlatesDialog), QgsMapToolPan(canvas)
    assert dialog.plates == MScale(MEUSE_MODEL).fit(log_meuse()).plates
    type_in(qtbot, dialog.towards, "210")
    type_in(qtbot, dialog.shift, "40")
    canvas.setMapTool(pan)
    press(qtbot, dialog, "where I click")
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(179600, 330800))
    pixel = QPoint(round(pixel.x()), round(pixel.y()))
    qtbot.mouseClick(canvas.viewport(), LEFT, pos=pixel)
    settle(dialog)
    place = list(canvas.getCoordinateTransform().toMapCoordinates(pixel))
    expected = (
        MScale(MEUSE_MODEL, None, dialog.plates, "sectored").fit(log_meuse()).predict([place])
    )
    assert dialog.rings.estimate == pytest.approx(expected.estimate[0])
    assert sum(int(dialog.table.item(row, 6).text()) for row in range(len(dialog.plates))) == 155
    last = dialog.plates.members[-1]
    np.testing.assert_allclose(last.centre(), -0.2 * last.diameter * np.array([0.5, np.sqrt(0.75)]))
    assert len(bands(canvas)) == len(dialog.plates) + 8 + np.count_nonzero(dialog.rings.counts)

    press(qtbot, dialog, "Map with M-Scale")
    name, settings = opened[0]
    assert read_plates(settings["PLATES_FILE"], "meters") == dialog.plates
    assert settings["VARIANT"] == "sectored"
    assert np.isfinite(run(name, **settings, CELL_SIZE=300).cells()).all()
    dialog.close()
    assert canvas.mapTool() is pan and not bands(canvas)
    canvas.unsetMapTool(pan)


def test_the_plates_are_tuned_on_request(show, qtbot, settle):
    dialog = show(PlatesDialog)
    expected = tune_plates(MScale(MEUSE_MODEL, variant="sectored"), log_meuse())
    press(qtbot, dialog, "Tune")
    press(qtbot, dialog, "Stop")
    settle(dialog)
    assert "held-out" not in dialog.status.text()
    press(qtbot, dialog, "Add")
    settle(dialog)
    press(qtbot, dialog, "Tune")
    settle(dialog)
    assert dialog.plates == expected.plates
    assert str(expected) in dialog.status.text()


def test_plates_are_edited_checked_saved_and_loaded(show, qtbot, settle, tmp_path):
    dialog = show(PlatesDialog)
    count = len(dialog.plates)
    edit_cell(qtbot, dialog.table, 1, 0, "14")
    settle(dialog)
    assert "Nearly always empty: ring 2" in dialog.status.text()
    for column, text, cause in ((3, "500", "sticks out"), (3, "far", "Along must be a number")):
        edit_cell(qtbot, dialog.table, 3, column, text)
        assert cause in dialog.status.text()
    edit_cell(qtbot, dialog.table, 3, 3, "10")
    press(qtbot, dialog, "Add")
    mine, dialog.ask_for_file = dialog.plates, lambda *_: str(tmp_path / "plates.json")
    assert len(mine) == count + 1 and mine.members[3].along == 10
    for text in ("Save", "Remove", "Suggest"):
        press(qtbot, dialog, text)
    settle(dialog)
    assert len(dialog.plates) == count
    press(qtbot, dialog, "Load")
    assert dialog.plates == mine


@each_dialog
@pytest.mark.parametrize("upset", ["remove", "clear", "crs"])
def test_a_dialog_survives_losing_its_layer_while_it_works(
    show, qtbot, settle, canvas, meuse_layer, kind, upset
):
    dialog = show(kind)
    if kind is PlatesDialog:
        press(qtbot, dialog, "middle")
    dialog.workspace.set_model(replace(MEUSE_MODEL, nugget=0.1))
    if upset == "crs":
        meuse_layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    else:
        QgsProject.instance().clear() if upset == "clear" else QgsProject.instance().removeMapLayer(
            meuse_layer
        )
    settle(dialog)
    assert (
        "too large for longitude" if upset == "crs" else "Choose a point layer"
    ) in dialog.status.text()
    for button in dialog.findChildren(QPushButton):
        dialog.ask_for_file = lambda *_: ""
        if "Help" not in button.text():
            qtbot.mouseClick(button, LEFT)
    dialog.grab()
    assert not bands(canvas)


@each_dialog
def test_a_dialog_fits_a_small_screen_and_its_mnemonics_differ(show, kind):
    usual = QApplication.font()
    QApplication.setFont(QFont(usual.family(), 9))  # As on the desktop.
    try:
        dialog = show(kind)
        size = dialog.minimumSizeHint()
    finally:
        QApplication.setFont(usual)
    assert size.width() <= 420 and size.height() <= 660
    texts = [
        each.text()
        for each in dialog.findChildren((QLabel, QAbstractButton))
        if "Close" not in each.text()
    ]
    keys = [key for key in (QKeySequence.mnemonic(text).toString() for text in texts) if key]
    assert len(keys) == len(set(keys)) > 8


def test_a_shift_beyond_the_plate_blocks_saving_until_it_is_cleared(show, qtbot, tmp_path):
    dialog = show(PlatesDialog)
    dialog.ask_for_file = lambda *_: str(tmp_path / "plates.json")
    dialog.shift.selectAll()
    qtbot.keyClicks(dialog.shift, "150")
    press(qtbot, dialog, "Save")
    assert "below 100" in dialog.status.text()
    assert not (tmp_path / "plates.json").exists()
    press(qtbot, dialog, "Circles")
    assert dialog.shift.text() == "0"


def test_the_anisotropy_dialog_shows_the_sill_and_the_scores(show, qtbot, settle):
    dialog = show(AnisotropyDialog)
    assert (dialog.sill.text(), dialog.nugget.text()) == ("0.59", "0.05")
    for edit, text in ((dialog.sill, "0.8"), (dialog.nugget, "0.1"), (dialog.minor, "450")):
        type_in(qtbot, edit, text)
    settle(dialog)
    model = Variogram.parse("nugget(0.1) + spherical(sill=0.8, range=900, minor=450)")
    found = score(cross_validate(OrdinaryKriging(model), log_meuse()))
    assert dialog.workspace.model == model
    assert [float(label.text().strip("%")) for label in dialog.score_box.figures] == pytest.approx(
        [found.rmse, found.bias, found.zscore_rms, 100 * found.coverage95], rel=0.005
    )


def test_plates_belong_to_their_field_and_project(show, zinc, qtbot, settle):
    zinc.make_automatic()
    dialog = show(PlatesDialog)
    assert zinc.is_automatic and zinc.plates is None
    edit_cell(qtbot, dialog.table, 1, 0, "14")
    mine = dialog.plates
    assert zinc.plates == mine and not zinc.is_automatic
    for field in ("lead", "zinc"):
        zinc.choose(replace(zinc.choice, field=field))
        settle(dialog)
        assert (dialog.plates == mine) == (field == "zinc")
    dialog.close()
    QgsProject.instance().clear()
    dialog.show()
    assert dialog.plates is None and dialog.table.rowCount() == 0


def test_the_flag_is_chosen_in_the_dialog(show, zinc, qtbot, settle):
    points, values = rolling_site()
    layer = point_layer(points, Lead=values, Lead_Q=["U"] * 3 + [""] * 37)
    dialog = show(AnisotropyDialog)
    zinc.choose(Choice(QgsProject.instance().addMapLayer(layer).id(), "Lead"), MEUSE_MODEL)
    settle(dialog)
    assert dialog.picker.flag.currentField() == "Lead_Q" and zinc.loaded.scores.censored.sum() == 3
    assert not dialog.problem and dialog.score_box.scores
    qtbot.keyClick(dialog.picker.flag, Qt.Key.Key_Home)
    settle(dialog)
    assert not zinc.loaded.scores.censored.any()


def test_a_dialog_opens_at_the_edge_and_then_where_it_was_left(show, qgis_iface):
    QgsSettings().remove("mscale/geometry")
    first = show(AnisotropyDialog)
    assert first.x() == max(qgis_iface.mainWindow().x(), 0) and first.width() < 520
    first.resize(520, first.height())
    first.close()
    assert show(AnisotropyDialog).width() == 520


def test_a_tiny_sill_shows_its_exponent(show, zinc, qtbot):
    dialog = show(VariogramDialog)
    zinc.set_model(Variogram.parse("spherical(sill=1.2345e-12, range=900)"))
    edit = dialog.editor.pages[0].edits["sill"]
    qtbot.waitUntil(lambda: edit.width() > edit.fontMetrics().horizontalAdvance("1.2345e-12") + 8)


def test_a_refit_by_generalised_least_squares(show, zinc, qtbot, settle):
    dialog = show(VariogramDialog)
    dialog.method.setCurrentIndex(dialog.method.findData("gls"))
    press(qtbot, dialog, "Refit")
    settle(dialog)
    expected = fit_variogram(log_meuse(), template=Template(MEUSE_MODEL), fit="gls").model
    assert zinc.model.semivariance(300) == pytest.approx(expected.semivariance(300), rel=1e-4)


@pytest.mark.parametrize(("power", "transform"), [(8, "log"), (1, "none")])
def test_skewed_values_start_as_logarithms_once(show, zinc, settle, power, transform):
    dialog, (points, values) = show(VariogramDialog), rolling_site()
    layer = QgsProject.instance().addMapLayer(point_layer(points, values**power))
    for expected in (transform, "none"):
        zinc.choose(Choice(layer.id(), "v"))
        settle(dialog)
        assert dialog.picker.transform.currentText() == zinc.loaded.origin.transform == expected


def test_a_model_that_was_fitted_round_barriers_is_not_loaded(zinc, tmp_path):
    path = tmp_path / "model.json"
    path.write_bytes(model_file(replace(zinc.loaded.origin, model=MEUSE_MODEL, has_barriers=True)))
    with pytest.raises(InputError, match="fitted round barriers"):
        zinc.load_model(str(path))
