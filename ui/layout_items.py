"""The items of a print layout. Lengths are in millimetres, from the corner of a page."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from qgis import core as qgs
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

_MILLIMETRES_PER_POINT = 25.4 / 72
_LEGEND_LETTERS = 42


class Box(NamedTuple):
    page: int
    left: float
    top: float
    width: float
    height: float = 0.0


def place(item: qgs.QgsLayoutItem, name: str, box: Box) -> None:
    item.setId(name)
    if item.scene() is None:
        item.layout().addLayoutItem(item)
    item.attemptResize(qgs.QgsLayoutSize(box.width, box.height))
    item.attemptMove(qgs.QgsLayoutPoint(box.left, box.top), page=box.page)


def font(points: float, is_bold: bool = False) -> QFont:
    found = QFont(qgs.QgsApplication.font().family())
    found.setPointSizeF(points)
    found.setBold(is_bold)
    return found


def text_format(points: float, is_bold: bool = False) -> qgs.QgsTextFormat:
    return qgs.QgsTextFormat.fromQFont(font(points, is_bold))


def literal(text: str) -> str:
    """Users' text for a label, which would run [% ... %] and cannot wrap within a word."""
    text = re.sub(r"(\[(?=%)|\$(?=CURRENT_DATE))", "\\1\u2060", text)
    return re.sub(r"(\S{40})(?=\S{8})", r"\1 ", text)


def add_label(
    layout: qgs.QgsLayout, name: str, text: str, box: Box, points: float, is_bold: bool = False
) -> qgs.QgsLayoutItemLabel:
    """As tall as its text, unless the box has a height."""
    label = qgs.QgsLayoutItemLabel(layout)
    label.setText(text)
    # QGIS 3.24 replaced the font with a text format.
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(text_format(points, is_bold))
    else:
        label.setFont(font(points, is_bold))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    large = font(points, is_bold)
    large.setPixelSize(100)
    scale = points * _MILLIMETRES_PER_POINT / 100
    # Measured a little narrower, as QGIS's versions wrap differently.
    room = QRectF(0, 0, 0.95 * box.width / scale, 1e6)
    needed = QFontMetricsF(large).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text).height()
    place(label, name, box._replace(height=box.height or 1.04 * needed * scale + 1))
    return label


def add_map(
    layout: qgs.QgsLayout, layers: Sequence[qgs.QgsMapLayer], box: Box
) -> qgs.QgsLayoutItemMap:
    """In the CRS and round the extent of the last layer, which is the lowest."""
    view = qgs.QgsLayoutItemMap(layout)
    place(view, "Map", box)
    view.setCrs(layers[-1].crs())
    view.setLayers(list(layers))
    view.setKeepLayerSet(True)
    view.setFrameEnabled(True)
    extent = qgs.QgsRectangle(layers[-1].extent())
    extent.scale(1.08)
    view.zoomToExtent(extent)
    return view


def add_scale_bar(view: qgs.QgsLayoutItemMap, box: Box) -> None:
    bar = qgs.QgsLayoutItemScaleBar(view.layout())
    bar.setLinkedMap(view)
    bar.setStyle("Single Box")
    units = view.layers()[-1].crs().mapUnits()
    bar.setUnits(units)
    bar.setUnitLabel(qgs.QgsUnitTypes.toAbbreviatedString(units) or "map units")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    # QGIS 3.40 moved the modes.
    modes = getattr(qgs.Qgis, "ScaleBarSegmentSizeMode", None)
    bar.setSegmentSizeMode(
        modes.FitWidth if modes else qgs.QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth
    )
    bar.setMinimumBarWidth(box.width / 3)
    bar.setMaximumBarWidth(box.width)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(8))
    place(bar, "Scale bar", box)
    bar.update()
    bar.resizeToMinimumWidth()


def add_north_arrow(view: qgs.QgsLayoutItemMap, box: Box) -> None:
    arrow = qgs.QgsLayoutItemPicture(view.layout())
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(view)
    place(arrow, "North arrow", box)


def add_legend(view: qgs.QgsLayoutItemMap, box: Box) -> None:
    legend = qgs.QgsLayoutItemLegend(view.layout())
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    legend.setBackgroundEnabled(False)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(3)
    styles = qgs.QgsLegendStyle.Style
    for part, is_bold in ((styles.Subgroup, True), (styles.SymbolLabel, False)):
        style = legend.rstyle(part)
        if hasattr(style, "setTextFormat"):
            style.setTextFormat(text_format(7, is_bold))
        else:
            style.setFont(font(7, is_bold))
    legend.rstyle(styles.Symbol).setMargin(qgs.QgsLegendStyle.Side.Top, 1.2)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in view.layers():
        node = root.addLayer(layer)
        node.setCustomProperty("legend/title-label", literal_lines(layer.name(), 34))
        rows = legend.model().layerLegendNodes(node)
        labels = [str(row.data(Qt.ItemDataRole.DisplayRole)) for row in rows]
        for index, label in enumerate(labels):
            if len(label) > _LEGEND_LETTERS:
                wrapped = literal_lines(label, _LEGEND_LETTERS)
                qgs.QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, wrapped)
        # Newer QGIS heads a raster's classes with the name of its band.
        if labels and labels[0].startswith(
            qgs.QgsApplication.translate("QgsRasterInterface", "Band")
        ):
            qgs.QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, len(labels))))
        legend.model().refreshLayerLegend(node)
    place(legend, "Legend", box)


def literal_lines(text: str, letters: int) -> str:
    return textwrap.fill(literal(text), letters, max_lines=4, placeholder="…")


def add_table(
    layout: qgs.QgsLayout,
    layer: qgs.QgsVectorLayer,
    columns: Sequence[tuple[str, str, float]],
    most_rows: int,
    box: Box,
) -> None:
    """Columns are a heading, an expression and a share of the width. The first sorts the rows."""
    table = qgs.QgsLayoutItemAttributeTable.create(layout)
    layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    made = []
    for heading, expression, share in columns:
        made.append(qgs.QgsLayoutTableColumn(heading))
        made[-1].setAttribute(expression)
        made[-1].setWidth(share * (box.width - 2.3 * len(columns)))
        made[-1].setHAlignment(Qt.AlignmentFlag.AlignRight)
    table.setColumns(made)
    table.setSortColumns(made[:1])
    table.setMaximumNumberOfFeatures(most_rows)
    table.setHeaderTextFormat(text_format(8, is_bold=True))
    table.setContentTextFormat(text_format(8))
    table.setGridStrokeWidth(0.1)
    table.setVerticalGrid(False)
    table.setWrapBehavior(qgs.QgsLayoutTable.WrapBehavior.WrapText)
    table.setHeaderMode(qgs.QgsLayoutTable.HeaderMode.AllFrames)
    frame = qgs.QgsLayoutFrame(layout, table)
    table.addFrame(frame)
    place(frame, "Patches", box)
    table.setResizeMode(qgs.QgsLayoutMultiFrame.ResizeMode.RepeatUntilFinished)
