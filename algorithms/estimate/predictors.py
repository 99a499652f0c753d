"""The predictors of Abt, Welch and Sacks (1998), which COMPARE sets beside a run's METHOD."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, ClassVar

from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup
from .moving_average import MovingAverageAlgorithm

if TYPE_CHECKING:
    from ..study import Study


class KrigingPredictor(EstimatorAlgorithm[MethodSettings]):
    """Ordinary kriging with its own transform and way back, whatever the run's are."""

    CAN = Ability.VARIANCE | Ability.BLOCKS | Ability.DEPTH | Ability.BARRIERS
    TRANSFORM: ClassVar[str] = "log"
    BACK_TRANSFORM: ClassVar[str] = "mean"

    @classmethod
    def setup(cls, settings: MethodSettings, study: Study) -> Setup:
        from ...core import OrdinaryKriging
        from ...core.transforms.estimator import under_transform

        kriging = OrdinaryKriging(study.model, study.neighbourhood(settings.search))
        return Setup(under_transform(kriging, study.transform, cls.BACK_TRANSFORM), {})


class _LogLog(KrigingPredictor):
    METHOD, TITLE = "ll", "LL"


class _Dowd(KrigingPredictor):
    METHOD, TITLE, BACK_TRANSFORM = "ll-d", "LL-D", "dowd"


class _LogUntransformed(KrigingPredictor):
    METHOD, TITLE, BACK_TRANSFORM = "lu", "LU", "linear"


class _Untransformed(KrigingPredictor):
    METHOD, TITLE, TRANSFORM = "uu", "UU", "none"


class _Neighbours(MovingAverageAlgorithm):
    METHOD, TITLE = "n-d", "N-d"


PREDICTORS: dict[str, type[EstimatorAlgorithm]] = {
    kind.METHOD: kind for kind in (_LogLog, _Dowd, _LogUntransformed, _Untransformed, _Neighbours)
}
MEANINGS = (
    "LL is lognormal kriging, LL-D Dowd's variant of it, LU a weighted sum of the values under the "
    "model of their logarithms, UU ordinary kriging of the values, and N-d the moving average "
    "(Abt, Welch and Sacks 1998)."
)


def names_in(text: str) -> list[str]:
    return [name for name in dict.fromkeys(re.split(r"[,;\s]+", text.lower())) if name]
