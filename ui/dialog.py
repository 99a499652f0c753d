"""What the dialogs share: the sample picker, a status line, and the way to an algorithm."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable

from qgis.core import QgsSettings
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QByteArray, QPoint, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QPushButton, QVBoxLayout

from ..algorithms.framework.algorithm import PLUGIN_FOLDER
from ..algorithms.framework.parameters import MODEL_FILES
from ..core import InputError, MScaleError
from .background import Background
from .file_choice import ask_for_file
from .hand_over import hand_over
from .number_edit import NumberEdit
from .sample_picker import SamplePicker
from .skew import offer_log
from .status_line import StatusLine
from .text import tr
from .workspace import Workspace

#: Narrow, to lie over the Layers panel and not over the map, which follows each edit.
_FIRST_SIZE = 380, 690
_ROOM_FOR_TITLE_BAR = 36


class Dialog(QDialog):
    """A subclass fills `body`, and redraws in `refresh`, which runs only while it is visible."""

    def __init__(self, iface: QgisInterface, workspace: Workspace, name: str, title: str) -> None:
        super().__init__(iface.mainWindow())
        self.iface, self.workspace, self._name = iface, workspace, name
        self.setObjectName(f"mscale_{name}")
        self.setWindowTitle(title)
        self._own_work: list[Background] = []
        self._problem, self._remarks, self._saved = "", [""], ""
        self._field_shown = workspace.choice.key

        self.picker, self._status_line = SamplePicker(workspace), StatusLine()
        self.status = self._status_line.label
        self._status_line.stop.clicked.connect(self._stop_work)
        self.body, self._ways_on = QVBoxLayout(), QHBoxLayout()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Close | kinds.Help, rejected=self.reject)
        self.buttons.helpRequested.connect(self._open_help)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(4)
        layout.addWidget(self.picker)
        layout.addLayout(self.body, 1)
        layout.addWidget(self._status_line)
        layout.addLayout(self._ways_on)
        layout.addWidget(self.buttons)

        for signal in (
            workspace.choice_changed,
            workspace.samples_changed,
            workspace.model_changed,
        ):
            signal.connect(self._follow_workspace)
        for work in (workspace.reading, workspace.fitting):
            work.changed.connect(self.show_status)
        self._place_window()

    @property
    def is_busy(self) -> bool:
        return self.workspace.is_busy or any(work.is_busy for work in self._own_work)

    def refresh(self) -> None:
        """Bring everything in line with the workspace."""
        raise NotImplementedError

    def start_afresh(self) -> None:
        """Clear the entries that belonged to another field."""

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

    def add_way_on(self, text: str, action: Callable[[], object]) -> None:
        """A button that opens an algorithm."""
        self._ways_on.addWidget(self.new_button(text, action))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Show a refusal from core, or a file error, in the status line."""
        self._problem = self._saved = ""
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
        warnings = (text for work in self._all_work() for text in work.warnings)
        lines = [f"⚠ {text}" for text in (*self.workspace.cautions, *warnings)]
        # Beside a refusal stand only the warnings, one of which may be its cause.
        if not self.problem:
            lines = [self._saved, *lines] if self._saved else lines
            lines += [text for text in self._remarks if text and f"⚠ {text}" not in lines]
            if not (self.workspace.layer and self.workspace.choice.field):
                lines.append(tr("Choose a point layer and the field that holds the measurements."))
            elif busy is not None and not lines:
                lines = [f"{busy.title}…"]
        self._status_line.show_lines(self.problem, lines, busy)

    def ask_for_file(self, title: str, kinds: str, suggested_name: str | None = None) -> str:
        return ask_for_file(self, title, kinds, suggested_name)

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
            self.say_saved(path)

    def say_saved(self, path: str) -> None:
        self._saved = tr("Saved {}.").format(path)

    def open_algorithm(self, name: str, **parameters: object) -> QDialog:
        """Open `mscale:name` with the workspace's samples and model, and these settings."""
        self._require_valid_entries()
        self.workspace.ready()
        return hand_over(self.workspace, name, parameters)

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
            QgsSettings().setValue(f"mscale/geometry/{self._name}", self.saveGeometry())

    def _place_window(self) -> None:
        """Where it was left, or else at the left edge of QGIS's window."""
        saved = QgsSettings().value(f"mscale/geometry/{self._name}")
        if isinstance(saved, QByteArray) and self.restoreGeometry(saved):
            return
        window = self.iface.mainWindow()
        screen, frame = window.screen().availableGeometry(), window.frameGeometry()
        width, height = _FIRST_SIZE[0], min(_FIRST_SIZE[1], screen.height() - _ROOM_FOR_TITLE_BAR)
        self.resize(width, height)
        top = min(frame.bottom(), screen.bottom()) - height - _ROOM_FOR_TITLE_BAR
        self.move(QPoint(max(frame.left(), screen.left()), max(top, screen.top())))

    def _open_help(self) -> None:
        url = QUrl.fromLocalFile(str(PLUGIN_FOLDER / "docs" / "help" / "dialogs.html"))
        url.setFragment(self._name)
        QDesktopServices.openUrl(url)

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
            if self._field_shown != self.workspace.choice.key:
                self._field_shown = self.workspace.choice.key
                self.start_afresh()
            offer_log(self.workspace)
            self.workspace.need_model()
            with self.explaining():
                self.refresh()

    def _stop_work(self) -> None:
        for work in self._all_work():
            if work.is_busy:
                work.cancel()
