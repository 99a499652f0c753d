"""What the dialogs share: the sample picker, a status line, and the way to an algorithm."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Callable

from qgis.core import QgsSettings
from qgis.gui import QgisInterface, QgsGui
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.framework.parameters import MODEL_FILES
from ..core import InputError, MScaleError
from .background import Background
from .launch import open_algorithm
from .number_edit import NumberEdit
from .sample_picker import SamplePicker
from .text import tr
from .workspace import Workspace

_LAST_FOLDER = "mscale/lastFolder"


class Dialog(QDialog):
    """A subclass fills `body`, and redraws in `refresh`, which runs only while it is visible."""

    def __init__(self, iface: QgisInterface, workspace: Workspace, name: str, title: str) -> None:
        super().__init__(iface.mainWindow())
        self.iface, self.workspace = iface, workspace
        self.setObjectName(f"mscale_{name}")
        self.setWindowTitle(title)
        self._own_work: list[Background] = []
        self._problem, self._remarks = "", [""]

        self.picker = SamplePicker(workspace)
        self.body = QHBoxLayout()
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.progress = QProgressBar(maximumWidth=140)
        self.stop = QPushButton(tr("Stop"), autoDefault=False, clicked=self._stop_work)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=self.reject)
        status_row = QHBoxLayout()
        status_row.addWidget(self.status, 1)
        status_row.addWidget(self.progress)
        status_row.addWidget(self.stop)
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        layout = QVBoxLayout(self)
        layout.addWidget(self.picker)
        layout.addLayout(self.body, 1)
        layout.addLayout(status_row)
        layout.addWidget(self.buttons)

        for signal in (
            workspace.choice_changed,
            workspace.samples_changed,
            workspace.model_changed,
        ):
            signal.connect(self._follow_workspace)
        for work in (workspace.reading, workspace.fitting):
            work.changed.connect(self.show_status)
        self.resize(1040, 640)
        QgsGui.enableAutoGeometryRestore(self)

    @property
    def is_busy(self) -> bool:
        return self.workspace.is_busy or any(work.is_busy for work in self._own_work)

    def refresh(self) -> None:
        """Bring everything in line with the workspace."""
        raise NotImplementedError

    def put_away(self) -> None:
        """Take everything off the map canvas. Called whenever the dialog closes."""

    def new_background(self, pause_ms: int = 0) -> Background:
        """A line of slow work that the status line shows, and that ends when the dialog closes."""
        work = Background(self, pause_ms)
        work.changed.connect(self.show_status)
        self._own_work.append(work)
        return work

    def new_button(self, text: str, action: Callable[[], object]) -> QPushButton:
        """A button whose action's refusal is shown in the status line."""

        def act() -> None:
            with self.explaining():
                action()

        return QPushButton(text, clicked=lambda: act())

    def add_button(self, text: str, action: Callable[[], object]) -> QPushButton:
        button = self.new_button(text, action)
        self.buttons.addButton(button, QDialogButtonBox.ButtonRole.ActionRole)
        return button

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Show a refusal from core, or a file error, in the status line."""
        self._problem = ""
        try:
            yield
        except (MScaleError, OSError) as error:
            self._problem = str(error)
        self.show_status()

    def remark(self, *texts: str) -> None:
        """Say something that is not a problem, until the samples or the model next change."""
        self._remarks = list(texts)
        self.show_status()

    @property
    def problem(self) -> str:
        """Why the present settings cannot be used, or an empty text."""
        entries = (edit.problem for edit in self.findChildren(NumberEdit) if edit.isEnabled())
        works = (work.problem for work in self._all_work())
        return next(filter(None, (*entries, self._problem, *works)), "")

    def show_status(self) -> None:
        busy = next((work for work in self._all_work() if work.is_busy), None)
        self.progress.setVisible(busy is not None)
        self.stop.setVisible(busy is not None)
        if busy is not None:
            self.progress.setValue(round(busy.percent))
            self.progress.setToolTip(busy.title)
        warnings = [f"⚠ {text}" for work in self._all_work() for text in work.warnings]
        lines = list(dict.fromkeys(filter(None, [*warnings, *self._remarks])))
        refusal = [f"✖ {self.problem}"] if self.problem else []
        if refusal:
            # A warning about the input may be the refusal's cause.
            lines = list(dict.fromkeys(warnings))
        elif not (self.workspace.layer and self.workspace.choice.field):
            lines = [tr("Choose a point layer and the field that holds the measurements.")]
        elif busy is not None and not lines:
            lines = [f"{busy.title}…"]
        more = tr(" (and {} more)").format(len(lines) - 1) if len(lines) > 1 else ""
        self.status.setText("\n".join(refusal + lines[:1]) + more)
        self.status.setToolTip(
            "".join(f"<p>{html.escape(line)}</p>" for line in lines) if more else ""
        )
        self.status.setStyleSheet("font-weight: bold;" if self.problem else "")

    def ask_for_file(self, title: str, kinds: str, suggested_name: str | None = None) -> str:
        """A file to open, or with a suggested name one to save. Empty if the user gives up."""
        folder = Path(QgsSettings().value(_LAST_FOLDER, str(Path.home())))
        if suggested_name is None:
            path = QFileDialog.getOpenFileName(self, title, str(folder), kinds)[0]
        else:
            path = QFileDialog.getSaveFileName(self, title, str(folder / suggested_name), kinds)[0]
        if path:
            QgsSettings().setValue(_LAST_FOLDER, str(Path(path).parent))
        return path

    def load_model(self) -> None:
        path = self.ask_for_file(tr("Load a variogram model"), MODEL_FILES)
        if path:
            self.workspace.load_model(path)

    def save_model(self) -> None:
        self._require_valid_entries()
        self.workspace.ready()
        path = self.ask_for_file(tr("Save the variogram model"), MODEL_FILES, "model.json")
        if path:
            self.workspace.save_model(path)
            self.remark(tr("Saved {}.").format(path))

    def open_algorithm(self, name: str, **parameters: object) -> QDialog:
        """Open `mscale:name` with the workspace's samples and model, and these settings."""
        self._require_valid_entries()
        shown = self.workspace.shown_parameters()
        if name == "variogram":
            del shown["MODEL_TEXT"]
        return open_algorithm(
            name,
            {
                **self.workspace.sample_parameters(),
                **shown,
                **parameters,
            },
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # Return in a field must not press a button.
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
            button.setDefault(False)
        if not event.spontaneous():
            self._follow_workspace()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            for work in self._own_work:
                work.cancel()
            self.put_away()

    def _require_valid_entries(self) -> None:
        for edit in self.findChildren(NumberEdit):
            if edit.isEnabled() and edit.problem:
                edit.setFocus()
                raise InputError(edit.problem)

    def _all_work(self) -> list[Background]:
        return [self.workspace.reading, self.workspace.fitting, *self._own_work]

    def _follow_workspace(self) -> None:
        if self.isVisible():
            self._remarks = []
            self.workspace.need_model()
            with self.explaining():
                self.refresh()

    def _stop_work(self) -> None:
        for work in self._all_work():
            if work.is_busy:
                work.cancel()


def labelled(*fields: tuple[str, QWidget]) -> QHBoxLayout:
    """A row of widgets, each after a label whose mnemonic leads to it."""
    row = QHBoxLayout()
    for text, widget in fields:
        label = QLabel(text)
        label.setBuddy(widget)
        row.addWidget(label)
        row.addWidget(widget, 1)
    return row
