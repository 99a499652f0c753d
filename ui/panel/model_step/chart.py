"""A small plot whose axes follow the values, below zero or on a logarithmic scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from ....algorithms.io.styles.palettes import round_breaks
from ...drawing import CENTRED, Drawing
from ...plot import Series
from ...text import number_text

_MOST_POINTS = 2000


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    is_log: bool = False

    @staticmethod
    def spanning(label: str, *columns: np.ndarray) -> Axis:
        values = np.concatenate(columns)
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        is_log = 0 < 10 * low < high
        breaks = round_breaks(low, high, is_log)
        return Axis(label, breaks[0], breaks[-1], is_log)

    @property
    def ticks(self) -> list[float]:
        ticks = round_breaks(self.low, self.high, self.is_log)
        return ticks[1:-1] if self.is_log else [t for t in ticks if self.low <= t <= self.high]

    def share(self, value: float) -> float:
        scale = math.log if self.is_log else float
        return (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))


class Chart(Drawing):
    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholder)
        self.series: Sequence[Series] = ()
        self.across = self.up = Axis("", 0, 1)

    @property
    def is_empty(self) -> bool:
        return not self.series

    def minimumSizeHint(self) -> QSize:
        return QSize(130, 9 * self.fontMetrics().height())

    def plot(self, series: Sequence[Series], across: Axis, up: Axis) -> None:
        self.series, self.across, self.up = series, across, up
        self.setAccessibleName(f"{up.label}, {across.label}")
        self.update()

    def clear(self, placeholder: str = "") -> None:
        self.series, self.placeholder = (), placeholder
        self.update()

    def draw(self, painter: QPainter) -> None:
        font = self.font()
        font.setPointSizeF(max(0.85 * font.pointSizeF(), 7))
        painter.setFont(font)
        line = painter.fontMetrics().height()
        widths = [painter.fontMetrics().horizontalAdvance(number_text(t)) for t in self.up.ticks]
        left = line + 7 + max(widths, default=0)
        box = QRectF(left, line / 2, self.width() - left - 10, self.height() - 2.9 * line)
        self._draw_axes(painter, box)
        for series in self.series:
            some = slice(None, None, len(series.x) // _MOST_POINTS + 1)
            pairs = zip(series.x[some].tolist(), series.y[some].tolist())
            points = [self._place(box, x, y) for x, y in pairs if math.isfinite(x + y)]
            colour = QColor(series.colour)
            painter.setPen(QPen(colour, 1.6 if series.is_line else 0.8))
            colour.setAlphaF(0 if series.hollow else 0.5)
            painter.setBrush(colour)
            if series.is_line:
                painter.drawPolyline(QPolygonF(points))
            for point in [] if series.is_line else points:
                painter.drawEllipse(point, 1.9, 1.9)

    def _place(self, box: QRectF, x: float, y: float) -> QPointF:
        across, up = self.across.share(x) * box.width(), self.up.share(y) * box.height()
        return QPointF(box.left() + across, box.bottom() - up)

    def _draw_axes(self, painter: QPainter, box: QRectF) -> None:
        metrics, taken = painter.fontMetrics(), QRectF()
        line = metrics.height()
        for axis in (self.across, self.up):
            for tick in axis.ticks:
                text = number_text(tick)
                room = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, line)
                if axis is self.across:
                    foot = self._place(box, tick, self.up.low)
                    end = QPointF(foot.x(), box.top())
                    room.moveCenter(foot + QPointF(0, line / 2 + 2))
                else:
                    foot = self._place(box, self.across.low, tick)
                    end = QPointF(box.right(), foot.y())
                    room.moveCenter(foot - QPointF(room.width() / 2, 0))
                painter.setPen(self.ink(0.12))
                painter.drawLine(foot, end)
                if not room.intersects(taken) and room.right() <= self.width() + 3:
                    painter.setPen(self.ink())
                    painter.drawText(room, CENTRED, text)
                    taken = room
        painter.setPen(self.ink(0.5))
        painter.drawRect(box)
        painter.setPen(self.ink())
        for axis, angle, room in (
            (self.across, 0, QRectF(0, self.height() - line - 2, self.width(), line)),
            (self.up, -90, QRectF(-self.height(), 1, self.height(), line)),
        ):
            text = metrics.elidedText(axis.label, Qt.TextElideMode.ElideRight, int(room.width()))
            painter.rotate(angle)
            painter.drawText(room, CENTRED, text)
            painter.rotate(-angle)


def guide(x: Sequence[float], y: Sequence[float], colour: str = "#8a8a8a") -> Series:
    return Series(np.array(x), np.array(y), colour, is_line=True)
