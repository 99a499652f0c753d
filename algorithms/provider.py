"""The `mscale` Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .assess import AssessAlgorithm
from .base import plugin_icon
from .cokriging import CokrigingAlgorithm
from .constrained_kriging import ConstrainedKrigingAlgorithm
from .cross_validate import CrossValidateAlgorithm
from .data_report import DataReportAlgorithm
from .delineate import DelineateAlgorithm
from .dependencies import FOR_MAPS, FOR_REPORTS, advice_on_missing
from .depth_summary import DepthSummaryAlgorithm
from .design_study import DesignStudyAlgorithm
from .evaluate_design import EvaluateDesignAlgorithm
from .exceedance import ExceedanceAlgorithm
from .explore_variogram import ExploreVariogramAlgorithm
from .exposure_units import ExposureUnitsAlgorithm
from .first_design import FirstDesignAlgorithm
from .import_samples import ImportSamplesAlgorithm
from .indicator_kriging import IndicatorKrigingAlgorithm
from .inverse_distance import InverseDistanceAlgorithm
from .moving_average import MovingAverageAlgorithm
from .multiscale import MScaleAlgorithm
from .next_samples import NextSamplesAlgorithm
from .ordinary_kriging import OrdinaryKrigingAlgorithm
from .polygon_means import PolygonMeansAlgorithm
from .predict_points import PredictPointsAlgorithm
from .probability_kriging import ProbabilityKrigingAlgorithm
from .scale_structure import ScaleStructureAlgorithm
from .simple_kriging import SimpleKrigingAlgorithm
from .simulate import SimulateAlgorithm
from .split_nugget import SplitNuggetAlgorithm
from .universal_kriging import UniversalKrigingAlgorithm
from .variogram import VariogramAlgorithm

ALGORITHMS = (
    AssessAlgorithm,
    CokrigingAlgorithm,
    ConstrainedKrigingAlgorithm,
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
    IndicatorKrigingAlgorithm,
    InverseDistanceAlgorithm,
    MScaleAlgorithm,
    MovingAverageAlgorithm,
    NextSamplesAlgorithm,
    OrdinaryKrigingAlgorithm,
    PolygonMeansAlgorithm,
    PredictPointsAlgorithm,
    ProbabilityKrigingAlgorithm,
    ScaleStructureAlgorithm,
    SimpleKrigingAlgorithm,
    SimulateAlgorithm,
    SplitNuggetAlgorithm,
    UniversalKrigingAlgorithm,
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
