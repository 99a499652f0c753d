"""mscale:simplekriging"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from ..framework import parameters as p
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class SimpleKrigingSettings(MethodSettings):
    known_mean = p.number(
        "Known mean",
        "For simple kriging, in the data's units. It is transformed like the data, so under log "
        "it is the geometric mean. Unset: the samples' declustered mean.",
    ).in_data_units()


class SimpleKrigingAlgorithm(EstimatorAlgorithm[SimpleKrigingSettings]):
    ID = "simplekriging"
    METHOD = "simple"
    TITLE = "Simple kriging"
    TAGS = "interpolation, known mean, background"
    HELP = """
    Maps a measured quantity whose mean over the site is known, such as a background level.

    Far from the samples the estimate returns to that mean. The variance allows for no uncertainty
    in it, so prefer ordinary kriging unless the mean comes from other evidence.
    """
    CAN = Ability.LINEAR | Ability.SUPPORTS | Ability.SIMULATION
    OWN_SETTINGS = SimpleKrigingSettings

    @classmethod
    def setup(cls, settings: SimpleKrigingSettings, study: Study) -> Setup:
        from ...core import InputError, SimpleKriging
        from .setup import linear_setup

        mean = settings.known_mean
        if mean is not None:
            mean = float(study.transform.forward(mean))
            if not math.isfinite(mean):
                raise InputError(
                    "KNOWN_MEAN is outside the transform's range. Give it in the data's units."
                )
        return linear_setup(partial(SimpleKriging, mean=mean), settings, study)
