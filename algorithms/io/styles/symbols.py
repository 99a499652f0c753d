"""Symbols for points and polygons."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .palettes import SCREENING_COLOURS, SERIES_COLOURS
from .style import Style


def haloed_labels(
    field: str, size: float, is_bold: bool = False, colour: str = "black"
) -> QgsPalLayerSettings:
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    font = text.font()
    font.setBold(is_bold)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(colour))
    labels.setFormat(text)
    labels.fieldName = field
    return labels


@dataclass(frozen=True)
class NumberedStyle(Style):
    """Planned samples, drawn with their numbers."""

    field: str

    def apply(self, layer: QgsVectorLayer) -> None:
        look = {
            "name": "diamond",
            "color": SERIES_COLOURS[1],
            "outline_color": "white",
            "size": "3.2",
        }
        layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look)))
        labels = haloed_labels(self.field, 8)
        labels.dist = 1.2
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)


@dataclass(frozen=True)
class OutlierStyle(Style):
    def apply(self, layer: QgsVectorLayer) -> None:
        categories = []
        for value, label, shape, colour, size in (
            ("overall", "Outlier overall", "triangle", SERIES_COLOURS[1], "4"),
            ("local", "Outlier among its neighbours", "diamond", SERIES_COLOURS[4], "4"),
            ("no", "No outlier", "circle", SERIES_COLOURS[0], "1.8"),
            ("", "Not read", "circle", "#ffffff", "1.8"),
        ):
            symbol = QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": size})
            categories.append(QgsRendererCategory(value, symbol, label))
        # The field is added last, but a clash may have changed its name.
        layer.setRenderer(QgsCategorizedSymbolRenderer(layer.fields().names()[-1], categories))


@dataclass(frozen=True)
class ScreeningStyle(Style):
    def apply(self, layer: QgsVectorLayer) -> None:
        categories: list[QgsRendererCategory] = []
        for level, (value, label, shape, size) in enumerate(
            (
                ("not compared", "Not compared", "circle", "1.8"),
                ("below", "No limit exceeded", "circle", "2"),
                ("inconclusive", "Inconclusive", "diamond", "3.4"),
                ("exceeds", "Exceeds a limit", "triangle", "4"),
            )
        ):
            look = {"name": shape, "color": SCREENING_COLOURS.get(value, "white"), "size": size}
            symbol = QgsMarkerSymbol.createSimple(look)
            # A clean sample must not hide an exceeding one from the same borehole.
            symbol.symbolLayer(0).setRenderingPass(level)
            categories.insert(0, QgsRendererCategory(value, symbol, label))
        renderer = QgsCategorizedSymbolRenderer(layer.fields().names()[-1], categories)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)


def _fill(colour: str | None) -> QgsFillSymbol:
    """Hatched if there is no colour."""
    look = {"color": colour} if colour else {"style": "b_diagonal", "color": "black"}
    width = "0.15" if colour else "0.4"
    return QgsFillSymbol.createSimple({**look, "outline_color": "black", "outline_width": width})


@dataclass(frozen=True)
class ZoneStyle(Style):
    """Hatched, so that the map beneath stays visible."""

    def apply(self, layer: QgsVectorLayer) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(_fill(None)))


@dataclass(frozen=True)
class OutlineStyle(Style):
    def apply(self, layer: QgsVectorLayer) -> None:
        look = {"style": "no", "outline_color": "black", "outline_width": "0.8"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look)))


@dataclass(frozen=True)
class CategoryStyle(Style):
    """A colour, or hatching for None, for each text in a field."""

    field: str
    colours: dict[str, str | None]

    def apply(self, layer: QgsVectorLayer) -> None:
        classes = [QgsRendererCategory(text, _fill(c), text) for text, c in self.colours.items()]
        renderer = QgsCategorizedSymbolRenderer(self.field, classes)
        # Later classes are drawn on top, in whatever order the provider gives the features.
        for level in range(len(classes)):
            symbol = classes[level].symbol().clone()
            symbol.symbolLayer(0).setRenderingPass(level)
            renderer.updateCategorySymbol(level, symbol)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)
        layer.setOpacity(0.8)
