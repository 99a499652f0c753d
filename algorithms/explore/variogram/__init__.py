"""mscale:variogram"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record

_FAMILIES = (
    "auto",
    "spherical",
    "exponential",
    "gaussian",
    "matern",
    "stable",
    "rational_quadratic",
    "cardinal_sine",
    "product",
    "power",
    "linear",
    "shapiro_botha",
)


class VariogramSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings)
    mask = space_settings.barrier_mask()
    transform = Group(shared.TransformSettings)
    trend = Group(shared.TrendSettings)
    strata = Group(shared.StrataSettings)
    family = p.choice(
        "Family",
        "The shape of the curve. auto compares several, and takes a pure nugget if close samples "
        "are no more alike than far ones. power and linear have no sill, so methods that need one, "
        "such as simple kriging and M-Scale, refuse them. shapiro_botha assumes no shape.",
        _FAMILIES,
    )
    anisotropy = p.choice(
        "Anisotropy",
        "geometric lets the range change with direction, and zonal the sill. auto tests "
        "for geometric anisotropy when a likelihood chooses the family; otherwise none.",
        ("auto", "none", "geometric", "zonal"),
    )
    fit = p.choice(
        "Fitting method",
        "wls is least squares with weights N/h², as in gstat; cressie uses Cressie's weights, "
        "and ols none. gls also allows for the correlation between lags. ml and reml use the "
        "samples' likelihood, not the lags. auto chooses between reml and wls, and is wls if you "
        "set the lags or the estimator.",
        ("auto", "wls", "cressie", "ols", "ml", "reml", "gls"),
    ).advanced()
    estimator = p.choice(
        "Estimator of the lags",
        "cressie-hawkins resists outliers, but runs low on skewed values.",
        ("classical", "cressie-hawkins"),
    ).advanced()
    structures = p.integer(
        "Nested structures",
        "How many structures to add up. Unset: one, or two if auto finds evidence for them.",
        minimum=1,
        maximum=3,
    ).advanced()
    start_model_text = p.text(
        "Start model",
        "Model text to refit, in place of a family: any mix of structures and anisotropy, "
        "such as nugget(0.05) + spherical(sill=0.6, range=900, minor=450, azimuth=30).",
    ).advanced()
    fixed = p.text(
        "Parameters to hold fixed",
        "Names from the start model, such as: nugget, azimuth. range2 is the second "
        "structure's range.",
    ).advanced()
    given_model_text = p.text(
        "Model to report unchanged",
        "Model text, on the transformed scale. Nothing is fitted: the outputs set this model "
        "beside the samples' lags. Leave the family, anisotropy and fit at their defaults.",
    ).advanced()
    lag_width = p.number(
        "Lag width",
        "The width of each distance class. Unset: a fifteenth of the largest distance.",
        minimum=0,
    )
    max_distance = p.number(
        "Largest distance",
        "Pairs farther apart are left out. Unset: a third of the site's diagonal.",
        minimum=0,
    )
    lag_tolerance = shared.lag_tolerance()
    model = p.model_output("Model file", "For the estimators' MODEL.")
    plot = p.plot_output("Plot", "The lags, their pair counts and the model.")
    table = p.table_output(
        "Table of lags",
        "The distance, semivariance and pair count of each lag, and the model's value.",
    )
    report = p.report_output("Report", "The plot, the model and the other models compared.")


class VariogramResults:
    model_text = p.text_result("Model as text")


class VariogramAlgorithm(Algorithm[VariogramSettings]):
    ID = "variogram"
    TITLE = "Fit variogram"
    GROUP = "Explore and model"
    TAGS = "semivariogram, model, range, sill, nugget"
    HELP = """
    Measures how the difference between samples grows with distance, and fits the model that the
    estimators need.

    Choose the samples and a field. For concentrations, set the transform to log. Then look at the
    plot: the curve should follow the points at short distances, which matter most. If the points
    are ragged, widen the lags; if they are flat from the start, shorten the largest distance.

    The sill is the partial sill. The range is the practical range, at which the correlation has
    fallen to 5 %, or to zero for the spherical family. Give the model file to any estimator.
    """
    LABELS = shared.AUTO_IS_NONE
    SETTINGS = VariogramSettings
    RESULTS = VariogramResults

    def execute(self, settings: VariogramSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
