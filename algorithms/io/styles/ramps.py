"""Colour ramps with round legends, for rasters and for a field of a layer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
)
from qgis.PyQt.QtGui import QColor

from ...measure import Measure
from .legend import estimate_legend
from .palettes import ESTIMATE_COLOURS, PROBABILITY_COLOURS, VARIANCE_COLOURS, round_breaks
from .style import Style

_NO_UNIT = Measure()
_DISCRETE = QgsColorRampShader.Type.Discrete
# The open ends of a layer's classes.
_FAR = 1e30


@dataclass(frozen=True)
class RampStyle(Style):
    """Colours band 1 of a raster, or the last field whose name starts with `field`."""

    colours: tuple[str, ...]
    logarithmic: bool = False
    limits: tuple[float, float] | None = None
    field: str = ""
    #: Outputs load in no fixed order, and a variance must not cover the map itself.
    is_hidden: bool = False
    #: Of the numbers in the legend.
    measure: Measure = _NO_UNIT
    #: With one, the map is drawn in classes that break at it, in place of `colours`.
    action_level: float | None = None

    @property
    def starts_hidden(self) -> bool:
        return self.is_hidden

    def apply(self, layer: QgsMapLayer) -> None:
        (self._colour_features if self.field else self._colour_raster)(layer)

    def _breaks(self, low: float, high: float) -> list[float]:
        return round_breaks(*(self.limits or (low, high)), self.logarithmic)

    def _label(self, *ends: float) -> str:
        return self.measure.amount(" – ".join(f"{end:,.10g}" for end in ends))

    def _ramp(self) -> QgsGradientColorRamp:
        first, *inner, last = (QColor(colour) for colour in self.colours)
        stops = [QgsGradientStop((i + 1) / (len(inner) + 1), c) for i, c in enumerate(inner)]
        return QgsGradientColorRamp(first, last, False, stops)

    def _colour_raster(self, layer: QgsMapLayer) -> None:
        statistics = layer.dataProvider().bandStatistics(1, sampleSize=1_000_000)
        if not statistics.minimumValue <= statistics.maximumValue:
            return
        low, high = statistics.minimumValue, statistics.maximumValue
        breaks, ramp = self._breaks(low, high), self._ramp()
        function = QgsColorRampShader(breaks[0], breaks[-1], self._ramp())
        if self.action_level is None:
            shares = np.linspace(0, 1, len(breaks)).tolist()
            items = [(v, ramp.color(share), self._label(v)) for v, share in zip(breaks, shares)]
        else:
            classes = estimate_legend(low, high, self.action_level, self.logarithmic)
            tops, colours = (*classes.breaks, math.inf), map(QColor, classes.colours)
            items = list(zip(tops, colours, classes.labels(self.measure)))
            function.setColorRampType(_DISCRETE)
        function.setColorRampItemList([QgsColorRampShader.ColorRampItem(*item) for item in items])
        legend = QgsColorRampLegendNodeSettings()
        legend.setUseContinuousLegend(False)
        function.setLegendSettings(legend)
        shader = QgsRasterShader(breaks[0], breaks[-1])
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
        renderer.setClassificationMin(breaks[0])
        renderer.setClassificationMax(breaks[-1])
        renderer.setShader(shader)
        layer.setRenderer(renderer)

    def _colour_features(self, layer: QgsMapLayer) -> None:
        # A clash or a shapefile may have changed the name's end.
        names = [name for name in layer.fields().names() if name.startswith(self.field[:10])]
        if not names:
            return
        index = layer.fields().lookupField(names[-1])
        low, high = layer.minimumValue(index), layer.maximumValue(index)
        if not all(isinstance(end, (int, float)) and math.isfinite(end) for end in (low, high)):
            return
        if self.action_level is None:
            breaks, ramp = self._breaks(low, high), self._ramp()
            colours = [ramp.color(share) for share in np.linspace(0, 1, len(breaks) - 1).tolist()]
            labels = list(map(self._label, breaks, breaks[1:]))
        else:
            legend = estimate_legend(low, high, self.action_level, self.logarithmic)
            breaks = [-_FAR, *legend.breaks, _FAR]
            colours, labels = list(map(QColor, legend.colours)), legend.labels(self.measure)
        classes = []
        for lower, upper, colour, label in zip(breaks, breaks[1:], colours, labels):
            symbol = QgsSymbol.defaultSymbol(layer.geometryType())
            symbol.setColor(colour)
            classes.append(QgsRendererRange(lower, upper, symbol, label))
        layer.setRenderer(QgsGraduatedSymbolRenderer(names[-1], classes))


@dataclass(frozen=True)
class ClassStyle(RampStyle):
    """For a raster of the numbers 1, 2, ... of `labels`."""

    labels: Sequence[str] = ()

    def apply(self, layer: QgsRasterLayer) -> None:
        ramp, last = self._ramp(), max(len(self.labels) - 1, 1)
        classes = [
            QgsPalettedRasterRenderer.Class(index + 1, ramp.color(index / last), label)
            for index, label in enumerate(self.labels)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))


@dataclass(frozen=True)
class BandStyle(RampStyle):
    band: int = 1

    def apply(self, layer: QgsRasterLayer) -> None:
        found = layer.dataProvider().bandStatistics(self.band, sampleSize=1_000_000)
        if found.minimumValue <= found.maximumValue:
            RampStyle.apply(replace(self, limits=(found.minimumValue, found.maximumValue)), layer)
            renderer = layer.renderer()
            # QGIS 3.38 renamed the method.
            (getattr(renderer, "setInputBand", None) or renderer.setBand)(self.band)


def estimate_style(
    title: str,
    logarithmic: bool = False,
    field: str = "",
    measure: Measure = _NO_UNIT,
    action_level: float | None = None,
) -> RampStyle:
    return RampStyle(
        title,
        ESTIMATE_COLOURS,
        logarithmic,
        field=field,
        measure=measure,
        action_level=action_level,
    )


def variance_style(title: str, logarithmic: bool = False, measure: Measure = _NO_UNIT) -> RampStyle:
    return RampStyle(title, VARIANCE_COLOURS, logarithmic, is_hidden=True, measure=measure)


def probability_style(measure: Measure, threshold: float) -> RampStyle:
    title = f"Probability that {measure.exceeds(threshold)}"
    return RampStyle(title, PROBABILITY_COLOURS, limits=(0.0, 1.0))
