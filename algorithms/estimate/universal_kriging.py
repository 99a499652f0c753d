"""mscale:universalkriging"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class UniversalKrigingAlgorithm(EstimatorAlgorithm[MethodSettings]):
    ID = "universalkriging"
    METHOD = "universal"
    TITLE = "Universal kriging"
    TAGS = "interpolation, trend, external drift, regression, covariates"
    HELP = """
    Maps a measured quantity whose mean drifts across the site, or follows rasters such as elevation
    or distance to a source.

    Give covariate rasters, a polynomial trend, or both. The variogram must be that of the
    residuals: leave the model unset, or fit it with the same trend. Under a transform, the trend
    describes the transformed values.

    A polynomial extrapolates badly beyond the samples, so mask the map to the site. Cells where a
    covariate has no value are no-data.
    """
    CAN = (
        Ability.LINEAR
        | Ability.TREND
        | Ability.STRATA
        | Ability.SUPPORTS
        | Ability.UNIT_MEANS
        | Ability.SIMULATION
    )
    USUAL_TREND = "linear"

    @classmethod
    def setup(cls, settings: MethodSettings, study: Study) -> Setup:
        from ...core import Trend, UniversalKriging
        from .setup import linear_setup

        return linear_setup(
            partial(UniversalKriging, trend=study.trend or Trend()), settings, study
        )
