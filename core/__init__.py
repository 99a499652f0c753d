"""Geostatistics on arrays, with numpy and scipy alone. These names are the public interface."""

from .baselines import InverseDistance, MovingAverage
from .box_cox import BoxCox
from .coregionalisation.fitting import fit_coregionalisation
from .coregionalisation.model import Coregionalisation, CrossVariogram
from .decisions.delineation import Delineation, delineate
from .ellipse import Ellipse
from .errors import Cancelled, InputError, LimitError, MScaleError, MScaleWarning
from .estimator import Estimator, Predictor
from .executors import running_on
from .grid import Grid
from .indicators.kriging import IndicatorKriging, ProbabilityKriging
from .kriging.cokriging import Cokriging
from .kriging.constrained import ConstrainedKriging
from .kriging.ordinary import OrdinaryKriging
from .kriging.simple import SimpleKriging
from .kriging.universal import UniversalKriging
from .linear import LinearEstimator
from .monitor import Monitor, monitoring
from .multiscale.estimator import MScale
from .multiscale.plates import Plate, Plates
from .neighbourhood import Neighbourhood
from .polygon_means import PolygonMeans
from .polygons import Polygon
from .prediction import Distribution, Gaussian, Prediction
from .river import StreamCoordinates
from .samples import Samples, Targets
from .sampling.evaluation import DesignVariance, design_variance
from .sampling.field_plan import FieldPlan, field_plan
from .sampling.optimised import optimised_design
from .sampling.patterns import pattern_design
from .sampling.sequential import NextSamples, next_samples
from .simulation.simulator import Simulator
from .summary.overview import DataSummary, summarise
from .support import Block, Point, Region, Support
from .tabulated import NormalScore
from .transformed import Transformed
from .transforms import Log, Transform
from .trend import Trend
from .validation.cross_validation import Validation, cross_validate, random_folds, validate
from .validation.scores import Contingency, Scores, score
from .variogram.automatic import VariogramFit, fit_variogram
from .variogram.direction import Direction
from .variogram.empirical import EmpiricalVariogram, directional_variograms, empirical_variogram
from .variogram.model import Structure, Variogram
from .variogram.surface import VariogramSurface, variogram_surface
from .variogram.template import Template

__all__ = [
    "Block",
    "BoxCox",
    "Cancelled",
    "Cokriging",
    "ConstrainedKriging",
    "Contingency",
    "Coregionalisation",
    "CrossVariogram",
    "DataSummary",
    "Delineation",
    "DesignVariance",
    "Direction",
    "Distribution",
    "Ellipse",
    "EmpiricalVariogram",
    "Estimator",
    "FieldPlan",
    "Gaussian",
    "Grid",
    "IndicatorKriging",
    "InputError",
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
    "Plates",
    "Point",
    "Polygon",
    "PolygonMeans",
    "Prediction",
    "Predictor",
    "ProbabilityKriging",
    "Region",
    "Samples",
    "Scores",
    "SimpleKriging",
    "Simulator",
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
    "cross_validate",
    "delineate",
    "design_variance",
    "directional_variograms",
    "empirical_variogram",
    "field_plan",
    "fit_coregionalisation",
    "fit_variogram",
    "monitoring",
    "next_samples",
    "optimised_design",
    "pattern_design",
    "random_folds",
    "running_on",
    "score",
    "summarise",
    "validate",
    "variogram_surface",
]
