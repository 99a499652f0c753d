"""mscale:designstudy"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record

_LEVELS = "The levels to try, with commas between them."


class DesignStudySettings(Settings):
    input = p.optional_layer("Pilot samples", "Up to 2,000 an area.", p.POINTS)
    field = p.field("Value field", "Values above zero, in both layers.", optional=True)
    validation_input = p.optional_layer(
        "Validation samples",
        "Other samples, taken as the true values. Needed with a pilot.",
        p.POINTS,
    )
    area_field = p.field("Area field", "In both layers. Unset: one area.", optional=True)
    replicate_distance = p.number(
        "Replicate distance",
        "Pilot samples this close belong to one station.",
        default=3,
        minimum=0,
    )
    model = shared.model_group("Give it or model text to simulate sites, in place of a pilot.")
    sites = p.integer("Simulated sites", "More give steadier findings.", default=3, minimum=1)
    stations = p.numbers("Stations for fitting", _LEVELS, [25, 50])
    close_pairs = p.numbers("Close pairs for fitting", _LEVELS, [0, 5, 10, 15])
    replicates = p.numbers("Replicates for fitting", _LEVELS, [0, 5, 10])
    sizes = p.numbers("Samples for predicting", _LEVELS, [15, 24, 50, 100, 200])
    family = p.choice(
        "Family",
        "Fitted by maximum likelihood. product is that of Abt, Welch and Sacks (1998), and much "
        "slower.",
        ("exponential", "spherical", "product"),
    )
    search_radius = p.number(
        "Radius of the moving average",
        "Widened for a design that would leave a validation sample with no sample in reach.",
        default=10,
        minimum=0,
    )
    seed = shared.seed()
    table = p.layer_output(
        "Errors",
        "A row for each combination. std_error is the stated standard error, se_ratio that over "
        "the actual error, cover90 the share within the 90 % interval, and mean_error the relative "
        "error of the average over the validation places.",
        p.TABLE,
    )
    plot = p.plot_output("Effects", "Main effects and interactions.")
    reliability_plot = p.plot_output(
        "Effects on standard errors and averages",
        "How each factor moves se_ratio, cover90 and mean_error.",
        by_default=False,
    )


class DesignStudyAlgorithm(Algorithm[DesignStudySettings]):
    ID = "designstudy"
    TITLE = "Design study"
    GROUP = "Plan sampling"
    TAGS = "factorial, pilot, piazza road, lognormal, replicates"
    HELP = """
    Finds how few samples would have done, by cutting many smaller designs from a dense survey.

    Every design for fitting a model is crossed with every size of design for predicting, five
    predictors, and the area that the model was fitted in (Abt, Welch and Sacks 1998). Each is
    judged by its root mean squared error at validation samples, by how true its standard errors
    are there, and by the error of the area's average.

    Give a pilot survey and its validation samples, or else a model of the logarithms: sites are
    then simulated, each with two areas of 100 by 50 units in the paper's layout.
    """
    SETTINGS = DesignStudySettings

    def execute(self, settings: DesignStudySettings, record: Record) -> Found:
        from .run import run

        return run(settings)
