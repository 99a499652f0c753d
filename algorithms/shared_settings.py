"""Parameters that several algorithms share, so that each has one name and one help text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import parameters as p
from .framework.settings import Group, Parameter, Settings

if TYPE_CHECKING:
    from .framework.inputs import InputLayer
    from .framework.writing.outputs import RasterOutput

TRANSFORMS = ("auto", "none", "log", "box-cox", "normal-score")
BACK_TRANSFORMS = ("mean", "median", "none", "dowd", "linear")
UNCERTAINTIES = ("auto", "averaged", "single-model")
DEGREES = ("none", "linear", "quadratic", "cubic")
#: TRANSFORM's label, where `auto` does not mean the model file's or else none.
AUTO_IS_NONE = {"TRANSFORM": "Transform (auto: none)"}
AUTO_AVERAGES = {"TRANSFORM": "Transform (auto: the given model's, or else averaged over several)"}
AUTO_BY_METHOD = {
    "TRANSFORM": "Transform (auto: the model file's, or else none; bayesian averages)"
}
AUTO_BY_UNCERTAINTY = {
    "TRANSFORM": "Transform (auto: the given model's, or else averaged; none for single-model)"
}
AUTO_CHOOSES = {"TRANSFORM": "Transform (auto: the given model's, or else found from the samples)"}
_THRESHOLD = (
    "The value that must not be exceeded, such as a clean-up goal or a screening level. Give it in "
    "the data's units, whatever the transform."
)
_TREND = "A mean that drifts with the coordinates. The variogram is then that of the residuals."


def threshold() -> Parameter[float | None]:
    return p.number("Action level", _THRESHOLD).in_data_units()


def required_threshold() -> Parameter[float]:
    return p.required_number("Action level", _THRESHOLD)


def box_cox_exponent(if_unset: str) -> Parameter[float | None]:
    help = f"From 0 (logarithms) through 0.5 (square roots) to 2. {if_unset}"
    return p.number("Box-Cox exponent", help).advanced()


def lag_tolerance() -> Parameter[float | None]:
    return p.number(
        "Lag tolerance",
        "Centres the lags on 0, 1, 2, ... lag widths, each reaching this far to either side. With "
        "half the width they meet, with more they overlap, and with less they leave pairs out. "
        "Unset: each lag starts at a multiple of the width.",
        minimum=0,
    ).advanced()


def back_transform() -> Parameter[str]:
    return p.choice(
        "Back-transform",
        "Used after a transform. mean is unbiased, and right for totals and averages. "
        "median is too high as often as too low. none leaves the estimate and variance "
        "on the transformed scale. After log, dowd (ordinary, simple and universal "
        "kriging) is unbiased with the least error in the data's units, and linear "
        "(ordinary kriging) weights the values themselves, so it depends less on the "
        "model. Probabilities and quantiles are the same for all.",
        BACK_TRANSFORMS,
    ).advanced()


def block_size() -> Parameter[float | None]:
    return p.number(
        "Block size",
        "The side of a square, such as an exposure unit, whose mean is estimated at each place. "
        "Unset: the value at the point itself.",
        minimum=0,
    )


def exclude() -> Parameter[InputLayer | None]:
    help = "Ground where no sample can be taken, such as buildings and water."
    return p.optional_layer("Excluded areas", help, p.POLYGONS)


def seed() -> Parameter[int]:
    help = "The same seed gives the same random draws, and so the same result."
    return p.integer("Random seed", help, default=0, minimum=0).advanced()


def uncertainty() -> Parameter[str]:
    return p.choice(
        "Uncertainty",
        "averaged allows for doubt about the transform and the variogram, by averaging over all "
        "that suit the samples; a TRANSFORM that you set is kept, and a given model centres the "
        "average. single-model takes one of each as known, which is quicker but too sure with few "
        "samples. auto is averaged, unless a model is given.",
        UNCERTAINTIES,
    ).optional()


def method_uncertainty() -> Parameter[str]:
    """For algorithms in which the METHOD decides, unless this is set."""
    return (
        p.choice(
            "Uncertainty",
            "by-method averages over models for Bayesian kriging only. averaged does so as 'Assess "
            "a site' does: ordinary kriging becomes Bayesian, and M-Scale keeps its estimates and "
            "takes the average's intervals and probabilities. single-model never averages.",
            ("by-method", *UNCERTAINTIES[1:]),
        )
        .optional()
        .advanced()
    )


def realizations(help: str, default: int, minimum: int = 1) -> Parameter[int]:
    return p.integer("Realisations", help, default=default, minimum=minimum, maximum=10_000)


def coregionalisation() -> Parameter[str]:
    return p.text(
        "Coregionalisation as text",
        "The joint model of two variables, after any transforms: first: nugget(0.05) + "
        "spherical(sill=0.6, range=900); second: nugget(0.1) + spherical(sill=1, range=900); "
        "cross: spherical(sill=-0.5, range=900). Probability kriging takes one for each "
        "action level, with | between them. Unset: it is fitted and written to the log, and a "
        "variogram model, if given, is kept as its first part.",
    )


def scheduler() -> Parameter[str]:
    """The framework itself sends the work there."""
    return p.text(
        "Dask scheduler",
        "To share the work among machines: the address of a Dask scheduler that you trust, such "
        "as tcp://localhost:8786. The samples are sent to it. Unset: this computer does it all.",
    ).advanced()


def probability_output(optional: bool = True) -> Parameter[RasterOutput | None]:
    help = "The probability, from 0 to 1, that the true value is above the action level."
    return p.raster_output("Exceedance probability", help, optional)


def standard_error_output() -> Parameter[RasterOutput | None]:
    help = "The square root of the variance, and so in the units of the values themselves."
    return p.raster_output("Standard error", help, by_default=False)


class SampleSettings(Settings):
    input = p.layer(
        "Samples",
        "A point layer. Distances are in its units; a longitude/latitude layer is projected "
        "to metres first.",
        p.POINTS,
    )
    field = p.field(
        "Value field (needed unless Z is the value)",
        "The measured values, as numbers or text. Write a non-detect with its detection limit, as "
        "<0.5. Rows without a readable value are counted in the log.",
        optional=True,
    )
    z_as_value = (
        p.flag(
            "Use the points' Z as the value",
            "In place of a value field, for layers that hold the measurement as their Z, such as "
            "levels from a survey.",
        )
        .optional()
        .advanced()
    )
    non_detect_field = p.field(
        "Non-detect flag",
        "For non-detects whose detection limit stands in the value field as a plain number: a "
        "field that marks them by 1, true, yes, <, ND or U. In a field named like detected or "
        "detect_flag, 0, false and no mark them.",
        optional=True,
    )
    non_detects = p.choice(
        "Non-detects",
        "censored treats each as an unknown value below its detection limit, and carries that "
        "uncertainty into the results. half and whole put half the detection limit, or all of it, "
        "in its place.",
        ("censored", "half", "whole"),
    ).advanced()
    decimal_mark = p.choice(
        "Decimal mark in text",
        "How to read a text value such as 1,234. With auto, both marks are read, and a "
        "value that could be read two ways is named in the log and left out.",
        ("auto", "point", "comma"),
    ).advanced()


class TransformSettings(Settings):
    transform = p.choice(
        "Transform (auto: the model file's, or else none)",
        "Choose log for concentrations with a few very high values, box-cox for a milder "
        "skew, and normal-score for any other shape or many non-detects. auto takes the "
        "model file's transform. Without a file it is none, except that an average over models "
        "with no given model averages over transforms too.",
        TRANSFORMS,
    )
    box_cox_exponent = box_cox_exponent("Unset: the model file's, or else fitted to the samples.")


class ModelSettings(Settings):
    model = p.file(
        "Variogram model file",
        "A file from 'Fit variogram'. With neither a file nor model text, a model is fitted and "
        "written to the log, unless the run averages over models.",
        p.MODEL_FILES,
    )
    model_text = p.text(
        "Variogram model as text",
        "In place of a file, and on the transformed scale: nugget(0.03) + error(0.02) + "
        "exponential(sill=0.6, range=900, minor=450, azimuth=30). Sills are partial sills, "
        "ranges are practical ranges, and the azimuth runs clockwise from north.",
    )


def model_group(if_unset: str, advanced: bool = False) -> Group[ModelSettings]:
    """For algorithms that have no samples to fit a model to."""
    help = f"A file from 'Fit variogram'. {if_unset}"
    return Group(ModelSettings, helps={ModelSettings.model: help}, advanced=advanced)


class TrendSettings(Settings):
    trend = p.choice("Polynomial trend", _TREND, DEGREES)
    covariates = p.rasters(
        "Covariate rasters",
        "Rasters that the mean follows linearly, such as distance to a source. Band 1 of each "
        "is read, and must have a value at every sample.",
    )


class AutomaticTrendSettings(TrendSettings):
    trend = p.choice(
        "Polynomial trend",
        f"{_TREND} auto is the model file's polynomial if it has one; otherwise none, except that "
        "universal kriging without covariates or classes takes linear. M-Scale and constrained "
        "kriging heed the model file's only together with covariates.",
        ("auto", *DEGREES),
    ).optional()


class StrataSettings(Settings):
    strata = p.optional_layer(
        "Classes with their own means",
        "Polygons of soil type, land use or made ground. Each class gets its own mean, and the "
        "variogram is that of the residuals. Ground outside the polygons is one more class. A "
        "class without a sample gets no estimate.",
        p.POLYGONS,
    ).advanced()
    strata_field = p.field(
        "Class names",
        "Polygons with the same name are one class. Unset: each polygon is a class.",
        parent="STRATA",
        optional=True,
    ).advanced()


class SearchSettings(Settings):
    neighbours = p.integer(
        "Nearest samples to use (0 = all)",
        "Unset: all of up to 1,000 samples (500 with a search radius), and otherwise the "
        "nearest 32.",
        minimum=0,
    ).advanced()
    min_neighbours = p.integer(
        "Fewest samples to use",
        "A place with fewer samples in its search gets no estimate.",
        default=1,
        minimum=1,
    ).advanced()
    search_radius = p.number(
        "Search radius",
        "Samples farther away are not used. With a minor radius, this is the ellipse's major "
        "radius, and nearness is measured in the ellipse's shape. Unset: no limit.",
        minimum=0,
    ).advanced()
    search_minor = p.number(
        "Search radius across", "Unset: the search is a circle.", minimum=0
    ).advanced()
    search_azimuth = p.number(
        "Search azimuth",
        "The direction of the major radius, in degrees clockwise from north.",
        default=0,
    ).advanced()
    sectors = p.choice(
        "Search by sectors",
        "Takes an equal share of the neighbours from each direction. It helps where samples "
        "lie in clusters or along transects.",
        ("none", "quadrants", "octants"),
    ).advanced()


class GridSettings(Settings):
    extent = p.extent(
        "Extent",
        "Unset: the extent of the mask, or else of the samples. The grid starts at the "
        "top-left corner and grows to a whole number of cells.",
    )
    cell_size = p.number(
        "Cell size",
        "In the layer's units, or metres for longitude/latitude. Unset: a round size that "
        "gives some tens of thousands of cells.",
        minimum=0,
    )
    mask = p.optional_layer(
        "Mask",
        "Polygons, such as the site boundary. Cells whose centres lie outside are no-data. "
        "Samples outside are still used.",
        p.POLYGONS,
    )


class BoundSettings(Settings):
    minimum = (
        p.number(
            "Lowest possible estimate",
            "Estimates below this are raised to it, and counted; so are quantiles and confidence "
            "limits. 0 removes negative concentrations. Variances and probabilities do not change.",
        )
        .advanced()
        .in_data_units()
    )
    maximum = (
        p.number(
            "Highest possible estimate",
            "Estimates above this are lowered to it, and counted; so are quantiles and confidence "
            "limits. 100 suits percentages. Variances and probabilities do not change.",
        )
        .advanced()
        .in_data_units()
    )


class QuantileSettings(Settings):
    quantiles = p.numbers(
        "Quantiles",
        "Probabilities between 0 and 1, such as 0.1, 0.9. Each gives the level that the true value "
        "stays below with that probability. Unset: a quantile raster takes 0.05, 0.5, 0.95.",
    ).advanced()
    interval = p.number(
        "Confidence of the interval",
        "The probability, between 0 and 1, that the true value lies within the two-sided interval. "
        "Unset: rasters of its ends take 0.95.",
    ).advanced()


class MapOutputs(Settings):
    """The rasters that an estimator can fill. `estimate/maps.py` says how."""

    estimate = p.raster_output("Estimate", "In the data's units.", optional=False)
    variance = p.raster_output(
        "Variance",
        "Band 1 is the expected squared error of the estimate. After a back-transform, bands "
        "2 and 3 hold the transformed-scale values that 'Exceedance probability' needs.",
    )
    probability = probability_output()
    quantile = p.raster_output(
        "Quantile bands",
        "One band for each of the quantiles, in the data's units.",
        by_default=False,
    )
    lower = p.raster_output(
        "Lower end of the interval",
        "The low end of the two-sided interval, in the data's units.",
        by_default=False,
    )
    upper = p.raster_output(
        "Upper end of the interval",
        "The high end of the two-sided interval, in the data's units. For the one-sided upper "
        "confidence limit (UCL) of a mean, use 'Polygon means'.",
        by_default=False,
    )
    standard_error = standard_error_output()
    probability_error = p.raster_output(
        "Standard error of the probability",
        "A band for each action level: the kriging standard error of the indicator. It is how far "
        "the probability typically lies from the 0 or 1 that a sample there would give, and "
        "depends on where the samples are, not on their values.",
        by_default=False,
    )


class PlateSettings(Settings):
    plates = p.numbers(
        "Plate diameters",
        "For M-Scale, which averages over nested circles or ellipses (plates): their diameters "
        "along the major axis, with commas between them. The plates take the variogram's "
        "anisotropy. Make the smallest little larger than a sample, and the largest reach every "
        "sample from every cell. Unset: chosen from the range and the spacing, and written to the "
        "log.",
    ).advanced()
    plates_file = p.file(
        "Plate file",
        "For M-Scale, in place of diameters: a file from the Rings and Plates dialog. Its "
        "plates have their own shapes, and may be set off-centre.",
        p.PLATE_FILES,
    ).advanced()
    variant = p.choice(
        "M-Scale variant",
        "sectored is the most accurate: it corrects for dense sampling of hot spots, and knows "
        "on which side of a cell the nearest samples lie. cluster-aware makes only the first "
        "correction. published follows Li (2008) to the letter; with clustered samples it is "
        "biased, and its variance is too small.",
        ("cluster-aware", "published", "sectored"),
    ).advanced()
