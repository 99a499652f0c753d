"""Whatever uses QGIS's providers must go before they do, or it crashes as Python exits."""

import gc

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


def release_qgis_objects():
    tasks = QgsApplication.taskManager()
    tasks.cancelAll()
    while tasks.countActiveTasks():
        QgsApplication.processEvents()
        QThread.msleep(5)
    QThreadPool.globalInstance().waitForDone()
    QgsApplication.processEvents()
    QgsProject.instance().clear()
    collect_garbage()
    # pytest keeps parameters and tracebacks, and modules keep their constants.
    left = [each for each in gc.get_objects() if issubclass(type(each), sip.simplewrapper)]
    for kind in _IN_ORDER:
        for each in left:
            if isinstance(each, kind) and not sip.isdeleted(each) and sip.ispyowned(each):
                sip.delete(each)
    collect_garbage()
