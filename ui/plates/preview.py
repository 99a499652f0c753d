"""The plates to scale, round their target."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.io.styles.palettes import round_breaks
from ...core import Plate
from ..drawing import Drawing, on_screen
from ..text import number_text, tr
from .plate_table import plate_colour

SECTOR_COLOUR = "#999999"


class PlatePreview(Drawing):
    """Sizes span orders of magnitude, so the view fits the plate in `focus`."""

    def __init__(self) -> None:
        super().__init__(tr("The plates appear here."))
        self.plates: Sequence[Plate] = ()
        #: For each ring, its samples as rows of east, north from the target.
        self.members: Sequence[np.ndarray] = ()
        #: Where the lines between sectors end.
        self.edges = np.empty((0, 2))
        self.focus, self.unit = 0, ""
        self.setAccessibleName(tr("Preview of the plates"))

    @property
    def is_empty(self) -> bool:
        return not self.plates

    def draw(self, painter: QPainter) -> None:
        focus = min(self.focus, len(self.plates) - 1)
        reach = 1.25 * float(np.abs(self.plates[focus].outline()).max())
        centre = QPointF(self.width() / 2, self.height() / 2)
        scale = min(self.width(), self.height()) / 2 / reach
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(SECTOR_COLOUR), 1, Qt.PenStyle.DashLine))
        for end in self.edges:
            shown = end * min(1.0, 10 * reach / float(np.hypot(*end)))
            painter.drawPolyline(on_screen(np.array([0 * end, shown]), centre, scale))
        for index, plate in enumerate(self.plates):
            if plate.diameter < 100 * reach:
                painter.setPen(QPen(QColor(plate_colour(index)), 3 if index == focus else 1.5))
                painter.drawPolygon(on_screen(plate.outline(), centre, scale))
        for index, points in enumerate(self.members):
            pen = QPen(QColor(plate_colour(index)), 6, cap=Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawPoints(
                on_screen(points[np.abs(points).max(axis=1) < 3 * reach], centre, scale)
            )
        painter.setPen(QPen(self.ink(), 1.5))
        for arm in (QPointF(5, 0), QPointF(0, 5)):
            painter.drawLine(centre - arm, centre + arm)
        length, corner = round_breaks(0, 3 * reach)[1], QPointF(10, self.height() - 10)
        painter.drawLine(corner, corner + QPointF(length * scale, 0))
        painter.drawText(corner - QPointF(0, 6), f"{number_text(length)} {self.unit}")
        painter.drawText(QPointF(10, 6 + self.fontMetrics().ascent()), tr("↑ North"))
