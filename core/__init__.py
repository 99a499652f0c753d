"""Geostatistics on arrays, with numpy and scipy alone. These names are the public interface."""

from .barriers.coordinates import WaterCoordinates
from .barriers.walls import Barriers
from .baselines import InverseDistance, MovingAverage
from .bayesian.kriging import BayesianKriging
from .classical.limits import ClassicalLimits, classical_limits
from .classical.within import limits_within
from .coregionalisation.fitting import fit_coregionalisation
from .coregionalisation.model import Coregionalisation, CrossVariogram
from .decisions.approach import Approach
from .decisions.areas import Interval
from .decisions.assessment import Assessment, assess
from .decisions.ground import Ground
from .decisions.removal import CleanUp, CleanUpRule
from .decisions.removal_plan import ExposureUnit, RemovalPlan, plan_removal
from .decisions.unit_means import PolygonMeans
from .decisions.volumes import Volume, contaminated_volume
from .decisions.zones import Delineation, delineate
from .errors import Cancelled, InputError, LimitError, MScaleError, MScaleWarning
from .estimator import Estimator, Predictor
from .geometry.ellipse import Ellipse
from .geometry.grid import Grid
from .geometry.neighbourhood import Neighbourhood
from .geometry.polygons import Polygon
from .geometry.prism import DepthInterval
from .geometry.river import StreamCoordinates
from .geometry.support import Block, Point, Region, Support
from .indicators.kriging import IndicatorKriging, ProbabilityKriging
from .kriging.cokriging import Cokriging
from .kriging.constrained import ConstrainedKriging
from .kriging.ordinary import OrdinaryKriging
from .kriging.simple import SimpleKriging
from .kriging.universal import UniversalKriging
from .linear import LinearEstimator
from .multiscale.estimator import MScale
from .multiscale.plates import Plate, Plates
from .multiscale.tuning import PlateTuning, tune_plates
from .prediction import Distribution, Gaussian, Prediction
from .runtime.executors import running_on
from .runtime.monitor import Monitor, monitoring
from .sample_supports import SampleSupports
from .samples import Samples, Targets
from .sampling.evaluation import DesignVariance, design_variance
from .sampling.field_plan import FieldPlan, field_plan
from .sampling.optimised import optimised_design
from .sampling.patterns import pattern_design
from .sampling.sequential import NextSamples, next_samples
from .simulation.simulator import Simulator
from .strata import Strata, Stratum
from .summary.overview import DataSummary, summarise
from .transforms.base import Log, Transform
from .transforms.box_cox import BoxCox
from .transforms.estimator import Transformed
from .transforms.tabulated import NormalScore
from .trend import Trend
from .validation.cross_validation import Validation, cross_validate, random_folds, validate
from .validation.scores import Contingency, Scores, score
from .validation.verdict import Verdict, judge_uncertainty
from .variogram.empirical.direction import Direction
from .variogram.empirical.semivariogram import (
    EmpiricalVariogram,
    directional_variograms,
    empirical_variogram,
)
from .variogram.empirical.surface import VariogramSurface, variogram_surface
from .variogram.fitting.automatic import VariogramFit, fit_variogram
from .variogram.fitting.template import Template
from .variogram.model import Structure, Variogram

__all__ = [
    "Approach",
    "Assessment",
    "Barriers",
    "BayesianKriging",
    "Block",
    "BoxCox",
    "Cancelled",
    "ClassicalLimits",
    "CleanUp",
    "CleanUpRule",
    "Cokriging",
    "ConstrainedKriging",
    "Contingency",
    "Coregionalisation",
    "CrossVariogram",
    "DataSummary",
    "Delineation",
    "DepthInterval",
    "DesignVariance",
    "Direction",
    "Distribution",
    "Ellipse",
    "EmpiricalVariogram",
    "Estimator",
    "ExposureUnit",
    "FieldPlan",
    "Gaussian",
    "Grid",
    "Ground",
    "IndicatorKriging",
    "InputError",
    "Interval",
    "InverseDistance",
    "LimitError",
    "LinearEstimator",
    "Log",
    "MScale",
    "MScaleError",
    "MScaleWarning",
    "Monitor",
    "MovingAverage",
    "Neighbourhood",
    "NextSamples",
    "NormalScore",
    "OrdinaryKriging",
    "Plate",
    "PlateTuning",
    "Plates",
    "Point",
    "Polygon",
    "PolygonMeans",
    "Prediction",
    "Predictor",
    "ProbabilityKriging",
    "Region",
    "RemovalPlan",
    "SampleSupports",
    "Samples",
    "Scores",
    "SimpleKriging",
    "Simulator",
    "Strata",
    "Stratum",
    "StreamCoordinates",
    "Structure",
    "Support",
    "Targets",
    "Template",
    "Transform",
    "Transformed",
    "Trend",
    "UniversalKriging",
    "Validation",
    "Variogram",
    "VariogramFit",
    "VariogramSurface",
    "Verdict",
    "Volume",
    "WaterCoordinates",
    "assess",
    "classical_limits",
    "contaminated_volume",
    "cross_validate",
    "delineate",
    "design_variance",
    "directional_variograms",
    "empirical_variogram",
    "field_plan",
    "fit_coregionalisation",
    "fit_variogram",
    "judge_uncertainty",
    "limits_within",
    "monitoring",
    "next_samples",
    "optimised_design",
    "pattern_design",
    "plan_removal",
    "random_folds",
    "running_on",
    "score",
    "summarise",
    "tune_plates",
    "validate",
    "variogram_surface",
]
