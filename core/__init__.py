"""Geostatistics on arrays, with numpy and scipy alone. These names are the public interface."""

from .baselines import InverseDistance, MovingAverage
from .box_cox import BoxCox
from .coregionalisation.fitting import fit_coregionalisation
from .coregionalisation.model import Coregionalisation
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
from .monitor import Monitor, monitoring
from .multiscale.estimator import MScale
from .multiscale.plates import Plate, Plates
from .neighbourhood import Neighbourhood
from .polygon_means import PolygonMeans
from .polygons import Polygon
from .prediction import Gaussian, Prediction
from .samples import Samples, Targets
from .sampling.evaluation import design_error
from .sampling.field_plan import field_plan
from .sampling.optimised import optimised_design
from .sampling.patterns import pattern_design
from .sampling.sequential import next_samples
from .simulation.simulator import Simulator
from .summary.overview import summarise
from .support import Block, Point, Region
from .tabulated import NormalScore
from .transformed import Transformed
from .transforms import Log
from .trend import Trend
from .validation.cross_validation import Validation, cross_validate, random_folds, validate
from .validation.scores import Contingency, Scores, score
from .variogram.automatic import fit_variogram
from .variogram.direction import Direction
from .variogram.empirical import directional_variograms, empirical_variogram
from .variogram.model import Structure, Variogram
from .variogram.surface import variogram_surface
from .variogram.template import Template

__all__ = [
    "Block",
    "BoxCox",
    "Cancelled",
    "Cokriging",
    "ConstrainedKriging",
    "Contingency",
    "Coregionalisation",
    "Delineation",
    "Direction",
    "Ellipse",
    "Estimator",
    "Gaussian",
    "Grid",
    "IndicatorKriging",
    "InputError",
    "InverseDistance",
    "LimitError",
    "Log",
    "MScale",
    "MScaleError",
    "MScaleWarning",
    "Monitor",
    "MovingAverage",
    "Neighbourhood",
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
    "Structure",
    "Targets",
    "Template",
    "Transformed",
    "Trend",
    "UniversalKriging",
    "Validation",
    "Variogram",
    "cross_validate",
    "delineate",
    "design_error",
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
