"""A field for numbers of any magnitude, which a spin box's fixed decimals cannot hold."""

from __future__ import annotations

import math

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent

from .text import number_text, read_number, tr

_STEP = 1.05


class NumberEdit(QgsFilterLineEdit):
    """`edited` follows each keystroke. While `problem` is set, `number` keeps its last good value.

    The arrow keys step by `step`, or by 5 %. With `if_empty`, an empty field is None.
    """

    edited = pyqtSignal()

    def __init__(
        self,
        name: str,
        minimum: float = -math.inf,
        positive: bool = False,
        if_empty: str | None = None,
        step: float | None = None,
        below: float = math.inf,
    ) -> None:
        super().__init__()
        self.name, self._minimum, self._positive = name, minimum, positive
        self._optional, self._step = if_empty is not None, step
        self._below = below
        self.number: float | None = None
        self.problem = ""
        self.setAccessibleName(name)
        self.setPlaceholderText(if_empty or "")
        self.setShowClearButton(False)
        self._make_room()
        self.textEdited.connect(self._read)

    def set_number(self, value: float | None) -> None:
        """Show a value without announcing it. What the user is typing is left as typed."""
        if value != self.number or self.problem or not self.text():
            self.number = value
            self.setText("" if value is None else number_text(value))
            self.setCursorPosition(0)
            self.set_problem("")
            self._make_room()

    def set_problem(self, problem: str) -> None:
        self.problem = problem
        self.setToolTip(problem)
        self.setStyleSheet("QLineEdit { border: 2px solid #d55e00; }" if problem else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(event.key())
        if direction is None or self.number is None:
            super().keyPressEvent(event)
            return
        value = (
            self.number + direction * self._step if self._step else self.number * _STEP**direction
        )
        self.setText(number_text(max(value, self._minimum), 4))
        self._read(self.text())

    def _make_room(self) -> None:
        """A number whose exponent is cut off reads as another number."""
        width_of = self.fontMetrics().horizontalAdvance
        self.setMinimumWidth(max(width_of("0" * 6), width_of(self.text() + "00")))

    def _read(self, text: str) -> None:
        value, problem = read_number(text), ""
        if value is None and (text.strip() or not self._optional):
            problem = tr("{0} must be a number, such as {1}.").format(self.name, number_text(2.5))
        elif value is not None and self._positive and value <= 0:
            problem = tr("{} must be above zero.").format(self.name)
        elif value is not None and value < self._minimum:
            problem = tr("{0} must be {1} or more.").format(self.name, number_text(self._minimum))
        elif value is not None and value >= self._below:
            problem = tr("{0} must be below {1}.").format(self.name, number_text(self._below))
        if not problem:
            self.number = value
        self.set_problem(problem)
        self.edited.emit()
