"""The `mscale` Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .base import plugin_icon
from .constrained_kriging import ConstrainedKrigingAlgorithm
from .dependencies import FOR_MAPS, FOR_REPORTS, advice_on_missing
from .exceedance import ExceedanceAlgorithm
from .multiscale import MScaleAlgorithm
from .ordinary_kriging import OrdinaryKrigingAlgorithm
from .predict_points import PredictPointsAlgorithm
from .variogram import VariogramAlgorithm

ALGORITHMS = (
    ConstrainedKrigingAlgorithm,
    ExceedanceAlgorithm,
    MScaleAlgorithm,
    OrdinaryKrigingAlgorithm,
    PredictPointsAlgorithm,
    VariogramAlgorithm,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "mscale"

    def name(self) -> str:
        return "M-Scale Geostatistics"

    def icon(self) -> QIcon:
        return plugin_icon()

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def warningMessage(self) -> str:
        return advice_on_missing(FOR_MAPS + FOR_REPORTS)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]
