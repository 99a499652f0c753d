import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from mscale.ui import launch
from mscale.ui.workspace import Choice, Workspace
from testkit.data import MEUSE
from testkit.dialogs import press
from testkit.teardown import collect_garbage


@pytest.fixture
def workspace(provider, qtbot):
    # The last test's dialogs, before this one starts any task.
    collect_garbage()
    workspace = Workspace()
    yield workspace
    workspace.shut_down()
    qtbot.waitUntil(lambda: not QgsApplication.taskManager().countActiveTasks(), timeout=60_000)
    QgsProject.instance().clear()


@pytest.fixture
def settle(qtbot):
    """Waits until a dialog or a workspace has no work left."""
    return lambda worker: qtbot.waitUntil(lambda: not worker.is_busy, timeout=60_000)


@pytest.fixture
def meuse_layer(workspace):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(MEUSE), "meuse"))


@pytest.fixture
def zinc(workspace, meuse_layer, settle):
    """The workspace, with log(zinc) read and a model set."""
    from testkit.data import MEUSE_MODEL

    workspace.choose(Choice(meuse_layer.id(), "zinc", "log"), MEUSE_MODEL)
    settle(workspace)
    return workspace


@pytest.fixture
def canvas(qgis_iface, meuse_layer):
    canvas = qgis_iface.mapCanvas()
    canvas.setDestinationCrs(meuse_layer.crs())
    canvas.setExtent(meuse_layer.extent())
    return canvas


@pytest.fixture
def show(qgis_iface, canvas, zinc, qtbot, settle):
    shown = []

    def show(kind):
        shown.append(kind(qgis_iface, zinc))
        shown[-1].show()
        settle(shown[-1])
        return shown[-1]

    yield show
    for dialog in shown:
        dialog.close()
        dialog.deleteLater()


@pytest.fixture
def follow(processing_gui, qtbot, workspace):
    """Presses a button, and gives the Processing dialog that it opens."""

    def follow(dialog, text):
        launch.close_algorithms()
        press(qtbot, dialog, text)
        (opened,) = launch._open
        return opened

    yield follow
    launch.close_algorithms()
