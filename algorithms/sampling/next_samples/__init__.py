"""mscale:nextsamples"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class NextSamplesSettings(Settings):
    samples = Group(shared.SampleSettings)
    transform = Group(shared.TransformSettings)
    model = Group(shared.ModelSettings)
    uncertainty = shared.uncertainty()
    count = p.integer("Samples to add", "Up to 1,000.", default=10, minimum=1)
    goal = p.choice(
        "Goal",
        "variance lowers the mean kriging variance, and threshold the area misclassified at the "
        "action level.",
        ("variance", "threshold"),
    )
    threshold = shared.threshold()
    mask = p.optional_layer(
        "Site",
        "The ground that matters, and where samples may go. Unset: the samples' convex hull.",
        p.POLYGONS,
    )
    exclude = shared.exclude()
    candidates = p.optional_layer(
        "Candidate points",
        "Choose only among these, and keep their fields. Unset: a grid over the site.",
        p.POINTS,
    )
    min_spacing = p.number(
        "Minimum spacing",
        "From the present samples, and between the new ones.",
        default=0,
        minimum=0,
    )
    output = p.layer_output("Next samples", "With rank, gain and remaining.", p.POINTS)
    plot = p.plot_output("Plot", "What is left after each sample.")


class NextSamplesResults:
    before = p.number_result("The mean variance or misclassified area now")
    after = p.number_result("The same, expected after all the new samples")


class NextSamplesAlgorithm(Algorithm[NextSamplesSettings]):
    ID = "nextsamples"
    TITLE = "Choose the next samples"
    GROUP = "Plan sampling"
    TAGS = "infill, second phase, adaptive, sequential, survey, step-out, data gaps, action level"
    HELP = """
    Chooses where further samples will do most good, given those already taken.

    The goal variance fills the gaps, for a better map everywhere. The goal threshold samples where
    it is uncertain whether the action level is exceeded, for a better clean-up boundary. Each
    choice allows for the ones before it.

    The points are ranked, so the first few are a good smaller plan. The field gain is what each one
    saves, and remaining what is left after it: of the mean kriging variance on the transformed
    scale, or of the expected misclassified area. Stop where the gain is not worth a sample.

    Unless a model is given, the choice is averaged over transforms and variograms. With no
    transform set, the mean variance is then a share of the sill.
    """
    LABELS = shared.AUTO_BY_UNCERTAINTY
    SETTINGS = NextSamplesSettings
    RESULTS = NextSamplesResults

    def execute(self, settings: NextSamplesSettings, record: Record) -> Found:
        from .run import run

        return run(settings)
