"""mscale:splitnugget"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class FineSurveySettings(Settings):
    fine_input = p.optional_layer(
        "Fine-scale survey",
        "Closely spaced samples of the same quantity. Their variogram is fitted and logged.",
        p.POINTS,
    )
    fine_field = p.field("Its value field", "In the same units.", "FINE_INPUT", optional=True)
    fine_model_text = p.text("Or its model", "As model text, on the transformed scale.")
    core_spacing = p.number(
        "Distance between cores",
        "For a fine-scale survey: between the close cores that the site's nugget rests on.",
        minimum=0,
    )
    sampler_diameter = p.number(
        "Sampler diameter", "In the layer's units; 0 is a point.", default=0, minimum=0
    )
    cores = p.integer(
        "Cores at a station", "They stand on a circle.", default=2, minimum=2
    ).advanced()
    averaged = p.flag(
        "The cores were averaged",
        "Uses Li's eq. 6.1, which for two cores is half of the semivariance between them.",
    ).advanced()


class SplitNuggetSettings(Settings):
    samples = Group(shared.SampleSettings)
    transform = Group(shared.TransformSettings)
    model = Group(shared.ModelSettings)
    precision = p.number(
        "Laboratory SD", "Of one result, in the data's units.", minimum=0
    ).in_data_units()
    relative_precision = p.number(
        "Or relative SD", "As a fraction: 0.1 is 10 %.", minimum=0, maximum=1
    )
    fine = Group(FineSurveySettings)
    threshold = shared.threshold()
    likelihoods = p.numbers(
        "Probabilities that define the zones", "Zones are compared at each.", [0.2, 0.4, 0.6, 0.8]
    ).advanced()
    grid = Group(shared.GridSettings, advanced=True)
    output_model = p.model_output("Model file", "With the error split off.")
    table = p.table_output("Areas", "Before and after; needs an action level.")
    report = p.report_output("Report", "The split, and its effect.")


class SplitNuggetResults:
    output_model_text = p.text_result("The new model as text")
    nugget = p.number_result("The micro-scale variation")
    error = p.number_result("The measurement error")


class SplitNuggetAlgorithm(Algorithm[SplitNuggetSettings]):
    ID = "splitnugget"
    TITLE = "Split the nugget"
    GROUP = "Decide"
    TAGS = "measurement error, micro-scale, replicates, duplicates, precision"
    HELP = """
    Splits a model's nugget into real micro-scale variation and measurement error, and shows what
    that does to the delineated area.

    Give one kind of evidence: the laboratory's precision, or a fine-scale survey with the cores'
    spacing. With neither, samples that share a place are used. Those must be repeat analyses of the
    same material: separate cores also differ by real variation, which would pass as error.

    Estimators filter the error out, so variances shrink and probabilities move away from one half.
    Too large an error therefore makes a decision look safer than it is. With an action level, the
    report compares the areas before and after for three methods.
    """
    SETTINGS = SplitNuggetSettings
    RESULTS = SplitNuggetResults

    def execute(self, settings: SplitNuggetSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
