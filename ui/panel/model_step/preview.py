"""A coarse map that follows the model."""

from __future__ import annotations

import itertools
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QRectF, QSize, QTemporaryDir
from qgis.PyQt.QtGui import QColor, QLinearGradient, QPainter
from qgis.PyQt.QtWidgets import QCheckBox, QSizePolicy, QVBoxLayout, QWidget

from ....algorithms.io.layers.features import as_geometry
from ....algorithms.io.samples.site import Site
from ....algorithms.io.styles.ramps import estimate_style
from ....core import InputError
from ....core.geometry.hull import widened_hull
from ...drawing import CENTRED, Drawing
from ...skew import is_skewed, wants_log
from ...state.parameters import of_decision
from ...text import number_text, tr
from ...workspace import Workspace
from ..runner import Outcome, Runner
from .parts import measure_of, say, words
from .preview_layer import PreviewLayer
from .trials import Recipe

_CELLS_ALONG = 64


class Legend(Drawing):
    def __init__(self) -> None:
        super().__init__()
        self.stops: list[tuple[float, QColor]] = []
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    @property
    def is_empty(self) -> bool:
        return not self.stops

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 10)

    minimumSizeHint = sizeHint

    def draw(self, painter: QPainter) -> None:
        width, free_from = self.width() / len(self.stops), -np.inf
        ramp = QLinearGradient(0, 0, self.width(), 0)
        for index, (value, colour) in enumerate(self.stops):
            ramp.setColorAt((index + 0.5) / len(self.stops), colour)
            text = number_text(value)
            room = QRectF(0, 9, self.fontMetrics().horizontalAdvance(text) + 4, self.height() - 9)
            centred = (index + 0.5) * width - room.width() / 2
            room.moveLeft(min(max(centred, 0), self.width() - room.width()))
            if room.left() >= free_from:
                painter.drawText(room, CENTRED, text)
                free_from = room.right()
        painter.fillRect(QRectF(0, 0, self.width(), 9), ramp)


class Preview(QWidget):
    """An average takes seconds to draw, so a single model is mapped first, or instead."""

    def __init__(self, canvas: QgsMapCanvas, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.runner = workspace, Runner(self)
        self.runner.failed.connect(self._fail)
        self.on_canvas = PreviewLayer(canvas)
        self._folder, self._numbers = QTemporaryDir(), itertools.count()
        self.switch, self.legend, self.status = QCheckBox(checked=True), Legend(), words()
        self.switch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.switch.clicked.connect(lambda: self.follow())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for widget in (self.switch, self.legend, self.status):
            column.addWidget(widget)

    def follow(self) -> None:
        workspace = self._workspace
        title = measure_of(workspace).heading(tr("Preview on the map"))
        self.switch.setText(title.replace("&", "&&"))
        if workspace.loaded is None or not self.switch.isChecked():
            self.stop()
            return
        recipe, site = Recipe.of(workspace), workspace.loaded.site
        self.on_canvas.caption(tr("The preview is out of date. Redrawing…"))
        say(self.status, "" if self.on_canvas.layer else tr("Drawing the preview…"))
        if recipe.own is None:
            self._draw_automatic(site)
            return
        if recipe.plates:
            name, caption = "mscale", tr("Coarse preview: M-Scale under your one model")
        else:
            name, caption = "ordinarykriging", tr("Coarse preview: kriging under your one model")
        caption += ".\n" + (
            tr("Not the result.")
            if recipe.is_known or recipe.plates
            else tr("Not the result, which averages over models and will differ.")
        )
        model = {k: v for k, v in recipe.parameters().items() if k not in ("METHOD", "UNCERTAINTY")}
        self._draw(site, name, model, caption)

    def _draw_automatic(self, site: Site) -> None:
        caption = tr("Coarse preview of the automatic average.\nNot the result.")
        average = partial(self._draw, site, "bayesiankriging", {}, caption)
        if np.ptp(site.samples.values) == 0:
            average()
            return
        caption = tr("First sketch, under one rough model.\nThe automatic average follows…")
        self._draw(site, "ordinarykriging", _rough_model(site), caption, average)

    def _draw(
        self,
        site: Site,
        name: str,
        model: dict[str, object],
        caption: str,
        then: Callable[[], None] | None = None,
    ) -> None:
        def take(outcome: Outcome) -> None:
            self._take(site, caption, outcome)
            if then is not None:
                then()

        given = {**self._workspace.sample_parameters(), **model}
        given["MASK"] = of_decision(self._workspace.decision)["MASK"] or _outline(site)
        given["CELL_SIZE"] = self._cell_size(site)
        given["ESTIMATE"] = self._folder.filePath(f"preview_{next(self._numbers)}.tif")
        self.runner.run(f"mscale:{name}", given, take, in_history=False)

    def stop(self) -> None:
        self.runner.cancel()
        self.on_canvas.clear()
        self.legend.hide()
        say(self.status)

    def _cell_size(self, site: Site) -> float:
        project, side = QgsProject.instance(), float(np.ptp(site.map_points, axis=0).max())
        if (mask := project.mapLayer(self._workspace.decision.mask_id)) is not None:
            # The algorithm will say what is wrong with such a mask.
            with suppress(QgsCsException):
                transform = QgsCoordinateTransform(mask.crs(), site.crs, project)
                box = transform.transformBoundingBox(mask.extent())
                side = side if box.isEmpty() else max(box.width(), box.height())
        return side / _CELLS_ALONG

    def _take(self, site: Site, caption: str, outcome: Outcome) -> None:
        path, values = Path(outcome.results["ESTIMATE"]), site.samples.values
        options = QgsRasterLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsRasterLayer(str(path), caption, "gdal", options)
        # The samples set the colours, so that only a change of the model changes them on the map.
        limits = float(values.min()), float(values.max())
        replace(estimate_style(caption, is_skewed(site)), limits=limits).apply(layer)
        self.on_canvas.show(layer)
        items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
        self.legend.stops = [(item.value, QColor(item.color)) for item in items]
        self.legend.show()
        self.legend.update()
        say(self.status)
        for earlier in path.parent.iterdir():
            if not earlier.name.startswith(path.name):
                with suppress(OSError):
                    earlier.unlink()

    def _fail(self, problem: str) -> None:
        self.stop()
        say(self.status, tr("There is no preview."), problem)


def _rough_model(site: Site) -> dict[str, object]:
    """By rule of thumb, since even one fit takes seconds when there are non-detects."""
    values, side = site.samples.values, np.ptp(site.samples.coordinates, axis=0).max()
    is_log = wants_log(site)
    sill = np.var(np.log(values) if is_log else values)
    text = f"nugget({sill / 10:g}) + exponential(sill={sill:g}, range={side / 2 or 1:g})"
    return {"TRANSFORM": "log" if is_log else "none", "MODEL_TEXT": text}


def _outline(site: Site) -> QgsVectorLayer | None:
    """What assess takes for the site when it is given no boundary."""
    feature = QgsFeature()
    try:
        feature.setGeometry(as_geometry(widened_hull(site.map_points)))
    except InputError:
        # The algorithm will say what is wrong with such samples.
        return None
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer("MultiPolygon", "outline", "memory", options)
    layer.setCrs(site.crs)
    layer.dataProvider().addFeatures([feature])
    return layer
