"""Symbols and labels for patches, contours, and samples beside an action level."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRuleBasedLabeling,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ....core.decisions.exceeding import BELOW, EXCEEDING, NOT_DETECTED, UNDECIDED
from .palettes import SCREENING_COLOURS
from .style import Style
from .symbols import haloed_labels

# QGIS 3.26 moved the placements.
_PLACEMENT = getattr(Qgis, "LabelPlacement", None) or QgsPalLayerSettings.Placement
PATCH_COLOUR = "#1f3fe0"


class _SavedStyle(Style):
    @property
    def is_saved(self) -> bool:
        return True


@dataclass(frozen=True)
class PatchStyle(_SavedStyle):
    """Open, so that the map beneath stays visible."""

    def apply(self, layer: QgsVectorLayer) -> None:
        look = {"style": "no", "outline_color": PATCH_COLOUR, "outline_width": "0.45"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look)))
        labels = haloed_labels("'Patch ' || \"patch\"", 9, is_bold=True, colour=PATCH_COLOUR)
        labels.isExpression, labels.centroidInside, labels.priority = True, True, 10
        labels.placement, labels.dist = _PLACEMENT.AroundPoint, 1.5
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)


@dataclass(frozen=True)
class ContourStyle(_SavedStyle):
    def apply(self, layer: QgsVectorLayer) -> None:
        categories, rules = [], QgsRuleBasedLabeling.Rule(None)
        for flag, name, colour, width in (
            (1, "Estimate at the action level", "black", "0.7"),
            (0, "Other levels", "#404040", "0.18"),
        ):
            line = QgsLineSymbol.createSimple({"color": colour, "width": width})
            categories.append(QgsRendererCategory(flag, line, name))
            labels = haloed_labels("label", 8.5 if flag else 7, bool(flag), colour)
            labels.placement, labels.labelPerPart = _PLACEMENT.Line, True
            labels.priority, labels.minFeatureSize = 8 if flag else 3, 25
            rule = QgsRuleBasedLabeling.Rule(labels, 0, 0, f'"is_action" = {flag}', name)
            rules.appendChild(rule)
        layer.setRenderer(QgsCategorizedSymbolRenderer("is_action", categories))
        layer.setLabeling(QgsRuleBasedLabeling(rules))
        layer.setLabelsEnabled(True)


@dataclass(frozen=True)
class StatusStyle(_SavedStyle):
    def apply(self, layer: QgsVectorLayer) -> None:
        categories: list[QgsRendererCategory] = []
        unsure = SCREENING_COLOURS["inconclusive"]
        for level, (status, label, shape, colour, size) in enumerate(
            (
                (NOT_DETECTED, "Not detected", "square", "#b3b3b3", "1.7"),
                (BELOW, "At or below the action level", "circle", "white", "1.9"),
                (UNDECIDED, "Not detected, limit above the action level", "diamond", unsure, "2.8"),
                (EXCEEDING, "Above the action level", "triangle", "black", "2.9"),
            )
        ):
            edge = "white" if colour == "black" else "black"
            symbol = QgsMarkerSymbol.createSimple(
                {"name": shape, "color": colour, "size": size, "outline_color": edge}
            )
            # A clean sample must not hide an exceeding one from the same place.
            symbol.symbolLayer(0).setRenderingPass(level)
            categories.insert(0, QgsRendererCategory(status, symbol, label))
        renderer = QgsCategorizedSymbolRenderer("status", categories)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)
        # Labels of other layers then keep clear of the samples.
        obstacles = QgsPalLayerSettings()
        obstacles.drawLabels = False
        layer.setLabeling(QgsVectorLayerSimpleLabeling(obstacles))
        layer.setLabelsEnabled(True)
