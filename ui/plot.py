"""A small plot of points and lines, quick enough to follow typing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTextOption

from ..algorithms.io.styles.palettes import round_breaks
from .drawing import CENTRED, Drawing
from .text import number_text

#: The first five are colour-blind-safe. All are visible on light and dark ground.
COLOURS = (
    "#1f8fd6",
    "#e66a1a",
    "#00a87a",
    "#cc79a7",
    "#d9a400",
    "#8c6bd6",
    "#7f9a3c",
    "#b05a4e",
    "#8a8a8a",
)


@dataclass(frozen=True, eq=False)
class Series:
    x: np.ndarray
    y: np.ndarray
    colour: str
    #: For the legend; empty leaves it out.
    label: str = ""
    is_line: bool = False
    hollow: bool = False
    #: A small text above each point.
    notes: Sequence[str] = ()


class Plot(Drawing):
    """Both axes start at zero."""

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholder)
        self.series: Sequence[Series] = ()
        self.x_label = self.y_label = ""

    @property
    def is_empty(self) -> bool:
        return not self.series

    def show_series(self, series: Sequence[Series], x_label: str = "", y_label: str = "") -> None:
        self.series = [each for each in series if len(each.x)]
        self.x_label, self.y_label = x_label, y_label
        self.setAccessibleName(f"{y_label}, {x_label}")
        self.update()

    def draw(self, painter: QPainter) -> None:
        x_end = 1.02 * max(float(each.x.max()) for each in self.series) or 1.0
        y_end = 1.12 * max(float(each.y.max()) for each in self.series) or 1.0
        x_ticks, y_ticks = ([t for t in round_breaks(0, end) if t <= end] for end in (x_end, y_end))
        line, width_of = self.fontMetrics().height(), self.fontMetrics().horizontalAdvance
        y_lines = 1 if width_of(self.y_label) < self.height() else 2
        left = (y_lines + 0.8) * line + max(width_of(number_text(tick)) for tick in y_ticks)
        top = self._paint_legend(painter, left) + line / 2
        box = QRectF(left, top, self.width() - left - line, self.height() - top - 2.6 * line)

        def place(x: float, y: float) -> QPointF:
            return QPointF(
                box.left() + x / x_end * box.width(), box.bottom() - y / y_end * box.height()
            )

        crowding = len(x_ticks) * 1.3 * width_of(number_text(x_ticks[-1])) / max(box.width(), 1)
        for tick in x_ticks[:: int(crowding) + 1]:
            painter.setPen(self.ink(0.12 if tick else 0.8))
            painter.drawLine(place(tick, 0), place(tick, y_end))
            painter.setPen(self.ink())
            painter.drawText(
                QRectF(place(tick, 0).x() - 60, box.bottom() + 3, 120, line),
                CENTRED,
                number_text(tick),
            )
        for tick in y_ticks[:: int(len(y_ticks) * line / max(box.height(), 1)) + 1]:
            painter.setPen(self.ink(0.12 if tick else 0.8))
            painter.drawLine(place(0, tick), place(x_end, tick))
            painter.setPen(self.ink())
            text = number_text(tick)
            painter.drawText(place(0, tick) + QPointF(-width_of(text) - 5, line / 3), text)
        painter.drawText(
            QRectF(left, self.height() - 1.3 * line, box.width(), line), CENTRED, self.x_label
        )
        painter.save()
        painter.rotate(-90)
        painter.drawText(
            QRectF(-self.height(), 2, self.height(), y_lines * line),
            self.y_label,
            QTextOption(CENTRED),
        )
        painter.restore()
        for series in self.series:
            points = [place(x, y) for x, y in zip(series.x.tolist(), series.y.tolist())]
            self._paint_series(painter, series, points)
            self._paint_notes(painter, series.notes, points)

    def _paint_series(self, painter: QPainter, series: Series, points: list[QPointF]) -> None:
        colour = QColor(series.colour)
        painter.setPen(QPen(colour, 2 if series.is_line else 1.5))
        painter.setBrush(self.palette().base() if series.hollow else colour)
        if series.is_line:
            painter.drawPolyline(QPolygonF(points))
            return
        for point in points:
            painter.drawEllipse(point, 3.5, 3.5)

    def _paint_notes(self, painter: QPainter, notes: Sequence[str], points: list[QPointF]) -> None:
        painter.save()
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF(), 8) * 0.8)
        painter.setFont(font)
        painter.setPen(self.ink(0.7))
        free_from = -np.inf
        for note, point in zip(notes, points):
            half = painter.fontMetrics().horizontalAdvance(note) / 2
            if point.x() - half > free_from:
                painter.drawText(point + QPointF(-half, -8), note)
                free_from = point.x() + half + 3
        painter.restore()

    def _paint_legend(self, painter: QPainter, left: float) -> float:
        """Along the top, in as many rows as it needs. Gives the height used."""
        line = self.fontMetrics().height()
        x, y = left, 0.8 * line
        labelled = [series for series in self.series if series.label]
        for series in labelled:
            width = 40 + self.fontMetrics().horizontalAdvance(series.label)
            if x > left and x + width > self.width():
                x, y = left, y + line
            ends = (0, 16) if series.is_line else (8,)
            self._paint_series(painter, series, [QPointF(x + end, y) for end in ends])
            painter.setPen(self.ink())
            painter.drawText(QPointF(x + 22, y + line / 3), series.label)
            x += width
        return y + line / 2 if labelled else 0.0
