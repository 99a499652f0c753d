"""The `mscale` Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon

from .decide.assess import AssessAlgorithm
from .decide.delineate import DelineateAlgorithm
from .decide.depth_summary import DepthSummaryAlgorithm
from .decide.exceedance import ExceedanceAlgorithm
from .decide.exposure_units import ExposureUnitsAlgorithm
from .decide.split_nugget import SplitNuggetAlgorithm
from .estimate.methods import METHODS
from .estimate.polygon_means import PolygonMeansAlgorithm
from .estimate.predict_points import PredictPointsAlgorithm
from .estimate.simulate import SimulateAlgorithm
from .explore.data_report import DataReportAlgorithm
from .explore.explore_variogram import ExploreVariogramAlgorithm
from .explore.import_samples import ImportSamplesAlgorithm
from .explore.scale_structure import ScaleStructureAlgorithm
from .explore.screen_analytes import ScreenAnalytesAlgorithm
from .explore.variogram import VariogramAlgorithm
from .framework.algorithm import plugin_icon
from .framework.dependencies import FOR_MAPS, FOR_REPORTS, advice_on_absent
from .framework.writing import formats
from .sampling.design_study import DesignStudyAlgorithm
from .sampling.evaluate_design import EvaluateDesignAlgorithm
from .sampling.first_design import FirstDesignAlgorithm
from .sampling.next_samples import NextSamplesAlgorithm
from .validate.cross_validate import CrossValidateAlgorithm

ALGORITHMS = (
    *METHODS.values(),
    AssessAlgorithm,
    CrossValidateAlgorithm,
    DataReportAlgorithm,
    DelineateAlgorithm,
    DepthSummaryAlgorithm,
    DesignStudyAlgorithm,
    EvaluateDesignAlgorithm,
    ExceedanceAlgorithm,
    ExploreVariogramAlgorithm,
    ExposureUnitsAlgorithm,
    ImportSamplesAlgorithm,
    FirstDesignAlgorithm,
    NextSamplesAlgorithm,
    PolygonMeansAlgorithm,
    PredictPointsAlgorithm,
    ScaleStructureAlgorithm,
    ScreenAnalytesAlgorithm,
    SimulateAlgorithm,
    SplitNuggetAlgorithm,
    VariogramAlgorithm,
)


class Provider(QgsProcessingProvider):
    #: The results of an assess run that made a PDF and loads its layers, from the run's thread.
    assessed_for_print = pyqtSignal(object)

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
        return advice_on_absent(FOR_MAPS + FOR_REPORTS)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(formats.RASTERS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this in place of the above."""
        return [(driver, extension) for extension, driver in formats.RASTERS.items()]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(formats.LAYERS)

    def supportedOutputTableExtensions(self) -> list[str]:
        return list(formats.TABLES)
