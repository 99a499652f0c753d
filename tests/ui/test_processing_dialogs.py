"""Every algorithm in QGIS's own dialogs. Only this test reaches into Processing's private gui."""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt import sip

from mscale.algorithms.provider import ALGORITHMS
from testkit.data import MEUSE
from testkit.processing import read_raster


@pytest.fixture
def batch(provider, processing_gui, qgis_iface, qtbot, workspace):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    opened = []

    def open_dialog(name):
        dialog = BatchAlgorithmDialog(provider.algorithm(name).create(), qgis_iface.mainWindow())
        opened.append(dialog)
        return dialog

    yield open_dialog
    # Newer QGIS deletes a hidden dialog itself when its rows have run.
    for dialog in opened:
        if not sip.isdeleted(dialog):
            dialog.close()
            dialog.deleteLater()


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_a_batch_row_gives_back_the_defaults(batch, provider, name):
    wrappers = batch(name).mainWidget().wrappers[0]
    algorithm, context = provider.algorithm(name), QgsProcessingContext()
    assert len(wrappers) == len(algorithm.parameterDefinitions())
    for wrapper in wrappers[: -len(algorithm.destinationParameterDefinitions())]:
        definition, value = wrapper.parameterDefinition(), wrapper.parameterValue()
        if definition.type() in ("enum", "number", "boolean"):
            if definition.defaultValue() is not None:
                assert value == definition.defaultValue(), definition.name()
            elif definition.flags() & definition.Flag.FlagOptional:
                assert not value and value != 0, definition.name()
        elif definition.flags() & definition.Flag.FlagOptional:
            assert definition.checkValueIsAcceptable(value, context), definition.name()


def test_a_batch_maps_two_analytes(batch, meuse_layer, tmp_path, qtbot):
    dialog = batch("mscale")
    panel = dialog.mainWidget()
    panel.addRow()
    for row, field in enumerate(("zinc", "lead")):
        values = {"INPUT": str(MEUSE), "FIELD": field, "TRANSFORM": "log", "CELL_SIZE": 200}
        for wrapper in filter(None, panel.wrappers[row]):
            if wrapper.parameterDefinition().name() in values:
                value = values[wrapper.parameterDefinition().name()]
                wrapper.setParameterValue(value, QgsProcessingContext())
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["ESTIMATE"])
        cell.setValue(str(tmp_path / f"{field}.tif"))
    dialog.createFeedback = QgsProcessingFeedback
    # QGIS 3.44 never ends the task of a hidden batch dialog, whatever the algorithm.
    dialog.show()
    dialog.runAlgorithm()
    # Newer QGIS runs the rows in the background.
    qtbot.waitUntil(lambda: (tmp_path / "lead.tif").exists(), timeout=60_000)
    qtbot.waitUntil(lambda: not QgsApplication.taskManager().countActiveTasks(), timeout=60_000)
    for field in ("zinc", "lead"):
        assert read_raster(tmp_path / f"{field}.tif").metadata["FIELD"] == field
