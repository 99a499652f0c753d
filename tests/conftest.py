"""Makes the checkout importable as `mscale`, whatever its folder is called."""

import gc
import importlib.util
import sys
from pathlib import Path

import pytest

_spec = importlib.util.spec_from_file_location("mscale", Path(__file__).parents[1] / "__init__.py")
sys.modules["mscale"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["mscale"])


def pytest_collection_finish():
    """Modules and tests live to the end, so later collections of garbage need not visit them."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def messages():
    """What core notes and warns of during the test."""
    from mscale.core import monitoring
    from testkit.monitors import Recorder

    recorder = Recorder()
    with monitoring(recorder):
        yield recorder


@pytest.fixture(autouse=True, scope="session")
def orderly_exit(request):
    """It ends just before pytest-qgis shuts QGIS down. Core's tests also run without either."""
    if not importlib.util.find_spec("pytest_qgis"):
        yield
        return
    request.getfixturevalue("qgis_app")
    from testkit.teardown import release_qgis_objects

    yield
    release_qgis_objects()


@pytest.fixture(autouse=True)
def no_task_is_left(pytestconfig):
    """A task that outlasts being cancelled would hold up later tests, and QGIS's exit for ever."""
    yield
    if "qgis.core" in sys.modules:
        from testkit.teardown import end_tasks

        end_tasks(pytestconfig)


@pytest.fixture
def processing_gui(qgis_processing, qgis_iface, monkeypatch):
    """Processing's dialogs hand parts of the window to C++, which takes no mock of them."""
    from qgis.core import QgsLayerTreeModel, QgsProject
    from qgis.gui import QgsLayerTreeView
    from qgis.PyQt import sip

    view = QgsLayerTreeView()
    view.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), view))
    monkeypatch.setattr(qgis_iface, "layerTreeView", lambda: view, raising=False)
    monkeypatch.setattr(qgis_iface, "browserModel", lambda: None, raising=False)
    yield
    sip.delete(view)


@pytest.fixture(scope="session")
def provider(qgis_app):
    import mscale

    plugin = mscale.classFactory(None)
    plugin.initProcessing()
    yield plugin.provider
    plugin.unload()


@pytest.fixture
def run(provider, tmp_path):
    from testkit.processing import Runner

    return Runner(tmp_path)


@pytest.fixture
def undrawn(monkeypatch):
    """For a test that reads only a report's words. Its figures are made, but not painted."""
    from testkit.drawn import leave_unpainted

    leave_unpainted(monkeypatch)


@pytest.fixture(scope="module")
def coarser_mesh():
    """For speed among barriers. Core's tests use the real one, and work out its detours afresh."""
    from testkit.remembered import remember

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mscale.core.barriers.mesh.OPEN_NODES", 6000)
        remember(patch, "mscale.core.barriers.coordinates.detour_coordinates")
        yield
