"""A widget that Qt itself paints: quick, sharp at any scale, and in the theme's colours."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

CENTRED = Qt.AlignmentFlag.AlignCenter


class Drawing(QWidget):
    """Shows `placeholder` while it has nothing to draw."""

    def __init__(self, placeholder: str = "") -> None:
        super().__init__()
        self.placeholder = placeholder
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def is_empty(self) -> bool:
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def ink(self, opacity: float = 1.0) -> QColor:
        # QGIS's dark themes set the ground by style sheet, and leave the palette's text black.
        is_dark = self.palette().color(QPalette.ColorRole.Base).lightness() < 128
        colour = QColor("#e0e0e0" if is_dark else "#1c1c1c")
        colour.setAlphaF(opacity)
        return colour

    def minimumSizeHint(self) -> QSize:
        return QSize(180, 130)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Base))
            painter.setPen(self.ink())
            if self.is_empty:
                painter.drawText(QRectF(self.rect()), CENTRED, self.placeholder)
            else:
                self.draw(painter)
        finally:
            painter.end()


def on_screen(points: np.ndarray, centre: QPointF, scale: float) -> QPolygonF:
    """Rows of east, north about `centre`."""
    return QPolygonF([centre + QPointF(x * scale, -y * scale) for x, y in points.tolist()])
