"""Step 2 of the site panel. It works only while it is in view, and leaves nothing on the map."""

from __future__ import annotations

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import QSizePolicy, QTabWidget, QVBoxLayout, QWidget

from ...text import tr
from ...workspace import Workspace
from .check_view import CheckView
from .checking import Checker
from .comparison import Comparison
from .parts import measure_of
from .point_view import PointView
from .preview import Preview
from .source import ModelSource
from .trials import Recipe


class ModelStep(QWidget):
    #: variogram, anisotropy or plates.
    dialog_requested = pyqtSignal(str)

    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._is_active = workspace, False
        #: What the sections were last told to follow.
        self._followed: tuple[object, ...] = ()
        self.source = ModelSource(workspace)
        self.source.dialog_requested.connect(self.dialog_requested)
        self.preview = Preview(iface.mapCanvas(), workspace)
        self.checker = Checker(self, workspace)
        self.checker.changed.connect(self._show_checks)
        self.check, self.comparison = CheckView(), Comparison(workspace, self.checker)
        self.point = PointView(iface.mapCanvas(), workspace)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.check, tr("Validation"))
        self.tabs.addTab(self.comparison, tr("Models tried"))
        self.tabs.addTab(self.point, tr("At a place"))
        self.tabs.currentChanged.connect(self._turn_page)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for section in (self.source, self.preview, self.tabs):
            column.addWidget(section, int(section is self.tabs))
        # One edit may bring several signals.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._follow)
        self._signals = [
            workspace.choice_changed,
            workspace.samples_changed,
            workspace.model_changed,
            workspace.decision_changed,
        ]
        for signal in self._signals:
            signal.connect(self._notice)
        workspace.reading.changed.connect(self._show_checks)
        self.source.refresh()
        self._turn_page()

    @property
    def is_busy(self) -> bool:
        workers = self._workspace, self.checker, self.preview.runner, self.point.runner
        return self._soon.isActive() or any(each.is_busy for each in workers)

    def shut_down(self) -> None:
        while self._signals:
            self._signals.pop().disconnect(self._notice)
        self._leave()

    def showEvent(self, event: QShowEvent) -> None:
        if self._signals and not self._is_active:
            self._is_active = True
            self._turn_page()
            self._notice()

    def hideEvent(self, event: QHideEvent) -> None:
        # Minimising the window is not leaving the step.
        if not event.spontaneous():
            self._leave()

    def _leave(self) -> None:
        if self._is_active:
            self._is_active, self._followed = False, ()
            self._soon.stop()
            self.point.use_tool(False)
            for section in (self.preview, self.checker, self.point):
                section.stop()

    def _notice(self) -> None:
        workspace = self._workspace
        state = workspace.loaded, workspace.decision, Recipe.of(workspace).key
        self.source.refresh()
        if self._is_active and state != self._followed:
            self._followed = state
            # At once, or an outcome on its way would be taken for the new state's.
            self.preview.runner.cancel()
            self.checker.stop()
            self.point.stop()
            self._soon.start()

    def _follow(self) -> None:
        self.preview.follow()
        self.checker.follow()

    def _show_checks(self) -> None:
        workspace = self._workspace
        check, waiting = None, tr("Choose the samples in step 1 first.")
        if workspace.loaded is not None:
            check = self.checker.checks.get(Recipe.of(workspace).key)
            waiting = tr("Estimating each sample from the others…")
        elif workspace.is_busy:
            waiting = tr("Reading the samples…")
        self.check.show_check(check, measure_of(workspace), workspace.reading.problem or waiting)
        self.comparison.refresh()

    def _turn_page(self, *_: object) -> None:
        for page in (self.check, self.comparison, self.point):
            is_shown = page is self.tabs.currentWidget()
            policy = QSizePolicy.Policy.Preferred if is_shown else QSizePolicy.Policy.Ignored
            page.setSizePolicy(policy, policy)
        self.point.use_tool(self._is_active and self.tabs.currentWidget() is self.point)
