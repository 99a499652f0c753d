"""mscale:constrainedkriging"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ..framework import parameters as p
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class ConstrainedKrigingSettings(MethodSettings):
    fill = p.flag(
        "Fill gaps by ordinary kriging",
        "For constrained kriging: use ordinary kriging where there is no solution, and count "
        "those places in the log.",
    )


class ConstrainedKrigingAlgorithm(EstimatorAlgorithm[ConstrainedKrigingSettings]):
    ID = "constrainedkriging"
    METHOD = "constrained"
    TITLE = "Constrained kriging"
    TAGS = "interpolation, block, smoothing"
    HELP = """
    Maps a measured quantity so that the estimates vary as much as the true values do.

    Use it when the total area above an action level matters more than exactly where that area lies.
    Its errors are larger than those of ordinary kriging, and hot spots spread farther round high
    samples. Choose the samples and a field, and for concentrations set the transform to log.

    The method has no solution beyond the variogram's range from every sample. Such cells are
    no-data, and the log counts them; you can have them filled by ordinary kriging.
    """
    CAN = (
        Ability.LINEAR
        | Ability.TREND
        | Ability.STRATA
        | Ability.SUPPORTS
        | Ability.UNIT_MEANS
        | Ability.ASSESSMENT
    )
    OWN_SETTINGS = ConstrainedKrigingSettings
    OVERSHOOTS = True

    @classmethod
    def setup(cls, settings: ConstrainedKrigingSettings, study: Study) -> Setup:
        from ...core import ConstrainedKriging
        from .setup import linear_setup

        return linear_setup(
            partial(ConstrainedKriging, fill=settings.fill, trend=study.trend), settings, study
        )
