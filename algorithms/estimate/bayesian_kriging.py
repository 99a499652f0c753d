"""mscale:bayesiankriging"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from ..framework import parameters as p
from ..shared_settings import AUTO_AVERAGES, MapOutputs
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class BayesianKrigingSettings(MethodSettings):
    error_share = (
        p.number(
            "Share of the nugget that is measurement error",
            "For Bayesian kriging, from 0 to 1. That share is filtered out of estimates and "
            "probabilities. Unset: the given model's share, or else none.",
            minimum=0,
            maximum=1,
        )
        .optional()
        .advanced()
    )


class BayesianKrigingAlgorithm(EstimatorAlgorithm[BayesianKrigingSettings]):
    ID = "bayesiankriging"
    METHOD = "bayesian"
    TITLE = "Bayesian kriging"
    TAGS = "interpolation, empirical bayesian kriging, EBK, model averaging, few samples"
    HELP = """
    Maps a measured quantity, with probabilities that allow for doubt about the transform and the
    variogram.

    Choose the samples and a field. It averages over the transform, range, nugget, smoothness,
    anisotropy, mean and sill, each weighted by how well it explains the samples. The estimate is
    the mean in the data's units. Values may be zero, negative or non-detects. It needs samples at
    five places or more, with three different detected values.

    A transform that you set, even none, is kept. A given model centres the average on itself. There
    is no trend unless you ask for one.

    Set the action level here: 'Exceedance probability' cannot derive a probability from the
    estimate and the variance, because the errors are not Gaussian.
    """
    LABELS = AUTO_AVERAGES
    CAN = (
        Ability.LINEAR
        | Ability.AVERAGING
        | Ability.TREND
        | Ability.STRATA
        | Ability.UNIT_MEANS
        | Ability.SIMULATION
        | Ability.ASSESSMENT
    )
    USUAL_TREND = "none"
    OWN_SETTINGS = BayesianKrigingSettings
    OUTPUT_HELP: ClassVar = {
        MapOutputs.variance: "The expected squared error of the estimate, over all the models."
    }

    @classmethod
    def setup(cls, settings: BayesianKrigingSettings, study: Study) -> Setup:
        from ..io.search import read_neighbourhood

        return Setup(study.average(read_neighbourhood(settings.search), settings.error_share), {})
