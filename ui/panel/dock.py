"""The panel itself: three steps, one primary button, and the progress of whatever runs."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProject
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QFrame,
    QLabel,
    QMainWindow,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from ..text import tr
from ..workspace import Workspace
from .folders import ResultsFolder
from .model_step.step import ModelStep
from .result_step import ResultStep
from .runner import end_all_runs
from .samples_step import SamplesStep
from .widgets import Action, boxed, button, column, row

WIDTH = 360
SAMPLES, MODEL, RESULT, _IN_DEPTH = range(4)
_PRIMARY = """
QPushButton { font-weight: bold; padding: 6px; border-radius: 3px; border: 1px solid palette(mid); }
QPushButton:enabled { background: palette(highlight); color: palette(highlighted-text); }
QPushButton:focus, QPushButton:hover { border: 1px solid palette(text); }
"""


class _Pages(QStackedWidget):
    def sizeHint(self) -> QSize:
        return QSize(WIDTH, 400)


class SitePanel(QgsDockWidget):
    #: variogram, anisotropy or plates.
    dialog_requested = pyqtSignal(str)

    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__(tr("Site Assessment"), iface.mainWindow())
        self.setObjectName("mscale_panel")
        self._workspace = workspace
        self.folder = ResultsFolder(iface)
        self.samples = SamplesStep(iface, workspace, self.folder)
        self.model = ModelStep(iface, workspace)
        self.result = ResultStep(iface, workspace, self.folder)
        self._runners = (
            self.samples.importer.runner,
            self.samples.picker.runner,
            self.result.runner,
        )
        self.tabs, self._pages = QTabBar(expanding=True, usesScrollButtons=False), _Pages()
        titles = (tr("1  Samples"), tr("2  Model"), tr("3  Result"))
        for title, step in zip(titles, (self.samples, self.model, self.result)):
            self.tabs.addTab(title)
            self._pages.addWidget(_scrolling(step))
        self.in_depth = QLabel(wordWrap=True, alignment=Qt.AlignmentFlag.AlignTop, margin=6)
        self.in_depth.setText(
            tr(
                "A depth field is chosen in the Variogram dialog, and this panel maps one layer. "
                "To assess in three dimensions, press 'Assess a site' in that dialog."
            )
        )
        self._pages.addWidget(self.in_depth)
        self.progress, self.cancel = (
            QProgressBar(textVisible=False),
            button(tr("Cancel"), self._stop),
        )
        self._work = boxed(row(self.progress, self.cancel))
        self.back = button(tr("Back"), lambda: self.go_to(self.step - 1))
        self.primary = QPushButton(styleSheet=_PRIMARY, clicked=self._press)
        buttons = row(self.back, self.primary)
        buttons.setStretch(1, 1)
        layout = column(self.tabs, self._pages, self.folder, self._work, buttons)
        layout.setContentsMargins(4, 2, 4, 4)
        layout.setStretch(1, 1)
        self.setWidget(boxed(layout))

        self.tabs.currentChanged.connect(self._show_step)
        self.tabs.tabBarClicked.connect(self.go_to)
        self.model.dialog_requested.connect(self.dialog_requested)
        for step in (self.samples, self.result):
            step.changed.connect(self._show_buttons)
        for runner in self._runners:
            runner.busy.connect(self._show_buttons)
            runner.progress.connect(self._show_progress)
        workspace.choice_changed.connect(self._follow_choice)
        QgsProject.instance().cleared.connect(self._start_afresh)
        QgsProject.instance().readProject.connect(self._restore_step)
        self._restore_step()

    @property
    def step(self) -> int:
        return int(self.tabs.currentIndex())

    @property
    def is_busy(self) -> bool:
        runs = any(runner.is_busy for runner in self._runners)
        return runs or self.result.is_busy or self.model.is_busy

    def dock_in(self, window: QMainWindow) -> None:
        """On a small screen it needs the whole height, so it shares tabs with what is there."""
        right = Qt.DockWidgetArea.RightDockWidgetArea
        docks = (each for each in window.findChildren(QDockWidget) if each.isVisible())
        there = [d for d in docks if window.dockWidgetArea(d) == right and not d.isFloating()]
        window.addDockWidget(right, self)
        if there:
            window.tabifyDockWidget(there[0], self)
        window.resizeDocks([self], [WIDTH], Qt.Orientation.Horizontal)

    def go_to(self, step: int) -> None:
        if step >= 0:
            self.tabs.setCurrentIndex(step)
            if self._workspace.choice.field:
                self._workspace.remember("step", step)

    def start_import(self) -> None:
        self.go_to(SAMPLES)
        self.samples.from_file.setChecked(True)

    def shut_down(self) -> None:
        for runner in self._runners:
            runner.cancel()
        self.result.shut_down()
        self.model.shut_down()
        end_all_runs()

    @property
    def _is_barred(self) -> bool:
        """The dialogs may choose depths, and the later steps draw one flat map."""
        return self.step != SAMPLES and bool(self._workspace.choice.depth_field)

    def _clear_depths(self) -> None:
        flat = replace(self._workspace.choice, depth_field="", bottom_field="", depth_unit="auto")
        self._workspace.choose(flat)

    def _action(self) -> Action:
        if self._is_barred:
            return Action(tr("Clear the Depth Field"), self._clear_depths)
        if self.step == RESULT:
            return self.result.primary()
        if self.step == SAMPLES and self.samples.from_file.isChecked():
            return self.samples.importer.primary()
        text = tr("Next: Result") if self.step == MODEL else tr("Next: Model")
        return Action(text, self._go_on if self.samples.is_complete else None)

    def _press(self) -> None:
        if do := self._action().do:
            do()

    def _go_on(self) -> None:
        self.go_to(self.step + 1)
        if self.step == RESULT and not (
            self.result.assessment.is_current or self.result.runner.is_busy
        ):
            self.result.assess()

    def _stop(self) -> None:
        self.samples.importer.runner.stop()
        self.samples.picker.runner.stop()
        if self.result.runner.is_busy:
            self.result.stop()

    def _start_afresh(self) -> None:
        self.folder.forget()
        self.samples.importer.clear()
        self._restore_step()

    def _follow_choice(self) -> None:
        # What waited for a folder was meant for the earlier samples.
        self._show_step()

    def _restore_step(self, *_: object) -> None:
        step = self._workspace.notes.get("step")
        self.tabs.setCurrentIndex(step if step in (MODEL, RESULT) else SAMPLES)
        self._show_step()

    def _show_step(self) -> None:
        self.folder.dismiss()
        self._pages.setCurrentIndex(_IN_DEPTH if self._is_barred else self.step)
        self._show_buttons()

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _show_buttons(self) -> None:
        action = self._action()
        self.primary.setText(action.text)
        self.primary.setEnabled(action.do is not None)
        self.back.setEnabled(self.step != SAMPLES)
        self._work.setVisible(any(runner.is_busy for runner in self._runners))


def _scrolling(step: QWidget) -> QScrollArea:
    step.layout().setContentsMargins(4, 6, 4, 4)
    area = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
    area.setWidget(step)
    return area
