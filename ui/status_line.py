"""A dialog's problems, warnings and progress, in a strip whose height does not change."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from .background import Background
from .text import tr

_LINES = 3


class StatusLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.progress = QProgressBar(maximumWidth=80, maximumHeight=10, textVisible=False)
        self.stop = QPushButton(tr("Stop"), autoDefault=False)
        area = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        area.setStyleSheet("QScrollArea { padding: 0; margin: 0; border: 0; }")
        area.setWidget(self.label)
        work = QVBoxLayout()
        work.addWidget(self.progress)
        work.addWidget(self.stop)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(area, 1)
        row.addLayout(work)
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 4)

    def show_lines(self, problem: str, lines: list[str], busy: Background | None) -> None:
        self.progress.setVisible(busy is not None)
        self.stop.setVisible(busy is not None)
        if busy is not None:
            self.progress.setValue(round(busy.percent))
            self.progress.setToolTip(busy.title)
        lines = [problem and f"✖ {problem}", *lines]
        self.label.setText("\n".join(dict.fromkeys(filter(None, lines))))
        self.label.setStyleSheet("padding: 0; margin: 0;" + "font-weight: bold;" * bool(problem))
