"""What the model says at a clicked place, and which samples say it."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsMapToolEmitPoint, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ....algorithms.estimate.quantiles import quantile_field
from ....algorithms.wording import percent
from ...canvas_shapes import CanvasShapes, Shape
from ...plot import COLOURS, Series
from ...text import number_text, tr
from ...workspace import Workspace
from ..runner import Outcome, Runner
from .chart import Axis, Chart, guide
from .parts import TEMPORARY, first_row, layer_of, measure_of, say, table, words
from .trials import Recipe

_PERCENTS = (1, 2, *range(5, 100, 5), 98, 99)
_MOST_SHOWN = 30
_ICONS = QgsRubberBand.IconType


class PointView(QWidget):
    def __init__(self, canvas: QgsMapCanvas, workspace: Workspace) -> None:
        super().__init__()
        self._canvas, self._workspace, self.runner = canvas, workspace, Runner(self)
        self.marks = CanvasShapes(canvas)
        #: In the CRS that the samples' distances are measured in.
        self._place: tuple[QgsPointXY, QgsCoordinateReferenceSystem] | None = None
        self._earlier_tool: QgsMapTool | None = None
        self.button = QPushButton(tr("Click a place on the map"), checkable=True)
        self.button.clicked.connect(self.use_tool)
        # While the tool is in hand, the button's room is needed for the answer.
        self.button.toggled.connect(self.button.setHidden)
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.setParent(self)
        self.tool.setButton(self.button)
        self.tool.canvasClicked.connect(lambda point, _: self._pick(point))
        self.finding, self.warnings, self.meaning = words(is_bold=True), words(), words()
        self.chart, self.table = Chart(), table([tr("Row"), tr("Value"), tr("Weight")])
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.runner.failed.connect(lambda problem: say(self.finding, problem))
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        pair = QHBoxLayout()
        pair.addWidget(self.chart, 1)
        pair.addWidget(self.table, 1)
        for each in (self.button, self.finding, self.warnings):
            column.addWidget(each)
        column.addLayout(pair, 1)
        column.addWidget(self.meaning)
        column.addStretch()
        self.stop()

    def use_tool(self, is_on: bool) -> None:
        if is_on and self._canvas.mapTool() is not self.tool:
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self.tool)
        elif not is_on and self._canvas.mapTool() is self.tool:
            self._canvas.unsetMapTool(self.tool)
            if self._earlier_tool is not None and not sip.isdeleted(self._earlier_tool):
                self._canvas.setMapTool(self._earlier_tool)

    def stop(self) -> None:
        """What is shown holds for one model, so it goes with that."""
        self.runner.cancel()
        self.marks.clear()
        self._place = None
        for each in (self.finding, self.warnings, self.chart, self.table):
            each.hide()
        say(self.meaning, tr("Click the map for the estimate there, and the samples behind it."))

    def _pick(self, point: QgsPointXY) -> None:
        self.stop()
        workspace = self._workspace
        if workspace.loaded is None:
            say(self.finding, tr("Choose the samples in step 1 first."))
            return
        crs, shown = workspace.loaded.site.crs, self._canvas.mapSettings().destinationCrs()
        if not shown.isValid():
            shown = workspace.layer.crs()
        try:
            point = QgsCoordinateTransform(shown, crs, QgsProject.instance()).transform(point)
        except QgsCsException:
            say(self.finding, tr("That place is beyond the reach of the samples' CRS."))
            return
        self._place = point, crs
        self._mark([])
        say(self.finding, tr("Estimating…"))
        given = {**workspace.sample_parameters(), **Recipe.of(workspace).parameters()}
        given.update(TARGETS=_as_layer(point, crs), THRESHOLD=workspace.decision.threshold)
        given.update(QUANTILES=", ".join(str(each / 100) for each in _PERCENTS))
        given.update(OUTPUT=TEMPORARY, WEIGHTS=TEMPORARY)
        self.runner.run("mscale:predictpoints", given, self._take)

    def _mark(self, shapes: list[Shape]) -> None:
        if self._place is not None:
            point, crs = self._place
            cross = Shape(np.array([[point.x(), point.y()]]), "#000000", 2, True, _ICONS.ICON_X, 12)
            self.marks.show([*shapes, cross], crs)

    def _take(self, outcome: Outcome) -> None:
        # The place is in the samples' CRS, even where `_as_layer` cannot name that.
        said = [text for text in outcome.warnings if "has a CRS" not in text]
        say(self.warnings, "\n".join(f"⚠ {text}" for text in said))
        found = first_row(outcome, "OUTPUT")
        if math.isnan(found["estimate"]):
            say(self.finding, tr("There is no estimate here."))
            return
        self._show_distribution(found)
        self._show_weights(outcome)

    def _show_distribution(self, found: dict[str, float]) -> None:
        measure, level = measure_of(self._workspace), self._workspace.decision.threshold
        estimate, low, high = (number_text(found[key], 3) for key in ("estimate", "q5", "q95"))
        text = tr("Estimate {0}; 90 % interval {1} to {2}.")
        text = text.format(measure.amount(estimate), low, measure.amount(high))
        chance = tr("Set an action level in step 1 for the probability above it.")
        if level is not None:
            share = found["probability"]
            share_text = tr("over 99\u00a0%") if 0.995 <= share < 1 else percent(share)
            chance = tr("Probability above {0}: {1}.")
            chance = chance.format(measure.amount(number_text(level, 10)), share_text)
        say(self.finding, text, chance)
        values = np.array([found[quantile_field(each / 100)] for each in _PERCENTS])
        across = Axis.spanning(measure.heading(measure.name), values)
        series = [Series(values, np.array(_PERCENTS[::-1]), COLOURS[0], is_line=True)]
        if level is not None and across.low <= level <= across.high:
            series.append(guide((level, level), (0, 100), COLOURS[1]))
        self.chart.plot(series, across, Axis(tr("Chance above (%)"), 0, 100))
        self.chart.show()

    def _show_weights(self, outcome: Outcome) -> None:
        layer = layer_of(outcome, "WEIGHTS")
        largest = [each for each, _ in zip(layer.getFeatures(), range(_MOST_SHOWN))]
        self.table.clear()
        shapes = []
        for each in largest:
            value = "<" * each["non_detect"] + number_text(each["value"])
            weight = each["weight"]
            QTreeWidgetItem(self.table, [str(each["sample"]), value, number_text(weight, 3)])
            size = max(round(32 * math.sqrt(abs(weight / largest[0]["weight"]))), 6)
            colour, icon = (
                ("#c0e8431a", _ICONS.ICON_CIRCLE)
                if weight > 0
                else ("#000000", _ICONS.ICON_FULL_DIAMOND)
            )
            shapes.append(
                Shape(np.array([[*each.geometry().asPoint()]]), colour, 1, True, icon, size)
            )
        self._mark(shapes)
        self.table.show()
        key = tr("The {0} largest of {1} weights: red is positive, black negative.")
        key = key.format(len(largest), layer.featureCount())
        say(self.meaning, key, outcome.results["WEIGHTS_MEANING"])


def _as_layer(point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> str:
    """A virtual layer needs no file, so that the history's entry can be run again at any time."""
    uri = f"virtual://?query=SELECT MakePoint({point.x()!r}, {point.y()!r}) AS place"
    authority, _, code = crs.authid().partition(":")
    return f"{uri}&geometry=place:point:{code}" if authority == "EPSG" else uri
