"""The dialogs show what the review of the input finds."""

from qgis.core import QgsProject

from mscale.core import InputError
from mscale.ui.variogram.dialog import VariogramDialog
from mscale.ui.workspace import Choice
from testkit.processing import point_layer, rolling_site


def test_a_dialog_names_a_stray(qgis_iface, workspace, qtbot, settle):
    points, values = rolling_site()
    points += [500_000, 5_700_000]
    points[3] = 0
    layer = QgsProject.instance().addMapLayer(point_layer(points, values))
    dialog = VariogramDialog(qgis_iface, workspace)
    qtbot.addWidget(dialog)
    dialog.show()
    workspace.choose(Choice(layer.id(), "v"))
    settle(dialog)
    assert "row 4 at 0, 0" in dialog.status.text()
    assert workspace.loaded.site.concerns[0].rows.tolist() == [3]


def test_a_refusal_does_not_hide_the_stray_behind_it(qgis_iface, workspace, qtbot, settle):
    points, values = rolling_site()
    points += [500_000, 5_700_000]
    points[3] = 0
    layer = QgsProject.instance().addMapLayer(point_layer(points, values))
    dialog = VariogramDialog(qgis_iface, workspace)
    qtbot.addWidget(dialog)
    dialog.show()
    workspace.choose(Choice(layer.id(), "v"))
    settle(dialog)
    with dialog.explaining():
        raise InputError("Too few lags hold pairs.")
    refusal, warning, *_ = dialog.status.text().splitlines()
    assert refusal == "✖ Too few lags hold pairs."
    assert "row 4 at 0, 0" in warning
