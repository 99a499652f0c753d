"""Whatever uses QGIS's providers must go before they do, or it crashes as Python exits."""

import faulthandler
import gc
import os
import sys
import time

from qgis.core import (
    QgsAbstractFeatureSource,
    QgsApplication,
    QgsFeatureIterator,
    QgsFeatureSource,
    QgsLayout,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QThread, QThreadPool

#: For a task that was cancelled.
SECONDS_TO_END = 30
#: Each may use those after it.
_IN_ORDER = (
    QgsLayout,
    QgsFeatureIterator,
    QgsProcessingContext,
    QgsMapLayer,
    (QgsAbstractFeatureSource, QgsFeatureSource),
)


def collect_garbage():
    """In the main thread. Left to itself, Python may destroy a widget in a task's thread."""
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


def end_tasks(pytestconfig=None):
    """Cancels them. If one goes on, only ending the process stops it: xdist then starts another."""
    tasks, deadline = QgsApplication.taskManager(), time.monotonic() + SECONDS_TO_END
    tasks.cancelAll()
    while tasks.countActiveTasks():
        if time.monotonic() > deadline:
            _give_up([task.description() for task in tasks.activeTasks()], pytestconfig)
        QgsApplication.processEvents()
        QThread.msleep(5)


def _give_up(titles, pytestconfig):
    if pytestconfig:
        plugins = pytestconfig.pluginmanager
        plugins.get_plugin("capturemanager").suspend()
        if reporter := plugins.get_plugin("terminalreporter"):
            reporter.summary_errors()
            reporter.summary_failures()
            reporter.flush()
    test = os.environ.get("PYTEST_CURRENT_TEST", "The run")
    print(f"\n{test} left tasks that never end: {titles}", file=sys.__stderr__, flush=True)
    faulthandler.dump_traceback(sys.__stderr__)
    os._exit(1)


def release_qgis_objects():
    end_tasks()
    QThreadPool.globalInstance().waitForDone()
    QgsApplication.processEvents()
    QgsProject.instance().clear()
    gc.unfreeze()
    collect_garbage()
    # pytest keeps parameters and tracebacks, and modules keep their constants.
    left = [each for each in gc.get_objects() if issubclass(type(each), sip.simplewrapper)]
    for kind in _IN_ORDER:
        for each in left:
            if isinstance(each, kind) and not sip.isdeleted(each) and sip.ispyowned(each):
                sip.delete(each)
    collect_garbage()
