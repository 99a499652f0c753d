"""mscale:simulate"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings
from ..method import Ability, MethodSettings
from ..methods import MethodChoice

if TYPE_CHECKING:
    from ...framework.record import Record


class SimulateSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings, without=[space_settings.SpaceSettings.supports])
    depths = space_settings.depths()
    block_height = space_settings.block_height()
    method = MethodChoice(Ability.SIMULATION, without=[MethodSettings.back_transform])
    uncertainty = shared.uncertainty()
    realizations = shared.realizations(
        "100 give probabilities to within about 0.05, and 400 to within 0.025.", 100
    )
    seed = shared.seed()
    conditional = p.flag(
        "Honour the samples",
        "If off, the samples give only the model, the transform and the mean.",
        default=True,
    ).advanced()
    threshold = shared.threshold()
    grid = Group(shared.GridSettings)
    block_size = shared.block_size()
    scheduler = shared.scheduler()
    output = p.raster_output("Realisations", "One band for each, in the data's units.")
    estimate = p.raster_output("Mean", "The mean of the realisations.")
    variance = p.raster_output("Variance", "Their variance.", by_default=False)
    probability = shared.probability_output()
    standard_error = p.raster_output(
        "Standard error",
        "Their standard deviation: the square root of the variance, in the data's units.",
        by_default=False,
    )
    envelope = p.plot_output(
        "Covariogram envelope",
        "The band that holds 90 % of the realisations' covariograms, with those of the samples and "
        "of the mean map. It needs 20 realisations or more.",
        by_default=False,
    )


class SimulateAlgorithm(Algorithm[SimulateSettings]):
    ID = "simulate"
    TITLE = "Simulate"
    GROUP = "Estimate"
    TAGS = "realisations, realizations, conditional, gaussian, monte carlo, uncertainty"
    HELP = """
    Draws equally likely maps that honour the samples and vary as much as the variogram says.

    Use them for questions about many cells at once, such as the total area above an action level,
    which no estimate and variance can answer. Give the realisations to 'Delineate' for that area's
    distribution.

    Unless a model is given, each map draws its own transform and variogram from those that suit the
    samples. Under one model, the values are taken to be Gaussian after the transform, so for
    concentrations choose log or normal-score.

    With a block size, each cell holds the mean over a block in the data's units, and the cell size
    defaults to the block size. The method is the kriging that ties each map to the samples. A run
    takes up to 5 million points, and a block counts as 16 or more.
    """
    LABELS = shared.AUTO_BY_UNCERTAINTY
    SETTINGS = SimulateSettings

    def execute(self, settings: SimulateSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
