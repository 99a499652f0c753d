"""mscale:ordinarykriging"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class OrdinaryKrigingAlgorithm(EstimatorAlgorithm[MethodSettings]):
    ID = "ordinarykriging"
    METHOD = "ordinary"
    TITLE = "Ordinary kriging"
    TAGS = "interpolation, block, lognormal"
    HELP = """
    Maps a measured quantity with the smallest expected error, and gives that error as a variance.

    Choose the samples and a field. For concentrations, set the transform to log. Add an action
    level to map the probability of exceeding it, and a block size if decisions are made on the mean
    over an exposure unit.

    The estimate is smoother than the true values, so its contours understate the area above a high
    action level. Delineate on the probability, or compare with M-Scale. An error() term in the
    model is filtered out of the estimate.
    """
    CAN = (
        Ability.LINEAR
        | Ability.STRATA
        | Ability.SUPPORTS
        | Ability.UNIT_MEANS
        | Ability.SIMULATION
        | Ability.ASSESSMENT
    )

    @classmethod
    def setup(cls, settings: MethodSettings, study: Study) -> Setup:
        from ...core.kriging.universal import plain_kriging
        from .setup import linear_setup

        return linear_setup(partial(plain_kriging, trend=study.trend), settings, study)
