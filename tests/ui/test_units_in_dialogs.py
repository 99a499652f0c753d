"""The dialogs' axes carry the layer's unit."""

import pytest
from qgis.core import QgsProject

from mscale.ui.anisotropy.dialog import AnisotropyDialog
from mscale.ui.plot import Plot
from mscale.ui.variogram.dialog import VariogramDialog
from mscale.ui.workspace import Choice
from testkit.processing import point_layer, rolling_site


@pytest.mark.parametrize("kind", [VariogramDialog, AnisotropyDialog])
def test_the_axis_has_the_unit_squared(kind, qgis_iface, workspace, qtbot, settle):
    layer = point_layer(*rolling_site(), Unit=[None] + ["mg/kg"] * 39)
    QgsProject.instance().addMapLayer(layer)
    dialog = kind(qgis_iface, workspace)
    qtbot.addWidget(dialog)
    dialog.show()
    for transform, label in (("none", "v (mg/kg)²"), ("log", "log(v)")):
        workspace.choose(Choice(layer.id(), "v", transform))
        settle(dialog)
        assert dialog.findChild(Plot).y_label == f"Semivariance of {label}"
