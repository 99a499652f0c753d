"""Outlines and points on the map canvas, which follow its CRS and leave nothing behind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor


@dataclass(frozen=True, eq=False)
class Shape:
    """Rows of x, y: a line through them, or a mark at each."""

    points: np.ndarray
    colour: str
    width: int = 2
    as_marks: bool = False
    #: Of marks, with their size in pixels.
    icon: QgsRubberBand.IconType = QgsRubberBand.IconType.ICON_CIRCLE
    size: int = 5


class CanvasShapes:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._shapes: Sequence[Shape] = ()
        self._crs: QgsCoordinateReferenceSystem | None = None
        self._bands: list[QgsRubberBand] = []

    def show(self, shapes: Sequence[Shape], crs: QgsCoordinateReferenceSystem | None) -> None:
        if shapes and not self._shapes:
            self._canvas.destinationCrsChanged.connect(self._draw)
        elif self._shapes and not shapes:
            self._canvas.destinationCrsChanged.disconnect(self._draw)
        self._shapes, self._crs = shapes, crs
        self._draw()

    def clear(self) -> None:
        self.show((), None)

    def _draw(self) -> None:
        for band in self._bands:
            self._canvas.scene().removeItem(band)
            sip.delete(band)
        self._bands = [self._band(shape) for shape in self._shapes]

    def _band(self, shape: Shape) -> QgsRubberBand:
        kinds, points = QgsWkbTypes.GeometryType, [QgsPointXY(*p) for p in shape.points.tolist()]
        make = QgsGeometry.fromMultiPointXY if shape.as_marks else QgsGeometry.fromPolylineXY
        band = QgsRubberBand(
            self._canvas, kinds.PointGeometry if shape.as_marks else kinds.LineGeometry
        )
        band.setColor(QColor(shape.colour))
        band.setSecondaryStrokeColor(QColor("white"))
        band.setWidth(shape.width)
        band.setIcon(shape.icon)
        band.setIconSize(shape.size)
        try:
            band.setToGeometry(make(points), self._crs)
        except QgsCsException:
            band.hide()  # The canvas's CRS does not reach this site.
        return band
