"""The variogram surface, under an ellipse with two handles."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtCore import QPoint, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPen

from ...algorithms.io.styles.palettes import ESTIMATE_COLOURS
from ...core import Ellipse, Plate
from ...core.variogram.empirical.surface import VariogramSurface
from ..drawing import CENTRED, Drawing, on_screen
from ..plot import COLOURS
from ..text import number_text, tr

_GRIP = 14
_KEY_STEP = 1.05
#: A handle that waits at the edge keeps its length until it is pulled within this share of it.
_PULLED_IN = 0.8


def range_outline(ellipse: Ellipse) -> np.ndarray:
    """Rows of east, north at the range in each direction."""
    along, across, _ = ellipse.lengths
    return Plate(2 * along, 2 * across, ellipse.azimuth).outline()


class SurfaceView(Drawing):
    #: The range along the azimuth, the range across it, and the azimuth.
    moved = pyqtSignal(float, float, float)

    def __init__(self) -> None:
        super().__init__(tr("The variogram surface appears here."))
        self.surface: VariogramSurface | None = None
        self.ellipse: Ellipse | None = None
        self._image, self._highest, self._unit = QImage(), 0.0, ""
        #: While dragging: the other axis's length, and this one's if it ends beyond the edge, or 0.
        self._drag: tuple[float, float] | None = None
        first, *inner, last = (QColor(colour) for colour in ESTIMATE_COLOURS)
        stops = [QgsGradientStop((i + 1) / (len(inner) + 1), c) for i, c in enumerate(inner)]
        self._ramp = QgsGradientColorRamp(first, last, False, stops)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Variogram surface and ellipse"))

    @property
    def is_empty(self) -> bool:
        return self.surface is None

    def show_surface(self, surface: VariogramSurface | None, unit: str = "") -> None:
        self.surface, self._unit = surface, unit
        if surface is not None:
            cells = surface.semivariance
            known = cells[np.isfinite(cells)]
            self._highest = float(np.quantile(known, 0.95)) if len(known) else 0.0
            self._image = QImage(cells.shape[1], cells.shape[0], QImage.Format.Format_ARGB32)
            self._image.fill(Qt.GlobalColor.transparent)
            for row, column in np.argwhere(np.isfinite(cells)).tolist():
                share = min(cells[row, column] / (self._highest or 1.0), 1.0)
                self._image.setPixelColor(column, row, self._ramp.color(share))
        self.update()

    def show_ellipse(self, ellipse: Ellipse | None) -> None:
        self.ellipse = ellipse
        self.update()

    def handles(self) -> list[QPointF]:
        """The ends of the major and the minor axis, or where they leave the surface."""
        if self.ellipse is None or self.surface is None:
            return []
        shares = np.minimum(self.surface.reach / np.array(self.ellipse.lengths[:2]), 1)
        ends = on_screen(range_outline(self.ellipse)[[0, 30]] * shares[:, None], *self.frame())
        # A polygon's own points are freed with it.
        return [QPointF(end) for end in ends]

    def frame(self) -> tuple[QPointF, float]:
        """Where the lag of zero is, and the pixels to a unit of distance."""
        line = self.fontMetrics().height()
        width, height = self.width() - 4 * line, self.height() - 2.6 * line
        reach = self.surface.reach if self.surface else 1.0
        scale = max(min(width, height), 20) / 2 / reach
        return QPointF(width / 2 + line / 2, self.height() / 2), scale

    def draw(self, painter: QPainter) -> None:
        (centre, scale), line = self.frame(), self.fontMetrics().height()
        reach = self.surface.reach if self.surface else 0.0
        half = QPointF(self._image.width(), self._image.height()) * (
            reach * scale / max(self._image.width(), self._image.height())
        )
        painter.drawImage(QRectF(centre - half, centre + half), self._image)
        across = 2 * centre.x()
        painter.drawText(QRectF(0, 2, across, line), CENTRED, tr("North"))
        edge = tr("{0} {1} from middle to edge").format(number_text(reach, 3), self._unit)
        painter.drawText(QRectF(0, self.height() - line - 2, self.width(), line), CENTRED, edge)
        self._draw_legend(painter, line)
        if self.ellipse is None:
            return
        painter.setBrush(Qt.BrushStyle.NoBrush)
        # A long ellipse must not cross the captions or the legend.
        painter.setClipRect(QRectF(0, 1.3 * line, across - line, self.height() - 2.6 * line))
        for colour, width in (("black", 4), ("white", 2)):
            painter.setPen(QPen(QColor(colour), width))
            painter.drawPolygon(on_screen(range_outline(self.ellipse), centre, scale))
        painter.setClipping(False)
        for handle, colour, length in zip(self.handles(), COLOURS, self.ellipse.lengths):
            painter.setPen(QPen(QColor(colour), 2.5))
            painter.drawLine(centre, handle)
            rim, fill = ("white", colour) if length <= reach else (colour, "white")
            painter.setPen(QPen(QColor(rim), 2))
            painter.setBrush(QColor(fill))
            painter.drawEllipse(handle, 7, 7)
        if self.hasFocus():
            painter.setPen(QPen(self.palette().highlight(), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(self.rect().adjusted(1, 1, -1, -1))

    def _draw_legend(self, painter: QPainter, line: int) -> None:
        left, top, height = self.width() - 3.8 * line, self.height() / 4, self.height() / 2
        for step in range(32):
            box = QRectF(left + 1.3 * line, top + height * step / 32, line, height / 32 + 1)
            painter.fillRect(box, self._ramp.color(1 - step / 31))
        for y, value in ((top - 1.2 * line, self._highest), (top + height + 3, 0.0)):
            painter.drawText(QRectF(left, y, 3.6 * line, line), CENTRED, number_text(value, 2))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        held = self._handle_at(event.pos())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if held is not None and self.ellipse and self.surface and is_left:
            own, other = self.ellipse.lengths[held], self.ellipse.lengths[1 - held]
            self._drag = other, own if own > self.surface.reach else 0.0

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None or self.surface is None:
            is_over = self._handle_at(event.pos()) is not None
            self.setCursor(Qt.CursorShape.OpenHandCursor if is_over else Qt.CursorShape.ArrowCursor)
            return
        centre, scale = self.frame()
        east, north = event.pos().x() - centre.x(), centre.y() - event.pos().y()
        length = float(f"{max(math.hypot(east, north), 3) / scale:.3g}")
        if length < _PULLED_IN * self.surface.reach:
            self._drag = self._drag[0], 0.0
        other, least = self._drag
        self.moved.emit(max(length, least), other, round(math.degrees(math.atan2(east, north))))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        turn = {Qt.Key.Key_Left: -5, Qt.Key.Key_Right: 5}.get(event.key(), 0)
        growth = {Qt.Key.Key_Up: _KEY_STEP, Qt.Key.Key_Down: 1 / _KEY_STEP}.get(event.key(), 1)
        if self.ellipse is None or (turn, growth) == (0, 1):
            super().keyPressEvent(event)
            return
        lengths = list(self.ellipse.lengths[:2])
        lengths[bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)] *= growth
        self.moved.emit(*lengths, self.ellipse.azimuth + turn)

    def _handle_at(self, position: QPoint) -> int | None:
        gaps = [(handle - QPointF(position)).manhattanLength() for handle in self.handles()]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= _GRIP else None
