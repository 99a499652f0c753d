"""mscale:predictpoints"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings
from ..methods import MethodChoice

if TYPE_CHECKING:
    from ...framework.record import Record


class PredictPointsSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings)
    mask = space_settings.barrier_mask()
    block_height = space_settings.block_height()
    targets = p.layer("Target points", "The places to estimate at.", p.POINTS)
    method = MethodChoice()
    uncertainty = shared.method_uncertainty()
    threshold = shared.threshold()
    block_size = shared.block_size()
    bounds = Group(shared.BoundSettings)
    shares = Group(shared.QuantileSettings)
    output = p.layer_output("Predictions", "The targets, with the new fields.", p.POINTS)
    weights = p.layer_output(
        "Sample weights",
        "A point for each target and each sample that it uses, the largest weight first: target "
        "and sample (their rows, from 1), value, non_detect, weight, and score, which is what the "
        "weight multiplies. Targets times samples may be up to 1,000,000.",
        p.POINTS,
        optional=True,
        by_default=False,
    )


class PredictPointsResults:
    weights_meaning = p.text_result("Whose weights WEIGHTS holds, and what they apply to")


class PredictPointsAlgorithm(Algorithm[PredictPointsSettings]):
    ID = "predictpoints"
    TITLE = "Predict at points"
    GROUP = "Estimate"
    TAGS = "interpolation, kriging, exposure, addresses, receptors, wells"
    HELP = """
    Estimates a measured quantity at the points of another layer, such as homes, wells or planned
    samples.

    The output is a copy of the target layer with the fields estimate, variance and probability
    added. The probability is that of exceeding the action level, and is empty without one. The
    targets may be in any CRS, and keep it.

    A confidence adds the fields lower and upper. Each quantile adds a field named for its
    percentage, such as q5 or q97_5. A method that gives no variance leaves all these empty.

    With indicator or probability kriging, each action level adds a field for the probability of
    exceeding it, such as p200, p0_5 for 0.5, or pm3 for -3.
    """
    LABELS = shared.AUTO_BY_METHOD
    SETTINGS = PredictPointsSettings
    RESULTS = PredictPointsResults

    def execute(self, settings: PredictPointsSettings, record: Record) -> Found:
        from .run import run

        return run(settings)
