"""mscale:crossvalidate"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings
from .comparison import ComparedMethods

if TYPE_CHECKING:
    from ...framework.record import Record


class CrossValidateSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings)
    mask = space_settings.barrier_mask()
    methods = ComparedMethods()
    uncertainty = shared.method_uncertainty()
    threshold = shared.threshold()
    folds = p.integer(
        "Folds",
        "The samples, or their groups, are split at random into this many parts, and each part is "
        "left out in turn. Unset: one sample or group is left out at a time.",
        minimum=2,
    )
    group_field = p.field(
        "Group field",
        "Samples with the same value, such as a core's name, are left out together. A sample "
        "without a value is a group of its own.",
        optional=True,
    )
    group_replicates = (
        p.flag(
            "Leave out replicates together",
            "In place of a group field: samples at one place form a group, as in 'Assess a site'.",
        )
        .optional()
        .advanced()
    )
    validation_input = p.optional_layer(
        "Validation samples",
        "Separate samples, in any CRS, to estimate from all the others. No sample is left out.",
        p.POINTS,
    )
    validation_field = p.field(
        "Validation samples' field",
        "Unset: the field with the same name as the value field.",
        "VALIDATION_INPUT",
        optional=True,
    )
    block_size = shared.block_size()
    block_height = space_settings.block_height()
    realizations = p.integer(
        "Realisations for block bounds",
        "With a block size: how many simulations of the true block means give the "
        "report's bounds. 20 to 1,000, or 0 for none.",
        default=200,
        minimum=0,
    ).advanced()
    seed = shared.seed()
    unit = p.text(
        "Unit of the values",
        "Such as mg/kg, if the layer states none. It labels the outputs, and converts nothing.",
    ).advanced()
    output = p.layer_output(
        "Checked samples",
        "The samples with METHOD's observed, estimate, variance, residual (observed minus "
        "estimate) and zscore; also probability, fold and each compared method's estimate, where "
        "they apply. After a transform, zscore is on the transformed scale.",
        p.POINTS,
    )
    table = p.table_output(
        "Table of diagnostics",
        "A row for each method, over the samples that all of them estimated. crps is the "
        "continuous ranked probability score: the error of the whole distribution, in the data's "
        "units whatever the transform.",
    )
    report = p.report_output("Report", "The finding, with tables and plots.")


class CrossValidateResults:
    rmse = p.number_result("METHOD's root mean squared error")
    bias = p.number_result("METHOD's mean of estimate minus observed")
    correlation = p.number_result("Correlation of METHOD's estimates with the observed values")


class CrossValidateAlgorithm(Algorithm[CrossValidateSettings]):
    ID = "crossvalidate"
    TITLE = "Cross-validate"
    GROUP = "Validate"
    TAGS = (
        "validation, leave-one-out, k-fold, rmse, compare, residuals, kappa, false positive, false "
        "negative"
    )
    HELP = """
    Checks a method by leaving samples out and estimating them from the rest, and compares methods
    side by side.

    By default each sample is left out in turn. Set a group field to leave out a whole core or
    replicate pair at once, folds to leave out a random part, or a validation layer to check against
    separate samples. The variogram is fitted once, to all samples.

    The report says how large the errors are, whether the stated uncertainty can be trusted, and how
    much the method smooths. With an action level, it counts the exceedances that were missed. With
    a block size, it checks block means against the samples rescaled to blocks.
    """
    LABELS = shared.AUTO_BY_METHOD
    SETTINGS = CrossValidateSettings
    RESULTS = CrossValidateResults

    def execute(self, settings: CrossValidateSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
