"""The panel's small parts. They take their colours from the theme."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

WARNING, ERROR, INFORMATION = "mIconWarning.svg", "mIconCritical.svg", "mIconInfo.svg"


class Action(NamedTuple):
    text: str
    #: None while it cannot be done.
    do: Callable[[], object] | None


class Step(QWidget):
    #: Whenever the panel's primary button may have to change.
    changed = pyqtSignal()


class Text(QLabel):
    """Wrapped plain text, which takes no room while it is empty and never widens the panel."""

    def __init__(self, text: str = "", bold: bool = False) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(1)
        if bold:
            # A theme's style sheet would undo `setFont`.
            self.setStyleSheet("font-weight: bold;")
        self.say(text)

    def say(self, text: str) -> None:
        self.setText(text)
        # Showing a widget that has no parent yet would open a window.
        if self.parent() is not None or not text:
            self.setVisible(bool(text))


class Notice(QFrame):
    """An icon and a text in a frame, with buttons for what can be done about it."""

    def __init__(self, icon: str, text: str = "", actions: Sequence[Action] = ()) -> None:
        super().__init__(objectName="mscale_notice")
        self.setStyleSheet("#mscale_notice { border: 1px solid palette(mid); border-radius: 3px; }")
        self.label, picture = Text(text), QLabel()
        picture.setPixmap(QgsApplication.getThemeIcon(icon).pixmap(16, 16))
        self.buttons = [button(each.text, each.do) for each in actions if each.do]
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(picture, 0, Qt.AlignmentFlag.AlignTop)
        layout.addLayout(column(self.label, *self.buttons), 1)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.label.say(text)
        self.setVisible(bool(text))


class Warnings(QWidget):
    """A notice for each warning."""

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self.setLayout(column())

    def say(self, texts: Sequence[str], actions: Mapping[str, Action] | None = None) -> None:
        """`actions` holds the button for some of the texts."""
        for notice in self.notices:
            notice.hide()
            notice.deleteLater()
        actions = actions or {}
        self.notices = [
            Notice(WARNING, text, [actions[text]] if text in actions else [])
            for text in dict.fromkeys(texts)
        ]
        for notice in self.notices:
            self.layout().addWidget(notice)
        self.setVisible(bool(texts))


def button(text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.clicked.connect(lambda: action())
    return made


def narrow(box: QComboBox) -> QComboBox:
    """A long name in the list must not widen the panel."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


def column(*parts: QWidget | QLayout) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        (layout.addLayout if isinstance(part, QLayout) else layout.addWidget)(part)
    return layout


def row(*parts: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part)
    return layout


def boxed(layout: QLayout) -> QWidget:
    """So that the parts can be hidden together."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, part in rows:
        layout.addRow(label, part)
    return layout
